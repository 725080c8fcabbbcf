/* The Rayleigh-Ritz step of LOBPCG, in the coordinates of its basis. */
#ifndef FG_SOLVE_EIGEN_RITZ_H
#define FG_SOLVE_EIGEN_RITZ_H

#include "base/pool.h"

/* The basis is the last directions P, the Ritz vectors X, and the corrections W, in that order.
 * A vector whose product with itself by the mass is 0 is left out. */
typedef struct {
    size_t size, stride;
    double *stiffness, *mass;  /* [size][stride], the lower triangles of the basis's products */
    size_t old_first, old_end; /* where X stands */
    size_t count;              /* of the new X */
    size_t moving_first, moving_count; /* those of them that get a direction */
} FgRitz;

/* Gives the `count` lowest values, and weights[moving_count + count][size] for the new P and X.
 * These are M-orthonormal but for directions that vanish, and their products replace the old. Fails
 * as FG_UNSUITED if the mass is not definite on enough of the basis. */
bool fg_ritz_step(const FgRitz *ritz, double *values, double *weights, FgError *error);

#endif
