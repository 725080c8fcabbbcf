/* The lowest eigenpairs of K x = lambda M x. */
#ifndef FG_SOLVE_EIGEN_EIGEN_H
#define FG_SOLVE_EIGEN_EIGEN_H

#include "constraint/constraints.h"

/* K and M are symmetric and share one pattern, which has every diagonal block. K may be singular or
 * indefinite. M is positive semi-definite: unknowns without mass add no eigenvalue. */
typedef struct {
    const FgMatrix *stiffness, *mass;
    const FgConstraints *constraints; /* the modes are those of T^T K T and T^T M T */
    int count;                        /* of the pairs wanted, at least 1 */
} FgEigenProblem;

typedef struct {
    int count;       /* fewer than wanted only if the problem has no more */
    double *values;  /* [count], ascending; one that is zero to round-off is exactly 0 */
    double *vectors; /* [count][unknowns], M-orthonormal, 0 where fixed, largest entry positive */
    int solves;      /* with the shifted matrix */
    const char *method; /* of its factorisation: "band" or "direct" */
} FgEigenpairs;

/* The pairs live in `pool`, and a failure is left in its error. */
bool fg_eigen_lowest(FgPool *pool, const FgEigenProblem *problem, FgEigenpairs *pairs);

#endif
