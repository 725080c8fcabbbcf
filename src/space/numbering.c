/* The dofs inside a vertex, edge, face or cell take the next numbers when a cell first meets it, in
 * the part's own order. Each cell then finds which of its dofs is which from the element's
 * transformation for its orientation of the part, so that neighbours agree on every node. */
#include "space/numbering.h"

#include "mesh/topology.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

bool fg_too_many_unknowns(FgError *error) {
    return fg_fail(error, FG_BAD_INPUT, "the problem has more than %d unknowns", INT32_MAX);
}

/* Chains */

static bool is_line(const FgMesh *mesh) {
    return mesh->dimension == 1 && mesh->space_dimension == 1 && !mesh->network;
}

static bool is_chain(const FgMesh *mesh) {
    const FgBlock *cells = &mesh->blocks[0];
    if (!cells->nodes) return true;
    if (!is_line(mesh) || cells->order != 1) return false;
    for (int32_t cell = 0; cell < cells->count; cell++)
        if (fg_cell_node(cells, cell, 0) != cell || fg_cell_node(cells, cell, 1) != cell + 1)
            return false;
    return true;
}

static bool number_chain(FgPool *pool, const FgMesh *mesh, FgNumbering *numbering) {
    const FgElement *element = numbering->elements[0];
    int *offsets = FG_NEW(pool, int, element->dof_count);
    if (!offsets) return false;
    const int at_vertex = element->inside[FG_VERTEX].count, stride = element->dof_count - at_vertex;
    const int *left = element->part_dofs, *right = left + at_vertex, *inner = right + at_vertex;
    for (int i = 0; i < at_vertex; i++) {
        offsets[left[i]] = i;
        offsets[right[i]] = stride + i;
    }
    for (int i = at_vertex; i < stride; i++) offsets[*inner++] = i;
    const int64_t count = (int64_t)mesh->blocks[0].count * stride + at_vertex;
    if (count > INT32_MAX) return fg_too_many_unknowns(pool->error);
    numbering->node_count = (int32_t)count;
    numbering->stride = stride;
    numbering->offsets = offsets;
    return true;
}

/* First touch */

typedef struct {
    FgTopology topology;
    int32_t *first_nodes[3]; /* [dimension][the part's number] */
    int64_t node_count;
} Progress;

static int32_t take_nodes(Progress *progress, int count) {
    const int64_t first = progress->node_count;
    progress->node_count += count;
    return progress->node_count > INT32_MAX ? 0 : (int32_t)first;
}

/* Numbers the dofs on a cell's parts of one dimension, and returns those that follow them. */
FG_SPECIALISED const int *number_parts(Progress *progress, const FgElement *element, int dimension,
                                       const int *dofs, const int32_t *vertices, int32_t *nodes) {
    const FgShapeInfo *info = fg_shape(element->shape);
    int32_t *first_nodes = progress->first_nodes[dimension];
    const FgPart *part = info->parts[dimension], *end = part + info->part_count[dimension];
    for (; first_nodes && part < end; part++) {
        const int count = element->inside[part->shape].count;
        const FgPartId id = fg_topology_add(&progress->topology, dimension, part, vertices);
        if (id.first) first_nodes[id.number] = take_nodes(progress, count);
        const int *own = element->inside[part->shape].transformations;
        for (int i = 0, first = first_nodes[id.number]; i < count; i++)
            nodes[dofs[own[id.orientation * count + i]]] = first + i;
        dofs += count;
    }
    return dofs;
}

/* Vertices are met even if they have no dofs, since their order orients the other parts. */
static void number_cell(Progress *progress, const FgElement *element, const int32_t *vertices,
                        int32_t *nodes) {
    const int *dofs = number_parts(progress, element, 0, element->part_dofs, vertices, nodes);
    dofs = number_parts(progress, element, 1, dofs, vertices, nodes);
    if (progress->first_nodes[2]) dofs = number_parts(progress, element, 2, dofs, vertices, nodes);
    const int inner = element->inside[element->shape].count;
    for (int32_t i = 0, first = take_nodes(progress, inner); i < inner; i++)
        nodes[dofs[i]] = first + i;
}

