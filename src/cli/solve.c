/* One run from the command line. */
#include "base/file.h"
#include "base/number.h"
#include "cli/cli.h"
#include "cli/progress.h"
#include "model/results.h"
#include "model/sampling.h"
#include "output/market.h"
#include "output/writer.h"
#include "study/run.h"

#include <inttypes.h>

/* The most nodes that the summary lists. */
enum { SCREEN_ROWS = 40 };

typedef struct {
    FgPool pool;
    FgModel *model;
    const FgOptions *options;
    FgWriter **writers;
    FgSampling *samplings[FG_SAMPLE_PICTURE + 1];
    FgProgressLine progress;
    FgRun run;
    FgSummary summary;
    double seconds[FG_CLOCK_COUNT + 2];
    FgNamedValue named_seconds[FG_CLOCK_COUNT + 2];
} Job;

static bool open_outputs(Job *job) {
    const FgProblem *problem = job->model->problem;
    const FgStep *step = job->model->step;
    const FgOptions *options = job->options;
    const FgEngine *engine = job->model->engine;
    FgError *error = job->model->error;
    const FgSeries series = step->time_order > 0   ? FG_SERIES_TIME
                            : step->mode_count > 0 ? FG_SERIES_MODES
                                                   : FG_SERIES_SINGLE;
    job->writers = FG_NEW(&job->pool, FgWriter *, options->output_count);
    for (int i = 0; job->writers && i < options->output_count; i++) {
        job->writers[i] = fg_writer_open(options->outputs[i], series, problem->space_dimension,
                                         engine->rank, engine->rank_count, error);
        if (!job->writers[i]) return false;
    }
    if (options->matrix_path && engine->merge)
        return fg_fail(error, FG_BAD_INPUT,
                       "--export-matrix needs a solver built without --mpi; PETSc's own way is "
                       "-ksp_view_mat binary:FILE");
    return job->writers && (!options->matrix_path || fg_file_can_open(options->matrix_path, error));
}

static const FgView *sample(Job *job, FgSamplingKind kind) {
    if (job->options->derived && kind < FG_SAMPLE_DERIVED) kind = FG_SAMPLE_DERIVED;
    if (!job->samplings[kind])
        job->samplings[kind] = fg_sampling_create(&job->pool, job->model, kind);
    return job->samplings[kind] ? fg_sampling_view(job->samplings[kind]) : NULL;
}

static bool write_frame(void *user, double stamp) {
    Job *job = user;
    const FgView *views[FG_SAMPLE_PICTURE + 1] = {NULL};
    for (int i = 0; i < job->options->output_count; i++) {
        const FgSamplingKind kind = fg_writer_sampling(job->writers[i]);
        if (!views[kind]) views[kind] = sample(job, kind);
        if (!views[kind] || !fg_writer_add(job->writers[i], views[kind], stamp)) return false;
    }
    return true;
}

static bool show_progress(void *user, const FgRun *run) {
    return fg_progress_update(&((Job *)user)->progress, "step", run->done, run->stages);
}

static bool run_analysis(Job *job) {
    FgModel *model = job->model;
    const bool steps = model->step->time_order > 0;
    const FgObserver observer = {job, job->options->output_count ? write_frame : NULL,
                                 steps ? show_progress : NULL, job->options->every};
    if (!fg_run_start(&job->run, model)) return false;
    if (steps) job->progress = fg_progress_start(model->engine->rank == 0);
    const bool done = fg_run_finish(&job->run, &observer);
    fg_progress_end(&job->progress);
    return done;
}

/* The stiffness before fixed values, as Matrix Market, in the user's node order. */
static bool export_matrix(FgModel *model, const char *path) {
    FG_SCRATCH(scratch, model->error);
    FgMatrix matrix;
    const int32_t *ranks = fg_user_ranks(&scratch, &model->space);
    return ranks && fg_matrix_create(&scratch, &model->context, &matrix) &&
           fg_assemble_matrix(&model->context, model->step->matrices[0], false, &matrix) &&
           fg_write_matrix_market(path, &matrix, ranks, model->error);
}

