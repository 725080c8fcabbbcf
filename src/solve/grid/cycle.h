/* Geometric multigrid on a stencil, as a preconditioner: Galerkin levels, coarsened along the axes
 * of strong coupling, with Chebyshev smoothing in single precision and a direct solve at the end.
 */
#ifndef FG_SOLVE_GRID_CYCLE_H
#define FG_SOLVE_GRID_CYCLE_H

#include "solve/grid/sweep.h"

typedef struct FgCycle FgCycle;

typedef enum {
    FG_CYCLE_READY,
    FG_CYCLE_UNFIT,    /* the matrix is of a kind that these levels cannot serve */
    FG_CYCLE_SINGULAR, /* or too nearly so to tell */
    FG_CYCLE_NO_MEMORY
} FgCycleOutcome;

/* Eliminates the stencil's fixed unknowns. The cycle lives in
 * `pool`, and must also be given to fg_cycle_free, whatever the outcome. */
FgCycleOutcome fg_cycle_create(FgPool *pool, FgStencil *stencil, bool symmetric, FgCycle **result);

/* The eliminated stencil. */
FgSweep *fg_cycle_matrix(FgCycle *cycle);

/* As FgInverse.apply. */
void fg_cycle_apply(void *state, const double *b, double *x);

void fg_cycle_free(FgCycle *cycle); /* NULL is allowed */

#endif
