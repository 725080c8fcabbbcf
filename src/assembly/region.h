/* A measure, resolved on the mesh into patches that each take one quadrature rule. */
#ifndef FG_ASSEMBLY_REGION_H
#define FG_ASSEMBLY_REGION_H

#include "assembly/context.h"

/* The same part of some cells of one block, or one point of one cell. */
typedef struct {
    int block, dimension, index;
    const double *xi; /* the point, or NULL */
    int32_t count;
    const int32_t *cells; /* NULL for all */
    const double
        *shares; /* [count]: a point that several cells hold is split among them; or NULL */
    int item;    /* with `xi`: the place's item that is this point */
} FgPatch;

typedef struct FgRegion {
    int count;
    FgPatch *patches;
} FgRegion;

/* Kept by the context. */
const FgRegion *fg_region(FgContext *context, const FgMeasure *measure);

/* The patch's cells from its `first` on. */
FgBatch fg_patch_batch(const FgPatch *patch, int32_t first);

/* Their shares: 1 unless the patch has its own. */
real fg_patch_shares(const FgPatch *patch, int32_t first);

/* Fails if something that reads the normal is taken on a patch that has none. */
bool fg_check_normal(FgContext *context, const FgPatch *patch, unsigned uses, const char *origin);

#endif
