/* One level of algebraic multigrid, and what is made from it: the aggregates, the prolongation,
 * the coarse matrix and the smoother. */
#ifndef FG_SOLVE_MULTIGRID_LEVEL_H
#define FG_SOLVE_MULTIGRID_LEVEL_H

#include "linear/matrix.h"

/* The share of its diagonal that makes a semi-definite matrix definite: above the round-off of a
 * product or an elimination, and below anything that single precision can resolve. */
#define FG_LEVEL_SHIFT 1e-13

/* One level's problem. A node is `span` block rows: six rigid motions take two blocks of three. */
typedef struct {
    FgMatrix matrix;
    int span, mode_count;
    const double *modes; /* [mode_count][unknowns], or NULL for a constant in each component */
    const bool *fixed;   /* [unknowns], or NULL */
    double *diagonal;    /* [unknowns], positive */
    double *scale;       /* [unknowns], 1 / sqrt(diagonal) */
} FgAmgGrid;

typedef struct {
    int32_t count;
    int32_t *of_node;  /* [nodes]; -1 for a node that smoothing alone can settle */
    uint8_t *strength; /* [blocks], in each node's first row; 0 for a weak connection */
} FgAggregates;

/* Gathers strongly connected nodes into the nodes of a coarser level. */
bool fg_aggregate(FgPool *pool, const FgAmgGrid *grid, FgAggregates *aggregates);

/* The two prolongations also set the span, modes and fixed unknowns of the coarse grid, which live
 * in `coarse_pool`. */

/* From order 1 to order p, with the arguments of FgLinearOperator. */
bool fg_prolong_vertices(FgPool *pool, FgPool *coarse_pool, const FgAmgGrid *grid,
                         const FgMatrix *from_vertices, const int32_t *vertex_nodes,
                         FgMatrix *prolongation, FgAmgGrid *coarse);

/* The modes cut into aggregates, then smoothed by a step of Jacobi. The matrix is symmetric. */
bool fg_prolong_aggregates(FgPool *pool, FgPool *coarse_pool, const FgAmgGrid *grid,
                           const FgAggregates *aggregates, FgMatrix *prolongation,
                           FgAmgGrid *coarse);

bool fg_transpose(FgPool *pool, const FgMatrix *matrix, FgMatrix *transpose);

/* coarse = R A P, with a trace of A's diagonal added to A, so that the coarse matrices of a
 * semi-definite one are definite. A coarse unknown that P does not use gets a diagonal of 1. */
bool fg_galerkin_product(FgPool *pool, const FgMatrix *restriction, const FgMatrix *matrix,
                         const double *diagonal, const FgMatrix *prolongation, FgMatrix *coarse);

typedef struct FgSmoother FgSmoother;

/* For the grid's matrix scaled to a unit diagonal. `transpose` is NULL if that is symmetric. */
FgSmoother *fg_smoother_create(FgPool *pool, const FgAmgGrid *grid, const FgMatrix *transpose);

/* A forward sweep from x = 0, and residual = b - A x. Vectors are laid out as single.h says. */
void fg_smooth_down(const FgSmoother *smoother, const float *b, float *x, float *residual);

/* A backward sweep from x. It spoils b. */
void fg_smooth_up(const FgSmoother *smoother, float *b, float *x);

#endif
