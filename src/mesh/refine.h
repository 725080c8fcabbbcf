/* Finer meshes. The finer mesh keeps the groups of every dimension, the cells' data and the nodes'
 * tags; new nodes get the tags that follow, and cells are numbered afresh. New nodes lie where the
 * coarse cell's own map puts them: a polygon stays that polygon, and a second-order cell keeps its
 * curve.
 *
 * Free `fine` after a failure too. */
#ifndef FG_MESH_REFINE_H
#define FG_MESH_REFINE_H

#include "mesh/mesh.h"

/* Halves every edge: each cell becomes 2, 4 or 8 of its shape. */
bool fg_refine_uniformly(const FgMesh *coarse, FgMesh *fine, FgError *error);

enum { FG_MAX_BISECTIONS = 6 };

/* Bisects each interval, triangle or tetrahedron at least times[cell] times, and as many others as
 * keep the mesh conforming. However often this is repeated, the cells that come from one take only
 * finitely many shapes. */
bool fg_bisect(const FgMesh *coarse, const uint8_t *times, FgMesh *fine, FgError *error);

#endif
