#include "space/periodic.h"

#include "base/forest.h"
#include "mesh/sort.h"

#include <stdlib.h>

static double key_of(const double x[3]) { return 0.5117 * x[0] + 0.3183 * x[1] + 0.1699 * x[2]; }

static int compare_spots(const void *first, const void *second) {
    const FgSideNode *a = first, *b = second;
    return (a->key > b->key) - (a->key < b->key);
}

static double distance(const double a[3], const double b[3]) {
    return fmax(fabs(a[0] - b[0]), fmax(fabs(a[1] - b[1]), fabs(a[2] - b[2])));
}

/* Roughly the least distance between two dofs of the cell. */
static double spacing_in(const FgMesh *mesh, const FgElement *element, FgSite site) {
    double x[3], jacobian[3][3], least = INFINITY;
    fg_cell_map(mesh, site.block, site.cell, element->dofs[site.point].point, x, jacobian);
    for (int j = 0; j < mesh->dimension; j++)
        least = fmin(least, fabs(jacobian[0][j]) + fabs(jacobian[1][j]) + fabs(jacobian[2][j]));
    return least / (element->degree + 1);
}

bool fg_find_side(FgPool *scratch, const FgMesh *mesh, const FgNumbering *numbering,
                  const FgPlace *place, FgSide *side) {
    FgEntities entities;
    FgNodes closure;
    if (!fg_place_entities(scratch, mesh, place, FG_USE_BOUNDARY, &entities) ||
        !fg_closure_nodes(scratch, numbering, &entities, &closure))
        return false;
    *side = (FgSide){.place = place,
                     .count = closure.count,
                     .spots = FG_NEW(scratch, FgSideNode, closure.count),

                     .spacing = INFINITY};
    if (!side->spots) return false;
    for (int32_t i = 0; i < closure.count; i++) {
        const FgSite site = closure.sites[i];
        const FgDof *dof = fg_site_dof(numbering, site);
        FgSideNode *spot = &side->spots[i];
        *spot = (FgSideNode){.node = closure.nodes[i], .derivative = dof->derivative};
        if (!mesh->network) {
            fg_cell_position(mesh, site.block, site.cell, dof->point, spot->x);
            side->spacing =
                fmin(side->spacing, spacing_in(mesh, numbering->elements[site.block], site));
        }
    }
    return true;
}

static void sort_side(FgSide *side) {
    side->low[0] = side->low[1] = side->low[2] = INFINITY;
    for (FgSideNode *spot = side->spots; spot < side->spots + side->count; spot++) {
        spot->key = key_of(spot->x);
        for (int axis = 0; axis < 3; axis++) {
            side->low[axis] = fmin(side->low[axis], spot->x[axis]);
            side->reach = fmax(side->reach, fabs(spot->x[axis]));
        }
    }
    qsort(side->spots, (size_t)side->count, sizeof(FgSideNode), compare_spots);
}

/* A spot of `side` at `x` that is not yet taken. */
static FgSideNode *find_spot(const FgSide *side, const double x[3], int derivative,
                             double tolerance) {
    const double key = key_of(x);
    int32_t low = 0, high = side->count;
    while (low < high) {
        const int32_t middle = low + (high - low) / 2;
        if (side->spots[middle].key < key - tolerance)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < side->count && side->spots[low].key <= key + tolerance; low++) {
        FgSideNode *spot = &side->spots[low];
        if (spot->node >= 0 && spot->derivative == derivative && distance(spot->x, x) <= tolerance)
            return spot;
    }
    return NULL;
}

static bool match_sides(const FgMesh *mesh, const FgSide *from, const FgSide *to, FgPairs *pairs,
                        FgError *error) {
    if (from->count != to->count)
        return fg_fail(error, FG_BAD_INPUT, "they have %d and %d nodes", from->count, to->count);
    const double tolerance =
        1e-4 * fmin(from->spacing, to->spacing) + 16 * DBL_EPSILON * fmax(from->reach, to->reach);
    for (int32_t i = 0; i < from->count; i++) {
        const FgSideNode *spot = &from->spots[i];
        double x[3];
        for (int axis = 0; axis < 3; axis++)
            x[axis] = spot->x[axis] - from->low[axis] + to->low[axis];
        FgSideNode *partner = find_spot(to, x, spot->derivative, tolerance);
        if (!partner) {
            fg_error_set(error, FG_BAD_INPUT, "the node at ");
            fg_append_point(error, spot->x, mesh->space_dimension);
            fg_error_append(error, " has no partner");
            return false;
        }
        pairs->nodes[pairs->count][0] = spot->node;
        pairs->nodes[pairs->count++][1] = partner->node;
        partner->node = -1;
    }
    return true;
}

