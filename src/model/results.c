#include "model/results.h"

#include "assembly/evaluate.h"

static double *measure_quantities(FgPool *pool, FgModel *model) {
    const FgStep *step = model->step;
    double *measured = FG_NEW(pool, double, step->quantity_count);
    for (int i = 0; measured && i < step->quantity_count; i++) {
        const FgQuantity *quantity = &step->quantities[i];
        if (quantity->form
                ? !fg_integrate(&model->context, quantity->form, measured + i, NULL)
                : !fg_probe(&model->context, &quantity->measure, &quantity->probe, measured + i))
            return NULL;
    }
    if (measured) fg_model_reduce(model, FG_SUM, measured, (size_t)step->quantity_count);
    return measured;
}

static bool evaluate_report(FgPool *pool, FgModel *model, FgNamedValues *report) {
    const FgStep *step = model->step;
    if (!step->report.evaluate) return true;
    const FgPoint at = {.measured = measure_quantities(pool, model),
                        .parameters = model->parameters,
                        .t = model->context.t};
    real *lanes = FG_NEW(pool, real, step->report.output_count);
    double *values = FG_NEW(pool, double, step->report.output_count);
    report->items = FG_NEW(pool, FgNamedValue, step->reported_count);
    if (!at.measured || !lanes || !values || !report->items) return false;
    fg_call(&step->report, &at, lanes);
    for (; report->count < step->reported_count; report->count++) {
        const FgReported *item = &step->reported[report->count];
        report->items[report->count] = (FgNamedValue){item->name, item->count, item->list, values};
        for (int i = 0; i < item->count; i++, values++, lanes++) {
            *values = (*lanes)[0];
            if (!isfinite(*values))
                fg_model_warn(model, "%s: the reported value '%s' is not finite",
                              step->report.origin, item->name);
        }
    }
    return true;
}

static bool list_parameters(FgPool *pool, const FgModel *model, FgNamedValues *list) {
    const FgProblem *problem = model->problem;
    list->items = FG_NEW(pool, FgNamedValue, problem->parameter_count);
    if (!list->items) return false;
    list->count = problem->parameter_count;
    for (int i = 0; i < list->count; i++)
        list->items[i] =
            (FgNamedValue){problem->parameters[i].name, 1, false, &model->parameters[i]};
    return true;
}

/* A mode has no size of its own, and so neither reactions nor an error. */
bool fg_model_summarize(FgPool *pool, FgModel *model, FgSummary *summary) {
    fg_model_clock(model, FG_CLOCK_OUTPUT);
    *summary = (FgSummary){.title = model->problem->title,
                           .solver = model->findings.solver,
                           .unknowns = model->total_unknowns,
                           .cells = model->total_cells,
                           .iterations = model->findings.iterations,
                           .analysis = model->findings.analysis};
    return list_parameters(pool, model, &summary->parameters) &&
           evaluate_report(pool, model, &summary->report) &&
           (model->step->mode_count > 0 || (fg_model_reactions(pool, model, &summary->reactions) &&
                                            fg_model_error_norms(pool, model, &summary->error)));
}
