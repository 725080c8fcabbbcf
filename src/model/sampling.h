/* A model's state as values at points, for tables and pictures. */
#ifndef FG_MODEL_SAMPLING_H
#define FG_MODEL_SAMPLING_H

#include "model/model.h"

typedef enum {
    FG_SAMPLE_VALUES,  /* the fields at the nodes; no cells */
    FG_SAMPLE_NODES,   /* the same, with slopes if they are unknowns */
    FG_SAMPLE_DERIVED, /* the same, with derived quantities */
    FG_SAMPLE_CELLS,   /* all of it and the exact solution, on a lattice in each cell */
    FG_SAMPLE_PICTURE  /* the same, but members that bend are followed along their length */
} FgSamplingKind;

typedef struct FgSampling FgSampling;

/* It lives in `pool`, and serves until the model's mesh changes. */
FgSampling *fg_sampling_create(FgPool *pool, FgModel *model, FgSamplingKind kind);

/* The view of the present state. Later calls refill the same one. */
const FgView *fg_sampling_view(FgSampling *sampling);

#endif
