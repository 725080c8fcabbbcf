/* Algebraic multigrid does best on linear elements. For higher orders it gets the vertices' matrix,
 * as the lower of two levels. */
#ifndef FG_MPI_COARSE_H
#define FG_MPI_COARSE_H

#include "mpi/world.h"

/* The interpolation from the vertices' unknowns to all. A fixed unknown neither gives nor takes. */
bool fg_create_interpolation(const FgModel *model, const FgLinearOperator *op, Mat *result);

/* The entries of a vector at the vertices that this process owns. */
bool fg_vertices_to_petsc(const FgModel *model, const FgLinearOperator *op, const double *vector,
                          Vec result);

#endif
