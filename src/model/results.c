#include "model/results.h"

#include "model/report.h"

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
           fg_model_report(pool, model, &summary->report) &&
           (model->step->mode_count > 0 || (fg_model_reactions(pool, model, &summary->reactions) &&
                                            fg_model_error_norms(pool, model, &summary->error)));
}
