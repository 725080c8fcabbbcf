/* The lowest eigenpairs of K x = lambda M x. */
#ifndef FG_SOLVE_EIGEN_EIGEN_H
#define FG_SOLVE_EIGEN_EIGEN_H

#include "linear/solver.h"

typedef struct {
    int count;       /* fewer than wanted only if the problem has no more */
    double *values;  /* [count], ascending; one that is zero to round-off is exactly 0 */
    double *vectors; /* [count][unknowns], M-orthonormal, 0 where fixed, largest entry positive */
    int solves;      /* with the shifted matrix, or steps of the block iteration */
    const char *method; /* "band" or "direct" for the factorisation, "cg" for the iteration */
} FgEigenpairs;

/* K and M are symmetric, and their matrices share one pattern. K may be singular or indefinite. M
 * is positive semi-definite: unknowns without mass add no eigenvalue. At least one pair is wanted.
 * FG_DIRECT and FG_BAND ask for a factorisation, and FG_CG for the block iteration where it
 * applies. That needs the stiffness described as for the multigrid. The pairs live in `pool`, and a
 * failure is left in its error. */
bool fg_eigen_lowest(FgPool *pool, const FgLinearOperator *stiffness, const FgLinearOperator *mass,
                     int count, FgSolverOptions options, FgEigenpairs *pairs);

#endif
