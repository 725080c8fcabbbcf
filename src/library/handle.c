#include "library/handle.h"

#include "base/suggest.h"
#include "library/host.h"
#include "model/parameters.h"
#include "model/results.h"
#include "model/sampling.h"
#include "study/run.h"

#include <limits.h>

struct FgHandle {
    FgPool pool;
    FgPool readings; /* the summary, until the state moves on */
    FgError error;
    FgModel model;
    FgRun run;          /* its model is NULL unless a run has started and not failed */
    double *parameters; /* as the caller has set them; the model takes them when it next works */
    bool must_restart;
    FgSampling *sampling; /* in the run's pool */
    const FgView *view;
    const FgSummary *summary;
};

FgHandle *fg_handle_create(const FgProblem *problem) {
    FG_BORROW_THREAD;
    FgError error;
    FgPool pool = fg_pool(&error);
    FgHandle *handle = FG_NEW(&pool, FgHandle, 1);
    if (!handle) return NULL;
    handle->pool = pool;
    handle->pool.error = &handle->error;
    handle->readings = fg_pool(&handle->error);
    handle->parameters = fg_default_parameters(&handle->pool, problem);
    if (handle->parameters &&
        fg_model_create(&handle->model, problem, &(FgRequest){0}, &fg_one_process, &handle->error))
        return handle;
    fg_handle_free(handle);
    return NULL;
}

static void forget_readings(FgHandle *handle) {
    fg_pool_free(&handle->readings);
    handle->view = NULL;
    handle->summary = NULL;
}

static void end_run(FgHandle *handle) {
    forget_readings(handle);
    fg_run_free(&handle->run);
    handle->sampling = NULL;
    handle->must_restart = false;
}

void fg_handle_free(FgHandle *handle) {
    if (!handle) return;
    end_run(handle);
    fg_model_free(&handle->model);
    fg_pool_free(&handle->pool);
}

const char *fg_handle_message(const FgHandle *handle) { return handle->error.message; }

const char *fg_handle_warning(const FgHandle *handle, int index) {
    const FgFindings *findings = &handle->model.findings;
    return index >= 0 && index < findings->warning_count ? findings->warnings[index] : NULL;
}

static int status(FgHandle *handle, bool done) {
    if (done) handle->error = (FgError){0};
    return done ? FG_OK : handle->error.status == FG_OK ? FG_NO_ANSWER : (int)handle->error.status;
}

static int refuse(FgHandle *handle, const char *message) {
    fg_error_set(&handle->error, FG_BAD_INPUT, "%s", message);
    return FG_BAD_INPUT;
}

int fg_handle_set(FgHandle *handle, const char *parameter, double value) {
    FG_BORROW_THREAD;
    const int index =
        fg_find_parameter(handle->model.problem, parameter ? parameter : "", &handle->error);
    if (index < 0) return status(handle, false);
    if (!isfinite(value)) return refuse(handle, "a parameter's value must be finite");
    handle->parameters[index] = value;
    return status(handle, true);
}

int fg_handle_get(FgHandle *handle, const char *parameter, double *value) {
    FG_BORROW_THREAD;
    const int index =
        fg_find_parameter(handle->model.problem, parameter ? parameter : "", &handle->error);
    if (index >= 0) *value = handle->parameters[index];
    return status(handle, index >= 0);
}

static int change_mesh(FgHandle *handle, const char *path, int axes, const int *cells) {
    FgRequest *request = &handle->model.request;
    const char *copy = path ? fg_pool_string(&handle->pool, path) : NULL;
    if (path && !copy) return status(handle, false);
    fg_pool_release(&handle->pool, (void *)request->mesh);
    request->mesh = copy;
    request->cell_axes = axes;
    for (int axis = 0; axis < axes; axis++) request->cells[axis] = cells[axis];
    handle->model.needs_mesh = handle->must_restart = true;
    return status(handle, true);
}

