/* The stencil and the load of a problem on a built-in grid, from the element kernels of one brick
 * and the integrals over the boundary. */
#ifndef FG_SOLVE_GRID_BRICK_H
#define FG_SOLVE_GRID_BRICK_H

#include "assembly/tensors.h"
#include "solve/grid/stencil.h"

/* Whether there is one field, with its nodes at the grid's. */
bool fg_has_stencil(const FgContext *context);

/* For such a field, and a stiffness that is the same in every brick.
 *
 * `elliptic` is set if a brick's matrix is symmetric, has no negative energy, and has none that is
 * zero but for constants or rigid motions: then only such a motion can make the whole singular. */
bool fg_grid_stencil(FgPool *pool, FgContext *context, const FgForm *form, FgStencil *stencil,
                     bool *elliptic);

#endif
