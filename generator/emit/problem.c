/* The FgProblem of a solver, and the equation, conditions and results that it points to. */
#include "emit/emitter.h"

#include "form/degree.h"
#include "form/estimator.h"

#include <inttypes.h>

static const char *measure_text(FgPool *pool, const Measure *measure) {
    static const char *const domains[] = {"FG_OVER_CELLS", "FG_OVER_BOUNDARY", "FG_AT_POINTS"};
    return text_of(pool, "{%s, %d, %s}", domains[measure->domain], measure->place,
                   c_bool(measure->degree >= 0));
}

static const char *with_shape(FgPool *pool, const char *list, FgShape shape, const char *value) {
    return text_of(pool, "%s%s[%s] = %s", list, *list ? ", " : "", c_shape(pool, shape), value);
}

static const char *emit_form(Emitter *emitter, int index, FgOperator target) {
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    const Integral *integral = &emitter->equation.integrals[index];
    const Form *form = &integral->forms[target];
    const char *name = text_of(pool, "%s_%d", operator_name(target), index);
    const char **items = NEW(pool, const char *, form->count);
    Expr *outputs = NEW(pool, Expr, form->count);
    int count = 0;
    for (int i = 0; i < form->count; i++) {
        const Term *term = &form->terms[i];
        int output = 0;
        while (output < count && !expr_equal(outputs[output], term->coefficient)) output++;
        if (output == count) outputs[count++] = term->coefficient;
        items[i] = text_of(pool, "{%s, %s, %d}", c_jet(pool, term->test), c_jet(pool, term->trial),
                           output);
    }
    const char *origin = integral->measure.domain != FG_OVER_CELLS && integral->measure.origin
                             ? integral->measure.origin
                             : problem->residual_origin;
    const char *function =
        emit_function(emitter, text_of(pool, "%s_coefficients", name), origin, count, outputs);
    const char *terms =
        emit_array(emitter, "FgTerm", text_of(pool, "%s_terms", name), form->count, items);
    const char *degrees = "", *kernels = "";
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++) {
        if (!problem->has_shape[shape]) continue;
        const int degree = emitter->equation.nonlinear
                               ? integral_degree(problem, integral, shape)
                               : form_degree(problem, form, &integral->measure, shape);
        degrees = with_shape(pool, degrees, shape, text_of(pool, "%d", degree));
        const char *kernel = emit_cell_kernel(emitter, index, target, shape);
        if (kernel) kernels = with_shape(pool, kernels, shape, kernel);
    }
    return text_of(pool, "{%d, %s,\n            %s,\n            {%s}, {%s}}", form->count, terms,
                   function, degrees, *kernels ? kernels : "0");
}

static const char *emit_integrals(Emitter *emitter) {
    static const FgOperator order[] = {FG_STIFFNESS, FG_DAMPING, FG_MASS, FG_LOAD, FG_ROW_SUMS};
    static const char *const constants[] = {"LOAD", "STIFFNESS", "DAMPING", "MASS", "ROW_SUMS"};
    FgPool *pool = emitter->pool;
    const Equation *equation = &emitter->equation;
    const char **items = NEW(pool, const char *, equation->count);
    for (int i = 0; i < equation->count; i++) {
        const char *forms = "";
        for (int k = 0; k < FG_OPERATOR_COUNT; k++)
            if (equation->integrals[i].forms[order[k]].count)
                forms = text_of(pool, "%s,\n     .forms[FG_%s] = %s", forms, constants[order[k]],
                                emit_form(emitter, i, order[k]));
        items[i] = text_of(pool, "{.measure = %s%s}",
                           measure_text(pool, &equation->integrals[i].measure), forms);
    }
    return emit_array(emitter, "FgIntegral", "the_integrals", equation->count, items);
}

