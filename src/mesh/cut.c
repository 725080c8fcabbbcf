/* Facets that meet two at a time make a sheet, and agree if they run through their common ridge in
 * opposite senses. A sheet that runs on into the boundary follows its outward normal. For the
 * others there are two rules: out of a region that lies on just one side of every facet; and by
 * shape, out of a closed sheet and along one direction through open ones. A cut that keeps to a
 * rule, or to its reverse, stays as it was drawn. */
#include "mesh/cut.h"

#include "base/forest.h"
#include "mesh/project.h"
#include "mesh/topology.h"

#include <math.h>
#include <stdlib.h>

/* Sheets lie in one plane within this share of the cut's size: a tilt of less than a degree. A
 * sheet counts as closed, as a tube does, if its normals cancel to the same share. */
static const double FLATNESS = 1e-2;

typedef struct {
    FgEntity
        sides[2]; /* as drawn, and from the other cell; on the boundary that one's cell is -1 */
    double centre[3], area[3];
    int32_t sheet;
    int sense;               /* 1 or -1: the drawn normal against that of its sheet */
    int by_shape, by_region; /* 1 to keep it, -1 to turn it, 0 if the rule does not apply */
} Facet;

typedef struct {
    double size, area[3], volume; /* the integrals of 1, of the normal, and of its product with x */
    bool senses[2], outward[2];   /* whether an inner, or an outer, facet has each sense */
} Sheet;

typedef struct {
    int32_t low, high, facet; /* its vertices; in 2D there is one */
    bool forward;
} Ridge;

typedef struct {
    FgPool *pool;
    const FgMesh *mesh;
    int32_t count;
    Facet *facets;
    Sheet *sheets; /* [2 * count], by the root of each */
} Cut;

static bool is_inner(const Facet *facet) { return facet->sides[1].cell >= 0; }

static bool find_other_sides(const Cut *cut, const FgEntities *list) {
    const FgMesh *mesh = cut->mesh;
    bool *wanted = FG_NEW(cut->pool, bool, mesh->node_count);
    int32_t nodes[FG_MAX_VERTICES];
    for (int32_t i = 0; wanted && i < cut->count; i++)
        for (int k = fg_entity_vertices(mesh, list->items[i], nodes); k-- > 0;)
            wanted[nodes[k]] = true;
    FgPartWalk walk;
    if (!wanted || !fg_walk_parts(cut->pool, mesh, mesh->dimension - 1, wanted, &walk))
        return false;
    FgEntity(*pairs)[2] = fg_pool_allocate(cut->pool, walk.most, sizeof *pairs);
    while (pairs && fg_next_part(&walk)) {
        pairs[walk.id.number][1].cell = -1;
        pairs[walk.id.number][!walk.id.first] = walk.entity;
    }
    for (int32_t i = 0; pairs && i < cut->count; i++) {
        const FgEntity own = list->items[i];
        const FgEntity *pair = pairs[fg_topology_add_entity(&walk.topology, mesh, own).number];
        cut->facets[i].sides[0] = own;
        cut->facets[i].sides[1] = pair[pair[0].cell == own.cell && pair[0].block == own.block];
    }
    return pairs != NULL;
}

static bool is_mirrored(const FgMesh *mesh, FgEntity cell) {
    double x[3], jacobian[3][3], normal[3];
    fg_cell_map(mesh, cell.block, cell.cell, (double[3]){0.25, 0.25, 0.25 * (mesh->dimension - 2)},
                x, jacobian);
    fg_cross(jacobian[0], jacobian[1], normal);
    return (mesh->dimension == 2 ? normal[2] : fg_dot3(normal, jacobian[2])) < 0;
}

