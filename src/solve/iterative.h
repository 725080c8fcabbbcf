/* A Krylov method and its preconditioner, set up for one sparse matrix. */
#ifndef FG_SOLVE_ITERATIVE_H
#define FG_SOLVE_ITERATIVE_H

#include "solve/direct/factor.h"
#include "solve/plan.h"

typedef struct FgIterative FgIterative;

/* It lives in `pool`. `factors` serve FG_COMPLETE. `was_regular` says that a matrix like this one
 * has been solved, so that only a sign of trouble calls for the search for a null vector. */
FgOutcome fg_iterative_create(FgPool *pool, FgFactors *factors, const FgLinearOptions *options,
                              FgAttempt attempt, bool was_regular, FgIterative **result,
                              int64_t *unknown);

/* Leaves the fixed unknowns at zero. */
FgOutcome fg_iterative_solve(FgIterative *iterative, const double *b, double *x,
                             FgLinearReport *report, int64_t *unknown);

#endif
