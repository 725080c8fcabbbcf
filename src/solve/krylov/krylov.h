/* Conjugate gradients, GMRES and BiCGSTAB on any operator, with any preconditioner. All three bear
 * a preconditioner that is not quite linear, as one in single precision is not. */
#ifndef FG_SOLVE_KRYLOV_KRYLOV_H
#define FG_SOLVE_KRYLOV_KRYLOV_H

#include "linear/solver.h"

typedef struct {
    FgMethod method; /* FG_CG, FG_GMRES or FG_BICGSTAB */
    size_t count;
    FgLinearMap matrix;
    FgPreconditioner preconditioner;
    int max_iterations;
    double *work;
} FgKrylov;

/* Sets `work`, for the method and count. */
bool fg_krylov_allocate(FgPool *pool, FgKrylov *krylov);

/* From the guess in x, until |b - A x| <= tolerance |b|, computed afresh. Where round-off in A x is
 * larger than that, it succeeds at round-off, and the report's residual shows it. */
bool fg_krylov_solve(const FgKrylov *krylov, double tolerance, const double *b, double *x,
                     FgSolverReport *report, FgError *error);

/* A random start of entries near 1 has a part near 1 along any null vector, and that part stays.
 * It is below this once in a few hundred matrices. */
#define FG_VANISHED 2e-3

/* What round-off leaves of x . A x for a null vector of length 1. */
#define FG_NULL_ENERGY 1e-15

/* Looks for a null vector, by solving A x = 0 from a random x. True if x vanishes. Fails as
 * FG_SINGULAR if A x does and x does not, and as FG_UNSUITED if neither does. */
bool fg_krylov_check_regular(const FgKrylov *krylov, FgError *error);

/* The recurrences of the methods. The driver above decides when they have done enough. */

typedef struct FgIteration FgIteration;
struct FgIteration {
    const FgKrylov *krylov;
    double *x, *residual;
    double *work; /* fg_iteration_vectors of them */
    int steps;
    /* By what factor the residual must still fall; at most 1 when it is small enough. */
    double (*excess)(const FgIteration *iteration);
    const void *goal;
};

typedef enum {
    FG_CONVERGED,    /* by the method's own account, which round-off may have flattered */
    FG_INTERRUPTED,  /* by a restart, a breakdown or the limit on steps */
    FG_NOT_DEFINITE, /* conjugate gradients met a direction whose energy has the wrong sign */
} FgStop;

size_t fg_iteration_vectors(FgMethod method);

/* Improves x from its true residual, whose excess is given. The residual is then out of date. */
FgStop fg_iterate(FgIteration *iteration, double excess);

#endif
