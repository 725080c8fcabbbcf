/* Adding the tensors of a batch to a matrix or a vector, in the rows that a thread owns. */
#ifndef FG_ASSEMBLY_SCATTER_H
#define FG_ASSEMBLY_SCATTER_H

#include "assembly/pattern.h"

void fg_scatter_matrix(const FgPattern *pattern, const FgBatch *batch, uint64_t mine,
                       const real *tensor, double *values);

/* Without a table of rows it goes through the numbering, and owns all. */
void fg_scatter_vector(const FgSpace *space, const FgRows *rows, const FgBatch *batch,
                       uint64_t mine, const real *tensor, double *values);

bool fg_all_finite(const real *tensor, size_t size);

#endif
