/* Finds the cells that share a vertex, an edge or a face, by sorting. */
#ifndef FG_MESH_PARTS_H
#define FG_MESH_PARTS_H

#include "mesh/mesh.h"

/* The same from every cell that has the part: its lowest node, then that node's neighbours in the
 * part, ascending, or -1. `reversed` tells the two ways of running round it apart. */
typedef struct {
    int32_t first, second, third;
    bool reversed;
} FgPartKey;

static inline FgPartKey fg_part_key(const int32_t *nodes, int count) {
    if (count == 1) return (FgPartKey){nodes[0], -1, -1, false};
    int at = 0;
    for (int i = 1; i < count; i++) at = nodes[i] < nodes[at] ? i : at;
    if (count == 2) return (FgPartKey){nodes[at], nodes[1 - at], -1, at == 1};
    const int32_t next = nodes[at + 1 == count ? 0 : at + 1], last = nodes[at ? at - 1 : count - 1];
    return (FgPartKey){nodes[at], next < last ? next : last, next < last ? last : next,
                       last < next};
}

FgPartKey fg_entity_key(const FgMesh *mesh, FgEntity entity);

typedef struct {
    int32_t second, third;
    FgEntity entity;
} FgListedPart;

/* A part stands in the list once for each cell that has it, in a run, in the order of the cells. */
typedef struct {
    size_t count;
    FgListedPart *items;
    size_t *starts; /* [node_count + 1], of the parts with each lowest node */
} FgPartList;

/* Lists the parts of a dimension below 3 whose vertices are all `wanted`; NULL wants all. */
bool fg_list_parts(FgPool *pool, const FgMesh *mesh, int dimension, const bool *wanted,
                   FgPartList *list);

/* The length of the run that begins at `start`, among the parts whose lowest node is `node`. */
size_t fg_part_run(const FgPartList *list, int32_t node, size_t start);

/* Where a part's run begins, or NULL. */
const FgListedPart *fg_find_part(const FgPartList *list, FgPartKey key);

/* Sorts as fg_sort_entities does, and keeps each vertex, edge, face or cell once. */
bool fg_drop_repeats(const FgMesh *mesh, FgEntities *entities, FgError *error);

#endif
