/* Algebraic multigrid does best on linear elements. For higher orders it gets the vertices' matrix,
 * as the lower of two levels. */
#ifndef FG_MPI_COARSE_H
#define FG_MPI_COARSE_H

#include "mpi/world.h"

/* The interpolation from the vertices' unknowns to all. A fixed unknown neither gives nor takes.
 * `rows` gets the marks of those that this process owns. */
bool fg_create_interpolation(FgPool *pool, const FgModel *model, const FgLinearOperator *op,
                             const bool **rows, Mat *result);

#endif