/* The same where the dofs are the mesh's nodes, and so are matched already. */
static void renumber_block(Progress *progress, const FgBlock *cells, int32_t *nodes) {
    int32_t count = (int32_t)progress->node_count, *ranks = progress->topology.ranks;
    for (int64_t i = 0; i < (int64_t)cells->count * cells->nodes_per_cell; i++) {
        int32_t *number = &ranks[cells->nodes[i]];
        count += *number == 0;
        *number = *number ? *number : count;
        nodes[i] = *number - 1;
    }
    progress->node_count = count;
}

/* Makes room for the vertices, and for the parts of each other dimension if any has dofs. */
static bool reserve_parts(FgPool *scratch, const FgMesh *mesh, const FgElement *const *elements,
                          Progress *progress) {
    bool used[4] = {true};
    for (int block = 0; block < mesh->block_count; block++)
        for (int i = 0; i < elements[block]->dof_count; i++)
            used[elements[block]->dofs[i].dimension] = true;
    const size_t nodes = (size_t)mesh->node_count;
    for (int dimension = 0; dimension < mesh->dimension; dimension++) {
        const size_t most = dimension ? fg_count_incidences(mesh, dimension) : nodes;
        if (used[dimension] &&
            !(fg_topology_reserve(scratch, &progress->topology, nodes, dimension, most) &&
              (progress->first_nodes[dimension] = FG_NEW(scratch, int32_t, most))))
            return false;
    }
    return true;
}

static bool number_by_first_touch(FgPool *pool, FgPool *scratch, const FgMesh *mesh,
                                  int32_t **tables, FgNumbering *numbering) {
    const bool matched = fg_dofs_are_mesh_nodes(mesh, numbering->elements);
    Progress progress = {0};
    if (!reserve_parts(scratch, mesh, numbering->elements, &progress)) return false;
    for (int block = 0; block < mesh->block_count; block++) {
        const FgBlock *cells = &mesh->blocks[block];
        const FgElement *element = numbering->elements[block];
        numbering->nodes[block] = tables[block] =
            FG_NEW(pool, int32_t, (int64_t)cells->count * element->dof_count);
        if (!tables[block]) return false;
        if (matched) renumber_block(&progress, cells, tables[block]);
        for (int64_t cell = 0; !matched && cell < cells->count; cell++)
            number_cell(&progress, element, cells->nodes + cell * cells->nodes_per_cell,
                        tables[block] + cell * element->dof_count);
    }
    if (progress.node_count > INT32_MAX) return fg_too_many_unknowns(pool->error);
    numbering->node_count = (int32_t)progress.node_count;
    return true;
}

/* The user's order */

typedef struct {
    double x;
    int32_t node;
} Placed;

static int compare_placed(const void *first, const void *second) {
    const Placed *a = first, *b = second;
    return a->x != b->x ? (a->x < b->x ? -1 : 1) : (a->node > b->node) - (a->node < b->node);
}

static bool rank_by_position(FgPool *scratch, const FgMesh *mesh, const FgNumbering *numbering,
                             const FgSite *sites, int32_t *ranks) {
    Placed *placed = FG_NEW(scratch, Placed, numbering->node_count);
    if (!placed) return false;
    for (int32_t node = 0; node < numbering->node_count; node++) {
        double x[3];
        fg_cell_position(mesh, 0, sites[node].cell, fg_site_dof(numbering, sites[node])->point, x);
        placed[node] = (Placed){x[0], node};
    }
    qsort(placed, (size_t)numbering->node_count, sizeof *placed, compare_placed);
    for (int32_t rank = 0; rank < numbering->node_count; rank++) ranks[placed[rank].node] = rank;
    return true;
}

/* Which of the cell's geometric nodes stands at the dof, or -1. */
static int geometric_node(const FgBlock *cells, const FgDof *dof) {
    const int local = fg_shape_part_node(cells->shape, dof->dimension, dof->index);
    if (local >= cells->nodes_per_cell) return -1;
    double centre[3];
    fg_part_centre(cells->shape, fg_part(cells->shape, dof->dimension, dof->index), centre);
    for (int axis = 0; axis < 3; axis++)
        if (centre[axis] != dof->point[axis]) return -1;
    return local;
}

