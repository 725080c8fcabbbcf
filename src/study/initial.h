/* The spec's `initial` and `initial_rate`, taken at the nodes. */
#ifndef FG_STUDY_INITIAL_H
#define FG_STUDY_INITIAL_H

#include "model/model.h"

/* Writes them to the model's state, fixed unknowns included. */
bool fg_set_initial_state(FgModel *model);

#endif
