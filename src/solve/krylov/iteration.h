/* The recurrences of the Krylov methods. krylov.c decides when they have done enough. */
#ifndef FG_SOLVE_KRYLOV_ITERATION_H
#define FG_SOLVE_KRYLOV_ITERATION_H

#include "linear/solver.h"

typedef struct {
    FgMethod method; /* FG_CG, FG_GMRES or FG_BICGSTAB */
    size_t count;
    FgLinearMap matrix;
    FgPreconditioner preconditioner;
    int max_iterations;
    double *work;
} FgKrylov;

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
