/* --converge: the same problem on meshes that halve, and the orders at which its numbers settle. */
#include "base/buffer.h"
#include "base/escape.h"
#include "base/number.h"
#include "cli/cli.h"
#include "mesh/chords.h"
#include "mesh/project.h"
#include "model/results.h"
#include "study/run.h"

#include <string.h>

/* Changes below this share of a value are round-off, and show no order. */
static const double NOISE = 1e-12;

/* No error falls more slowly than with this order, not even at the tip of a crack. */
static const double STALLED = 0.4;

typedef struct {
    const char *name;
    bool is_error;
    double values[FG_MAX_REFINEMENTS + 1];
} Series;

typedef struct {
    FgPool *pool;
    FgModel *model;
    int levels, series_count;
    Series *series;
    double cells[FG_MAX_REFINEMENTS + 1], unknowns[FG_MAX_REFINEMENTS + 1];
    double steps[FG_MAX_REFINEMENTS + 1];
    double error_noise[2]; /* in the l2 and h1 norms */
    FILE *json;            /* the summaries, in memory until all are there */
} Study;

static bool take_values(Study *study, const FgNamedValue *item, bool is_error, int *next) {
    for (int i = 0; i < item->count; i++, ++*next) {
        if (study->levels == 0) {
            const char *name =
                fg_pool_format(study->pool, item->list || item->count > 1 ? "%.400s_%d" : "%.400s",
                               item->name, i + 1);
            if (!name || !FG_RESERVE(study->pool, study->series, *next + 1)) return false;
            study->series[study->series_count++] = (Series){name, is_error, {0}};
        }
        if (*next < study->series_count)
            study->series[*next].values[study->levels] = item->values[i];
    }
    return true;
}

static void measure_noise(Study *study) {
    const FgModel *model = study->model;
    double low[3], high[3], largest = 0;
    fg_mesh_bounds(&model->mesh, low, high);
    for (size_t i = 0; i < model->size; i++) largest = fmax(largest, fabs(model->state[0][i]));
    const double length = fg_distance(low, high);
    study->error_noise[0] = NOISE / 10 * largest * pow(length, model->mesh.dimension / 2.0);
    study->error_noise[1] = 10 * study->error_noise[0] / length;
}

static bool take_summary(Study *study, const FgSummary *summary) {
    int next = 0;
    bool done = true;
    for (int i = 0; done && i < summary->error.count; i++)
        done = take_values(study, &summary->error.items[i], true, &next);
    for (int i = 0; done && i < summary->analysis.count; i++)
        if (strcmp(summary->analysis.items[i].name, "eigenvalues") == 0)
            done = take_values(study, &summary->analysis.items[i], false, &next);
    for (int i = 0; done && i < summary->report.count; i++)
        done = take_values(study, &summary->report.items[i], false, &next);
    study->cells[study->levels] = (double)summary->cells;
    study->unknowns[study->levels] = (double)summary->unknowns;
    study->steps[study->levels] = study->model->time_step;
    if (study->levels++ > 0) fputs(",\n", study->json);
    fg_summary_put_json(study->json, summary);
    measure_noise(study);
    return done;
}

static bool solve_level(Study *study) {
    FgModel *model = study->model;
    FgRun run;
    FgSummary summary;
    const bool done = fg_run_start(&run, model) && fg_run_finish(&run, &(FgObserver){0}) &&
                      fg_model_summarize(&run.pool, model, &summary) &&
                      take_summary(study, &summary);
    fg_run_free(&run);
    if (!done && study->levels > 0)
        fg_error_prefix(model->error, "at refinement %d", study->levels);
    model->request.refinements++;
    model->needs_mesh = true;
    /* The stable step of forward Euler goes with the square of the cell size. */
    if (model->step->time_order > 0)
        model->request.step = model->time_step / (model->step->scheme == FG_FORWARD_EULER ? 4 : 2);
    return done;
}

/* From two errors, or else from the two changes between three values. */
static double order_at(const Study *study, const Series *series, int level) {
    const double *values = series->values;
    if (level < (series->is_error ? 1 : 2)) return NAN;
    if (series->is_error)
        return fmin(values[level - 1], values[level]) > study->error_noise[series->name[0] == 'h']
                   ? log2(values[level - 1] / values[level])
                   : NAN;
    const double before = fabs(values[level - 1] - values[level - 2]);
    const double after = fabs(values[level] - values[level - 1]);
    return fmin(before, after) > NOISE * fabs(values[level]) ? log2(before / after) : NAN;
}