static bool rank_by_mesh_node(FgPool *scratch, const FgMesh *mesh, const FgNumbering *numbering,
                              const FgSite *sites, int32_t *ranks) {
    int32_t *start = FG_NEW(scratch, int32_t, mesh->node_count + 2);
    if (!start) return false;
    for (int32_t node = 0; node < numbering->node_count; node++) {
        const FgBlock *cells = &mesh->blocks[sites[node].block];
        const int local = geometric_node(cells, fg_site_dof(numbering, sites[node]));
        ranks[node] = local < 0 ? mesh->node_count : fg_cell_node(cells, sites[node].cell, local);
        start[ranks[node] + 1]++;
    }
    for (int32_t key = 0; key < mesh->node_count; key++) start[key + 1] += start[key];
    for (int32_t node = 0; node < numbering->node_count; node++) ranks[node] = start[ranks[node]]++;
    return true;
}

static bool put_in_user_order(FgPool *scratch, const FgMesh *mesh, const FgNumbering *numbering,
                              int32_t *const *tables) {
    const FgSite *sites = fg_node_sites(scratch, mesh, numbering);
    int32_t *ranks = FG_NEW(scratch, int32_t, numbering->node_count);
    if (!sites || !ranks ||
        !(is_line(mesh) ? rank_by_position : rank_by_mesh_node)(scratch, mesh, numbering, sites,
                                                                ranks))
        return false;
    for (int block = 0; block < mesh->block_count; block++) {
        const int64_t count =
            (int64_t)mesh->blocks[block].count * numbering->elements[block]->dof_count;
        for (int64_t i = 0; i < count; i++) tables[block][i] = ranks[tables[block][i]];
    }
    return true;
}

bool fg_dofs_are_mesh_nodes(const FgMesh *mesh, const FgElement *const *elements) {
    for (int block = 0; block < mesh->block_count; block++) {
        if (elements[block]->dof_count != mesh->blocks[block].nodes_per_cell) return false;
        for (int i = 0; i < elements[block]->dof_count; i++)
            if (geometric_node(&mesh->blocks[block], &elements[block]->dofs[i]) != i) return false;
    }
    return true;
}

/* The generator has seen to it that cells of one shape match. */
static bool check_neighbours(const FgMesh *mesh, const FgElement *const *elements, FgError *error) {
    const FgPartDofs *first[FG_SHAPE_COUNT] = {NULL};
    for (int block = 0; block < mesh->block_count; block++) {
        const FgElement *element = elements[block];
        const FgShapeInfo *info = fg_shape(element->shape);
        assert(element->map == FG_MAP_IDENTITY && element->value_rank == 0); /* dofs only permute */
        for (int dimension = 0; dimension < info->dimension; dimension++)
            for (int index = 0; index < info->part_count[dimension]; index++) {
                const FgShape shape = info->parts[dimension][index].shape;
                const FgPartDofs *own = &element->inside[shape];
                const FgPartDofs *other = first[shape] = first[shape] ? first[shape] : own;
                if (own->count != other->count ||
                    (own->count && strcmp(own->functionals, other->functionals) != 0))
                    return fg_fail(
                        error, FG_BAD_INPUT,
                        "the dofs of the element %s cannot match between neighbours: every %s "
                        "needs the same ones, placed symmetrically",
                        element->name, (const char *[]){"vertex", "edge", "face"}[dimension]);
            }
    }
    return true;
}

bool fg_number_dofs(FgPool *pool, const FgMesh *mesh, const FgElement *const *elements,
                    FgNodeOrder order, FgNumbering *numbering) {
    FG_SCRATCH(scratch, pool->error);
    *numbering = (FgNumbering){0};
    for (int block = 0; block < mesh->block_count; block++)
        numbering->elements[block] = elements[block];
    if (!check_neighbours(mesh, numbering->elements, pool->error)) return false;
    if (is_chain(mesh)) return number_chain(pool, mesh, numbering);
    if (order == FG_USER_ORDER && !is_line(mesh) &&
        fg_dofs_are_mesh_nodes(mesh, numbering->elements)) {
        numbering->node_count = mesh->node_count;
        for (int block = 0; block < mesh->block_count; block++)
            numbering->nodes[block] = mesh->blocks[block].nodes;
        return true;
    }
    int32_t *tables[FG_MAX_BLOCKS] = {0};
    return number_by_first_touch(pool, &scratch, mesh, tables, numbering) &&
           (order == FG_FIRST_TOUCH || put_in_user_order(&scratch, mesh, numbering, tables));
}

/* Queries */

