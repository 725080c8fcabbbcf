/* An edge or a face is filed in a linked list under the last of its vertices to be met. The lists
 * then stay short even beside a vertex that thousands of cells share, and the links of a list lie
 * close in memory. Link n + 1 is part n, and link 0 ends a list. */
#include "mesh/topology.h"

#include "base/parallel.h"
#include "mesh/sort.h"

#include <assert.h>

/* Of a key whose labels are minus the ranks. */
typedef struct FgPartLink {
    int32_t next, second, third;
} Link;

static inline FgPartKey key_of(const int32_t *labels, int count) {
    if (count == 1) return (FgPartKey){labels[0], 0, 0, 0};
    int at = labels[1] < labels[0];
    if (count == 2) return (FgPartKey){labels[at], labels[1 - at], 0, at};
    for (int i = 2; i < count; i++) at = labels[i] < labels[at] ? i : at;
    const int32_t next = labels[at + 1 == count ? 0 : at + 1], last = labels[(at ? at : count) - 1];
    if (last < next) return (FgPartKey){labels[at], last, next, at + count};
    return (FgPartKey){labels[at], next, last, at};
}

FgPartKey fg_part_key(const int32_t *labels, int count) { return key_of(labels, count); }

FgPartKey fg_entity_key(const FgMesh *mesh, FgEntity entity) {
    int32_t nodes[FG_MAX_VERTICES] = {0};
    return key_of(nodes, fg_entity_vertices(mesh, entity, nodes));
}

bool fg_topology_reserve(FgPool *pool, FgTopology *topology, size_t nodes, int dimension,
                         size_t most) {
    assert(dimension < 3 && nodes >= topology->node_room);
    if (most >= INT32_MAX)
        return fg_fail(pool->error, FG_BAD_INPUT, "the mesh has too many edges or faces");
    if (nodes > topology->node_room)
        topology->ranks = fg_pool_resize(pool, topology->ranks, nodes, sizeof(int32_t));
    topology->node_room = nodes;
    if (!topology->ranks || dimension == 0) return topology->ranks != NULL;
    int32_t **lists = &topology->lists[dimension];
    Link **links = &topology->links[dimension];
    *lists = fg_pool_resize(pool, *lists, nodes + 1, sizeof **lists);
    *links = fg_pool_resize(pool, *links, most + 1, sizeof **links);
    return *lists && *links;
}

static inline FgPartId look_up(const FgTopology *topology, FgPartKey key, int count) {
    const int dimension = count == 2 ? 1 : 2;
    const Link *links = topology->links[dimension];
    int32_t at = count == 1 ? -key.first : topology->lists[dimension][-key.first];
    while (count > 1 && at && (links[at].second != key.second || links[at].third != key.third))
        at = links[at].next;
    const bool reversed = key.orientation >= (count == 2 ? 1 : count);
    return (FgPartId){at - 1, (uint8_t)key.orientation, reversed, false};
}

FgPartId fg_topology_find(const FgTopology *topology, const int32_t *nodes, int count) {
    int32_t labels[4] = {0};
    for (int i = 0; i < count; i++)
        if (!(labels[i] = -topology->ranks[nodes[i]])) return (FgPartId){.number = -1};
    return look_up(topology, key_of(labels, count), count);
}

FgPartId fg_topology_add(FgTopology *topology, const int32_t *nodes, int count) {
    const int32_t vertices_before = topology->count[0];
    int32_t labels[4] = {0};
    for (int i = 0; i < count; i++) {
        int32_t *rank = &topology->ranks[nodes[i]];
        if (!*rank) *rank = ++topology->count[0];
        labels[i] = -*rank;
    }
    const FgPartKey key = key_of(labels, count);
    FgPartId id = look_up(topology, key, count);
    id.first = count == 1 ? id.number == vertices_before : id.number < 0;
    if (id.number >= 0) return id;
    const int dimension = count == 2 ? 1 : 2;
    int32_t *list = &topology->lists[dimension][-key.first];
    id.number = topology->count[dimension]++;
    topology->links[dimension][id.number + 1] = (Link){*list, key.second, key.third};
    *list = id.number + 1;
    return id;
}

FgPartId fg_topology_add_entity(FgTopology *topology, const FgMesh *mesh, FgEntity entity) {
    int32_t nodes[FG_MAX_VERTICES] = {0};
    return fg_topology_add(topology, nodes, fg_entity_vertices(mesh, entity, nodes));
}

