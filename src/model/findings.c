/* What a run notes down as it goes: values, warnings and times. */
#include "model/model.h"

#include <stdarg.h>
#include <string.h>
#include <time.h>

bool fg_model_record(FgModel *model, const char *name, const double *values, int count, bool list) {
    FgPool *pool = &model->findings.pool;
    FgNamedValues *recorded = &model->findings.analysis;
    double *copy = FG_NEW(pool, double, count);
    if (!copy) return false;
    for (int i = 0; i < count; i++) copy[i] = values[i];
    int at = 0;
    while (at < recorded->count && strcmp(recorded->items[at].name, name) != 0) at++;
    if (!FG_RESERVE(pool, recorded->items, at + 1)) return false;
    recorded->count += at == recorded->count;
    fg_pool_release(pool, (void *)recorded->items[at].values);
    recorded->items[at] = (FgNamedValue){name, count, list, copy};
    return true;
}

void fg_model_warn(FgModel *model, const char *format, ...) {
    FgFindings *findings = &model->findings;
    char text[sizeof model->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (int i = 0; i < findings->warning_count; i++)
        if (strcmp(findings->warnings[i], text) == 0) return;
    if (model->on_warning) model->on_warning(text);
    const char *copy = fg_pool_string(&findings->pool, text);
    if (copy && FG_RESERVE(&findings->pool, findings->warnings, findings->warning_count + 1))
        findings->warnings[findings->warning_count++] = copy;
}

double fg_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

FgClock fg_model_clock(FgModel *model, FgClock clock) {
    const FgClock earlier = model->clock;
    const double now = fg_seconds();
    model->seconds[earlier] += now - model->clock_started;
    model->clock = clock;
    model->clock_started = now;
    return earlier;
}