static const char *emit_fixed(Emitter *emitter) {
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    const char **items = NEW(pool, const char *, problem->fixed_count);
    for (int i = 0; i < problem->fixed_count; i++) {
        const Fixed *fixed = &problem->fixed[i];
        const char **held = NEW(pool, const char *, fixed->count);
        Expr *rates = NEW(pool, Expr, 2 * fixed->count);
        bool moves = false;
        algebra_locate_at(problem->algebra, fixed->origin);
        for (int k = 0; k < fixed->count; k++) {
            held[k] = c_jet(pool, fixed->held[k]);
            rates[k] = expr_rate(fixed->values[k]);
            rates[fixed->count + k] = expr_rate(rates[k]);
            moves |= problem->analysis == FG_TRANSIENT && !expr_is_zero(rates[k]);
        }
        const char *jets =
            emit_array(emitter, "FgJet", text_of(pool, "fixed_%d_held", i), fixed->count, held);
        const char *values = emit_function(emitter, text_of(pool, "fixed_%d", i), fixed->origin,
                                           fixed->count, fixed->values);
        items[i] = text_of(pool, "{%d, %d, %s, %s, %s}", fixed->place, fixed->count, jets, values,
                           emit_function(emitter, text_of(pool, "fixed_%d_rates", i), fixed->origin,
                                         moves ? 2 * fixed->count : 0, rates));
    }
    return emit_array(emitter, "FgFixed", "the_fixed", problem->fixed_count, items);
}

static const char *emit_periodic(Emitter *emitter) {
    const Problem *problem = emitter->problem;
    const char **items = NEW(emitter->pool, const char *, problem->periodic_count);
    for (int i = 0; i < problem->periodic_count; i++) {
        const FgPeriodic *pair = &problem->periodic[i];
        items[i] = text_of(emitter->pool, "{%d, %d, %s}", pair->from, pair->to,
                           c_origin(emitter->pool, pair->origin));
    }
    return emit_array(emitter, "FgPeriodic", "the_periodic", problem->periodic_count, items);
}

static const char *emit_data(Emitter *emitter) {
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    const char **items = NEW(pool, const char *, problem->data_count);
    for (int i = 0; i < problem->data_count; i++) {
        const FgCellData *data = &problem->data[i];
        items[i] = text_of(pool, "{%s, %d, %s}", c_string(pool, data->column), data->place,
                           c_origin(pool, data->origin));
    }
    return emit_array(emitter, "FgCellData", "the_data", problem->data_count, items);
}

/* Where the analysis keeps no rates, they are zero. */
static const char *emit_result(Emitter *emitter, const char *name, const char *origin, int count,
                               const Expr *values) {
    const Problem *problem = emitter->problem;
    Expr *outputs = NEW(emitter->pool, Expr, count);
    algebra_locate_at(problem->algebra, origin);
    for (int i = 0; i < count; i++)
        outputs[i] = problem->analysis == FG_TRANSIENT ? values[i] : without_unknowns(values[i], 1);
    return emit_function(emitter, name, origin, count, outputs);
}

static const char *emit_checks(Emitter *emitter) {
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    const char **items = NEW(pool, const char *, problem->check_count);
    for (int i = 0; i < problem->check_count; i++) {
        const Check *check = &problem->checks[i];
        const Expr outputs[] = {check->holds, check->shown ? check->shown : check->holds};
        items[i] =
            text_of(pool, "{%s,\n     %s, %s}",
                    emit_result(emitter, text_of(pool, "check_%d", i), check->origin, 2, outputs),
                    c_string(pool, check->message), c_bool(check->warning));
    }
    return emit_array(emitter, "FgCheck", "the_checks", problem->check_count, items);
}

static const char *emit_named(Emitter *emitter, const char *name, NamedList list) {
    FgPool *pool = emitter->pool;
    const char **items = NEW(pool, const char *, list.count);
    for (int i = 0; i < list.count; i++) {
        const Named *named = &list.items[i];
        items[i] = text_of(pool, "{%s, %d, %s}", c_string(pool, named->name), named->rank,
                           emit_result(emitter, text_of(pool, "%s_%d", name, i), named->origin,
                                       named->count, named->values));
    }
    return emit_array(emitter, "FgNamedFunction", text_of(pool, "the_%s", name), list.count, items);
}