size_t fg_count_incidences(const FgMesh *mesh, int dimension) {
    size_t count = 0;
    for (const FgBlock *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        count += (size_t)block->count * (size_t)fg_shape(block->shape)->part_count[dimension];
    return count;
}

/* Gives each cell a bit for each of its vertices that is wanted, or none if fewer than `least` are.
 * Returns how many cells have any. */
static size_t mask_cells(const FgBlock *block, const bool *wanted, int least, uint8_t *masks) {
    const int vertices = fg_vertex_count(block->shape);
    const FgBlock cells = *block;
    size_t kept = 0;
    FG_OMP(parallel for firstprivate(cells) reduction(+ : kept) if (cells.count > 100000))
    for (int32_t cell = 0; cell < cells.count; cell++) {
        int mask = 0, count = 0;
        for (int i = 0; i < vertices; i++) {
            const int bit = !wanted || wanted[fg_cell_node(&cells, cell, i)];
            mask |= bit << i;
            count += bit;
        }
        masks[cell] = (uint8_t)(count < least ? 0 : mask);
        kept += count >= least;
    }
    return kept;
}

static void number_block(const FgMesh *mesh, FgEntity part, const uint8_t *masks, FgParts *parts) {
    const FgBlock *block = &mesh->blocks[part.block];
    const int count = fg_shape(block->shape)->part_count[part.dimension];
    unsigned needs[FG_MAX_PARTS] = {0};
    for (int i = 0; i < count; i++) needs[i] = fg_part_mask(block->shape, part.dimension, i);
    for (part.cell = 0; part.cell < block->count; part.cell++)
        for (part.index = 0; masks[part.cell] && part.index < count; part.index++)
            if ((needs[part.index] & masks[part.cell]) == needs[part.index])
                *parts->end++ =
                    (FgIncidence){part, fg_topology_add_entity(&parts->topology, mesh, part)};
}

bool fg_number_parts(FgPool *pool, const FgMesh *mesh, int dimension, const bool *wanted,
                     FgParts *parts) {
    uint8_t *masks = FG_NEW(pool, uint8_t, fg_cell_count(mesh));
    if (!masks) return false;
    size_t most = 0;
    for (int b = 0; b < mesh->block_count; b++)
        most += (size_t)fg_shape(mesh->blocks[b].shape)->part_count[dimension] *
                mask_cells(&mesh->blocks[b], wanted, dimension + 1, masks + fg_first_cell(mesh, b));
    *parts = (FgParts){.begin = FG_NEW(pool, FgIncidence, most)};
    parts->end = parts->begin;
    if (!parts->begin ||
        !fg_topology_reserve(pool, &parts->topology, (size_t)mesh->node_count, dimension, most))
        return false;
    for (int b = 0; b < mesh->block_count; b++)
        number_block(mesh, (FgEntity){0, (uint8_t)b, (uint8_t)dimension, 0},
                     masks + fg_first_cell(mesh, b), parts);
    parts->count = parts->topology.count[dimension];
    fg_pool_release(pool, masks);
    return true;
}

/* Each cell joins its facet's ring behind the one that joined last. */
static bool link_facets(FgPool *scratch, const FgMesh *mesh, const FgNeighbours *neighbours) {
    const int below = mesh->dimension - 1;
    const size_t most = fg_count_incidences(mesh, below);
    FgTopology topology = {0};
    FgEntity *last = FG_NEW(scratch, FgEntity, most);
    if (!last || !fg_topology_reserve(scratch, &topology, (size_t)mesh->node_count, below, most))
        return false;
    for (int32_t cell = 0; cell < fg_cell_count(mesh); cell++) {
        FgEntity facet = fg_cell_at(mesh, cell);
        facet.dimension--;
        for (; facet.index < neighbours->facets_per_cell[facet.block]; facet.index++) {
            const FgPartId id = fg_topology_add_entity(&topology, mesh, facet);
            *fg_across(neighbours, facet) = (FgEntity){.cell = -1};
            if (!id.first) {
                FgEntity *next = fg_across(neighbours, last[id.number]);
                *fg_across(neighbours, facet) = next->cell < 0 ? last[id.number] : *next;
                *next = facet;
            }
            last[id.number] = facet;
        }
    }
    return true;
}

bool fg_find_neighbours(FgPool *pool, const FgMesh *mesh, FgNeighbours *neighbours) {
    *neighbours = (FgNeighbours){0};
    for (int block = 0; block < mesh->block_count; block++) {
        const int facets = fg_shape(mesh->blocks[block].shape)->facet_count;
        neighbours->facets_per_cell[block] = facets;
        neighbours->across[block] =
            FG_NEW(pool, FgEntity, (int64_t)mesh->blocks[block].count * facets);
        if (!neighbours->across[block]) return false;
    }
    FgPool scratch = fg_pool(pool->error);
    const bool done = link_facets(&scratch, mesh, neighbours);
    fg_pool_free(&scratch);
    return done;
}

/* Sorting puts equal cells side by side, but a lesser part may come through several cells. */
bool fg_drop_repeats(const FgMesh *mesh, FgEntities *entities, FgError *error) {
    bool done = fg_sort_entities(entities, error);
    FgPool scratch = fg_pool(error);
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
    fg_pool_free(&scratch);
    return done;
}
