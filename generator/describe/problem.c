/* A spec is one step on one space. The known functions are u, the rates that the step keeps, and
 * the operand; no function of a point reads any other rate. */
#include "describe/describe.h"

#include "element/runtime.h"
#include "form/degree.h"
#include "form/estimator.h"
#include "form/rough.h"
#include "solve/line/condense.h"

/* The square of an error starts at degree 2 p + 2. On a coarse mesh the next terms matter too, and
 * a narrow source must not fall between the points. */
enum { ERROR_DEGREE = 2, COARSE_DEGREE = 8 };

/* Fields that share an Element share its FgElement, by which the runtime knows that they do. */
static const FgElement *describe_element(Description *description, const FgField *fields, int field,
                                         FgShape shape) {
    const Field *given = description->problem->fields;
    for (int earlier = 0; earlier < field; earlier++)
        if (given[earlier].elements[shape] == given[field].elements[shape])
            return fields[earlier].elements[shape];
    return element_for_runtime(description->pool, given[field].elements[shape]);
}

static void describe_space(Description *description) {
    const Problem *problem = description->problem;
    FgField *fields = NEW(description->pool, FgField, problem->field_count);
    for (int i = 0; i < problem->field_count; i++) {
        const Field *field = &problem->fields[i];
        fields[i] = (FgField){
            field->name,
            field->rank,
            field->components,
            field->first_component,
            field->displacement,
            .multiplier = problem->field_count > 1 && is_multiplier(&description->equation, field),
            .has_exact = problem->exact && problem->exact[field->first_component]};
        for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
            if (problem->has_shape[shape])
                fields[i].elements[shape] = describe_element(description, fields, i, shape);
    }
    FgFunctionSpace *space = NEW(description->pool, FgFunctionSpace, 1);
    *space = (FgFunctionSpace){"V", problem->field_count, problem->component_count, fields,
                               describe_loops(description)};
    description->contract.space_count = 1;
    description->contract.spaces = space;
}

static void describe_known(Description *description, int time_order) {
    static const char *const rates[] = {"u", "dt(u)", "dt(dt(u))"};
    FgProblem *contract = &description->contract;
    FgKnown *known = NEW(description->pool, FgKnown, time_order + 2);
    for (int rate = 0; rate <= time_order; rate++)
        known[rate] = (FgKnown){rates[rate], contract->spaces};
    known[time_order + 1] = (FgKnown){"operand", contract->spaces};
    contract->known_count = time_order + 2;
    contract->known = known;
}

static FgFixed describe_fixed(Description *description, const Fixed *fixed, int time_order) {
    Expr *rates = NEW(description->pool, Expr, 2 * fixed->count);
    bool moves = false;
    Form values = {0};
    algebra_locate_at(description->problem->algebra, fixed->origin);
    for (int k = 0; k < fixed->count; k++) {
        form_add(description->pool, &values, (Term){fixed->jets[k], {0}, fixed->values[k]});
        rates[k] = expr_rate(fixed->values[k]);
        rates[fixed->count + k] = expr_rate(rates[k]);
        moves |= time_order > 0 && !expr_is_zero(rates[k]);
    }
    return (FgFixed){
        fixed->place,
        fixed->count,
        fixed->jets,
        describe_function(description, fixed->origin, fixed->count, fixed->values),
        describe_function(description, fixed->origin, moves ? 2 * fixed->count : 0, rates),
        rough_in_space(description->pool, &values)};
}

static void describe_constraints(Description *description, FgStep *step) {
    const Problem *problem = description->problem;
    FgFixed *fixed = NEW(description->pool, FgFixed, problem->fixed_count);
    for (int i = 0; i < problem->fixed_count; i++)
        fixed[i] = describe_fixed(description, &problem->fixed[i], step->time_order);
    step->fixed_count = problem->fixed_count;
    step->fixed = fixed;
    step->periodic_count = problem->periodic_count;
    step->periodic = problem->periodic;
}

