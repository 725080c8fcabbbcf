/* What stands in for the Schur complement S = C - B inverse(A) G of a field that constrains others,
 * as a pressure does. B and C are its rows, and G its columns in the other fields' rows. */
#ifndef FG_SOLVE_BLOCK_SCHUR_H
#define FG_SOLVE_BLOCK_SCHUR_H

#include "linear/operator.h"

/* In each, a diagonal matrix stands for inverse(A): mobility[size], which is 0 but for the free
 * unknowns of the fields that are constrained. */

/* Of -B mobility G, at the field's unknowns; `diagonal` has the numbering of all. */
void fg_schur_diagonal(const FgLinearOperator *op, int field, const double *mobility,
                       double *diagonal);

/* The sum of all entries of C - B mobility G, over the free unknowns. */
bool fg_schur_total(const FgLinearOperator *op, int field, const double *mobility, double *total,
                    FgError *error);

/* sign (C - B mobility G), with 1 on the diagonal where constrained. */
bool fg_schur_matrix(FgPool *pool, const FgLinearOperator *op, int field, const double *mobility,
                     double sign, FgMatrix *result);

#endif
