/* Which cell lies across each facet. */
#ifndef FG_MESH_NEIGHBOURS_H
#define FG_MESH_NEIGHBOURS_H

#include "mesh/mesh.h"

/* across[block][cell * facets_per_cell[block] + facet] is the same facet as the other cell has it;
 * on the boundary its `cell` is -1. Where more than two lines meet, each names the next in a ring.
 */
typedef struct {
    int facets_per_cell[FG_MAX_BLOCKS];
    FgEntity *across[FG_MAX_BLOCKS];
} FgNeighbours;

bool fg_find_neighbours(FgPool *pool, const FgMesh *mesh, FgNeighbours *neighbours);

static inline FgEntity *fg_across(const FgNeighbours *neighbours, FgEntity facet) {
    const size_t width = (size_t)neighbours->facets_per_cell[facet.block];
    return &neighbours->across[facet.block][(size_t)facet.cell * width + facet.index];
}

/* Whether a facet's normal by the right-hand rule points into its cell, given whether the cell is
 * mirrored. The two cells at a facet disagree on `fg_entity_key(...).reversed != inward`. */
static inline bool fg_facet_faces_inward(FgEntity facet, bool mirrored) {
    return mirrored != (facet.dimension == 0 && facet.index == 0);
}

/* Fills mesh->boundary. Cells that lie on the same side of a facet overlap, and are bad input.
 * mirrored[block][cell] tells the cells whose Jacobian is negative. */
bool fg_find_boundary(FgMesh *mesh, bool *const mirrored[FG_MAX_BLOCKS]);

#endif
