/* The numbers that sum up a model's present state. */
#ifndef FG_MODEL_RESULTS_H
#define FG_MODEL_RESULTS_H

#include "model/engine.h"

/* All but the seconds. It lives in `pool`, and points into the model's findings. */
bool fg_model_summarize(FgPool *pool, FgModel *model, FgSummary *summary);

/* K u - f, summed over the unknowns that each place fixes. */
bool fg_model_reactions(FgPool *pool, const FgModel *model, FgNamedValues *reactions);

/* [constraints.count]: the one of those that each fixed unknown counts for. */
int *fg_reaction_indices(FgPool *pool, const FgModel *model);

/* "l2" and the seminorm "h1", over all fields with an exact solution; with several such fields,
 * also "l2.NAME" and "h1.NAME". */
bool fg_model_error_norms(FgPool *pool, FgModel *model, FgNamedValues *norms);

#endif
