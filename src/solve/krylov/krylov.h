/* Conjugate gradients, GMRES and BiCGSTAB on any operator, with any preconditioner. All three bear
 * a preconditioner that is not quite linear, as one in single precision is not. */
#ifndef FG_SOLVE_KRYLOV_KRYLOV_H
#define FG_SOLVE_KRYLOV_KRYLOV_H

#include "linear/inverse.h"
#include "linear/options.h"

typedef struct {
    FgMethod method; /* FG_CG, FG_GMRES or FG_BICGSTAB */
    size_t count;
    FgLinearMap matrix;
    FgInverse preconditioner;
    /* [count], positive, or NULL. The residual must be small with these weights too, so that rows
     * with small entries are not drowned by the rest. */
    const double *weight;
    int max_iterations;
    double *work; /* from fg_krylov_allocate */
} FgKrylov;

/* Sets `work`, for the method and count. */
bool fg_krylov_allocate(FgPool *pool, FgKrylov *krylov);

/* From the guess in x, until |b - A x| <= tolerance |b|, computed afresh. Where round-off in A x is
 * larger than that, it stops at round-off with FG_DONE, and the report's residual shows it. */
FgOutcome fg_krylov_solve(const FgKrylov *krylov, double tolerance, const double *b, double *x,
                          FgLinearReport *report, FgError *error);

/* A singular system with a load that balances converges like any other, so this looks for a null
 * vector: it solves A x = 0 from a random x. FG_DONE if x vanishes; FG_SINGULAR, with an unknown
 * that moves, if A x does and x does not. x[i] / scale[i] is free of units, or scale[i] is 0 for an
 * unknown to leave out. */
FgOutcome fg_krylov_check_regular(const FgKrylov *krylov, const double *scale, int64_t *unknown,
                                  FgError *error);

/* Whether a relative residual that round-off keeps from falling may stand for an answer. */
FgOutcome fg_accept_round_off(double residual, double tolerance, FgError *error);

#endif