static void put_json(const Study *study, const char *summaries) {
    printf("{\"converge\": [\n%s],\n\"orders\": {", summaries);
    for (int i = 0; i < study->series_count; i++) {
        fputs(i ? ",\n  " : "\n  ", stdout);
        fg_put_json_string(stdout, study->series[i].name);
        for (int level = 0; level < study->levels; level++) {
            fputs(level ? ", " : ": [", stdout);
            fg_put_json_number(stdout, order_at(study, &study->series[i], level));
        }
        fputc(']', stdout);
    }
    puts("}}");
}

static void put_table(const Study *study, int first, int end) {
    const bool timed = study->model->step->time_order > 0;
    printf("\n%10s %10s", "cells", "unknowns");
    if (timed) printf(" %12s", "step");
    for (const Series *series = study->series + first; series < study->series + end; series++)
        printf(series->is_error ? "  %11s error %6s" : "  %17s %6s", series->name, "order");
    for (int level = 0; level < study->levels; level++) {
        printf("\n%10.0f %10.0f", study->cells[level], study->unknowns[level]);
        if (timed) printf(" %12s", fg_format_rounded(study->steps[level], 6).text);
        for (const Series *series = study->series + first; series < study->series + end; series++) {
            const double order = order_at(study, series, level);
            printf("  %17s ",
                   fg_format_rounded(series->values[level], series->is_error ? 4 : 11).text);
            if (isfinite(order))
                printf("%6.2f", order);
            else
                printf("%6s", "-");
        }
    }
    fputc('\n', stdout);
}

static void put_text(const Study *study) {
    enum { SERIES_PER_TABLE = 3 };
    const FgProblem *problem = study->model->problem;
    puts(problem->title && *problem->title ? problem->title : problem->name);
    for (int first = 0; first < study->series_count; first += SERIES_PER_TABLE)
        put_table(study, first, (int)fmin(first + SERIES_PER_TABLE, study->series_count));
}

/* Whether a value seems to have settled to within that share of itself, or an error has stalled. */
static bool outruns(const Study *study, double share) {
    const int last = study->levels - 1;
    for (const Series *series = study->series; series < study->series + study->series_count;
         series++)
        if (series->is_error ? order_at(study, series, last) < STALLED
                             : fabs(series->values[last] - series->values[last - 1]) <
                                   share * fabs(series->values[last]))
            return true;
    return false;
}

static bool run_study(Study *study, int refinements) {
    FgModel *model = study->model;
    const FgProblem *problem = model->problem;
    const FgStep *step = model->step;
    if (!step->exact.evaluate && step->reported_count == 0 && step->mode_count == 0)
        return fg_fail(model->error, FG_BAD_INPUT,
                       "--converge has nothing to follow: give %s an `exact` or a `report`",
                       problem->spec);
    model->request.no_adapt = true;
    double chords;
    if (!solve_level(study) || !fg_chord_error(&model->mesh, &chords, model->error)) return false;
    const double finest = ldexp(study->cells[0], model->mesh.dimension * refinements);
    if (finest > FG_MAX_MESH_SIZE)
        return fg_fail(model->error, FG_BAD_INPUT,
                       "--converge %d would end with %.0f cells, past the limit of %d", refinements,
                       finest, FG_MAX_MESH_SIZE);
    while (study->levels <= refinements)
        if (!solve_level(study)) return false;
    if (chords > 0 && refinements > 0 && outruns(study, chords)) fg_warn_of_chords(model, chords);
    return true;
}

bool fg_cli_converge(FgModel *model, const FgOptions *options) {
    FG_SCRATCH(scratch, model->error);
    FG_BUFFER(json);
    Study study = {&scratch, model, .json = fg_buffer_open(&json, model->error)};
    if (!study.json || !run_study(&study, (int)options->converge)) return false;
    const char *summaries = fg_buffer_close(&json, &scratch);
    if (summaries && model->engine->rank == 0)
        options->json ? put_json(&study, summaries) : put_text(&study);
    return summaries != NULL;
}
