/* Warnings about data that the mesh does not resolve. */
#ifndef FG_MODEL_RESOLUTION_H
#define FG_MODEL_RESOLUTION_H

#include "model/engine.h"

/* For the model's parameters and time. False only on failure. */
bool fg_check_resolution(FgModel *model);

#endif