/* Each component's value, then its derivatives along the first `axes` axes: 0 without `slopes`. */
static FgFunction describe_with_slopes(Description *description, const char *origin,
                                       const Expr *values, int axes, bool slopes) {
    const Problem *problem = description->problem;
    const Expr zero = expr_integer(problem->algebra, 0);
    Exprs outputs = {0};
    algebra_locate_at(problem->algebra, origin);
    for (int c = 0; values && c < problem->component_count; c++) {
        const Expr value = values[c] ? values[c] : zero;
        *APPEND(description->pool, outputs.items, outputs.count) = value;
        for (int axis = 0; axis < axes; axis++)
            *APPEND(description->pool, outputs.items, outputs.count) =
                slopes ? expr_along(value, axis) : zero;
    }
    return describe_function(description, origin, outputs.count, outputs.items);
}

static const FgEstimator *describe_estimator(Description *description) {
    const Equation *equation = &description->equation;
    const Problem *problem = description->problem;
    const Estimator parts = estimator_of(problem, equation);
    const char *origin = problem->residual_origin;
    FgEstimator *estimator = NEW(description->pool, FgEstimator, 1);
    FgBoundaryResidual *boundary = NULL;
    for (int i = 0; i < equation->count; i++)
        if (parts.boundary[i].count)
            *APPEND(description->pool, boundary, estimator->boundary_count) =
                (FgBoundaryResidual){describe_measure(&equation->integrals[i].measure),
                                     describe_function(description, origin, parts.boundary[i].count,
                                                       parts.boundary[i].items)};
    estimator->boundary = boundary;
    for (int coarse = 0; coarse < 2; coarse++) {
        estimator->cells[coarse] =
            describe_numbers(description, coarse ? "coarse_estimate" : "estimate", "error estimate",
                             origin, parts.cells, 2, coarse * COARSE_DEGREE);
        estimator->degrees[coarse] =
            2 * highest_degree(problem, problem->mesh.blocks[0].shape) + coarse * COARSE_DEGREE;
    }
    estimator->outflow =
        describe_function(description, origin, parts.outflow.count, parts.outflow.items);
    FgFunction *misfits = NEW(description->pool, FgFunction, problem->fixed_count);
    for (int i = 0; i < problem->fixed_count; i++)
        misfits[i] = describe_function(description, problem->fixed[i].origin,
                                       parts.misfits[i].count, parts.misfits[i].items);
    estimator->misfits = misfits;
    return estimator;
}

static const FgNamedFunction *describe_named(Description *description, NamedList list) {
    FgNamedFunction *functions = NEW(description->pool, FgNamedFunction, list.count);
    for (int i = 0; i < list.count; i++) {
        const Named *named = &list.items[i];
        functions[i] = (FgNamedFunction){
            named->name, named->rank,
            describe_result(description, named->origin, named->count, named->values)};
    }
    return functions;
}

/* The operand's multiplier fields, and 0 for the others. */
static const FgForm *describe_totals(Description *description) {
    const Problem *problem = description->problem;
    Exprs values = {problem->component_count,
                    NEW(description->pool, Expr, problem->component_count)};
    bool any = false;
    for (int c = 0; c < values.count; c++) {
        const FgJet jet = {.component = c, .rate = (uint8_t)fg_operand(&description->contract)};
        const bool wanted =
            description->contract.spaces->fields[field_of(problem, c) - problem->fields].multiplier;
        values.items[c] =
            wanted ? expr_mul(problem->ring, expr_jet(problem->algebra, EXPR_UNKNOWN, jet))
                   : expr_integer(problem->algebra, 0);
        any |= wanted;
    }
    return any ? describe_numbers(description, "totals", "total", problem->residual_origin, values,
                                  1, problem->axisymmetric)
               : NULL;
}

