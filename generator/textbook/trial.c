/* The problem is described to the runtime in memory, and run as the command line would run it, so
 * refusals and warnings are the solver's to the letter. The budgets count work and not time, so a
 * page is the same on every machine. Whatever is cut short is named in `untried`. */
#include "textbook/trial.h"

#include "model/results.h"
#include "study/run.h"
#include "textbook/system.h"

/* A grid's size is its cells times the unknowns of one; the largest takes some 100 MB. */
static const double LARGEST_GRID = 1e7;
/* In the units of work_for, this is about a second. */
static const double SOLVE_WORK = 2e8;
/* The cost of the smallest solve, and the solves that Newton's method or an eigensolver takes. */
enum { LEAST_WORK = 2000, ITERATIONS = 10 };

static void put_warnings(const FgModel *model) {
    for (int i = 0; i < model->findings.warning_count; i++)
        fprintf(stderr, "warning: %s\n", model->findings.warnings[i]);
}

void trial_stop_if_refused(const Trial *trial) {
    if (trial->refused)
        stop(trial->error.status, trial->described->name, "%s", trial->error.message);
}

/* On another grid than its own, a problem also loses the checks that depend on the cell. */
static const FgProblem *without_conditions(const Trial *trial, bool other_grid) {
    FgProblem *bare = NEW(trial->pool, FgProblem, 1);
    FgStep *step = NEW(trial->pool, FgStep, 1);
    FgCheck *checks = NEW(trial->pool, FgCheck, trial->described->check_count);
    *bare = *trial->described;
    *step = *bare->steps;
    step->fixed_count = step->periodic_count = step->quantity_count = bare->check_count = 0;
    for (int i = 0; i < trial->described->check_count; i++)
        if (!other_grid || !(bare->checks[i].function.uses & ~(unsigned)FG_USES_TIME))
            checks[bare->check_count++] = bare->checks[i];
    bare->steps = step;
    bare->checks = checks;
    return bare;
}

static void prepare(Trial *trial, FgModel *model, FgError *error, bool conditions, bool patch) {
    const FgProblem *problem = conditions ? trial->described : without_conditions(trial, patch);
    const FgRequest request = {.cell_axes = patch, .cells = {2}, .no_adapt = true};
    if (fg_model_create(model, problem, &request, &fg_one_process, error) &&
        fg_model_prepare(model))
        return;
    put_warnings(model);
    stop(error->status, problem->name, "%s", error->message);
}

void trial_model(Trial *trial, FgModel *model) {
    prepare(trial, model, NEW(trial->pool, FgError, 1), true, false);
}

FgModel *trial_patch(Trial *trial) {
    if (!trial->patch.problem) prepare(trial, &trial->patch, &trial->error, false, true);
    return &trial->patch;
}

/* One solve with that many unknowns: quadrature on each cell, and a factorisation. */
static double work_for(const FgModel *model, double size) {
    const double cells = size / (double)model->size * fg_cell_count(&model->mesh);
    const double work = LEAST_WORK + cells * pow(model->space.local_count[0], 3) + pow(size, 1.5);
    return model->step->nonlinear || model->step->mode_count ? ITERATIONS * work : work;
}

static bool run_model(Trial *trial) {
    FgModel *model = &trial->model;
    const double steps = SOLVE_WORK / work_for(model, (double)model->size);
    FgRun run;
    bool done = fg_run_start(&run, model) && (!model->step->estimator || fg_adaptive.start(&run)) &&
                fg_run_advance(&run, model->step->time_order ? (int64_t)steps : run.stages);
    if (done && run.done < run.stages)
        trial->untried = text_of(trial->pool, "the time steps after step %d", (int)run.done);
    else if (done)
        done = fg_run_conclude(&run) && fg_model_summarize(trial->pool, model, &trial->summary);
    trial->began = true;
    trial->finished = done && run.done == run.stages;
    fg_run_free(&run);
    return done;
}

/* Refinement leaves the model on another mesh, so a second run returns to the spec's. */
static void solve(Trial *trial) {
    FgModel *model = &trial->model;
    const bool solves = !trial->stands_in && work_for(model, (double)model->size) <= SOLVE_WORK;
    const bool adaptive = model->step->estimator != NULL;
    const bool refines =
        solves && adaptive &&
        ITERATIONS * work_for(model, (double)model->step->max_unknowns) <= SOLVE_WORK;
    if (adaptive && !refines) trial->untried = "the refinement";
    if (!solves)
        trial->untried = trial->stands_in ? "the cells, the conditions and the solve" : "the solve";
    model->request.no_adapt = !refines;
    trial->refused = solves && !run_model(trial);
    put_warnings(model);
    if (refines || trial->error.status == FG_BAD_INPUT) trial_stop_if_refused(trial);
    model->request.no_adapt = true;
    if (refines) trial->refused = !run_model(trial);
}

void trial_run(Trial *trial, const Description *description, TrialDepth depth) {
    const Problem *problem = description->problem;
    double cells = fg_cell_count(&problem->mesh);
    for (int axis = 0; is_even_grid(problem) && axis < problem->dimension; axis++)
        cells *= (double)fg_whole(problem_value(problem, problem->mesh_spec.cells[axis]));
    *trial = (Trial){.pool = description->pool, .described = &description->contract};
    trial->stands_in = is_even_grid(problem) && cells <= FG_MAX_MESH_SIZE &&
                       cells * local_size(problem, problem->mesh.blocks[0].shape) > LARGEST_GRID;
    FgModel *model = &trial->model;
    prepare(trial, model, &trial->error, depth >= TRY_CONDITIONS && !trial->stands_in,
            trial->stands_in);
    trial->cell_count = (long)cells;
    if (depth == TRY_SOLVE) solve(trial);
    const FgFunctionSpace *space = model->step->space;
    if (!fg_space_create(&trial->unjoined, &model->mesh, space, 0, NULL, NULL, &trial->error))
        stop_with(&trial->error);
}

void trial_free(Trial *trial) {
    fg_space_free(&trial->unjoined);
    fg_model_free(&trial->model);
    if (trial->patch.problem) fg_model_free(&trial->patch);
}
