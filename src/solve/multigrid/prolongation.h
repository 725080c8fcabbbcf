/* Interpolation from a coarser level. Each function also sets the span, modes and fixed unknowns of
 * the coarse grid, which live in `coarse_pool`. */
#ifndef FG_SOLVE_MULTIGRID_PROLONGATION_H
#define FG_SOLVE_MULTIGRID_PROLONGATION_H

#include "solve/multigrid/aggregate.h"

/* From order 1 to order p, with the arguments of FgLinearOperator. */
bool fg_prolong_vertices(FgPool *pool, FgPool *coarse_pool, const FgAmgGrid *grid,
                         const FgMatrix *from_vertices, const int32_t *vertex_nodes,
                         FgMatrix *prolongation, FgAmgGrid *coarse);

/* The modes cut into aggregates, then smoothed by a step of Jacobi. The matrix is symmetric. */
bool fg_prolong_aggregates(FgPool *pool, FgPool *coarse_pool, const FgAmgGrid *grid,
                           const FgAggregates *aggregates, FgMatrix *prolongation,
                           FgAmgGrid *coarse);

#endif
