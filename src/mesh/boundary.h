/* The facets that belong to one cell only. */
#ifndef FG_MESH_BOUNDARY_H
#define FG_MESH_BOUNDARY_H

#include "mesh/topology.h"

/* On which side of the facet at hand its cell lies: true if the normal of the facet's own order, by
 * the right-hand rule, points into the cell. `mirrored` tells, through the blocks, the cells whose
 * Jacobian is negative. */
bool fg_facet_side(const FgPartWalk *facet, const bool *mirrored);

/* Fills mesh->boundary. Cells that lie on the same side of a facet overlap, and are bad input. */
bool fg_find_boundary(FgMesh *mesh, const bool *mirrored);

#endif
