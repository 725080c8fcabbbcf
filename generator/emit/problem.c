/* The FgProblem of a solver, printed member by member from the one that describe/ made. Each thing
 * is defined before the first that points to it. */
#include "emit/emitter.h"

#include <assert.h>
#include <inttypes.h>

static void put_spaces(Emitter *emitter, FILE *members) {
    const FgProblem *contract = emitter->contract;
    const FgFunctionSpace *space = contract->spaces;
    FgPool *pool = emitter->pool;
    const char *item =
        text_of(pool, "{%s, %d, %d, %s, %s}", c_string(pool, space->name), space->field_count,
                space->component_count, emit_fields(emitter), emit_loops(emitter));
    assert(contract->space_count == 1);
    put_list(emitter, members, "FgFunctionSpace", "space", "spaces", 1, &item);
    const char **items = NEW(pool, const char *, contract->known_count);
    for (int i = 0; i < contract->known_count; i++)
        items[i] = text_of(pool, "{%s, %s}", c_string(pool, contract->known[i].name),
                           space_text(emitter, contract->known[i].space));
    put_list(emitter, members, "FgKnown", "known", "known", contract->known_count, items);
}

static void put_data_and_checks(Emitter *emitter, FILE *members) {
    const FgProblem *contract = emitter->contract;
    FgPool *pool = emitter->pool;
    const char **items = NEW(pool, const char *, contract->data_count);
    for (int i = 0; i < contract->data_count; i++) {
        const FgCellData *data = &contract->data[i];
        items[i] = text_of(pool, "{%s, %d, %s}", c_string(pool, data->column), data->place,
                           c_string(pool, data->origin));
    }
    put_list(emitter, members, "FgCellData", "data", "data", contract->data_count, items);
    items = NEW(pool, const char *, contract->check_count);
    for (int i = 0; i < contract->check_count; i++) {
        const FgCheck *check = &contract->checks[i];
        items[i] = text_of(pool, "{%s,\n     %s, %s}",
                           emit_function(emitter, text_of(pool, "check_%d", i), &check->function),
                           c_string(pool, check->message), c_bool(check->warning));
    }
    put_list(emitter, members, "FgCheck", "check", "checks", contract->check_count, items);
}

static void put_named(Emitter *emitter, FILE *members, const char *one, const char *many, int count,
                      const FgNamedFunction *list) {
    FgPool *pool = emitter->pool;
    const char **items = NEW(pool, const char *, count);
    for (int i = 0; i < count; i++)
        items[i] =
            text_of(pool, "{%s, %d, %s}", c_string(pool, list[i].name), list[i].rank,
                    emit_function(emitter, text_of(pool, "%s_%d", one, i), &list[i].function));
    put_list(emitter, members, "FgNamedFunction", one, many, count, items);
}

static void put_constraints(Emitter *emitter, FILE *members, const FgStep *step) {
    FgPool *pool = emitter->pool;
    const char **items = NEW(pool, const char *, step->fixed_count);
    for (int i = 0; i < step->fixed_count; i++) {
        const FgFixed *fixed = &step->fixed[i];
        const char *name = text_of(pool, "fixed_%d", i);
        const char *jets =
            emit_jets(emitter, text_of(pool, "%s_jets", name), fixed->count, fixed->jets);
        const char *values = emit_function(emitter, name, &fixed->values);
        items[i] = text_of(pool, "{%d, %d, %s, %s, %s}", fixed->place, fixed->count, jets, values,
                           emit_function(emitter, text_of(pool, "%s_rates", name), &fixed->rates));
    }
    put_list(emitter, members, "FgFixed", "fixed", "fixed", step->fixed_count, items);
    items = NEW(pool, const char *, step->periodic_count);
    for (int i = 0; i < step->periodic_count; i++) {
        const FgPeriodic *pair = &step->periodic[i];
        items[i] =
            text_of(pool, "{%d, %d, %s}", pair->from, pair->to, c_string(pool, pair->origin));
    }
    put_list(emitter, members, "FgPeriodic", "periodic", "periodic", step->periodic_count, items);
}

static void put_estimator(Emitter *emitter, const FgStep *step) {
    const FgEstimator *estimator = step->estimator;
    FgPool *pool = emitter->pool;
    FgBuffer text;
    FILE *members = buffer_open(&text);
    fprintf(members, "    .cells = {%s, %s}, .degrees = {%d, %d},\n",
            form_text(emitter, estimator->cells[0]), form_text(emitter, estimator->cells[1]),
            estimator->degrees[0], estimator->degrees[1]);
    put_function(emitter, members, "outflow", "residual_outflow", &estimator->outflow);
    const char **items = NEW(pool, const char *, step->fixed_count + estimator->boundary_count);
    for (int i = 0; i < step->fixed_count; i++)
        items[i] = emit_function(emitter, text_of(pool, "misfit_%d", i), &estimator->misfits[i]);
    fprintf(members, "    .misfits = %s,\n",
            emit_array(emitter, "FgFunction", "the_misfits", step->fixed_count, items));
    for (int i = 0; i < estimator->boundary_count; i++)
        items[i] = text_of(pool, "{%s, %s}", c_measure(pool, &estimator->boundary[i].measure),
                           emit_function(emitter, text_of(pool, "boundary_residual_%d", i),
                                         &estimator->boundary[i].function));
    put_list(emitter, members, "FgBoundaryResidual", "boundary", "boundary",
             estimator->boundary_count, items);
    fprintf(emitter->description, "\nstatic const FgEstimator the_estimator = {\n%s};\n",
            buffer_close(&text, pool));
}

