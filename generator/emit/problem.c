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

static const char *origin_of(const Problem *problem, const Integral *integral) {
    const Measure *measure = &integral->measure;
    return measure->domain != FG_OVER_CELLS && measure->origin ? measure->origin
                                                               : problem->residual_origin;
}

static const char *emit_integral(Emitter *emitter, int index, FgOperator target) {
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
    const char *origin = origin_of(problem, integral);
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
    return text_of(pool, "{%s, %d, %s,\n     %s,\n     {%s}, {%s}}",
                   measure_text(pool, &integral->measure), form->count, terms, function, degrees,
                   *kernels ? kernels : "0");
}

static const char *emit_form(Emitter *emitter, FgOperator target, int index) {
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    const Equation *equation = &emitter->equation;
    const char **items = NULL, *origin = NULL, *name = operator_name(target), *tests = "";
    bool *tested = NEW(pool, bool, problem->field_count), reduced = false, ignores = true;
    unsigned contains = 0, reads = 0;
    int count = 0;
    for (int i = 0; i < equation->count; i++) {
        const Integral *integral = &equation->integrals[i];
        const Form *form = &integral->forms[target];
        if (form->count == 0) continue;
        *APPEND(pool, items, count) = emit_integral(emitter, i, target);
        if (!origin) origin = origin_of(problem, integral);
        reduced |= integral->measure.degree >= 0;
        for (const Term *term = form->terms; term < form->terms + form->count; term++) {
            const Exprs jets = expr_atoms(1, &term->coefficient, HAS(EXPR_UNKNOWN));
            for (int j = 0; j < jets.count; j++) reads |= 1U << jets.items[j]->jet.rate;
            contains |= term->coefficient->contains;
            tested[field_of(problem, term->test.component) - problem->fields] = true;
            ignores &= jet_order(term->trial) > 0;
        }
    }
    for (int f = 0; f < problem->field_count; f++)
        tests = text_of(pool, "%s%s%s", tests, f ? ", " : "", c_bool(tested[f]));
    const bool matrix = target != FG_LOAD && target != FG_ROW_SUMS;
    return text_of(
        pool,
        "{\"%s\", %d, %d, the_spaces, %d, %s, .origin = %s,\n"
        "     .uses = %s, .reads = %u, .tests = (const bool[]){%s},\n"
        "     .symmetric = %s, .ignores_constants = %s, .reduced = %s}",
        name, index, 1 + matrix, count,
        emit_array(emitter, "FgIntegral", text_of(pool, "%s_integrals", name), count, items),
        c_origin(pool, origin ? origin : problem->path), uses_text(pool, contains), reads, tests,
        c_bool(matrix && equation->symmetric), c_bool(matrix && ignores), c_bool(reduced));
}

