/* The distance from the exact solution. */
#include "model/results.h"

/* A mesh of at most so many cells can afford the finer rule. */
enum { COARSE_CELLS = 5000 };

bool fg_model_error_norms(FgPool *pool, FgModel *model, FgNamedValues *norms) {
    static const char *const names[] = {"l2", "h1"};
    const FgStep *step = model->step;
    *norms = (FgNamedValues){0};
    if (!step->exact.evaluate) return true;
    const int count = 2 + 2 * step->space->field_count;
    double *values = FG_NEW(pool, double, count);
    norms->items = FG_NEW(pool, FgNamedValue, count);
    const FgForm *squares = step->errors[model->total_cells <= COARSE_CELLS];
    if (!values || !norms->items || !fg_integrate(&model->context, squares, values + 2, NULL))
        return false;
    fg_model_reduce(model, FG_SUM, values + 2, (size_t)count - 2);
    for (int i = 2; i < count; i++) values[i % 2] += values[i];
    for (int i = 0; i < count; i++) {
        const FgField *field = i < 2 ? NULL : &step->space->fields[i / 2 - 1];
        if (field && !field->has_exact) continue;
        const char *name =
            field ? fg_pool_format(pool, "%s.%s", names[i % 2], field->name) : names[i % 2];
        if (!name) return false;
        values[i] = sqrt(values[i]);
        norms->items[norms->count++] = (FgNamedValue){name, 1, false, &values[i]};
    }
    if (norms->count == 4) norms->count = 2;
    if (!isfinite(values[0] + values[1]))
        fg_model_warn(model, "%s: the exact solution is not finite everywhere in the mesh",
                      step->exact.origin);
    return true;
}
