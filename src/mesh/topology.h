/* Numbers for the vertices, edges and faces that cells share, and the orientation in which each
 * cell sees them. Nothing is kept with the mesh: whoever needs them numbers those that it needs.
 *
 * The parts of each dimension are numbered from 0 in the order in which they are met. A part's own
 * order of vertices starts at the one met last, and runs toward the later of that one's neighbours.
 * The mesh must be conforming, so that three vertices in a row tell a face. */
#ifndef FG_MESH_TOPOLOGY_H
#define FG_MESH_TOPOLOGY_H

#include "mesh/mesh.h"

/* The same from every cell that has the part: its lowest label, then that one's neighbours in the
 * part, ascending, or 0. They come first, second and last in `orientation`. */
typedef struct {
    int32_t first, second, third;
    int orientation;
} FgPartKey;

/* From any labels of the `count` vertices, listed round the part. */
FgPartKey fg_part_key(const int32_t *labels, int count);

/* From the part's nodes. */
FgPartKey fg_entity_key(const FgMesh *mesh, FgEntity entity);

typedef struct {
    int32_t number;
    uint8_t orientation; /* that turns the vertices as they were given into the part's own order */
    bool reversed;       /* that order runs round it the other way */
    bool first;          /* it had not been met before */
} FgPartId;

/* Zeroed, it is empty and has no room. */
typedef struct {
    int32_t count[3]; /* by dimension, so far */
    size_t node_room;
    int32_t *ranks;    /* [node_room], a vertex's number plus 1; 0 until it is met */
    int32_t *lists[3]; /* [dimension][rank], the newest link that is filed under a vertex */
    struct FgPartLink *links[3];
} FgTopology;

/* Makes room for `most` parts of a dimension on so many nodes. Room that stays unused costs no
 * memory. It may be called again, for another dimension or for more. */
bool fg_topology_reserve(FgPool *pool, FgTopology *topology, size_t nodes, int dimension,
                         size_t most);

/* The part with these 1 to 4 nodes round it, which gets the next number if it has none. */
FgPartId fg_topology_add(FgTopology *topology, const int32_t *nodes, int count);
FgPartId fg_topology_add_entity(FgTopology *topology, const FgMesh *mesh, FgEntity entity);

/* The same without adding: the number is -1 for a part that has not been met. */
FgPartId fg_topology_find(const FgTopology *topology, const int32_t *nodes, int count);

/* How many parts of a dimension the cells have, counting each for every cell that has it. */
size_t fg_count_incidences(const FgMesh *mesh, int dimension);

/* A part as one cell has it. */
typedef struct {
    FgEntity entity;
    FgPartId id;
} FgIncidence;

typedef struct {
    FgTopology topology;
    int32_t count;            /* of the parts */
    FgIncidence *begin, *end; /* cell by cell, and in each by index */
} FgParts;

/* Numbers the parts of a dimension below 3 whose vertices are all `wanted`; NULL wants all. */
bool fg_number_parts(FgPool *pool, const FgMesh *mesh, int dimension, const bool *wanted,
                     FgParts *parts);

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

/* Sorts as fg_sort_entities does, and keeps each vertex, edge, face or cell once. */
bool fg_drop_repeats(const FgMesh *mesh, FgEntities *entities, FgError *error);

#endif
