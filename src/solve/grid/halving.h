/* A varying stencil's grid, coarsened along one axis. A node that is dropped follows its two
 * neighbours on that axis, each by how strongly the stencil ties it to their plane. So it is the
 * flux that is taken to be smooth, and a jump in the coefficient does no harm. */
#ifndef FG_SOLVE_GRID_HALVING_H
#define FG_SOLVE_GRID_HALVING_H

#include "solve/grid/diagonals.h"

typedef struct {
    int axis;
    int32_t fine, coarse; /* nodes along it */
    int32_t inner, outer; /* nodes across the axes before it, and after it */
    int shift;            /* 1 if the first cell stays alone; else an odd count leaves the last */
    float *weights[2];    /* [fine nodes], of the neighbours before and after a dropped node */
} FgHalving;

/* For an axis of at least three nodes. `coarse` is P^T A P and lives in `coarse_pool`; a node of it
 * is fixed if its twin is. An odd count of cells leaves one alone, the first if `from_start`. */
bool fg_halve(FgPool *pool, FgPool *coarse_pool, const FgDiagonals *fine, int axis, bool from_start,
              FgHalving *halving, FgDiagonals *coarse);

/* coarse = P^T fine */
void fg_halving_restrict(const FgHalving *halving, const double *fine, double *coarse);

/* fine = P coarse, or with `add` that is added. */
void fg_halving_interpolate(const FgHalving *halving, const double *coarse, bool add, double *fine);

#endif
