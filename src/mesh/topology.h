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
static inline FgPartKey fg_part_key(const int32_t *labels, int count) {
    if (count == 1) return (FgPartKey){labels[0], 0, 0, 0};
    int at = labels[1] < labels[0];
    if (count == 2) return (FgPartKey){labels[at], labels[1 - at], 0, at};
    for (int i = 2; i < count; i++) at = labels[i] < labels[at] ? i : at;
    const int32_t next = labels[at + 1 == count ? 0 : at + 1], last = labels[(at ? at : count) - 1];
    if (last < next) return (FgPartKey){labels[at], last, next, at + count};
    return (FgPartKey){labels[at], next, last, at};
}

/* From the part's nodes. */
FgPartKey fg_entity_key(const FgMesh *mesh, FgEntity entity);

typedef struct {
    int32_t number;
    int orientation; /* that turns the vertices as they were given into the part's own order */
    bool reversed;   /* that order runs round it the other way */
    bool first;      /* it had not been met before */
} FgPartId;

/* An edge or a face is filed in a linked list under the last of its vertices to be met. The lists
 * then stay short even beside a vertex that thousands of cells share, and the links of a list lie
 * close in memory. Link n + 1 is part n, and link 0 ends a list. */
typedef struct {
    int32_t next, second, third; /* of a key whose labels are minus the ranks */
} FgPartLink;

/* Zeroed, it is empty and has no room. */
typedef struct {
    int32_t count[3]; /* by dimension, so far */
    size_t node_room;
    int32_t *ranks;    /* [node_room], a vertex's number plus 1; 0 until it is met */
    int32_t *lists[3]; /* [dimension][rank], the newest link that is filed under a vertex */
    FgPartLink *links[3];
} FgTopology;

/* Makes room for `most` parts of a dimension on so many nodes. Room that stays unused costs no
 * memory. It may be called again, for another dimension or for more. */
bool fg_topology_reserve(FgPool *pool, FgTopology *topology, size_t nodes, int dimension,
                         size_t most);

/* For the functions below. The key's labels are minus the ranks of `count` vertices. */
static inline FgPartId fg_look_up(const FgTopology *topology, int dimension, FgPartKey key,
                                  int count) {
    const FgPartLink *links = topology->links[dimension];
    int32_t at = dimension ? topology->lists[dimension][-key.first] : -key.first;
    while (dimension && at && (links[at].second != key.second || links[at].third != key.third))
        at = links[at].next;
    const bool reversed = key.orientation >= (dimension == 2 ? count : 1);
    return (FgPartId){at - 1, key.orientation, reversed, false};
}

/* A part of a cell that has these nodes. It gets the next number if it has none. Inline, so that a
 * caller's loop over one dimension is compiled for that. */
static inline __attribute__((always_inline)) FgPartId
fg_topology_add(FgTopology *topology, int dimension, const FgPart *part, const int32_t *nodes) {
    const int count = dimension < 2 ? dimension + 1 : fg_vertex_count(part->shape);
    const int32_t before = topology->count[dimension];
    int32_t labels[4] = {0};
    for (int i = 0; i < count; i++) {
        int32_t *rank = &topology->ranks[nodes[part->vertices[i]]];
        if (!*rank) *rank = ++topology->count[0];
        labels[i] = -*rank;
    }
    const FgPartKey key = fg_part_key(labels, count);
    FgPartId id = fg_look_up(topology, dimension, key, count);
    if (id.number < 0) {
        int32_t *list = &topology->lists[dimension][-key.first];
        id.number = topology->count[dimension]++;
        topology->links[dimension][id.number + 1] = (FgPartLink){*list, key.second, key.third};
        *list = id.number + 1;
    }
    id.first = id.number == before;
    return id;
}

FgPartId fg_topology_add_entity(FgTopology *topology, const FgMesh *mesh, FgEntity entity);

/* The part with these 1 to 4 nodes round it. The number is -1 if it has not been met. */
FgPartId fg_topology_find(const FgTopology *topology, const int32_t *nodes, int count);

/* How many parts of a dimension the cells have, counting each for every cell that has it. */
size_t fg_count_incidences(const FgMesh *mesh, int dimension);

/* Meets the parts of one dimension below 3, cell by cell, and in each by index. */
typedef struct {
    FgTopology topology;
    size_t most;     /* no part's number reaches it */
    FgEntity entity; /* the part at hand, as its cell has it */
    FgPartId id;
    const FgMesh *mesh;
    const bool *wanted;
    unsigned unwanted; /* a bit for each such vertex of the cell at hand */
} FgPartWalk;

/* Only the parts whose nodes are all `wanted` are met; NULL wants all. */
bool fg_walk_parts(FgPool *pool, const FgMesh *mesh, int dimension, const bool *wanted,
                   FgPartWalk *walk);

/* Goes on to the next part. After the last it returns false, and is ready to meet them all again.
 */
bool fg_next_part(FgPartWalk *walk);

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
