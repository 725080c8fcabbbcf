/* A numbering of the nodes that keeps a matrix near its diagonal. */
#ifndef FG_SOLVE_DIRECT_ORDERING_H
#define FG_SOLVE_DIRECT_ORDERING_H

#include "linear/matrix.h"

typedef struct {
    int32_t *position; /* [rows], each node's new number; NULL if the given order is as good */
    int64_t width;     /* diagonals on each side of the main one, in unknowns */
} FgOrdering;

/* Reverse Cuthill-McKee. */
bool fg_order_band(FgPool *pool, const FgMatrix *matrix, FgOrdering *ordering);

#endif
