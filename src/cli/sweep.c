/* --sweep: one model, and so one mesh and one pattern, solved for each value of a parameter. */
#include "base/buffer.h"
#include "base/escape.h"
#include "base/file.h"
#include "base/number.h"
#include "cli/cli.h"
#include "cli/progress.h"
#include "model/results.h"
#include "study/run.h"

#include <string.h>
#include <strings.h>

typedef struct {
    FgModel *model;
    const FgOptions *options;
    const char *parameter;
    FILE *table, *json; /* in memory, so that a failure leaves nothing half written */
    FgProgressLine progress;
} Sweep;

static bool check_outputs(const FgOptions *options, FgError *error) {
    for (int i = 0; i < options->output_count; i++) {
        const char *ending = strrchr(options->outputs[i], '.');
        if (!ending || strcasecmp(ending, ".csv") != 0)
            return fg_fail(error, FG_BAD_INPUT, "cannot write '%s': --sweep writes .csv only",
                           options->outputs[i]);
        if (!fg_file_can_open(options->outputs[i], error)) return false;
    }
    return true;
}

/* Rounded, so that 0.1:0.5:5 has 0.3 and not its neighbour. */
static double value_at(const FgSweepRange *range, int64_t index) {
    if (index == 0) return range->from;
    if (index == range->count - 1) return range->to;
    const double last = (double)(range->count - 1), share = (double)index;
    double value = (range->from * (last - share) + range->to * share) / last;
    fg_parse_number(fg_format_rounded(value, 15).text, &value);
    return value;
}

static void put_values(FILE *stream, const char *prefix, const FgNamedValues *values, bool header) {
    for (const FgNamedValue *item = values->items; item < values->items + values->count; item++)
        for (int i = 0; i < item->count; i++) {
            char name[512];
            const bool list = item->list || item->count > 1;
            fputc(',', stream);
            if (!header) {
                fputs(fg_format_number(item->values[i]).text, stream);
                continue;
            }
            const int used = snprintf(name, sizeof name, "%s%.400s", prefix, item->name);
            if (list) snprintf(name + used, sizeof name - (size_t)used, "_%d", i + 1);
            fg_put_csv_field(stream, name);
        }
}

static void put_line(const Sweep *sweep, double value, const FgSummary *summary, bool header) {
    if (header)
        fg_put_csv_field(sweep->table, sweep->parameter);
    else
        fputs(fg_format_number(value).text, sweep->table);
    put_values(sweep->table, "", &summary->report, header);
    if (sweep->model->step->mode_count > 0)
        put_values(sweep->table, "", &summary->analysis, header);
    put_values(sweep->table, "reaction_", &summary->reactions, header);
    put_values(sweep->table, "error_", &summary->error, header);
    fputc('\n', sweep->table);
}

static bool is_wanted(void *user, const FgRun *run) {
    (void)user, (void)run;
    return fg_progress_update(&(FgProgressLine){0}, "", 0, 1);
}

static bool solve_for(Sweep *sweep, int64_t index) {
    FgModel *model = sweep->model;
    const FgSweepRange *range = &sweep->options->sweep;
    const double value = value_at(range, index);
    FgRun run;
    FgSummary summary;
    fg_model_set_parameter(model, range->parameter, value);
    bool done = fg_run_start(&run, model) &&
                fg_run_finish(&run, &(FgObserver){.proceed = is_wanted}) &&
                fg_model_summarize(&run.pool, model, &summary);
    if (done) {
        double stop = !fg_progress_update(&sweep->progress, "value", index + 1, range->count);
        fg_model_reduce(model, FG_MAXIMUM, &stop, 1);
        done = stop == 0 || fg_fail(model->error, FG_NO_ANSWER, "interrupted");
    }
    if (done) {
        if (index == 0) put_line(sweep, value, &summary, true);
        put_line(sweep, value, &summary, false);
        fputs(index == 0 ? "{\"sweep\": [\n" : ",\n", sweep->json);
        fg_summary_put_json(sweep->json, &summary);
    } else {
        fg_error_prefix(model->error, "with %s = %s", sweep->parameter,
                        fg_format_number(value).text);
    }
    fg_run_free(&run);
    return done;
}

static bool deliver(const FgOptions *options, const char *table, const char *json, FgError *error) {
    for (int i = 0; i < options->output_count; i++) {
        FgFile file;
        if (!fg_file_open(&file, options->outputs[i], error)) return false;
        fputs(table, file.stream);
        if (!fg_file_commit(&file, error)) return false;
    }
    if (options->json)
        printf("%s]}\n", json);
    else if (options->output_count == 0)
        fputs(table, stdout);
    return true;
}

bool fg_cli_sweep(FgModel *model, const FgOptions *options) {
    if (!check_outputs(options, model->error)) return false;
    FG_SCRATCH(texts, model->error);
    FG_BUFFER(table);
    FG_BUFFER(json);
    Sweep sweep = {model,
                   options,
                   model->problem->parameters[options->sweep.parameter].name,
                   fg_buffer_open(&table, model->error),
                   fg_buffer_open(&json, model->error),
                   fg_progress_start(model->engine->rank == 0)};
    bool done = sweep.table && sweep.json;
    for (int64_t i = 0; done && i < options->sweep.count; i++) done = solve_for(&sweep, i);
    fg_progress_end(&sweep.progress);
    const char *rows = done ? fg_buffer_close(&table, &texts) : NULL;
    const char *summaries = rows ? fg_buffer_close(&json, &texts) : NULL;
    return summaries &&
           (model->engine->rank > 0 || deliver(options, rows, summaries, model->error));
}
