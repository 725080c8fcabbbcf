/* A steady linear problem solved without its matrix. */
#ifndef FG_SOLVE_GRID_SOLVE_H
#define FG_SOLVE_GRID_SOLVE_H

#include "assembly/context.h"
#include "linear/options.h"

typedef struct {
    FgContext *context;
    bool asked; /* else it is tried only where it is likely to win, and not for long */
    double tolerance;
    int32_t fixed_count;
    const int32_t *fixed;
    const double *values; /* [fixed_count] */
    double *reactions;    /* [fixed_count], gets K u - f */
    double *u;            /* zero on entry */
    FgLinearReport report;
} FgMatrixFree;

typedef enum {
    FG_SOLVED,
    FG_DECLINED, /* if it was asked for, the matrix seems singular; u is zero again */
    FG_REFUSED   /* see the context's error */
} FgMatrixFreeOutcome;

/* By the stencil under geometric multigrid where there is one, else element by element. */
FgMatrixFreeOutcome fg_solve_matrix_free(FgMatrixFree *job);

#endif
