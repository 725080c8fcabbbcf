/* Taking the units out of a matrix, and judging whether what is left is singular. */
#ifndef FG_LINEAR_SCALING_H
#define FG_LINEAR_SCALING_H

#include "linear/solver.h"

/* row[i] A[i][j] column[j] has about 1 as the largest entry of each row and column. The factors
 * are powers of two, so scaling adds no round-off. */
typedef struct {
    double *row, *column; /* [unknowns]; one array if the matrix is symmetric */
} FgScaling;

bool fg_equilibrate(FgPool *pool, const FgMatrix *matrix, bool symmetric, FgScaling *scaling);

/* Sets a preconditioner's `weight`, and its `scale` if it has a search. With `one_unit` residuals
 * are compared in the units of the unknowns, else free of units. A row scaled by 0 is constrained.
 */
bool fg_weigh_rows(FgPool *pool, const FgLinearOperator *op, FgScaling scaling, bool one_unit,
                   FgPreconditioner *preconditioner);

/* The same from a diagonal that is 0 where constrained. It is released from `pool`. */
bool fg_weigh_by_diagonal(FgPool *pool, const FgLinearOperator *op, double *diagonal, bool one_unit,
                          FgPreconditioner *preconditioner);

/* Fails as FG_SINGULAR if A nearly annuls some vector: so nearly that rounding
 * the entries of A could account for the rest. */
bool fg_check_regular(const FgMatrix *matrix, const FgScaling *scaling, FgLinearMap inverse,
                      FgError *error);

#endif
