#include "mesh/neighbours.h"

#include "base/parallel.h"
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

/* Twice the signed area, modulo 2^64, of a triangle whose corners are (a, a^2) and so on. */
static inline uint64_t area(uint64_t a, uint64_t b, uint64_t c) {
    return (b - a) * (c - a) * (c - b);
}

/* The areas of the four faces sum to zero, so a vertex's three equal minus the one opposite. */
static void add_tetrahedra(const FgBlock *block, int32_t first, int32_t end, const bool *mirrored,
                           uint64_t *restrict sums) {
    for (int32_t cell = first; cell < end; cell++) {
        const int32_t *nodes = block->nodes + (size_t)block->nodes_per_cell * (size_t)cell;
        const uint64_t a = fg_scramble(nodes[0]), b = fg_scramble(nodes[1]);
        const uint64_t c = fg_scramble(nodes[2]), d = fg_scramble(nodes[3]);
        const uint64_t sign = 1 - 2 * (uint64_t)mirrored[cell];
        sums[nodes[0]] += sign * area(b, c, d);
        sums[nodes[1]] += sign * area(a, d, c);
        sums[nodes[2]] += sign * area(a, b, d);
        sums[nodes[3]] += sign * area(a, c, b);
    }
}

static void add_cells(const FgBlock *block, int32_t first, int32_t end, const bool *mirrored,
                      uint64_t *sums) {
    const FgShapeInfo *shape = fg_shape(block->shape);
    const int below = shape->dimension - 1, size = 2 * below;
    for (int32_t cell = first; cell < end; cell++)
        for (int facet = 0; facet < shape->part_count[below]; facet++) {
            int32_t nodes[4] = {0};
            uint64_t at[4] = {0};
            for (int i = 0; i < size; i++) {
                nodes[i] = fg_cell_node(block, cell, shape->parts[below][facet].vertices[i]);
                at[i] = fg_scramble(nodes[i]);
            }
            const uint64_t value =
                area(at[0], at[1], at[2]) + (size == 4 ? area(at[0], at[2], at[3]) : 0);
            for (int i = 0; i < size; i++) sums[nodes[i]] += mirrored[cell] ? -value : value;
        }
}

/* Each facet adds a random-looking number to its vertices, whose sign turns with the side that its
 * cell is on. Sound inner facets cancel, which leaves few nodes whose facets need sorting. */
static bool *find_unbalanced_nodes(FgPool *scratch, const FgMesh *mesh,
                                   bool *const mirrored[FG_MAX_BLOCKS]) {
    const int shares = fg_cell_count(mesh) > 100000 && fg_thread_limit() > 1 ? 2 : 1;
    uint64_t *sums = FG_NEW(scratch, uint64_t, (int64_t)mesh->node_count * shares);
    bool *unbalanced = FG_NEW(scratch, bool, mesh->node_count);
    if (!sums || !unbalanced) return NULL;
    FG_OMP(parallel for if (shares > 1))
    for (int share = 0; share < shares; share++)
        for (int index = 0; index < mesh->block_count && mesh->dimension > 1; index++) {
            const FgBlock *block = &mesh->blocks[index];
            (block->shape == FG_TETRAHEDRON ? add_tetrahedra : add_cells)(
                block, block->count * share / shares, block->count * (share + 1) / shares,
                mirrored[index], sums + (int64_t)mesh->node_count * share);
        }
    for (int32_t node = 0; node < mesh->node_count; node++) {
        const uint64_t sum = sums[node] + (shares > 1 ? sums[mesh->node_count + node] : 0);
        unbalanced[node] = sum != 0 || mesh->dimension == 1;
    }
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
