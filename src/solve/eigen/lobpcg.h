/* The lowest eigenpairs by a block iteration under the multigrid, with no factorisation. */
#ifndef FG_SOLVE_EIGEN_LOBPCG_H
#define FG_SOLVE_EIGEN_LOBPCG_H

#include "linear/operator.h"

typedef struct {
    const FgLinearOperator *stiffness, *mass;
    int wanted;
    double tolerance;
    double budget; /* of work, in the units of fg_lobpcg_work */

    /* Results. Zeros are followed up to the first value that is not, so there may be more pairs. */
    int count, steps;
    double *values;   /* [count] */
    double *vectors;  /* [count][unknowns], M-orthonormal */
    bool out_of_time; /* with a larger budget it might have succeeded */
} FgLobpcg;

/* Multiply-adds, or their worth in time, that a problem takes if the multigrid suits it. */
double fg_lobpcg_work(const FgLinearOperator *stiffness, int wanted);

/* Fails as soon as the budget seems too small, and unless there is one field, every free unknown
 * has mass, and the stiffness is about positive semi-definite. The results live in `pool`. */
bool fg_lobpcg(FgPool *pool, FgLobpcg *job);

#endif