bool fg_pair_sides(FgPool *scratch, const FgMesh *mesh, const FgPeriodic *periodic, FgSide from,
                   FgSide to, FgPairs *pairs) {
    sort_side(&from);
    sort_side(&to);
    if (!FG_RESERVE(scratch, pairs->nodes, pairs->count + from.count)) return false;
    const int32_t first = pairs->count;
    if (!match_sides(mesh, &from, &to, pairs, scratch->error)) {
        fg_error_prefix(scratch->error,
                        "%s: periodic needs the mesh on '%s' to be a translate of that on '%s'",
                        periodic->origin, to.place->label, from.place->label);
        return false;
    }
    if (first < pairs->count && pairs->nodes[first][0] == pairs->nodes[first][1])
        return fg_fail(scratch->error, FG_BAD_INPUT,
                       "%s: periodic needs two different places, but '%s' and '%s' are the same",
                       periodic->origin, from.place->label, to.place->label);
    return true;
}

/* A chain whose two ends are joined stays a chain. */
static bool wrap_chain(const FgMesh *mesh, const FgPairs *pairs, FgNumbering *numbering) {
    if (numbering->nodes[0]) return false;
    const int32_t period = mesh->blocks[0].count * numbering->stride;
    for (int32_t i = 0; i < pairs->count; i++)
        if (abs(pairs->nodes[i][0] - pairs->nodes[i][1]) != period) return false;
    if (pairs->count > 0) numbering->node_count = period;
    return true;
}

static bool merge_pairs(FgPool *pool, FgPool *scratch, const FgMesh *mesh, const FgPairs *pairs,
                        FgNumbering *numbering) {
    int32_t *parent = FG_NEW(scratch, int32_t, numbering->node_count);
    if (!parent) return false;
    for (int32_t node = 0; node < numbering->node_count; node++) parent[node] = node;
    for (int32_t i = 0; i < pairs->count; i++)
        fg_join_sets(parent, pairs->nodes[i][0], pairs->nodes[i][1]);
    const int32_t count = fg_number_sets(parent, numbering->node_count);
    for (int block = 0; block < mesh->block_count; block++) {
        const int dof_count = numbering->elements[block]->dof_count;
        int32_t *table = FG_NEW(pool, int32_t, (int64_t)mesh->blocks[block].count * dof_count);
        if (!table) return false;
        for (int32_t cell = 0, *node = table; cell < mesh->blocks[block].count; cell++)
            for (int dof = 0; dof < dof_count; dof++)
                *node++ = parent[fg_node_of(numbering, block, cell, dof)];
        numbering->nodes[block] = table;
    }
    numbering->node_count = count;
    return true;
}

bool fg_join_periodic(FgPool *pool, const FgMesh *mesh, int count, const FgPeriodic *conditions,
                      const FgPlace *places, FgNumbering *numbering) {
    FG_SCRATCH(scratch, pool->error);
    FgPairs pairs = {0};
    for (int i = 0; !mesh->partial && i < count; i++) {
        const FgPeriodic *periodic = &conditions[i];
        FgSide from, to;
        if (!fg_find_side(&scratch, mesh, numbering, &places[periodic->from], &from) ||
            !fg_find_side(&scratch, mesh, numbering, &places[periodic->to], &to) ||
            !fg_pair_sides(&scratch, mesh, periodic, from, to, &pairs))
            return false;
    }
    return pairs.count == 0 || wrap_chain(mesh, &pairs, numbering) ||
           merge_pairs(pool, &scratch, mesh, &pairs, numbering);
}

static FgEntity part_at(const FgNumbering *numbering, FgSite site) {
    const FgDof *dof = fg_site_dof(numbering, site);
    return (FgEntity){site.cell, site.block, (uint8_t)dof->dimension, (uint8_t)dof->index};
}

/* Images lie on different parts of the mesh, and a part is known by its vertices. */
double fg_image_label(const FgMesh *mesh, const FgNumbering *numbering, FgSite site) {
    int32_t nodes[FG_MAX_VERTICES];
    uint64_t sum = 0;
    for (int i = fg_entity_vertices(mesh, part_at(numbering, site), nodes) - 1; i >= 0; i--)
        sum += fg_scramble(fg_node_tag(mesh, nodes[i]));
    return (double)(sum >> 12) + 1;
}

static int compare_nodes(const void *first, const void *second) {
    return *(const int32_t *)first - *(const int32_t *)second;
}

bool fg_add_images(FgPool *pool, const FgMesh *mesh, const FgNumbering *numbering,
                   const FgEntities *entities, FgNodes *closure) {
    const size_t sorted = (size_t)closure->count;
    for (const FgEntity *on = entities->items; on < entities->items + entities->count; on++)
        for (int dof = 0; dof < numbering->elements[on->block]->dof_count; dof++) {
            const FgSite site = {on->cell, (uint16_t)dof, on->block, -1};
            if (!fg_entity_holds(mesh, *on, part_at(numbering, site))) continue;
            const int32_t node = fg_node_of(numbering, on->block, on->cell, dof);
            const int32_t *known =
                bsearch(&node, closure->nodes, sorted, sizeof node, compare_nodes);
            if (fg_image_label(mesh, numbering, closure->sites[known - closure->nodes]) ==
                fg_image_label(mesh, numbering, site))
                continue;
            if (!FG_RESERVE(pool, closure->nodes, closure->count + 1) ||
                !FG_RESERVE(pool, closure->sites, closure->count + 1))
                return false;
            closure->nodes[closure->count] = node;
            closure->sites[closure->count++] = site;
        }
    return true;
}
