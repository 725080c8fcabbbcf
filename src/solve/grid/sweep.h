/* A stencil made ready for passes over the grid: each line along x is a few runs of one kind, and
 * each row a list of its nonzero entries. Vectors hold one component after another. */
#ifndef FG_SOLVE_GRID_SWEEP_H
#define FG_SOLVE_GRID_SWEEP_H

#include "solve/grid/stencil.h"

/* Passes over fewer unknowns are left to one thread. */
enum { FG_LARGE_GRID = 20000 };

typedef struct {
    int32_t first, end; /* of its entries */
    double diagonal;    /* 0 for a fixed unknown */
} FgSweepRow;

typedef struct {
    int32_t first, end, kind;
} FgSweepRun;

typedef struct {
    int32_t node_count;
    int block;
    int32_t run_count;
    FgSweepRun *runs;
    FgSweepRow *rows; /* [kind][component] */
    int32_t *offsets;
    double *entries;
    float *ratios; /* each entry over its row's diagonal */

    /* Of the free rows that are in use. */
    double least_diagonal, most_diagonal;
    double most_ratio_sum; /* which no eigenvalue of D^-1 A exceeds */
} FgSweep;

bool fg_sweep_create(FgPool *pool, const FgStencil *stencil, FgSweep *sweep);

/* y = A x */
void fg_sweep_multiply(const FgSweep *sweep, const double *x, double *y);

void fg_sweep_diagonal(const FgSweep *sweep, double *diagonal);

/* In single precision, with A in multiples of `unit`: out = x + damping D^-1 (b - A x), or with a
 * damping of 0 just b - A x. x is NULL for zero, and is not `out`. Fixed unknowns get 0. */
void fg_sweep_relax(const FgSweep *sweep, double unit, double damping, const float *b,
                    const float *x, float *out);

#endif
