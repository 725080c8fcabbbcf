/* Gauss-Seidel within each thread's run of rows, and Jacobi between the runs.
 *
 * Only the lower triangle is stored. A row is read once and used twice, as a row of L and as a
 * column of U, so a sweep with its residual streams half of a symmetric matrix. */
#ifndef FG_SOLVE_MULTIGRID_SMOOTHER_H
#define FG_SOLVE_MULTIGRID_SMOOTHER_H

#include "solve/multigrid/aggregate.h"

typedef struct FgSmoother FgSmoother;

/* For the grid's matrix scaled to a unit diagonal. `transpose` is NULL if that is symmetric. */
FgSmoother *fg_smoother_create(FgPool *pool, const FgAmgGrid *grid, const FgMatrix *transpose);

/* A forward sweep from x = 0, and residual = b - A x. Vectors are laid out as single.h says. */
void fg_smooth_down(const FgSmoother *smoother, const float *b, float *x, float *residual);

/* A backward sweep from x. It spoils b. */
void fg_smooth_up(const FgSmoother *smoother, float *b, float *x);

#endif