/* Each component's value, then its derivatives along the first `axes` axes. */
static const char *emit_with_slopes(Emitter *emitter, const char *name, const char *origin,
                                    const Expr *values, int axes, bool slopes) {
    const Problem *problem = emitter->problem;
    const Expr zero = expr_integer(problem->algebra, 0);
    Exprs outputs = {0};
    algebra_locate_at(problem->algebra, origin);
    for (int c = 0; values && c < problem->component_count; c++)
        for (int axis = -1; axis < axes; axis++)
            *APPEND(emitter->pool, outputs.items, outputs.count) = !values[c] ? zero
                                                                   : axis < 0 ? values[c]
                                                                   : slopes
                                                                       ? expr_along(values[c], axis)
                                                                       : zero;
    return emit_function(emitter, name, origin, outputs.count, outputs.items);
}

static const char *emit_quantities(Emitter *emitter) {
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    const char **items = NEW(pool, const char *, problem->quantity_count);
    for (int i = 0; i < problem->quantity_count; i++) {
        const Quantity *quantity = &problem->quantities[i];
        const char *degrees = "";
        for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
            if (problem->has_shape[shape])
                degrees =
                    with_shape(pool, degrees, shape,
                               text_of(pool, "%d", quantity_degree(problem, quantity, shape)));
        items[i] =
            text_of(pool, "{%s, {%s},\n     %s}", measure_text(pool, &quantity->measure), degrees,
                    emit_result(emitter, text_of(pool, "quantity_%d", i), quantity->measure.origin,
                                1, &quantity->value));
    }
    return emit_array(emitter, "FgQuantity", "the_quantities", problem->quantity_count, items);
}

static void put_report(Emitter *emitter, FILE *members) {
    const NamedList reported = emitter->problem->reported;
    FgPool *pool = emitter->pool;
    const char **items = NEW(pool, const char *, reported.count);
    Exprs values = {0};
    for (int i = 0; i < reported.count; i++) {
        const Named *named = &reported.items[i];
        items[i] = text_of(pool, "{%s, %d, %s}", c_string(pool, named->name), named->count,
                           c_bool(named->rank > 0));
        for (int k = 0; k < named->count; k++)
            *APPEND(pool, values.items, values.count) = named->values[k];
    }
    fprintf(members, "    .reported_count = %d, .reported = %s,\n", reported.count,
            emit_array(emitter, "FgReported", "the_reported", reported.count, items));
    fprintf(members, "    .report = %s,\n",
            emit_function(emitter, "report_values",
                          reported.count ? reported.items[0].origin : NULL, values.count,
                          values.items));
}

static const char *emit_estimator(Emitter *emitter) {
    const Problem *problem = emitter->problem;
    if (!problem->adapt) return "NULL";
    const Estimator estimator = estimator_of(problem, &emitter->equation);
    const char *origin = problem->residual_origin;
    const char **items = NEW(emitter->pool, const char *, emitter->equation.count);
    for (int i = 0; i < emitter->equation.count; i++)
        items[i] = emit_function(emitter, text_of(emitter->pool, "boundary_residual_%d", i), origin,
                                 estimator.boundary[i].count, estimator.boundary[i].items);
    const char *boundary =
        emit_array(emitter, "FgFunction", "boundary_residuals", emitter->equation.count, items);
    const char *strong = emit_function(emitter, "strong_residual", origin, estimator.strong.count,
                                       estimator.strong.items);
    const char *flux =
        emit_function(emitter, "residual_flux", origin, estimator.flux.count, estimator.flux.items);
    const char *scales = emit_function(emitter, "residual_scales", origin, estimator.scales.count,
                                       estimator.scales.items);
    fprintf(emitter->description,
            "\nstatic const FgEstimator the_estimator = {\n    %s,\n    %s,\n    %s,\n    %s};\n",
            strong, flux, scales, boundary);
    return "&the_estimator";
}