const int32_t *fg_node_table(FgPool *pool, const FgMesh *mesh, const FgNumbering *numbering,
                             int block) {
    if (numbering->nodes[block]) return numbering->nodes[block];
    const int dof_count = numbering->elements[block]->dof_count;
    int32_t *table = FG_NEW(pool, int32_t, (int64_t)mesh->blocks[block].count * dof_count);
    for (int32_t cell = 0, *node = table; table && cell < mesh->blocks[block].count; cell++)
        for (int dof = 0; dof < dof_count; dof++) *node++ = fg_node_of(numbering, block, cell, dof);
    return table;
}

FgSite *fg_node_sites(FgPool *pool, const FgMesh *mesh, const FgNumbering *numbering) {
    FgSite *sites = FG_NEW(pool, FgSite, numbering->node_count);
    for (int block = mesh->block_count - 1; sites && block >= 0; block--)
        for (int32_t cell = mesh->blocks[block].count - 1; cell >= 0; cell--)
            for (int dof = numbering->elements[block]->dof_count - 1; dof >= 0; dof--)
                sites[fg_node_of(numbering, block, cell, dof)] =
                    (FgSite){cell, (uint16_t)dof, (uint8_t)block, -1};
    return sites;
}

/* A set of nodes, 32 to a word, with the members that come before each word. */
typedef struct {
    uint32_t bits;
    int32_t before;
} Word;

/* Marks the nodes, or with `closure` lists them. Backwards, so that the first entity has the last
 * word on a node's site. */
static void visit_closure(const FgNumbering *numbering, const FgEntities *entities, Word *words,
                          FgNodes *closure) {
    const int facet_dimension = fg_shape(numbering->elements[0]->shape)->dimension - 1;
    unsigned masks[FG_MAX_BLOCKS][4][FG_MAX_PARTS] = {{{0}}};
    for (int block = 0; block < FG_MAX_BLOCKS && numbering->elements[block]; block++) {
        const FgShape shape = numbering->elements[block]->shape;
        for (int dimension = 0; dimension < 4; dimension++)
            for (int index = 0; index < fg_shape(shape)->part_count[dimension]; index++)
                masks[block][dimension][index] = fg_part_mask(shape, dimension, index);
    }
    for (int32_t i = entities->count - 1; i >= 0; i--) {
        const FgEntity entity = entities->items[i];
        const FgElement *element = numbering->elements[entity.block];
        const unsigned outside = ~masks[entity.block][entity.dimension][entity.index];
        const int facet = entity.dimension == facet_dimension ? entity.index : -1;
        for (int dof = 0; dof < element->dof_count; dof++) {
            const FgDof *info = &element->dofs[dof];
            if (masks[entity.block][info->dimension][info->index] & outside) continue;
            const int32_t node = fg_node_of(numbering, entity.block, entity.cell, dof);
            Word *word = &words[node / 32];
            const uint32_t bit = 1U << node % 32;
            word->bits |= bit;
            if (!closure) continue;
            const int32_t at = word->before + __builtin_popcount(word->bits & (bit - 1));
            closure->nodes[at] = node;
            closure->sites[at] = (FgSite){entity.cell, (uint16_t)dof, entity.block, (int8_t)facet};
        }
    }
}

bool fg_closure_nodes(FgPool *pool, const FgNumbering *numbering, const FgEntities *entities,
                      FgNodes *closure) {
    const int32_t word_count = numbering->node_count / 32 + 1;
    Word *words = FG_NEW(pool, Word, word_count);
    if (!words) return false;
    visit_closure(numbering, entities, words, NULL);
    closure->count = 0;
    for (int32_t i = 0; i < word_count; i++) {
        words[i].before = closure->count;
        closure->count += __builtin_popcount(words[i].bits);
    }
    closure->nodes = FG_NEW(pool, int32_t, closure->count);
    closure->sites = FG_NEW(pool, FgSite, closure->count);
    if (closure->nodes && closure->sites) visit_closure(numbering, entities, words, closure);
    fg_pool_release(pool, words);
    return closure->nodes && closure->sites;
}

int32_t fg_site_vertex(const FgMesh *mesh, const FgNumbering *numbering, FgSite site) {
    const FgDof *dof = fg_site_dof(numbering, site);
    return dof->dimension > 0 ? -1 : fg_cell_node(&mesh->blocks[site.block], site.cell, dof->index);
}
