/* Taking the units out of a matrix, and judging whether what is left is singular. */
#ifndef FG_LINEAR_SCALING_H
#define FG_LINEAR_SCALING_H

#include "linear/inverse.h"

/* row[i] A[i][j] column[j] has about 1 as the largest entry of each row and column. The factors
 * are powers of two, so scaling adds no round-off. */
typedef struct {
    double *row, *column; /* [unknowns]; one array if the matrix is symmetric */
} FgScaling;

bool fg_equilibrate(FgPool *pool, const FgMatrix *matrix, bool symmetric, FgScaling *scaling);

/* FG_SINGULAR, and an unknown that moves, if A nearly annuls some vector: so nearly that rounding
 * the entries of A could account for the rest. */
FgOutcome fg_check_regular(const FgMatrix *matrix, const FgScaling *scaling, FgInverse inverse,
                           int64_t *unknown, FgError *error);

/* The index of the entry of largest size. */
int64_t fg_largest_entry(size_t count, const double *x);

#endif