/* Fills in the facet's centre and area, and appends its ridges. */
static Ridge *measure(const Cut *cut, int32_t index, Ridge *ridges) {
    Facet *facet = &cut->facets[index];
    const bool mirrored = is_mirrored(cut->mesh, facet->sides[0]);
    int32_t nodes[FG_MAX_VERTICES];
    double at[FG_MAX_VERTICES][3], a[3], b[3] = {0, 0, 2};
    const int count = fg_entity_vertices(cut->mesh, facet->sides[0], nodes);
    fg_entity_corners(cut->mesh, facet->sides[0], at, facet->centre);
    for (int axis = 0; axis < 3; axis++) {
        a[axis] = (at[count == 4 ? 2 : 1][axis] - at[0][axis]) * (mirrored ? -0.5 : 0.5);
        if (count > 2) b[axis] = at[count - 1][axis] - at[count == 4][axis];
    }
    fg_cross(a, b, facet->area);
    for (int k = 0; k < count; k++) {
        const int32_t from = nodes[k], to = count > 2 ? nodes[(k + 1) % count] : from;
        const bool forward = count > 2 ? from < to : k == 0;
        *ridges++ =
            (Ridge){from < to ? from : to, from < to ? to : from, index, forward != mirrored};
    }
    return ridges;
}

static int compare_ridges(const void *first, const void *second) {
    const Ridge *a = first, *b = second;
    return a->low != b->low ? a->low - b->low : a->high - b->high;
}

/* Item 2 i of the forest is facet i as drawn, and 2 i + 1 is its reverse. */
static bool find_sheets(const Cut *cut) {
    Ridge *ridges = FG_NEW(cut->pool, Ridge, 4 * (int64_t)cut->count), *end = ridges;
    int32_t *parent = FG_NEW(cut->pool, int32_t, 2 * (int64_t)cut->count);
    if (!ridges || !parent) return false;
    for (int32_t i = 0; i < cut->count; i++) end = measure(cut, i, end);
    for (int32_t i = 0; i < 2 * cut->count; i++) parent[i] = i;
    qsort(ridges, (size_t)(end - ridges), sizeof *ridges, compare_ridges);
    for (Ridge *first = ridges, *next = ridges; first < end; first = next) {
        while (next < end && compare_ridges(first, next) == 0) next++;
        for (int side = 0; side < 2 && next - first == 2; side++)
            fg_join_sets(parent, 2 * first[0].facet + side,
                         2 * first[1].facet + (side ^ (first[0].forward == first[1].forward)));
    }
    for (int32_t i = 0; i < cut->count; i++) {
        Facet *facet = &cut->facets[i];
        const int32_t drawn = fg_find_root(parent, 2 * i),
                      reverse = fg_find_root(parent, 2 * i + 1);
        facet->sheet = drawn < reverse ? drawn : reverse;
        facet->sense = drawn <= reverse ? 1 : -1;
        Sheet *sheet = &cut->sheets[facet->sheet];
        (is_inner(facet) ? sheet->senses : sheet->outward)[facet->sense > 0] = true;
        sheet->size += sqrt(fg_dot3(facet->area, facet->area));
        for (int axis = 0; axis < 3; axis++) {
            const double area = facet->sense * facet->area[axis];
            sheet->area[axis] += area;
            sheet->volume += area * (facet->centre[axis] - cut->facets->centre[axis]);
        }
    }
    return true;
}

static bool follows_boundary(const Sheet *sheet) { return sheet->outward[0] != sheet->outward[1]; }

/* Whether a rule decides its direction. */
static bool is_free(const Cut *cut, const Facet *facet) {
    return is_inner(facet) && !follows_boundary(&cut->sheets[facet->sheet]);
}

/* Open sheets follow the largest, whose normal rises along the axis that it is nearest to. Returns
 * whether the rule leaves no doubt: there is one sheet, or all are closed, or all in one plane. */
static bool apply_shape(const Cut *cut) {
    const Facet *lead = NULL, *end = cut->facets + cut->count;
    double most = -1, size = 0, height = 0;
    for (const Facet *facet = cut->facets; facet < end; facet++) {
        const double *area = cut->sheets[facet->sheet].area;
        if (is_free(cut, facet) && fg_dot3(area, area) > most)
            most = fg_dot3(area, area), lead = facet;
    }
    if (!lead) return true;
    const double *normal = cut->sheets[lead->sheet].area;
    int nearest = 0;
    for (int axis = 1; axis < 3; axis++)
        if (fabs(normal[axis]) > (1 + FLATNESS) * fabs(normal[nearest])) nearest = axis;
    bool several = false, open = false;
    for (Facet *facet = cut->facets; facet < end; facet++) {
        if (!is_free(cut, facet)) continue;
        const Sheet *sheet = &cut->sheets[facet->sheet];
        const bool closed = sqrt(fg_dot3(sheet->area, sheet->area)) <= FLATNESS * sheet->size;
        const double lean =
            !closed ? fg_dot3(sheet->area, normal) * normal[nearest] : sheet->volume;
        facet->by_shape = lean < 0 ? -facet->sense : facet->sense;
        several |= facet->sheet != lead->sheet;
        open |= !closed;
        size = fmax(size, fg_distance(facet->centre, lead->centre));
        height = fmax(height, fabs(fg_dot3(facet->centre, normal) - fg_dot3(lead->centre, normal)));
    }
    return !several || !open || height <= FLATNESS * size * sqrt(most);
}