static void describe_outputs(Description *description, FgStep *step) {
    const Problem *problem = description->problem;
    step->exact =
        describe_with_slopes(description, problem->exact_origin, problem->exact, 0, false);
    for (int coarse = 0; problem->exact && coarse < 2; coarse++)
        step->errors[coarse] =
            describe_numbers(description, coarse ? "coarse_errors" : "errors", "square errors",
                             problem->exact_origin, square_errors(problem), 2,
                             coarse ? COARSE_DEGREE : ERROR_DEGREE);
    step->derived_count = problem->derived.count;
    step->derived = describe_named(description, problem->derived);
    FgReported *reported = NULL;
    Exprs values = {0};
    for (int i = 0; i < problem->reported.count; i++) {
        const Named *named = &problem->reported.items[i];
        *APPEND(description->pool, reported, step->reported_count) =
            (FgReported){named->name, named->count, named->rank > 0};
        for (int k = 0; k < named->count; k++)
            *APPEND(description->pool, values.items, values.count) = named->values[k];
    }
    step->reported = reported;
    step->report = describe_function(description, reported ? problem->reported.items->origin : NULL,
                                     values.count, values.items);
}

static const FgChain *describe_chain(Description *description) {
    const Element *element = description->problem->fields[0].elements[FG_INTERVAL];
    FgChain *chain = NEW(description->pool, FgChain, 1);
    *chain = (FgChain){element->dof_count, .condense = fg_condense, .recover = fg_recover};
    for (int dof = 0; dof < element->dof_count; dof++)
        if (element->dofs[dof].dimension == 0)
            *(element->dofs[dof].index ? &chain->right : &chain->left) = dof;
    return chain;
}

static void describe_step(Description *description, int time_order) {
    const Problem *problem = description->problem;
    const Equation *equation = &description->equation;
    FgStep *step = NEW(description->pool, FgStep, 1);
    *step = problem->options;
    step->procedure =
        problem->analysis == FG_STEADY && equation->nonlinear ? FG_NEWTON : problem->analysis;
    step->space = description->contract.spaces;
    step->nonlinear = equation->nonlinear;
    step->kinked = equation->kinked;
    step->time_order = time_order;
    step->materials = rough_materials(description->pool, equation);
    if (time_order > 0) step->history = rough_in_time(description->pool, problem);
    describe_forms(description, step);
    step->totals = describe_totals(description);
    describe_constraints(description, step);
    for (int rate = 0; rate < 2; rate++)
        step->initial[rate] =
            describe_with_slopes(description, problem->initial_origin, problem->initial[rate], 1,
                                 problem->space_dimension == 1);
    if (problem->adapt) step->estimator = describe_estimator(description);
    if (equation->chain) step->chain = describe_chain(description);
    describe_outputs(description, step);
    description->contract.step_count = 1;
    description->contract.steps = step;
}

static const FgCheck *describe_checks(Description *description) {
    const Problem *problem = description->problem;
    FgCheck *checks = NEW(description->pool, FgCheck, problem->check_count);
    for (int i = 0; i < problem->check_count; i++) {
        const Check *check = &problem->checks[i];
        const Expr outputs[] = {check->holds, check->shown ? check->shown : check->holds};
        checks[i] = (FgCheck){describe_result(description, check->origin, 2, outputs),
                              check->message,
                              check->warning,
                              check->at_vertices,
                              check->where,
                              check->place};
    }
    return checks;
}

const Description *describe(const Problem *problem) {
    FgPool *pool = algebra_pool(problem->algebra);
    Description *description = NEW(pool, Description, 1);
    *description =
        (Description){problem, pool, equation_of(problem),
                      .contract = {problem->name, problem->title, describe_origin(problem->path),
                                   problem->dimension, problem->space_dimension,
                                   .data_count = problem->data_count, .data = problem->data,
                                   .check_count = problem->check_count,
                                   .coefficient_count = problem->coefficients.count}};
    const int time_order = problem->analysis == FG_TRANSIENT ? problem->time_order : 0;
    const FgShape shape = problem->mesh.blocks[0].shape;
    description->any_cell = geometry_of_any_cell(problem, shape);
    geometry_derive(&description->any_cell, shape);
    geometry_on_domain(&description->any_cell, FG_OVER_BOUNDARY, false);
    describe_setting(description);
    describe_space(description);
    describe_known(description, time_order);
    describe_step(description, time_order);
    description->contract.checks = describe_checks(description);
    description->contract.coefficients = describe_named(description, problem->coefficients);
    return description;
}
