#include "mesh/neighbours.h"

#include "mesh/parts.h"
#include "mesh/sort.h"

#include <inttypes.h>

bool fg_find_neighbours(FgPool *pool, const FgMesh *mesh, FgNeighbours *neighbours) {
    *neighbours = (FgNeighbours){0};
    for (int block = 0; block < mesh->block_count; block++) {
        const int facets = fg_shape(mesh->blocks[block].shape)->part_count[mesh->dimension - 1];
        neighbours->facets_per_cell[block] = facets;
        neighbours->across[block] =
            FG_NEW(pool, FgEntity, (int64_t)mesh->blocks[block].count * facets);
        if (!neighbours->across[block]) return false;
    }
    FgPool scratch = fg_pool(pool->error);
    FgPartList list;
    const bool done = fg_list_parts(&scratch, mesh, mesh->dimension - 1, NULL, &list);
    for (int32_t node = 0; done && node < mesh->node_count; node++)
        for (size_t at = list.starts[node], run; at < list.starts[node + 1]; at += run) {
            run = fg_part_run(&list, node, at);
            for (size_t i = 0; i < run; i++)
                *fg_across(neighbours, list.items[at + i].entity) =
                    run == 1 ? (FgEntity){.cell = -1} : list.items[at + (i + 1) % run].entity;
        }
    fg_pool_free(&scratch);
    return done;
}

static uint64_t scramble(FgPartKey key) {
    uint64_t bits = ((uint64_t)(uint32_t)key.second << 32 | (uint32_t)key.third);
    bits = (bits ^ bits >> 29) * 0x9E3779B97F4A7C15u;
    bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93u;
    return bits ^ bits >> 32;
}

static inline void add_facets(const FgBlock *block, const FgPart *facets, int count, int size,
                              const bool *mirrored, uint64_t *sums) {
    for (int32_t cell = 0; cell < block->count; cell++)
        for (int facet = 0; facet < count; facet++) {
            int32_t nodes[4] = {0};
            for (int i = 0; i < size; i++)
                nodes[i] = fg_cell_node(block, cell, facets[facet].vertices[i]);
            const FgPartKey key = fg_part_key(nodes, size);
            const uint64_t negate = -(uint64_t)(key.reversed != mirrored[cell]);
            sums[key.first] += (scramble(key) ^ negate) - negate;
        }
}

/* Each facet adds a number of its own to its lowest node, with a sign for the side that its cell
 * is on. Sound inner facets cancel, which leaves few nodes whose facets need sorting. */
static bool *find_unbalanced_nodes(FgPool *scratch, const FgMesh *mesh,
                                   bool *const mirrored[FG_MAX_BLOCKS]) {
    uint64_t *sums = FG_NEW(scratch, uint64_t, mesh->node_count);
    bool *unbalanced = FG_NEW(scratch, bool, mesh->node_count);
    if (!sums || !unbalanced) return NULL;
    for (int index = 0; index < mesh->block_count && mesh->dimension > 1; index++) {
        const FgBlock block = mesh->blocks[index];
        const FgShapeInfo *shape = fg_shape(block.shape);
        const FgPart *facets = shape->parts[mesh->dimension - 1];
        if (block.shape == FG_TETRAHEDRON)
            add_facets(&block, facets, 4, 3, mirrored[index], sums);
        else
            add_facets(&block, facets, shape->part_count[mesh->dimension - 1],
                       mesh->dimension == 2 ? 2 : 4, mirrored[index], sums);
    }
    for (int32_t node = 0; node < mesh->node_count; node++)
        unbalanced[node] = sums[node] != 0 || mesh->dimension == 1;
    return unbalanced;
}

static bool check_sides(const FgMesh *mesh, bool *const mirrored[FG_MAX_BLOCKS],
                        const FgListedPart *run, size_t count) {
    if (mesh->network || mesh->dimension < mesh->space_dimension) return true;
    const FgEntity *on_side[2] = {NULL, NULL};
    for (size_t i = 0; i < count; i++) {
        const FgEntity facet = run[i].entity;
        const bool side = fg_entity_key(mesh, facet).reversed !=
                          fg_facet_faces_inward(facet, mirrored[facet.block][facet.cell]);
        if (on_side[side])
            return fg_fail(mesh->pool.error, FG_BAD_INPUT,
                           "%s: cells %" PRId64 " and %" PRId64 " overlap near node %" PRId64
                           ": the mesh is tangled there, or a region is meshed twice",
                           mesh->name, fg_cell_tag(mesh, on_side[side]->block, on_side[side]->cell),
                           fg_cell_tag(mesh, facet.block, facet.cell),
                           fg_node_tag(mesh, fg_entity_key(mesh, facet).first));
        on_side[side] = &run[i].entity;
    }
    return true;
}

static bool collect_boundary(FgPool *scratch, FgMesh *mesh, bool *const mirrored[FG_MAX_BLOCKS]) {
    const bool *unbalanced = find_unbalanced_nodes(scratch, mesh, mirrored);
    FgPartList list;
    if (!unbalanced || !fg_list_parts(scratch, mesh, mesh->dimension - 1, unbalanced, &list))
        return false;
    FgEntities *boundary = &mesh->boundary;
    *boundary = (FgEntities){0, FG_NEW(&mesh->pool, FgEntity, list.count)};
    if (!boundary->items) return false;
    for (int32_t node = 0; node < mesh->node_count; node++)
        for (size_t at = list.starts[node], run; at < list.starts[node + 1]; at += run) {
            run = fg_part_run(&list, node, at);
            if (run == 1)
                boundary->items[boundary->count++] = list.items[at].entity;
            else if (!check_sides(mesh, mirrored, &list.items[at], run))
                return false;
        }
    return fg_sort_entities(boundary, scratch->error);
}

bool fg_find_boundary(FgMesh *mesh, bool *const mirrored[FG_MAX_BLOCKS]) {
    FgPool scratch = fg_pool(mesh->pool.error);
    const bool done = collect_boundary(&scratch, mesh, mirrored);
    fg_pool_free(&scratch);
    return done;
}
