/* Whether each cell of a mesh has a usable shape. */
#ifndef FG_MESH_CHECK_H
#define FG_MESH_CHECK_H

#include "mesh/mesh.h"

/* No coordinate is larger, and no cell smaller than its reciprocal: volumes stay in range. */
#define FG_MAX_COORDINATE 1e50

bool fg_check_coordinates(const FgMesh *mesh);

/* Refuses a flat or tangled cell, and fills mirrored[cell]. Makes the block's boxes on the way,
 * while their nodes are in the cache. */
bool fg_check_cells(FgMesh *mesh, int index, bool *mirrored);

/* Whether a length is lost in the rounding of coordinates as large as `position`. */
bool fg_is_unresolved(double length, double position);

#endif
