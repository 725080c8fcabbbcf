/* Each facet adds a random-looking number to its vertices, whose sign turns with the side that its
 * cell is on. Sound inner facets cancel. Only the facets among the few nodes with a sum left over
 * are then numbered: those of the boundary, and those where cells overlap. */
#include "mesh/boundary.h"

#include "base/parallel.h"
#include "mesh/sort.h"

#include <inttypes.h>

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
    for (int32_t cell = first; cell < end; cell++)
        for (int index = 0; index < shape->facet_count; index++) {
            const FgPart *facet = &shape->parts[shape->dimension - 1][index];
            const int size = fg_vertex_count(facet->shape);
            int32_t nodes[4] = {0};
            uint64_t at[4] = {0};
            for (int i = 0; i < size; i++) {
                nodes[i] = fg_cell_node(block, cell, facet->vertices[i]);
                at[i] = fg_scramble(nodes[i]);
            }
            const uint64_t value =
                area(at[0], at[1], at[2]) + (size == 4 ? area(at[0], at[2], at[3]) : 0);
            for (int i = 0; i < size; i++) sums[nodes[i]] += mirrored[cell] ? -value : value;
        }
}

static bool *find_open_nodes(FgPool *scratch, const FgMesh *mesh, const bool *mirrored) {
    const int shares = fg_cell_count(mesh) > 100000 && fg_thread_limit() > 1 ? 2 : 1;
    uint64_t *sums = FG_NEW(scratch, uint64_t, (int64_t)mesh->node_count * shares);
    bool *open = FG_NEW(scratch, bool, mesh->node_count);
    if (!sums || !open) return NULL;
    FG_OMP(parallel for if (shares > 1))
    for (int share = 0; share < shares; share++)
        for (int index = 0; index < mesh->block_count && mesh->dimension > 1; index++) {
            const FgBlock *block = &mesh->blocks[index];
            (block->shape == FG_TETRAHEDRON ? add_tetrahedra : add_cells)(
                block, block->count * share / shares, block->count * (share + 1) / shares,
                mirrored + fg_first_cell(mesh, index), sums + (int64_t)mesh->node_count * share);
        }
    for (int32_t node = 0; node < mesh->node_count; node++) {
        const uint64_t sum = sums[node] + (shares > 1 ? sums[mesh->node_count + node] : 0);
        open[node] = sum != 0 || mesh->dimension == 1;
    }
    return open;
}

/* Every facet's table order has its normal outward, but for the first end of an interval. */
bool fg_facet_side(const FgPartWalk *facet, const bool *mirrored) {
    const FgEntity entity = facet->entity;
    return mirrored[fg_first_cell(facet->mesh, entity.block) + entity.cell] ^ facet->id.reversed ^
           (entity.dimension == 0 && entity.index == 0);
}

static bool refuse_overlap(const FgMesh *mesh, FgEntity a, FgEntity b) {
    return fg_fail(mesh->pool.error, FG_BAD_INPUT,
                   "%s: cells %" PRId64 " and %" PRId64 " overlap near node %" PRId64
                   ": the mesh is tangled there, or a region is meshed twice",
                   mesh->name, fg_cell_tag(mesh, a.block, a.cell),
                   fg_cell_tag(mesh, b.block, b.cell),
                   fg_node_tag(mesh, fg_entity_key(mesh, b).first));
}

/* Any number of lines in space, or of links, may meet at a node: they have no sides. */
bool fg_find_boundary(FgMesh *mesh, const bool *mirrored) {
    FG_SCRATCH(scratch, mesh->pool.error);
    const bool *open = find_open_nodes(&scratch, mesh, mirrored);
    FgPartWalk walk;
    if (!open || !fg_walk_parts(&scratch, mesh, mesh->dimension - 1, open, &walk)) return false;
    FgEntity(*sides)[2] = fg_pool_allocate(&scratch, walk.most, sizeof *sides);
    const bool sided = !mesh->network && mesh->dimension == mesh->space_dimension;
    while (sides && fg_next_part(&walk)) {
        FgEntity *pair = sides[walk.id.number];
        if (walk.id.first) pair[0].cell = pair[1].cell = -1;
        FgEntity *side = &pair[sided ? fg_facet_side(&walk, mirrored) : !walk.id.first];
        if (sided && side->cell >= 0) return refuse_overlap(mesh, *side, walk.entity);
        *side = walk.entity;
    }
    const int32_t count = walk.topology.count[mesh->dimension - 1];
    FgEntities *boundary = &mesh->boundary;
    *boundary = (FgEntities){0, FG_NEW(&mesh->pool, FgEntity, count)};
    if (!sides || !boundary->items) return false;
    for (int32_t i = 0; i < count; i++)
        if (sides[i][0].cell < 0 || sides[i][1].cell < 0)
            boundary->items[boundary->count++] = sides[i][sides[i][0].cell < 0];
    return fg_sort_entities(boundary, scratch.error);
}
