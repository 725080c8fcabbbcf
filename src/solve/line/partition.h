/* Vectors, matrices and factors of a chain of unknowns, in the layout of solve/line/sweeps.h. */
#ifndef FG_SOLVE_LINE_PARTITION_H
#define FG_SOLVE_LINE_PARTITION_H

#include "linear/matrix.h"
#include "solve/line/sweeps.h"

typedef struct {
    FgParts parts;
    const FgSweeps *sweeps;
    int64_t count;           /* of the unknowns */
    size_t size;             /* of a vector, in doubles */
    const int32_t *position; /* [count], of each unknown along the chain */
    int32_t *index;          /* [count], of each unknown in a vector */
} FgPartition;

/* Whether each lane would get a part at least as long as a separator. */
bool fg_partition_is_possible(const FgSweeps *sweeps, size_t count);

/* `position` must outlive the partition. */
bool fg_partition_create(FgPool *pool, const FgSweeps *sweeps, size_t count,
                         const int32_t *position, FgPartition *partition);

/* From the order of the unknowns into lanes, and back. */
void fg_partition_spread(const FgPartition *partition, const double *x, double *lanes);
void fg_partition_collect(const FgPartition *partition, const double *lanes, double *x);

/* A matrix of zeros. */
real *fg_partition_new_matrix(FgPool *pool, const FgPartition *partition);

/* Fills a matrix of zeros. False if the pattern does not fit the band. */
bool fg_partition_load(const FgPartition *partition, const FgMatrix *matrix, real *band);

/* The entry `offset` places right of the diagonal, in the row at a position along the chain. */
double *fg_partition_entry(const FgPartition *partition, real *band, int64_t position, int offset);

/* Where the unknown at a position, which may run once past either end, stands in a vector. */
int32_t fg_partition_index(const FgPartition *partition, int64_t position);

/* The factors live in `pool`. They are tried on a random solution: `safe` is false if they lose
 * digits, as after a small pivot, or if the matrix is close to singular. The matrix is kept. */
bool fg_partition_factor(FgPool *pool, const FgPartition *partition, real *matrix,
                         FgPartFactors *factors, bool *safe);

/* Multiplies rows by the factors' scale, as FgSweeps.march wants them. */
void fg_scale_step(const FgParts *parts, const FgPartFactors *factors, real *matrix, real *load);

#endif
