/* Elimination of a partitioned band matrix, in all parts at once and without row exchanges. */
#ifndef FG_SOLVE_LINE_FACTORS_H
#define FG_SOLVE_LINE_FACTORS_H

#include "solve/line/partition.h"

/* The factors live in `pool`. They are tried on a random solution: `safe` is false if they lose
 * digits, as after a small pivot, or if the matrix is close to singular. The matrix is kept. */
bool fg_partition_factor(FgPool *pool, const FgPartition *partition, real *matrix,
                         FgPartFactors *factors, bool *safe);

/* Multiplies rows by the factors' scale, as FgSweeps.march wants them. */
void fg_scale_step(const FgParts *parts, const FgPartFactors *factors, real *matrix, real *load);

#endif
