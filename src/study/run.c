#include "study/run.h"

#include "model/resolution.h"
#include "model/setup.h"

enum { DEFAULT_FRAMES = 100 };
static const double SECONDS_BETWEEN_LOOKS = 0.1;

bool fg_run_start_prepared(FgRun *run, FgModel *model, bool adaptive) {
    static const FgProcedure *const procedures[] = {[FG_STEADY] = &fg_steady_linear,
                                                    [FG_TRANSIENT] = &fg_transient,
                                                    [FG_MODES] = &fg_modes,
                                                    [FG_NEWTON] = &fg_steady_nonlinear};
    *run = (FgRun){fg_pool(model->error), model, .stages = 1};
    if (!adaptive && model->method == FG_MATRIX_FREE && model->step->procedure != FG_STEADY)
        return fg_fail(model->error, FG_BAD_INPUT,
                       "%s: the matrix-free solver takes only steady, linear problems",
                       model->problem->spec);
    run->procedure = adaptive ? &fg_adaptive : procedures[model->step->procedure];
    return !run->procedure->start || run->procedure->start(run);
}

bool fg_run_start(FgRun *run, FgModel *model) {
    *run = (FgRun){0};
    const bool adaptive = model->step->estimator && !model->request.no_adapt;
    return fg_model_prepare(model) && (adaptive || fg_check_resolution(model)) &&
           fg_run_start_prepared(run, model, adaptive);
}

bool fg_run_advance(FgRun *run, int64_t count) {
    if (count > run->stages - run->done) count = run->stages - run->done;
    if (count <= 0) return true;
    fg_model_clock(run->model, FG_CLOCK_SOLVE);
    if (!run->procedure->advance(run, count)) return false;
    run->done += count;
    return true;
}

bool fg_run_refresh(FgRun *run) {
    FgModel *model = run->model;
    return fg_run_checks(model) && fg_fix_values_at(model, model->context.t) &&
           run->procedure->refresh(run);
}

bool fg_run_conclude(FgRun *run) {
    fg_model_clock(run->model, FG_CLOCK_OUTPUT);
    return (!run->procedure->conclude || run->procedure->conclude(run)) &&
           fg_check_solution(run->model);
}

void fg_run_free(FgRun *run) {
    if (run->procedure && run->procedure->release) run->procedure->release(run);
    fg_pool_free(&run->pool);
    *run = (FgRun){0};
}

static bool save_frame(FgRun *run, const FgObserver *observer) {
    FgModel *model = run->model;
    if (!observer->frame) return true;
    fg_model_clock(model, FG_CLOCK_OUTPUT);
    return observer->frame(observer->user,
                           model->step->mode_count > 0 ? (double)run->done : model->context.t);
}

static int64_t frame_interval(const FgRun *run, const FgObserver *observer) {
    if (run->model->step->time_order == 0) return 1;
    if (!observer->frame) return INT64_MAX;
    if (observer->every > 0) return observer->every;
    return run->stages > DEFAULT_FRAMES ? (run->stages - 1) / DEFAULT_FRAMES + 1 : 1;
}

/* Stages go in strides that grow until one takes about as long as the observer may wait. Every
 * process must take the same strides, and stop together. */
static bool look_up(const FgRun *run, const FgObserver *observer, double seconds, int64_t *stride) {
    double verdict[2] = {seconds, observer->proceed && !observer->proceed(observer->user, run)};
    fg_model_reduce(run->model, FG_MAXIMUM, verdict, 2);
    if (verdict[0] < SECONDS_BETWEEN_LOOKS / 2 && *stride <= run->stages / 2) *stride *= 2;
    if (verdict[0] > SECONDS_BETWEEN_LOOKS * 2 && *stride > 1) *stride /= 2;
    return verdict[1] == 0;
}

bool fg_run_finish(FgRun *run, const FgObserver *observer) {
    const int64_t every = frame_interval(run, observer);
    if (run->model->step->time_order > 0 && run->done == 0 && !save_frame(run, observer))
        return false;
    bool going = true;
    for (int64_t stride = 1; going && run->done < run->stages;) {
        const int64_t to_frame = every - run->done % every;
        const double started = fg_seconds();
        if (!fg_run_advance(run, stride < to_frame ? stride : to_frame)) return false;
        going = run->done < run->stages && look_up(run, observer, fg_seconds() - started, &stride);
        if ((!going || run->done % every == 0) && !save_frame(run, observer)) return false;
    }
    return fg_run_conclude(run);
}
