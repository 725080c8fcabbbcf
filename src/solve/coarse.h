/* What the multigrids without a fine matrix share: the smoother's polynomial, and the algebraic
 * multigrid that takes over where a level is small enough to be stored. */
#ifndef FG_SOLVE_COARSE_H
#define FG_SOLVE_COARSE_H

#include "linear/solver.h"

#include <math.h>

/* Chebyshev's polynomial for the eigenvalues from `low` to `high` is one Jacobi sweep for each of
 * its roots. This is the damping of sweep k. */
static inline double fg_chebyshev_damping(double low, double high, int degree, int k) {
    return 2 / (high + low + (high - low) * cos(M_PI * (k + 0.5) / degree));
}

typedef struct {
    FgLinearMap inverse; /* takes no notice of b where constrained, and gives 0 there */
    bool suspect;        /* the matrix may have a smooth null vector */
} FgCoarse;

/* Eliminates the operator's constrained unknowns from `matrix`, and completes the operator with it.
 * Both must outlive the result, which lives in `pool`. Fails as fg_multigrid_create does. */
bool fg_coarse_create(FgPool *pool, FgMatrix *matrix, FgLinearOperator *op, FgCoarse *result);

#endif