static int time_order_of(const Problem *problem) {
    return problem->analysis == FG_TRANSIENT ? problem->time_order : 0;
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

/* The rates that the step does not keep are zero. */
static const char *emit_result(Emitter *emitter, const char *name, const char *origin, int count,
                               const Expr *values) {
    const Problem *problem = emitter->problem;
    Expr *outputs = NEW(emitter->pool, Expr, count);
    algebra_locate_at(problem->algebra, origin);
    for (int i = 0; i < count; i++)
        outputs[i] = without_unknowns(values[i], time_order_of(problem) + 1);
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

/* The step's forms in the order of FgOperator, and then its quantities. */
static const char *emit_forms(Emitter *emitter) {
    static const FgOperator order[] = {FG_STIFFNESS, FG_DAMPING, FG_MASS, FG_LOAD, FG_ROW_SUMS};
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    const int count = FG_OPERATOR_COUNT + problem->quantity_count;
    const char **items = NEW(pool, const char *, count);
    for (int k = 0; k < FG_OPERATOR_COUNT; k++)
        items[order[k]] = emit_form(emitter, order[k], (int)order[k]);
    for (int i = 0; i < problem->quantity_count; i++) {
        const Quantity *quantity = &problem->quantities[i];
        const char *degrees = "", *name = text_of(pool, "quantity_%d", i);
        for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
            if (problem->has_shape[shape])
                degrees =
                    with_shape(pool, degrees, shape,
                               text_of(pool, "%d", quantity_degree(problem, quantity, shape)));
        items[FG_OPERATOR_COUNT + i] =
            text_of(pool,
                    "{\"%s\", %d, 0, the_spaces, 1, .integrals = &(const FgIntegral){%s, .degree = "
                    "{%s},\n     .coefficients = %s}}",
                    name, FG_OPERATOR_COUNT + i, measure_text(pool, &quantity->measure), degrees,
                    emit_result(emitter, name, quantity->measure.origin, 1, &quantity->value));
    }
    return emit_array(emitter, "FgForm", "the_forms", count, items);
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
    const char **items = NULL;
    int count = 0;
    for (int i = 0; i < emitter->equation.count; i++)
        if (estimator.boundary[i].count)
            *APPEND(emitter->pool, items, count) = text_of(
                emitter->pool, "{%s, %s}",
                measure_text(emitter->pool, &emitter->equation.integrals[i].measure),
                emit_function(emitter, text_of(emitter->pool, "boundary_residual_%d", i), origin,
                              estimator.boundary[i].count, estimator.boundary[i].items));
    const char *boundary =
        emit_array(emitter, "FgBoundaryResidual", "boundary_residuals", count, items);
    const char *strong = emit_function(emitter, "strong_residual", origin, estimator.strong.count,
                                       estimator.strong.items);
    const char *flux =
        emit_function(emitter, "residual_flux", origin, estimator.flux.count, estimator.flux.items);
    const char *scales = emit_function(emitter, "residual_scales", origin, estimator.scales.count,
                                       estimator.scales.items);
    fprintf(
        emitter->description,
        "\nstatic const FgEstimator the_estimator = {\n    %s,\n    %s,\n    %s,\n    %d, %s};\n",
        strong, flux, scales, count, boundary);
    return "&the_estimator";
}

static void put_analysis(Emitter *emitter, FILE *members) {
    static const char *const analyses[] = {"STEADY", "TRANSIENT", "MODES", "NEWTON"};
    static const char *const schemes[] = {"BACKWARD_EULER", "FORWARD_EULER", "CRANK_NICOLSON",
                                          "BDF2",           "NEWMARK",       "CENTRAL"};
    const Problem *problem = emitter->problem;
    fprintf(
        members, "    .procedure = FG_%s, .time_order = %d, .scheme = FG_%s, .lumped = %s,\n",
        analyses[problem->analysis == FG_STEADY && emitter->equation.nonlinear ? FG_NEWTON
                                                                               : problem->analysis],
        time_order_of(problem), schemes[problem->scheme], c_bool(problem->lumped));
    for (int rate = 0; rate < 2; rate++)
        fprintf(members, "    .initial[%d] = %s,\n", rate,
                emit_with_slopes(emitter, rate ? "initial_rates" : "initial_values",
                                 problem->initial_origin, problem->initial[rate], 1,
                                 problem->space_dimension == 1));
    const Expr tolerance = expr_from_double(problem->algebra, problem->adapt_tolerance);
    fprintf(members, "    .mode_count = %d, .adapt_tolerance = %s, .max_unknowns = %" PRId64 ",\n",
            problem->analysis == FG_MODES ? problem->mode_count : 0,
            c_fraction(emitter->pool, &tolerance->number, ""), problem->max_unknowns);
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

static const char *emit_step(Emitter *emitter) {
    const Problem *problem = emitter->problem;
    FgBuffer text;
    FILE *members = buffer_open(&text);
    fprintf(members,
            "    .space = the_spaces, .solver = %s, .nonlinear = %s, .kinked = %s,\n"
            "    .load = the_forms, .matrices = {the_forms + 1, the_forms + 2, the_forms + 3},\n"
            "    .row_sums = the_forms + 4,\n",
            c_string(emitter->pool, problem->solver), c_bool(emitter->equation.nonlinear),
            c_bool(emitter->equation.kinked));
    put_list(members, "fixed", problem->fixed_count, "fixed", emit_fixed(emitter));
    put_list(members, "periodic", problem->periodic_count, "periodic", emit_periodic(emitter));
    put_analysis(emitter, members);
    fprintf(members, "    .exact = %s,\n",
            emit_with_slopes(emitter, "exact_solution", problem->exact_origin, problem->exact,
                             problem->space_dimension, true));
    put_list(members, "derived", problem->derived.count, "derived",
             emit_named(emitter, "derived", problem->derived));
    put_list(members, "quantity", problem->quantity_count, "quantities", "the_forms + 5");
    put_report(emitter, members);
    fprintf(emitter->description, "\nstatic const FgStep the_step = {\n%s};\n",
            buffer_close(&text, emitter->pool));
    return "&the_step";
}

static const char *emit_known(Emitter *emitter) {
    const char *items[] = {"{\"u\", the_spaces}", "{\"dt(u)\", the_spaces}",
                           "{\"dt(dt(u))\", the_spaces}", NULL};
    const int operand = time_order_of(emitter->problem) + 1;
    items[operand] = "{\"operand\", the_spaces}";
    return emit_array(emitter, "FgKnown", "the_known", operand + 1, items);
}

void emit_problem(Emitter *emitter) {
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    FgBuffer text;
    FILE *members = buffer_open(&text);
    fprintf(members, "    .name = %s, .spec = %s,\n    .title = %s,\n",
            c_string(pool, problem->name), c_origin(pool, problem->path),
            c_string(pool, problem->title));
    fprintf(members, "    .dimension = %d, .space_dimension = %d, .place_count = %d,\n",
            problem->dimension, problem->space_dimension, problem->place_count);
    fputs("    .setting_size = sizeof(Setting_storage), .settle = settle_problem,\n", members);
    const char *space = text_of(pool, "{\"V\", %d, %d, %s}", problem->field_count,
                                problem->component_count, emit_fields(emitter));
    put_list(members, "space", 1, "spaces",
             emit_array(emitter, "FgFunctionSpace", "the_spaces", 1, &space));
    put_list(members, "known", time_order_of(problem) + 2, "known", emit_known(emitter));
    put_list(members, "form", FG_OPERATOR_COUNT + problem->quantity_count, "forms",
             emit_forms(emitter));
    put_list(members, "parameter", problem->parameter_count, "parameters", emit_setting(emitter));
    put_list(members, "data", problem->data_count, "data", emit_data(emitter));
    put_list(members, "check", problem->check_count, "checks", emit_checks(emitter));
    put_list(members, "coefficient", problem->coefficients.count, "coefficients",
             emit_named(emitter, "coefficient", problem->coefficients));
    put_list(members, "step", 1, "steps", emit_step(emitter));
    fprintf(emitter->description, "\nconst FgProblem %s_problem = {\n%s};\n", emitter->prefix,
            buffer_close(&text, pool));
}
