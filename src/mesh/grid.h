/* The built-in meshes: intervals, rectangles and boxes, with named sides. */
#ifndef FG_MESH_GRID_H
#define FG_MESH_GRID_H

#include "mesh/source.h"

bool fg_make_grid(FgMesh *mesh, const FgMeshSource *source);

/* The vertices of each cell of a brick, as corners of the brick: bit 0 is x, bit 1 y, bit 2 z. */
const uint8_t *fg_brick_corners(FgShape shape, int cell);

#endif
