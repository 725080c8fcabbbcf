/* Geometric multigrid on a stencil, as a preconditioner: Galerkin levels, coarsened along the axes
 * of strong coupling, with Chebyshev smoothing in single precision and a direct solve at the end.
 */
#ifndef FG_SOLVE_GRID_CYCLE_H
#define FG_SOLVE_GRID_CYCLE_H

#include "solve/grid/sweep.h"

typedef struct FgCycle FgCycle;

/* Eliminates the stencil's fixed unknowns. The cycle lives in `pool`, and must also be given to
 * fg_cycle_free, after a failure too. That is FG_UNSUITED for a matrix that these levels cannot
 * serve, and FG_SINGULAR for one that may be. */
bool fg_cycle_create(FgPool *pool, FgStencil *stencil, bool symmetric, FgCycle **result);

/* The eliminated stencil. */
FgSweep *fg_cycle_matrix(FgCycle *cycle);

/* As FgLinearMap.apply. */
void fg_cycle_apply(void *state, const double *b, double *x);

void fg_cycle_free(FgCycle *cycle); /* NULL is allowed */

#endif