int fg_handle_set_cells(FgHandle *handle, const int cells[3]) {
    FG_BORROW_THREAD;
    const int axes = cells[1] == 0 && cells[2] == 0 ? 1 : handle->model.problem->dimension;
    for (int axis = 0; axis < axes; axis++)
        if (cells[axis] < 1) return refuse(handle, "each axis needs at least one cell");
    return change_mesh(handle, NULL, axes, cells);
}

int fg_handle_set_mesh(FgHandle *handle, const char *path) {
    FG_BORROW_THREAD;
    return change_mesh(handle, path, 0, NULL);
}

int fg_handle_set_time(FgHandle *handle, double step, double stop) {
    FG_BORROW_THREAD;
    if (!(step >= 0 && stop >= 0 && isfinite(step + stop)))
        return refuse(handle, "the step and the stop must be positive, or 0 for the spec's");
    handle->model.request.step = step;
    handle->model.request.stop = stop;
    handle->must_restart = true;
    return status(handle, true);
}

int fg_handle_set_solver(FgHandle *handle, const char *name, double tolerance) {
    FG_BORROW_THREAD;
    if (!(tolerance >= 0 && tolerance < 1))
        return refuse(handle, "the tolerance must be less than 1, or 0 for the default");
    const bool done = fg_model_choose_solver(&handle->model, name, tolerance);
    if (done) handle->must_restart = true;
    return status(handle, done);
}

/* After a failure the state means nothing, and must not be read. */
static int conclude(FgHandle *handle, bool done) {
    if (!done) end_run(handle);
    return status(handle, done);
}

/* Returns whether any had changed. */
static bool pass_parameters(FgHandle *handle) {
    FgModel *model = &handle->model;
    bool changed = false;
    for (int i = 0; i < model->problem->parameter_count; i++) {
        if (model->parameters[i] == handle->parameters[i]) continue;
        fg_model_set_parameter(model, i, handle->parameters[i]);
        if (model->problem->parameters[i].in_setting) handle->must_restart = true;
        changed = true;
    }
    return changed;
}

int fg_handle_start(FgHandle *handle) {
    FG_BORROW_THREAD;
    pass_parameters(handle);
    end_run(handle);
    return conclude(handle, fg_run_start(&handle->run, &handle->model));
}

int fg_handle_solve(FgHandle *handle) {
    FG_BORROW_THREAD;
    const int started = fg_handle_start(handle);
    return started ? started : conclude(handle, fg_run_advance(&handle->run, INT64_MAX));
}

int fg_handle_step(FgHandle *handle, int count) {
    FG_BORROW_THREAD;
    FgRun *run = &handle->run;
    if (count < 0) return refuse(handle, "the number of steps must not be negative");
    const bool changed = pass_parameters(handle);
    if (!run->model || handle->must_restart ||
        (changed && (run->done == 0 || !run->procedure->refresh))) {
        const int started = fg_handle_start(handle);
        if (started) return started;
    } else if (changed && !fg_run_refresh(run)) {
        return conclude(handle, false);
    }
    if (count > 0 && run->done == run->stages)
        return refuse(handle, "the run is at its end; start it again, or set a later stop");
    forget_readings(handle);
    return conclude(handle, fg_run_advance(run, count));
}

int fg_handle_steps_left(const FgHandle *handle) {
    const int64_t left = handle->run.stages - handle->run.done;
    return left < INT_MAX ? (int)left : INT_MAX;
}

double fg_handle_time(const FgHandle *handle) { return handle->model.context.t; }

static bool has_state(FgHandle *handle) {
    const FgRun *run = &handle->run;
    if (!run->model || (run->done == 0 && handle->model.step->time_order == 0))
        return fg_fail(&handle->error, FG_BAD_INPUT, "there is no result yet: solve first");
    return true;
}

