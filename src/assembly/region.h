/* A measure, resolved on the mesh into patches that each take one quadrature rule. */
#ifndef FG_ASSEMBLY_REGION_H
#define FG_ASSEMBLY_REGION_H

#include "assembly/sampler.h"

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

/* What to integrate over a patch. */
typedef struct {
    FgFunction integrand;
    const int *degree; /* [FG_SHAPE_COUNT] */
    bool reduced;
    bool gradients; /* every term is a derivative times a derivative */
    int term_count;
    const FgTerm *terms;
} FgPatchWork;

FgPatchWork fg_form_work(const FgIntegral *integral);

/* Whether the block has cells that are affine, or cells that are not. */
bool fg_block_has(const FgContext *context, int block, bool affine);

/* A sampler for the patch's affine cells, or for its others. */
FgSampler *fg_patch_sampler(FgPool *pool, const FgContext *context, const FgPatch *patch,
                            const FgPatchWork *work, bool affine);

#endif
