/* Composite rules: an integral's general kernel, run on each smooth piece of a rough cell. */
#ifndef FG_ASSEMBLY_COMPOSITE_H
#define FG_ASSEMBLY_COMPOSITE_H

#include "assembly/launch.h"
#include "assembly/rough.h"

typedef struct {
    const FgContext *context;
    const FgIntegral *integral;
    FgPatch patch;
    FgLaunch general[2];        /* [affine] */
    FgRule rules[2], lean_rule; /* on a reference simplex; the last for a cell of many pieces */

    /* All below is in this pool, and holds for these parameters and this time. */
    FgPool *pool;
    double *parameters, t;
    FgRough rough;
    int32_t *index_of;           /* [the block's cells], 1 more than the place among the rough */
    struct FgLaunches *launches; /* [rough.count] */
} FgComposite;

/* For an integral with a tape. It lives in the context's pool. */
FgComposite *fg_composite_create(FgContext *context, const FgIntegral *integral,
                                 const FgPatch *patch);

/* Finds the rough cells, unless nothing that the tape reads has changed. */
bool fg_composite_update(FgContext *context, FgComposite *composite);

/* Writes tensor[size] anew in the wanted lanes whose cells are rough. `work` has room for the
 * general kernel's, and for `size` more. Threads may call it at once. */
void fg_composite_mend(const FgComposite *composite, const FgBatch *batch, FgMask wanted,
                       FgCell *cell, size_t size, real *work, real *tensor);

#endif
