/* The level of order 1: the matrix of the functions at the cells' corners, stored. */
#ifndef FG_SOLVE_ORDER_CORNERS_H
#define FG_SOLVE_ORDER_CORNERS_H

#include "assembly/pointwise.h"
#include "solve/order/border.h"

/* `border` has only corners' places. `nodes` gets the field's node for each of the matrix's. */
bool fg_corner_matrix(FgPool *pool, const FgLattice *lattice, const FgPointwise *cells,
                      const FgBorder *border, FgMatrix *matrix, const int32_t **nodes);

#endif