static void put_procedure(Emitter *emitter, FILE *members, const FgStep *step) {
    static const char *const procedures[] = {"STEADY", "TRANSIENT", "MODES", "NEWTON"};
    static const char *const schemes[] = {"BACKWARD_EULER", "FORWARD_EULER", "CRANK_NICOLSON",
                                          "BDF2",           "NEWMARK",       "CENTRAL"};
    fprintf(members,
            "    .procedure = FG_%s, .solver = %s, .nonlinear = %s, .kinked = %s,\n"
            "    .time_order = %d, .scheme = FG_%s, .lumped = %s,\n"
            "    .mode_count = %d, .adapt_tolerance = %s, .max_unknowns = %" PRId64 ",\n",
            procedures[step->procedure], c_string(emitter->pool, step->solver),
            c_bool(step->nonlinear), c_bool(step->kinked), step->time_order, schemes[step->scheme],
            c_bool(step->lumped), step->mode_count,
            c_double(emitter->problem->algebra, step->adapt_tolerance), step->max_unknowns);
    if (step->estimator) put_estimator(emitter, step);
    fprintf(members, "    .estimator = %s, .chain = %s,\n",
            step->estimator ? "&the_estimator" : "NULL", emit_chain(emitter));
    if (!has_sweeps(emitter->problem)) return;
    fprintf(emitter->description, "\nextern const struct FgSweeps %s_sweeps;\n", emitter->prefix);
    fprintf(members, "    .sweeps = &%s_sweeps,\n", emitter->prefix);
}

static void put_outputs(Emitter *emitter, FILE *members, const FgStep *step) {
    put_function(emitter, members, "exact", "exact_solution", &step->exact);
    put_named(emitter, members, "derived", "derived", step->derived_count, step->derived);
    fprintf(members, "    .errors = {%s, %s},\n", form_text(emitter, step->errors[0]),
            form_text(emitter, step->errors[1]));
    const char **items =
        NEW(emitter->pool, const char *, step->quantity_count + step->reported_count);
    for (int i = 0; i < step->quantity_count; i++) {
        const FgQuantity *quantity = &step->quantities[i];
        items[i] = text_of(
            emitter->pool, "{%s, %s, %s}", c_measure(emitter->pool, &quantity->measure),
            form_text(emitter, quantity->form),
            emit_function(emitter, text_of(emitter->pool, "probe_%d", i), &quantity->probe));
    }
    put_list(emitter, members, "FgQuantity", "quantity", "quantities", step->quantity_count, items);
    for (int i = 0; i < step->reported_count; i++) {
        const FgReported *item = &step->reported[i];
        items[i] = text_of(emitter->pool, "{%s, %d, %s}", c_string(emitter->pool, item->name),
                           item->count, c_bool(item->list));
    }
    put_list(emitter, members, "FgReported", "reported", "reported", step->reported_count, items);
    put_function(emitter, members, "report", "report_values", &step->report);
}

static void put_step(Emitter *emitter, const FgStep *step) {
    FgBuffer text;
    FILE *members = buffer_open(&text);
    put_procedure(emitter, members, step);
    fprintf(members,
            "    .space = %s, .load = %s, .row_sums = %s, .totals = %s,\n    .matrices = {%s, %s, "
            "%s},\n",
            space_text(emitter, step->space), form_text(emitter, step->load),
            form_text(emitter, step->row_sums), form_text(emitter, step->totals),
            form_text(emitter, step->matrices[0]), form_text(emitter, step->matrices[1]),
            form_text(emitter, step->matrices[2]));
    put_constraints(emitter, members, step);
    put_function(emitter, members, "initial[0]", "initial_values", &step->initial[0]);
    put_function(emitter, members, "initial[1]", "initial_rates", &step->initial[1]);
    put_outputs(emitter, members, step);
    fprintf(emitter->description, "\nstatic const FgStep the_step = {\n%s};\n",
            buffer_close(&text, emitter->pool));
}

void emit_problem(Emitter *emitter) {
    const FgProblem *contract = emitter->contract;
    FgPool *pool = emitter->pool;
    FgBuffer text;
    FILE *members = buffer_open(&text);
    fprintf(members,
            "    .name = %s, .spec = %s,\n    .title = %s,\n    .dimension = %d, .space_dimension "
            "= %d,\n",
            c_string(pool, contract->name), c_string(pool, contract->spec),
            c_string(pool, contract->title), contract->dimension, contract->space_dimension);
    put_spaces(emitter, members);
    emit_forms(emitter, members);
    emit_setting(emitter, members);
    put_data_and_checks(emitter, members);
    put_named(emitter, members, "coefficient", "coefficients", contract->coefficient_count,
              contract->coefficients);
    assert(contract->step_count == 1);
    put_step(emitter, contract->steps);
    fprintf(emitter->description,
            "\nconst FgProblem %s_problem = {\n%s    .step_count = 1, .steps = &the_step,\n};\n",
            emitter->prefix, buffer_close(&text, pool));
}