static void put_analysis(Emitter *emitter, FILE *members) {
    static const char *const analyses[] = {"STEADY", "TRANSIENT", "MODES"};
    static const char *const schemes[] = {"BACKWARD_EULER", "FORWARD_EULER", "CRANK_NICOLSON",
                                          "BDF2",           "NEWMARK",       "CENTRAL"};
    const Problem *problem = emitter->problem;
    fprintf(members, "    .analysis = FG_%s, .time_order = %d, .scheme = FG_%s, .lumped = %s,\n",
            analyses[problem->analysis], problem->analysis == FG_STEADY ? 0 : problem->time_order,
            schemes[problem->scheme], c_bool(problem->lumped));
    for (int rate = 0; rate < 2; rate++)
        fprintf(members, "    .initial[%d] = %s,\n", rate,
                emit_with_slopes(emitter, rate ? "initial_rates" : "initial_values",
                                 problem->initial_origin, problem->initial[rate], 1,
                                 problem->space_dimension == 1));
    const Expr tolerance = expr_from_double(problem->algebra, problem->adapt_tolerance);
    fprintf(members, "    .mode_count = %d, .adapt_tolerance = %s, .max_unknowns = %" PRId64 ",\n",
            problem->mode_count, c_fraction(emitter->pool, &tolerance->number, ""),
            problem->max_unknowns);
    fprintf(members, "    .estimator = %s,\n", emit_estimator(emitter));
    fprintf(members, "    .chain = %s,\n", emit_chain(emitter));
    if (!has_sweeps(problem)) return;
    fprintf(emitter->description, "\nextern const struct FgSweeps %s_sweeps;\n", emitter->prefix);
    fprintf(members, "    .sweeps = &%s_sweeps,\n", emitter->prefix);
}

static void put_list(FILE *members, const char *counter, int count, const char *member,
                     const char *array) {
    if (count) fprintf(members, "    .%s_count = %d, .%s = %s,\n", counter, count, member, array);
}

void emit_problem(Emitter *emitter) {
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    FgBuffer text;
    FILE *members = buffer_open(&text);
    fprintf(members, "    .name = %s, .spec = %s,\n    .title = %s,\n    .solver = %s,\n",
            c_string(pool, problem->name), c_origin(pool, problem->path),
            c_string(pool, problem->title), c_string(pool, problem->solver));
    fprintf(
        members,
        "    .dimension = %d, .space_dimension = %d, .component_count = %d, .place_count = %d,\n",
        problem->dimension, problem->space_dimension, problem->component_count,
        problem->place_count);
    if (emitter->equation.kinked) fputs("    .kinked = true,\n", members);
    fprintf(members, "    .nonlinear = %s, .symmetric = %s,\n", c_bool(emitter->equation.nonlinear),
            c_bool(emitter->equation.symmetric));
    if (emitter->equation.reduced_integration) fputs("    .reduced_integration = true,\n", members);
    fputs("    .setting_size = sizeof(Setting_storage), .settle = settle_problem,\n", members);
    put_list(members, "integral", emitter->equation.count, "integrals", emit_integrals(emitter));
    put_list(members, "field", problem->field_count, "fields", emit_fields(emitter));
    put_list(members, "parameter", problem->parameter_count, "parameters", emit_setting(emitter));
    put_list(members, "data", problem->data_count, "data", emit_data(emitter));
    put_list(members, "fixed", problem->fixed_count, "fixed", emit_fixed(emitter));
    put_list(members, "periodic", problem->periodic_count, "periodic", emit_periodic(emitter));
    put_list(members, "check", problem->check_count, "checks", emit_checks(emitter));
    put_list(members, "coefficient", problem->coefficients.count, "coefficients",
             emit_named(emitter, "coefficient", problem->coefficients));
    put_analysis(emitter, members);
    fprintf(members, "    .exact = %s,\n",
            emit_with_slopes(emitter, "exact_solution", problem->exact_origin, problem->exact,
                             problem->space_dimension, true));
    put_list(members, "derived", problem->derived.count, "derived",
             emit_named(emitter, "derived", problem->derived));
    put_list(members, "quantity", problem->quantity_count, "quantities", emit_quantities(emitter));
    put_report(emitter, members);
    fprintf(emitter->description, "\nconst FgProblem %s_problem = {\n%s};\n", emitter->prefix,
            buffer_close(&text, pool));
}