/* The normal leaves the region, or enters it if that is more like the rule by shape. */
static bool apply_region(const Cut *cut, const FgGroup *region, bool *inside) {
    const FgMesh *mesh = cut->mesh;
    const FgEntity *cells = region->entities.items;
    for (int32_t i = 0; i < region->entities.count; i++)
        inside[fg_first_cell(mesh, cells[i].block) + cells[i].cell] = true;
    bool parts = true;
    double likeness = 0;
    for (Facet *facet = cut->facets; parts && facet < cut->facets + cut->count; facet++) {
        if (!is_free(cut, facet)) continue;
        const FgEntity *sides = facet->sides;
        facet->by_region = inside[fg_first_cell(mesh, sides[0].block) + sides[0].cell] -
                           inside[fg_first_cell(mesh, sides[1].block) + sides[1].cell];
        parts = facet->by_region != 0;
        likeness += facet->by_region * facet->by_shape * sqrt(fg_dot3(facet->area, facet->area));
    }
    for (int32_t i = 0; parts && likeness < 0 && i < cut->count; i++)
        cut->facets[i].by_region *= -1;
    for (int32_t i = 0; i < region->entities.count; i++)
        inside[fg_first_cell(mesh, cells[i].block) + cells[i].cell] = false;
    return parts;
}

static bool keeps_rule(const Cut *cut, bool by_region) {
    bool seen[3] = {false};
    for (const Facet *facet = cut->facets; facet < cut->facets + cut->count; facet++)
        seen[1 + (by_region ? facet->by_region : facet->by_shape)] = true;
    return !(seen[0] && seen[2]);
}

bool fg_orient_cut(const FgMesh *mesh, FgEntities *facets, FgCutVerdict *verdict, FgError *error) {
    FG_SCRATCH(scratch, error);
    const Cut cut = {&scratch, mesh, facets->count, FG_NEW(&scratch, Facet, facets->count),
                     FG_NEW(&scratch, Sheet, 2 * (int64_t)facets->count)};
    bool *inside = FG_NEW(&scratch, bool, fg_cell_count(mesh)), interface = false;
    if (!cut.facets || !cut.sheets || !inside || !find_other_sides(&cut, facets) ||
        !find_sheets(&cut))
        return false;
    const bool plain = apply_shape(&cut), shapely = keeps_rule(&cut, false);
    for (int i = 0; !interface && i < mesh->group_count; i++)
        interface = mesh->groups[i].dimension == mesh->dimension &&
                    apply_region(&cut, &mesh->groups[i], inside);
    const bool kept = interface ? keeps_rule(&cut, true) : shapely;
    const bool doubtful = !kept && (interface ? shapely : !plain);
    *verdict = doubtful ? FG_CUT_DOUBTFUL : FG_CUT_AS_DRAWN;
    for (int32_t i = 0; i < cut.count; i++) {
        const Facet *facet = &cut.facets[i];
        const Sheet *sheet = &cut.sheets[facet->sheet];
        int sign = interface ? facet->by_region : facet->by_shape;
        if (kept || (doubtful && !(sheet->senses[0] && sheet->senses[1]))) sign = 1;
        if (follows_boundary(sheet)) sign = sheet->outward[facet->sense > 0] ? 1 : -1;
        if (sign >= 0 || !is_inner(facet)) continue;
        facets->items[i] = facet->sides[1];
        if (!doubtful) *verdict = FG_CUT_TURNED;
    }
    return true;
}
