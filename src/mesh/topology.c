/* The table of topology.h, and its walks over a mesh. A part is filed under just one vertex, and
 * ranks never change, so every cell that has it looks in the same list. */
#include "mesh/topology.h"

#include "mesh/sort.h"

#include <assert.h>

FgPartKey fg_entity_key(const FgMesh *mesh, FgEntity entity) {
    int32_t nodes[FG_MAX_VERTICES] = {0};
    return fg_part_key(nodes, fg_entity_vertices(mesh, entity, nodes));
}

bool fg_topology_reserve(FgPool *pool, FgTopology *topology, size_t nodes, int dimension,
                         size_t most) {
    assert(dimension < 3 && nodes >= topology->node_room);
    if (most >= INT32_MAX)
        return fg_fail(pool->error, FG_BAD_INPUT, "the mesh has too many edges or faces");
    if (!topology->ranks || nodes > topology->node_room)
        topology->ranks = fg_pool_resize(pool, topology->ranks, nodes, sizeof(int32_t));
    topology->node_room = nodes;
    if (!topology->ranks || dimension == 0) return topology->ranks != NULL;
    int32_t **lists = &topology->lists[dimension];
    FgPartLink **links = &topology->links[dimension];
    *lists = fg_pool_resize(pool, *lists, nodes + 1, sizeof **lists);
    *links = fg_pool_resize(pool, *links, most + 1, sizeof **links);
    return *lists && *links;
}

FgPartId fg_topology_find(const FgTopology *topology, const int32_t *nodes, int count) {
    int32_t labels[4] = {0};
    for (int i = 0; i < count; i++)
        if (!(labels[i] = -topology->ranks[nodes[i]])) return (FgPartId){.number = -1};
    return fg_look_up(topology, count < 3 ? count - 1 : 2, fg_part_key(labels, count), count);
}

FgPartId fg_topology_add_entity(FgTopology *topology, const FgMesh *mesh, FgEntity entity) {
    const FgBlock *block = &mesh->blocks[entity.block];
    const int32_t ends[2] = {entity.cell, entity.cell + 1};
    return fg_topology_add(
        topology, entity.dimension, fg_entity_part(mesh, entity),
        block->nodes ? block->nodes + (int64_t)entity.cell * block->nodes_per_cell : ends);
}

size_t fg_count_incidences(const FgMesh *mesh, int dimension) {
    size_t count = 0;
    for (const FgBlock *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        count += (size_t)block->count * (size_t)fg_shape(block->shape)->part_count[dimension];
    return count;
}

bool fg_walk_parts(FgPool *pool, const FgMesh *mesh, int dimension, const bool *wanted,
                   FgPartWalk *walk) {
    *walk = (FgPartWalk){.most = fg_count_incidences(mesh, dimension),
                         .entity = {.cell = -1, .dimension = (uint8_t)dimension},
                         .mesh = mesh,
                         .wanted = wanted};
    return fg_topology_reserve(pool, &walk->topology, (size_t)mesh->node_count, dimension,
                               walk->most);
}

/* Goes on to the next cell of the block that has enough wanted vertices for a part. */
static bool next_cell(FgPartWalk *walk) {
    const FgBlock *block = &walk->mesh->blocks[walk->entity.block];
    const int count = fg_vertex_count(block->shape);
    for (int32_t cell = walk->entity.cell + 1; cell < block->count; cell++) {
        unsigned unwanted = 0;
        for (int i = 0; walk->wanted && i < count; i++)
            unwanted |= (unsigned)!walk->wanted[fg_cell_node(block, cell, i)] << i;
        if (count - __builtin_popcount(unwanted) <= walk->entity.dimension) continue;
        walk->entity.cell = cell;
        walk->entity.index = 0;
        walk->unwanted = unwanted;
        return true;
    }
    walk->entity.cell = -1;
    return false;
}

bool fg_next_part(FgPartWalk *walk) {
    FgEntity *at = &walk->entity;
    for (; at->block < walk->mesh->block_count; at->block++) {
        const FgShape shape = walk->mesh->blocks[at->block].shape;
        while ((at->cell >= 0 && ++at->index < fg_shape(shape)->part_count[at->dimension]) ||
               next_cell(walk))
            if (!walk->unwanted ||
                !(walk->unwanted & fg_part_mask(shape, at->dimension, at->index))) {
                walk->id = fg_topology_add_entity(&walk->topology, walk->mesh, *at);
                return true;
            }
    }
    at->block = 0;
    return false;
}

/* Each cell joins its facet's ring behind the one that joined last. */
bool fg_find_neighbours(FgPool *pool, const FgMesh *mesh, FgNeighbours *neighbours) {
    *neighbours = (FgNeighbours){0};
    for (int block = 0; block < mesh->block_count; block++) {
        const int facets = fg_shape(mesh->blocks[block].shape)->facet_count;
        neighbours->facets_per_cell[block] = facets;
        neighbours->across[block] =
            FG_NEW(pool, FgEntity, (int64_t)mesh->blocks[block].count * facets);
        if (!neighbours->across[block]) return false;
    }
    FG_SCRATCH(scratch, pool->error);
    FgPartWalk walk;
    FgEntity *last = fg_walk_parts(&scratch, mesh, mesh->dimension - 1, NULL, &walk)
                         ? FG_NEW(&scratch, FgEntity, walk.most)
                         : NULL;
    while (last && fg_next_part(&walk)) {
        FgEntity *own = fg_across(neighbours, walk.entity);
        own->cell = -1;
        if (!walk.id.first) {
            FgEntity *next = fg_across(neighbours, last[walk.id.number]);
            *own = next->cell < 0 ? last[walk.id.number] : *next;
            *next = walk.entity;
        }
        last[walk.id.number] = walk.entity;
    }
    return last != NULL;
}

/* Sorting puts equal cells side by side, but a lesser part may come through several cells. */
bool fg_drop_repeats(const FgMesh *mesh, FgEntities *entities, FgError *error) {
    bool done = fg_sort_entities(entities, error);
    FG_SCRATCH(scratch, error);
    FgTopology topology = {0};
    size_t counts[4] = {0};
    for (int32_t i = 0; i < entities->count; i++) counts[entities->items[i].dimension]++;
    for (int d = 0; done && d < mesh->dimension; d++)
        done = !counts[d] ||
               fg_topology_reserve(&scratch, &topology, (size_t)mesh->node_count, d, counts[d]);
    FgEntity previous = {.cell = -1};
    int32_t kept = 0;
    for (int32_t i = 0; done && i < entities->count; i++) {
        const FgEntity item = entities->items[i];
        if (item.dimension < mesh->dimension
                ? fg_topology_add_entity(&topology, mesh, item).first
                : item.cell != previous.cell || item.block != previous.block ||
                      item.dimension != previous.dimension)
            entities->items[kept++] = item;
        previous = item;
    }
    entities->count = kept;
    return done;
}
