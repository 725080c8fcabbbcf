/* A model's state as values at points, for tables and pictures. */
#ifndef FG_MODEL_SAMPLING_H
#define FG_MODEL_SAMPLING_H

#include "model/model.h"

typedef struct FgSampling FgSampling;

/* It lives in `pool`, and serves until the model's mesh changes. */
FgSampling *fg_sampling_create(FgPool *pool, FgModel *model, FgSamplingKind kind);

/* The view of the present state. Later calls refill the same one. NULL on failure. */
const FgView *fg_sampling_view(FgSampling *sampling);

#endif
