/* K u = f by Krylov's methods, for a K that is known only by its products. */
#ifndef FG_SOLVE_GRID_SYSTEM_H
#define FG_SOLVE_GRID_SYSTEM_H

#include "solve/krylov/krylov.h"

typedef struct {
    size_t count;
    FgLinearMap whole;      /* the product with K */
    FgLinearMap eliminated; /* the same, with zeros in the fixed rows */
    FgInverse preconditioner;
    const double *weight; /* as FgKrylov's */
    const double *scale;  /* as for fg_krylov_check_regular; NULL if K is known to be regular */
    bool symmetric;
    bool persist; /* whether GMRES takes over from a quicker method that fails */
    int max_iterations;
    double tolerance;

    int32_t fixed_count;
    const int32_t *fixed;
    const double *values; /* [fixed_count] */
    double *reactions;    /* [fixed_count], gets K u - f */
} FgFreeSystem;

/* u is zero on entry. Destroys f. */
FgOutcome fg_free_system_solve(const FgFreeSystem *system, double *f, double *u,
                               FgLinearReport *report, FgError *error);

#endif
