/* Conjugate gradients, GMRES and BiCGSTAB on any operator, with any preconditioner. All three bear
 * a preconditioner that is not quite linear, as one in single precision is not. */
#ifndef FG_SOLVE_KRYLOV_KRYLOV_H
#define FG_SOLVE_KRYLOV_KRYLOV_H

#include "solve/krylov/iteration.h"

/* Sets `work`, for the method and count. */
bool fg_krylov_allocate(FgPool *pool, FgKrylov *krylov);

/* From the guess in x, until |b - A x| <= tolerance |b|, computed afresh. Where round-off in A x is
 * larger than that, it succeeds at round-off, and the report's residual shows it. */
bool fg_krylov_solve(const FgKrylov *krylov, double tolerance, const double *b, double *x,
                     FgSolverReport *report, FgError *error);

/* Looks for a null vector, by solving A x = 0 from a random x. True if x vanishes. Fails as
 * FG_SINGULAR if A x does and x does not, and as FG_UNSUITED if neither does. */
bool fg_krylov_check_regular(const FgKrylov *krylov, FgError *error);

#endif
