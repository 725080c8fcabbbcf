/* Algebraic multigrid as a preconditioner: from order p to order 1, then smoothed aggregation. The
 * levels are computed in double precision, and the V-cycle runs in single. */
#ifndef FG_SOLVE_MULTIGRID_MULTIGRID_H
#define FG_SOLVE_MULTIGRID_MULTIGRID_H

#include "linear/solver.h"

/* Up to this many unknowns a level is factored and not coarsened. */
enum { FG_SMALLEST_LEVEL = 120 };

typedef struct {
    FgLinearMap cycle;
    double *scale; /* [unknowns], 1 / sqrt(diagonal), or 0 where fixed */
    /* About the largest eigenvalue of the cycle for the scaled matrix. It is huge if the matrix is
     * singular and its null vector is smooth. */
    double growth;
    bool factored; /* the cycle is a solve with the matrix's own factors, and needs few steps */
} FgMultigrid;

/* `matrix` is the operator's or its negative. The hierarchy lives in `pool`, and refers to neither.
 * With `definite`, a coarse matrix that is not fails as FG_INDEFINITE; a diagonal entry that is not
 * positive always does. */
bool fg_multigrid_create(FgPool *pool, const FgMatrix *matrix, const FgLinearOperator *op,
                         bool definite, FgMultigrid *result);

#endif
