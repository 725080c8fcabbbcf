/* Between a grid and a coarser one: linear interpolation along each axis, and its transpose. */
#ifndef FG_SOLVE_GRID_TRANSFER_H
#define FG_SOLVE_GRID_TRANSFER_H

#include "solve/grid/stencil.h"

/* Cells are joined in pairs. An odd count leaves the last one alone or joins the last three,
 * whichever keeps the last coarse cell nearer to the size of the others. */
typedef struct {
    int32_t fine, coarse; /* nodes; equal on an axis that is left as it is */
    int32_t pairs;        /* the first coarse cells, which are two equal fine ones each */
    double last;          /* the size of the last coarse cell, over that of the others */
    int32_t *twin;        /* [coarse], the fine node at the same place */
    int32_t *parent;      /* [fine], the coarse node at or before it */
    double *share;        /* [fine], of the coarse node after its parent */
} FgAxis;

typedef struct {
    FgAxis axes[3];
    int block, threads;
    float *lines; /* [threads][a line along x] */
} FgTransfer;

/* last[axis] is as in FgAxis, for the fine grid. */
bool fg_transfer_create(FgPool *pool, const FgStencil *fine, const bool coarsen[3],
                        const double last[3], FgTransfer *transfer);

/* The fine nodes that a coarse one reaches, from *first to before *end: at most four. */
void fg_axis_reach(const FgAxis *axis, int32_t coarse, int32_t *first, int32_t *end);

/* The coarse node's part in the value of one of those. */
static inline double fg_axis_weight(const FgAxis *axis, int32_t coarse, int32_t fine) {
    return axis->parent[fine] == coarse ? 1 - axis->share[fine] : axis->share[fine];
}

void fg_restrict(const FgTransfer *transfer, const float *fine, float *coarse);
void fg_add_interpolated(const FgTransfer *transfer, const float *coarse, float *fine);

/* P^T A P, for a fine stencil whose fixed unknowns are eliminated. A coarse unknown is fixed if its
 * twin is, and is not yet eliminated. */
bool fg_coarse_stencil(FgPool *pool, const FgTransfer *transfer, const FgStencil *fine,
                       FgStencil *coarse);

#endif
