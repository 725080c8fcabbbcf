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

static void add_scales(const Problem *problem, const Form *stiffness, Expr scales[3]) {
    Algebra *algebra = problem->algebra;
    for (const Term *term = stiffness->terms; term < stiffness->terms + stiffness->count; term++) {
        if (jet_order(term->test) > 1 || jet_order(term->trial) > 1)
            stop(FG_BAD_INPUT, problem->residual_origin,
                 "`adapt` has no error estimate for a form with second derivatives");
        const Expr test = expr_jet(algebra, EXPR_UNKNOWN, term->test);
        const Expr trial = expr_jet(algebra, EXPR_UNKNOWN, term->trial);
        add_to(&scales[2], expr_mul(term->coefficient, expr_mul(test, trial)));
        if (test != trial) continue;
        const bool diffusion = jet_order(term->test) == 1;
        const int diagonal = problem->component_count * (diffusion ? problem->space_dimension : 1);
        add_to(&scales[!diffusion],
               expr_div(expr_call1(FN_ABS, term->coefficient), expr_integer(algebra, diagonal)));
    }
}

Estimator estimator_of(const Problem *problem, const Equation *equation) {
    Algebra *algebra = problem->algebra;
    const int components = problem->component_count, dimension = problem->space_dimension;
    const Estimator estimator = {zeros(algebra, components), zeros(algebra, components * dimension),
                                 zeros(algebra, 3),
                                 NEW(algebra_pool(algebra), Exprs, equation->count)};
    for (int i = 0; i < equation->count; i++) {
        const Integral *integral = &equation->integrals[i];
        if (integral->measure.domain != FG_OVER_CELLS) {
            estimator.boundary[i] = zeros(algebra, components);
            for (int c = 0; c < components; c++)
                estimator.boundary[i].items[c] = weight_of(integral, (FgJet){.component = c});
        }
        if (integral->measure.domain != FG_OVER_CELLS) continue;
        add_scales(problem, &integral->forms[FG_STIFFNESS], estimator.scales.items);
        for (int c = 0; c < components; c++) {
            add_to(&estimator.strong.items[c], weight_of(integral, (FgJet){.component = c}));
            for (int axis = 0; axis < dimension; axis++) {
                FgJet slope = {.component = c};
                slope.derivative[axis] = 1;
                const Expr flux = weight_of(integral, slope);
                add_to(&estimator.flux.items[c * dimension + axis], flux);
                add_to(&estimator.strong.items[c], expr_neg(expr_along(flux, axis)));
            }
        }
    }
    return estimator;
}
