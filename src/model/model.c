#include "base/number.h"
#include "base/suggest.h"
#include "model/parameters.h"
#include "model/setup.h"

#include <string.h>

static const double DEFAULT_TOLERANCE = 1e-8;

bool fg_model_choose_solver(FgModel *model, const char *name, double tolerance) {
    const char *known[FG_METHOD_COUNT + 1] = {[FG_METHOD_COUNT] = "petsc"};
    for (int method = 0; method < FG_METHOD_COUNT; method++)
        known[method] = fg_method_name((FgMethod)method);
    if (!name) name = model->step->solver ? model->step->solver : "auto";
    const int method =
        FG_FIND_NAME(model->error, "unknown solver", name, known, FG_METHOD_COUNT + 1);
    if (method < 0) return false;
    if (method == FG_MATRIX_FREE && model->engine != &fg_one_process)
        return fg_fail(model->error, FG_BAD_INPUT,
                       "the matrix-free solver needs a build without --mpi");
    if (method == FG_METHOD_COUNT && model->engine == &fg_one_process)
        return fg_fail(model->error, FG_BAD_INPUT,
                       "this solver was built without PETSc; make one with it by "
                       "`femgen build %s --mpi -o BINARY`",
                       model->problem->spec);
    model->method = method == FG_METHOD_COUNT ? FG_AUTO : (FgMethod)method;
    model->tolerance = tolerance > 0 ? tolerance : DEFAULT_TOLERANCE;
    return true;
}

bool fg_model_create(FgModel *model, const FgProblem *problem, const FgRequest *request,
                     const FgEngine *engine, FgError *error) {
    *model = (FgModel){.pool = fg_pool(error),
                       .mesh_pool = fg_pool(error),
                       .findings.pool = fg_pool(error),
                       .error = error,
                       .problem = problem,
                       .step = problem->steps,
                       .engine = engine,
                       .request = *request,
                       .needs_mesh = true,

                       .clock = FG_CLOCK_SETUP,
                       .clock_started = fg_seconds()};
    model->parameters = fg_default_parameters(&model->pool, problem);
    model->setting = fg_setting_create(&model->pool, problem);
    model->state = FG_NEW(&model->pool, double *, problem->known_count);
    if (!model->parameters || !model->state || !model->setting) return false;
    for (int i = 0; request->parameters && i < problem->parameter_count; i++)
        model->parameters[i] = request->parameters[i];
    return fg_model_choose_solver(model, request->solver, request->tolerance);
}

static void drop_mesh(FgModel *model) {
    fg_context_free(&model->context);
    fg_space_free(&model->space);
    fg_mesh_free(&model->mesh);
    fg_pool_free(&model->mesh_pool);

    fg_constraints_unpin(&model->constraints);
    model->constraints = (FgConstraints){0};

    model->findings.cell_estimates = NULL;
    model->owned = NULL;
    model->contact = NULL;
    model->state_used = false;
    model->needs_mesh = true;
}

void fg_model_free(FgModel *model) {
    drop_mesh(model);
    fg_pool_free(&model->findings.pool);
    fg_pool_free(&model->pool);
}

void fg_model_set_parameter(FgModel *model, int index, double value) {
    if (model->parameters[index] != value && model->problem->parameters[index].in_setting)
        model->needs_mesh = true;
    model->parameters[index] = value;
}

static bool settle(FgModel *model) {
    const FgProblem *problem = model->problem;
    const FgStep *step = model->step;
    if (!fg_settle(model)) return false;
    model->time_step = model->request.step > 0 ? model->request.step : model->setting->step;
    model->stop = model->request.stop > 0 ? model->request.stop : model->setting->stop;
    if (step->time_order == 0 ||
        (model->time_step > 0 && model->stop > 0 && isfinite(model->time_step + model->stop)))
        return true;
    return fg_fail(model->error, FG_BAD_INPUT,
                   "%s: the time's step and stop must be positive, but are %s and %s",
                   problem->spec, fg_format_number(model->time_step).text,
                   fg_format_number(model->stop).text);
}

static bool create_space(FgModel *model) {
    const FgStep *step = model->step;
    if (!fg_space_create(&model->space, &model->mesh, step->space, step->periodic_count,
                         step->periodic, model->places, model->error))
        return false;
    if (model->engine->join_spaces) return model->engine->join_spaces(model);
    model->total_unknowns = model->space.unknown_count;
    model->total_cells = fg_cell_count(&model->mesh);
    return true;
}

static bool furnish_mesh(FgModel *model) {
    if (!fg_check_cell_kinds(model) || !create_space(model) ||
        !fg_context_create(&model->context, model->problem, model->step, &model->space,
                           model->places, model->parameters, model->error))
        return false;
    model->context.force_quadrature = model->request.integration == FG_INTEGRATE_QUADRATURE;
    model->size = (size_t)model->space.unknown_count;
    for (int rate = 0; rate < fg_operand(model->problem); rate++) {
        model->state[rate] = FG_NEW(&model->mesh_pool, double, model->size);
        if (!model->state[rate]) return false;
    }
    return fg_find_fixed(model) && fg_check_report_places(model);
}

static bool create_mesh(FgModel *model) {
    FgMeshSource source;
    drop_mesh(model);
    fg_model_clock(model, FG_CLOCK_MESH);
    model->places = model->setting->places;
    if (!fg_requested_source(model, &source) ||
        !(model->engine->create_mesh ? model->engine->create_mesh(model, &source)
                                     : fg_mesh_create(&model->mesh, &source, model->error)))
        return false;
    fg_model_clock(model, FG_CLOCK_SETUP);
    model->needs_mesh = !(furnish_mesh(model) && fg_look_for_contact(model, &source));
    return !model->needs_mesh;
}

/* Fresh vectors are left untouched, and so cost nothing until an analysis writes them. */
static bool reset_state(FgModel *model) {
    for (int rate = 0; rate < fg_operand(model->problem); rate++) {
        if (model->state_used) memset(model->state[rate], 0, model->size * sizeof(double));
        model->context.known[rate] = model->state[rate];
    }
    memset(model->constraints.reactions, 0, (size_t)model->constraints.count * sizeof(double));
    fg_constraints_unpin(&model->constraints);
    model->state_used = true;
    model->context.t = 0;
    return fg_fix_values_at(model, 0);
}

bool fg_model_prepare(FgModel *model) {
    fg_pool_free(&model->findings.pool);
    model->findings = (FgFindings){.pool = fg_pool(model->error)};
    fg_model_clock(model, FG_CLOCK_SETUP);
    if (!settle(model) || (model->needs_mesh && !create_mesh(model))) return false;
    fg_warn_of_mesh(model);
    return reset_state(model) && fg_run_checks(model);
}

/* needs_mesh stays set, so that the next run starts from the spec's mesh again. */
bool fg_model_replace_mesh(FgModel *model, FgMesh *mesh) {
    const FgClock earlier = fg_model_clock(model, FG_CLOCK_SETUP);
    drop_mesh(model);
    model->mesh = *mesh;
    *mesh = (FgMesh){0};
    const bool done = furnish_mesh(model) && reset_state(model);
    fg_model_clock(model, earlier);
    return done;
}
