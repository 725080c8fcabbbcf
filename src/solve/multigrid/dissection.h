/* Nested dissection: an order of elimination in which each separator follows the two parts that it
 * separates. */
#ifndef FG_SOLVE_MULTIGRID_DISSECTION_H
#define FG_SOLVE_MULTIGRID_DISSECTION_H

#include "linear/matrix.h"

/* A front is a run of nodes that are eliminated together: a separator, or a part left whole. */
typedef struct {
    int32_t front_count; /* 0 if the dissection was given up */
    int32_t *start;      /* [front_count + 1], in `node` */
    int32_t *node;       /* [rows], in the order of elimination */
} FgDissection;

/* For a symmetric pattern. Given `from_vertices` and `vertex_nodes`, as in FgLinearOperator, only
 * the vertices are dissected. It gives up at a separator of more than `widest` unknowns. */
bool fg_dissect(FgPool *pool, const FgMatrix *matrix, const FgMatrix *from_vertices,
                const int32_t *vertex_nodes, double widest, FgDissection *dissection);

#endif
