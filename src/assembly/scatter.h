/* Adding the tensors of a batch to a matrix or a vector, in the rows that a thread owns. */
#ifndef FG_ASSEMBLY_SCATTER_H
#define FG_ASSEMBLY_SCATTER_H

#include "assembly/loops.h"

/* To a matrix if there is a pattern. Without a table of rows it goes through the numbering, and
 * owns all. Returns whether the tensors are finite. */
bool fg_scatter(const FgSpace *space, const FgScatter *to, const FgBatch *batch,
                const real *tensor);

#endif
