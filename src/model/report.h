/* The values that a spec reports. */
#ifndef FG_MODEL_REPORT_H
#define FG_MODEL_REPORT_H

#include "model/engine.h"

/* Warns of those that are not finite, or that depend on the side from which a probe is taken. */
bool fg_model_report(FgPool *pool, FgModel *model, FgNamedValues *named);

#endif
