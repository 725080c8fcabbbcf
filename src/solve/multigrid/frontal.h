/* Multifrontal Cholesky factors of a level, as its solver in the cycle.
 *
 * They are computed and applied in double precision, and stored in single. Rounding L disturbs the
 * energy by 1e-7 times the root of the condition number, where rounding A would by 1e-7 times the
 * number itself. Neither factors nor solutions depend on the number of threads. */
#ifndef FG_SOLVE_MULTIGRID_FRONTAL_H
#define FG_SOLVE_MULTIGRID_FRONTAL_H

#include "linear/operator.h"
#include "solve/multigrid/dissection.h"

typedef struct FgFrontal FgFrontal;

typedef struct {
    double work, entries; /* multiply-adds of the factorisation, and the size of L */
} FgFrontalCost;

/* Finds the pattern of the factors. They refer to the dissection. */
FgFrontal *fg_frontal_analyse(FgPool *pool, const FgMatrix *matrix, const FgDissection *dissection,
                              FgFrontalCost *cost);

/* Factors A + shift diag(A), whose diagonal is positive. It fails as FG_INDEFINITE at a pivot that
 * is not positive. */
bool fg_frontal_factor(FgPool *pool, FgFrontal *frontal, const FgMatrix *matrix, double shift,
                       FgLinearMap *inverse);

#endif