/* The best of a few assemblies of the stiffness and the load. */
static bool time_reassembly(FgModel *model, double *seconds) {
    enum { TIMED_PASSES = 3 };
    FG_SCRATCH(scratch, model->error);
    FgMatrix matrix;
    double *load = FG_NEW(&scratch, double, model->size);
    bool done = load && fg_matrix_create(&scratch, &model->context, &matrix);
    *seconds = INFINITY;
    for (int pass = 0; done && pass < TIMED_PASSES; pass++) {
        const double started = fg_seconds();
        done = fg_model_matrix_and_vector(model, model->step->matrices[0], &matrix,
                                          model->step->load, load);
        double taken = fg_seconds() - started;
        if (done) fg_model_reduce(model, FG_MAXIMUM, &taken, 1);
        *seconds = fmin(*seconds, taken);
    }
    return done;
}

static void name_seconds(Job *job, const char *name, double seconds) {
    const int at = job->summary.seconds.count++;
    job->seconds[at] = round(seconds * 1e6) / 1e6;
    job->named_seconds[at] = (FgNamedValue){name, 1, false, &job->seconds[at]};
}

/* A repeated assembly, if `reassemble` is not negative, is no part of the total. */
static void read_clocks(Job *job, const double *seconds, double reassemble) {
    static const char *const names[] = {"mesh", "setup", "assemble", "solve", "output"};
    double total = 0;
    job->summary.seconds = (FgNamedValues){0, job->named_seconds};
    for (int clock = 0; clock < FG_CLOCK_COUNT; clock++) {
        name_seconds(job, names[clock], seconds[clock]);
        total += seconds[clock];
        if (clock == FG_CLOCK_ASSEMBLE && reassemble >= 0)
            name_seconds(job, "reassemble", reassemble);
    }
    name_seconds(job, "total", total);
}

/* False if another process has failed, since then no reduction succeeds. */
static bool all_are_here(const FgModel *model) {
    double zero = 0;
    fg_model_reduce(model, FG_SUM, &zero, 1);
    return zero == 0;
}

static bool finish_writers(Job *job) {
    for (int i = 0; i < job->options->output_count; i++)
        if (!fg_writer_finish(job->writers[i], &job->summary)) return false;
    return true;
}

/* The first process writes the index of the pieces, and so goes last. */
static bool finish_outputs(Job *job) {
    FgModel *model = job->model;
    const bool first = model->engine->rank == 0;
    if (job->options->matrix_path && !export_matrix(model, job->options->matrix_path)) return false;
    fg_model_clock(model, FG_CLOCK_OUTPUT);
    read_clocks(job, model->seconds, -1);
    const bool done = all_are_here(model) && (first || finish_writers(job)) &&
                      all_are_here(model) && (!first || finish_writers(job));
    fg_model_clock(model, FG_CLOCK_OUTPUT);
    return done;
}

static bool put_summary(Job *job) {
    const FgModel *model = job->model;
    const FgView *nodal = NULL;
    if (job->options->json) {
        fg_summary_put_json(stdout, &job->summary);
        return true;
    }
    if (model->mesh.node_count <= 4 * SCREEN_ROWS && model->engine->rank_count == 1 &&
        model->step->mode_count == 0) {
        nodal = sample(job, FG_SAMPLE_NODES);
        if (!nodal) return false;
    }
    fg_summary_put_text(stdout, &job->summary,
                        nodal && nodal->point_count <= SCREEN_ROWS ? nodal : NULL);
    return true;
}

static bool do_job(Job *job) {
    FgModel *model = job->model;
    if (!open_outputs(job) || !run_analysis(job) ||
        !fg_model_summarize(&job->pool, model, &job->summary) || !finish_outputs(job))
        return false;
    if (job->run.done < job->run.stages)
        return fg_fail(model->error, FG_NO_ANSWER,
                       "interrupted at t = %s, after %" PRId64 " of %" PRId64 " steps%s",
                       fg_format_rounded(model->context.t, 9).text, job->run.done, job->run.stages,
                       job->options->output_count ? "; the frames so far are saved" : "");
    double seconds[FG_CLOCK_COUNT], reassemble = -1;
    for (int clock = 0; clock < FG_CLOCK_COUNT; clock++) seconds[clock] = model->seconds[clock];
    if (job->options->benchmark && !time_reassembly(model, &reassemble)) return false;
    read_clocks(job, seconds, reassemble);
    return model->engine->rank > 0 || put_summary(job);
}

bool fg_cli_solve(FgModel *model, const FgOptions *options) {
    Job job = {.pool = fg_pool(model->error), .model = model, .options = options};
    const bool done = do_job(&job);
    for (int i = 0; job.writers && i < options->output_count; i++) fg_writer_free(job.writers[i]);
    fg_run_free(&job.run);
    fg_pool_free(&job.pool);
    return done;
}
