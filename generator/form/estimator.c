#include "form/estimator.h"

static Exprs zeros(Algebra *algebra, int count) {
    const Exprs list = {count, NEW(algebra_pool(algebra), Expr, count)};
    for (int i = 0; i < count; i++) list.items[i] = expr_integer(algebra, 0);
    return list;
}

static void add_to(Expr *sum, Expr term) { *sum = expr_add(*sum, term); }

static Expr weight_of(const Integral *integral, FgJet test) {
    return expr_diff(integral->integrand, expr_jet(integral->integrand->algebra, EXPR_TEST, test));
}

static void add_scales(const Problem *problem, const Form *stiffness, Expr *scales) {
    Algebra *algebra = problem->algebra;
    for (const Term *term = stiffness->terms; term < stiffness->terms + stiffness->count; term++) {
        if (jet_order(term->test) > 1 || jet_order(term->trial) > 1)
            stop(FG_BAD_INPUT, problem->residual_origin,
                 "`adapt` has no error estimate for a form with second derivatives");
        const Expr test = expr_jet(algebra, EXPR_UNKNOWN, term->test);
        const Expr trial = expr_jet(algebra, EXPR_UNKNOWN, term->trial);
        add_to(&scales[FG_CELL_ENERGY], expr_mul(term->coefficient, expr_mul(test, trial)));
        if (test != trial) continue;
        const bool diffusion = jet_order(term->test) == 1;
        const int diagonal = problem->component_count * (diffusion ? problem->space_dimension : 1);
        add_to(&scales[diffusion ? FG_CELL_DIFFUSION : FG_CELL_REACTION],
               expr_div(expr_call1(FN_ABS, term->coefficient), expr_integer(algebra, diagonal)));
    }
}

Estimator estimator_of(const Problem *problem, const Equation *equation) {
    Algebra *algebra = problem->algebra;
    const int components = problem->component_count, dimension = problem->space_dimension;
    const Estimator estimator = {zeros(algebra, FG_ESTIMATE_COUNT), zeros(algebra, components),
                                 NEW(algebra_pool(algebra), Exprs, equation->count),
                                 NEW(algebra_pool(algebra), Exprs, problem->fixed_count)};
    const Exprs strong = zeros(algebra, components); /* source - div flux */
    for (int i = 0; i < equation->count; i++) {
        const Integral *integral = &equation->integrals[i];
        if (integral->measure.domain != FG_OVER_CELLS) {
            estimator.boundary[i] = zeros(algebra, components);
            for (int c = 0; c < components; c++)
                estimator.boundary[i].items[c] = weight_of(integral, (FgJet){.component = c});
        }
        if (integral->measure.domain != FG_OVER_CELLS) continue;
        add_scales(problem, &integral->forms[FG_STIFFNESS], estimator.cells.items);
        for (int c = 0; c < components; c++) {
            add_to(&strong.items[c], weight_of(integral, (FgJet){.component = c}));
            for (int axis = 0; axis < dimension; axis++) {
                FgJet slope = {.component = c};
                slope.derivative[axis] = 1;
                const Expr flux = weight_of(integral, slope);
                add_to(&estimator.outflow.items[c],
                       expr_mul(flux, expr_atom(algebra, EXPR_NORMAL, axis)));
                add_to(&strong.items[c], expr_neg(expr_along(flux, axis)));
            }
        }
    }
    for (int c = 0; c < components; c++)
        add_to(&estimator.cells.items[FG_CELL_RESIDUAL], expr_raise(strong.items[c], 2));
    estimator.cells.items[FG_CELL_VOLUME] = expr_integer(algebra, 1);
    for (int i = 0; i < problem->fixed_count; i++) {
        const Fixed *fixed = &problem->fixed[i];
        estimator.misfits[i] = zeros(algebra, components);
        for (int k = 0; k < fixed->count; k++)
            if (jet_order(fixed->jets[k]) == 0)
                estimator.misfits[i].items[fixed->jets[k].component] =
                    expr_sub(expr_jet(algebra, EXPR_UNKNOWN, fixed->jets[k]), fixed->values[k]);
    }
    return estimator;
}

/* On a line in space only the slope along it counts. */
Exprs square_errors(const Problem *problem) {
    Algebra *algebra = problem->algebra;
    const Exprs squares = zeros(algebra, 2 * problem->field_count);
    algebra_locate_at(algebra, problem->exact_origin);
    for (int c = 0; c < problem->component_count; c++) {
        if (!problem->exact[c]) continue;
        Expr *own = squares.items + 2 * (field_of(problem, c) - problem->fields);
        const Expr error =
            expr_sub(expr_jet(algebra, EXPR_UNKNOWN, (FgJet){.component = c}), problem->exact[c]);
        Expr along = expr_integer(algebra, 0);
        add_to(&own[0], expr_raise(error, 2));
        for (int axis = 0; axis < problem->space_dimension; axis++) {
            const Expr slope = expr_along(error, axis);
            if (problem->dimension < problem->space_dimension)
                add_to(&along, expr_mul(slope, expr_atom(algebra, EXPR_TANGENT, axis)));
            else
                add_to(&own[1], expr_raise(slope, 2));
        }
        add_to(&own[1], expr_raise(along, 2));
        const Field *field = field_of(problem, c);
        if (problem->axisymmetric && field->rank == 1 && c == field->first_component)
            add_to(&own[1], expr_raise(expr_div(error, expr_atom(algebra, EXPR_X, 0)), 2));
    }
    for (int i = 0; i < squares.count; i++)
        squares.items[i] = expr_mul(problem->ring, squares.items[i]);
    return squares;
}