static const FgView *find_view(FgHandle *handle) {
    if (handle->view || !has_state(handle)) return handle->view;
    if (!handle->sampling)
        handle->sampling = fg_sampling_create(&handle->run.pool, &handle->model, FG_SAMPLE_DERIVED);
    if (handle->sampling) handle->view = fg_sampling_view(handle->sampling);
    return handle->view;
}

const double *fg_handle_nodes(FgHandle *handle, int *count, int *dimension) {
    FG_BORROW_THREAD;
    const FgView *view = find_view(handle);
    if (count) *count = view ? view->point_count : 0;
    if (dimension) *dimension = !view ? 0 : view->coordinates ? view->space_dimension : 1;
    if (!view) return NULL;
    if (view->coordinates) return view->coordinates;
    double *numbers = FG_NEW(&handle->readings, double, view->point_count);
    for (int32_t p = 0; numbers && p < view->point_count; p++)
        numbers[p] = (double)view->node_tags[p];
    return numbers;
}

/* No name is the first. */
static int find_name(FgHandle *handle, const char *complaint, const char *name, const void *items,
                     size_t size, int count) {
    if (!name && count > 0) return 0;
    return fg_find_name(&handle->error, complaint, name ? name : "", items, size, count);
}

const double *fg_handle_values(FgHandle *handle, const char *name, int *components) {
    FG_BORROW_THREAD;
    const FgView *view = find_view(handle);
    const int index = view ? find_name(handle, "there is no field", name, view->columns,
                                       sizeof(FgColumn), view->column_count)
                           : -1;
    if (components) *components = index < 0 ? 0 : view->columns[index].components;
    return index < 0 ? NULL : view->columns[index].values;
}

/* The error norms and the iterations join the analysis's values. */
static bool widen_analysis(FgPool *pool, FgSummary *summary) {
    const FgNamedValues own = summary->analysis, *norms = &summary->error;
    FgNamedValue *items = FG_NEW(pool, FgNamedValue, own.count + norms->count + 1);
    double *iterations = FG_NEW(pool, double, 1);
    if (!items || !iterations) return false;
    int count = 0;
    *iterations = (double)summary->iterations;
    for (int i = 0; i < own.count; i++) items[count++] = own.items[i];
    for (int i = 0; i < norms->count; i++) items[count++] = norms->items[i];
    items[count++] = (FgNamedValue){"iterations", 1, false, iterations};
    summary->analysis = (FgNamedValues){count, items};
    return true;
}

static const FgSummary *find_summary(FgHandle *handle) {
    if (handle->summary || !has_state(handle)) return handle->summary;
    FgSummary *summary = FG_NEW(&handle->readings, FgSummary, 1);
    if (summary && fg_run_conclude(&handle->run) &&
        fg_model_summarize(&handle->readings, &handle->model, summary) &&
        widen_analysis(&handle->readings, summary))
        handle->summary = summary;
    return handle->summary;
}

const double *fg_handle_result(FgHandle *handle, FgResultKind kind, const char *name, int *count) {
    FG_BORROW_THREAD;
    static const char *const complaints[] = {"there is no reported value", "there is no reaction",
                                             "there is no result"};
    const FgSummary *summary = find_summary(handle);
    if (count) *count = 0;
    if (!summary) return NULL;
    const FgNamedValues *values = kind == FG_REPORT     ? &summary->report
                                  : kind == FG_REACTION ? &summary->reactions
                                                        : &summary->analysis;
    const int index = find_name(handle, complaints[kind], name, values->items, sizeof(FgNamedValue),
                                values->count);
    if (index < 0) return NULL;
    if (count) *count = values->items[index].count;
    return values->items[index].values;
}

int fg_handle_report(FgHandle *handle, const char *name, double *value) {
    int count;
    const double *values = fg_handle_result(handle, FG_REPORT, name, &count);
    if (values && count != 1) return refuse(handle, "this reported value is a list");
    if (values) *value = *values;
    return status(handle, values != NULL);
}
