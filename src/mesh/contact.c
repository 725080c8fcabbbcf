/* In a conforming mesh a vertex lies in no cell that lacks it, and the centre of a facet of the
 * boundary in none but its own. Such points of the boundary are put in a tree, and each facet of
 * the boundary looks for a stranger among them. Where one body may lie inside another, so does each
 * cell near them. Lines in a plane or in space may cross: they offer only their ends and joints. */
#include "mesh/contact.h"

#include "base/forest.h"
#include "mesh/points.h"
#include "mesh/project.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Sides touch within this share of their cells' thickness, as they do when coordinates are typed
 * with four digits. A point is inside a cell only within round-off. */
static const double TOUCHING = 2e-4, INSIDE = 1e-9;

/* A curved cell bulges past its nodes by less than this share of its size. */
static const double BULGE = 0.3;

/* Two lines that turn by less than about 20 degrees at a node are one member that runs through. */
static const double STRAIGHT_COSINE = 0.94;

/* The centres of facets find what no vertex does: bars of a few cells that cross, and faces that
 * are split along different diagonals. Those are slips in meshes made by hand, which are small. */
enum { SMALL_BOUNDARY = 2000 };

/* To look at more points than this one by one takes longer than to ask the tree. */
enum { MOST_NEAR = 128 };

typedef struct {
    int32_t node; /* or -1, for the centre of a facet */
    FgEntity cell;
    double shortest; /* of the boundary's edges at the node: a thin layer's width */
} Probe;

typedef struct {
    const FgMesh *mesh;
    const bool *joined;
    int32_t count;
    Probe *probes;
    double (*points)[3];
    FgPointTree tree;
    FgEntity target; /* a cell or a facet, and the share of its thickness that counts as in it */
    double share;
    int32_t near_count, near[MOST_NEAR]; /* the points in a box of cells */
} Search;

static bool has_node(const FgMesh *mesh, FgEntity cell, int32_t node) {
    const FgBlock *block = &mesh->blocks[cell.block];
    for (int i = fg_vertex_count(block->shape) - 1; i >= 0; i--)
        if (fg_cell_node(block, cell.cell, i) == node) return true;
    return false;
}

/* A cell lies in a slab along each of its facets. Returns the least width, or 0 if `x` is not NULL
 * and is clearly outside one of them. */
static double thickness(const FgMesh *mesh, FgEntity cell, const double *x) {
    const FgBlock *block = &mesh->blocks[cell.block];
    const FgShapeInfo *shape = fg_shape(block->shape);
    const double margin = block->order > 1 ? BULGE : 2 * TOUCHING;
    double at[FG_MAX_CELL_NODES][3] = {{0}}, least = INFINITY;
    for (int i = 0; i < block->nodes_per_cell; i++)
        fg_node_position(mesh, fg_cell_node(block, cell.cell, i), at[i]);
    if (shape->dimension == 1) return fg_distance(at[0], at[1]);
    for (int facet = 0; facet < shape->facet_count; facet++) {
        const FgPart *part = &shape->parts[shape->dimension - 1][facet];
        const int *v = part->vertices, last = fg_vertex_count(part->shape) - 1;
        double a[3], b[3] = {0, 0, 1}, normal[3], low = INFINITY, high = -INFINITY;
        for (int axis = 0; axis < 3; axis++) {
            a[axis] = at[v[1]][axis] - at[v[0]][axis];
            if (last > 1) b[axis] = at[v[last]][axis] - at[v[0]][axis];
        }
        fg_cross(a, b, normal);
        for (int i = 0; i < block->nodes_per_cell; i++) {
            const double height = fg_dot3(at[i], normal);
            low = height < low ? height : low;
            high = height > high ? height : high;
        }
        if (x && fabs(fg_dot3(x, normal) - (low + high) / 2) > (0.5 + margin) * (high - low))
            return 0;
        least = fmin(least, (high - low) / sqrt(fg_dot3(normal, normal)));
    }
    return least;
}

static bool is_joined(const Search *search, FgEntity entity) {
    int32_t nodes[FG_MAX_VERTICES];
    for (int i = fg_entity_vertices(search->mesh, entity, nodes); i-- > 0;)
        if (search->joined[nodes[i]]) return true;
    return false;
}

/* A long diagonal's box holds many joints, most of them far from it. */
static bool is_off_line(const FgMesh *mesh, FgEntity line, const double x[3], double length) {
    double ends[FG_MAX_VERTICES][3], middle[3];
    fg_entity_corners(mesh, line, ends, middle);
    const double detour = fg_distance(ends[0], x) + fg_distance(x, ends[1]) - length;
    return detour > (mesh->blocks[line.block].order > 1 ? 1 : 2 * TOUCHING) * length;
}

static bool is_stranger(void *context, int32_t index) {
    const Search *search = context;
    const FgMesh *mesh = search->mesh;
    const Probe *probe = &search->probes[index];
    const FgEntity target = search->target;
    const double *x = search->points[index];
    if (probe->node >= 0 ? has_node(mesh, target, probe->node)
                         : probe->cell.cell == target.cell && probe->cell.block == target.block)
        return false;
    const double width = thickness(mesh, target, x);
    if (width == 0 || (mesh->dimension == 1 && is_off_line(mesh, target, x, width))) return false;
    const double rounding = 8 * DBL_EPSILON * sqrt(fg_dot3(x, x));
    double xi[3];
    const double scale = fmin(fmin(width, probe->shortest), thickness(mesh, probe->cell, NULL));
    return fg_project(mesh, target, x, xi) <= search->share * scale + rounding;
}

static FgBox widened(FgBox box, const FgBlock *block) {
    double size = 0;
    for (int axis = 0; axis < 3; axis++)
        size = box.high[axis] - box.low[axis] > size ? box.high[axis] - box.low[axis] : size;
    size *= block->order > 1 ? BULGE : 2 * TOUCHING;
    for (int axis = 0; axis < 3; axis++) box.low[axis] -= size, box.high[axis] += size;
    return box;
}

static bool note_near(void *context, int32_t point) {
    Search *search = context;
    search->near[search->near_count++] = point;
    return search->near_count == MOST_NEAR;
}

static int32_t find_near(Search *search, const FgBox *box) {
    for (int32_t i = 0; i < search->near_count; i++) {
        const double *x = search->points[search->near[i]];
        if (fg_box_meets(box, x, x) && is_stranger(search, search->near[i])) return search->near[i];
    }
    return -1;
}

static int32_t find_in_tree(Search *search, const FgBox *box) {
    return fg_find_point(&search->tree, box, is_stranger, search);
}

static bool try_entity(Search *search, FgEntity target, double share,
                       int32_t (*find)(Search *, const FgBox *), FgContact *contact) {
    const FgMesh *mesh = search->mesh;
    int32_t nodes[FG_MAX_VERTICES];
    const size_t count = (size_t)fg_entity_vertices(mesh, target, nodes);
    const FgBox box = widened(fg_box_about(mesh, nodes, count), &mesh->blocks[target.block]);
    search->target = target;
    search->share = share;
    const int32_t point = find(search, &box);
    if (point < 0) return false;
    *contact = (FgContact){true, .cells = {search->probes[point].cell, target}};
    memcpy(contact->x, search->points[point], sizeof contact->x);
    return true;
}

/* The tree is asked once for each box of cells, unless that holds very many of its points. */
static void try_cells(Search *search, double share, FgContact *contact) {
    const FgMesh *mesh = search->mesh;
    for (FgEntity cell = {.dimension = (uint8_t)mesh->dimension}; cell.block < mesh->block_count;
         cell.block++) {
        const FgBlock *block = &mesh->blocks[cell.block];
        for (int32_t first = 0; first < block->count; first += FG_CELLS_PER_BOX) {
            const FgBox box = widened(block->boxes[first / FG_CELLS_PER_BOX], block);
            search->near_count = 0;
            const bool crowded = fg_find_point(&search->tree, &box, note_near, search) >= 0;
            for (cell.cell = first; search->near_count > 0 && cell.cell < block->count &&
                                    cell.cell < first + FG_CELLS_PER_BOX;
                 cell.cell++)
                if (try_entity(search, cell, share, crowded ? find_in_tree : find_near, contact))
                    return;
        }
    }
}

static bool add_probe(FgPool *pool, Search *search, int32_t node, FgEntity part) {
    if (!FG_RESERVE(pool, search->probes, search->count + 1) ||
        !FG_RESERVE(pool, search->points, search->count + 1))
        return false;
    if (node >= 0)
        fg_node_position(search->mesh, node, search->points[search->count]);
    else
        fg_entity_centre(search->mesh, part, search->points[search->count]);
    search->probes[search->count++] = (Probe){node, part, INFINITY};
    return true;
}

static bool search_lines(FgPool *pool, Search *search, FgContact *contact) {
    const FgMesh *mesh = search->mesh;
    const FgBlock *block = &mesh->blocks[0];
    struct {
        int32_t count, cell;
        double shortest, sum[3]; /* of the unit vectors along its lines */
    } *joints = fg_pool_allocate(pool, (size_t)mesh->node_count, sizeof *joints);
    for (int32_t cell = 0; joints && cell < block->count; cell++) {
        double ends[FG_MAX_VERTICES][3], middle[3];
        const double length = fg_entity_corners(mesh, (FgEntity){cell, 0, 1, 0}, ends, middle);
        for (int end = 0; end < 2; end++) {
            const int32_t node = fg_cell_node(block, cell, end);
            if (!joints[node].count++ || length < joints[node].shortest)
                joints[node].cell = cell, joints[node].shortest = length;
            for (int axis = 0; axis < 3; axis++)
                joints[node].sum[axis] += (ends[1 - end][axis] - ends[end][axis]) / length;
        }
    }
    for (int32_t node = 0; joints && node < mesh->node_count; node++) {
        const double cosine = 1 - fg_dot3(joints[node].sum, joints[node].sum) / 2;
        if (joints[node].count == 0 || search->joined[node] ||
            (joints[node].count == 2 && cosine > STRAIGHT_COSINE))
            continue;
        if (!add_probe(pool, search, node, (FgEntity){joints[node].cell, 0, 1, 0})) return false;
    }
    if (!joints || search->count == 0) return joints != NULL;
    if (!fg_plant_points(pool, search->count, search->points, &search->tree)) return false;
    try_cells(search, TOUCHING, contact);
    return true;
}

/* Returns how many sets fewer there are. */
static int32_t join_vertices(const FgMesh *mesh, FgEntity entity, int32_t *parent) {
    int32_t nodes[FG_MAX_VERTICES], fewer = 0;
    for (int k = fg_entity_vertices(mesh, entity, nodes) - 1; k > 0; k--) {
        if (parent[nodes[k]] == parent[nodes[0]]) continue;
        fewer += fg_find_root(parent, nodes[0]) != fg_find_root(parent, nodes[k]);
        fg_join_sets(parent, nodes[0], nodes[k]);
    }
    return fewer;
}

/* A boundary of one surface spares the pass over the cells. Both arrays are room, by node. */
static bool has_several_bodies(const FgMesh *mesh, int32_t *parent, bool *met) {
    int32_t count = 0, nodes[FG_MAX_VERTICES];
    for (int32_t node = 0; node < mesh->node_count; node++) parent[node] = node;
    for (int32_t i = 0; i < mesh->boundary.count; i++) {
        for (int k = fg_entity_vertices(mesh, mesh->boundary.items[i], nodes); k-- > 0;)
            count += !met[nodes[k]], met[nodes[k]] = true;
        count -= join_vertices(mesh, mesh->boundary.items[i], parent);
    }
    if (count == 1) return false;
    for (int32_t cell = 0, cells = fg_cell_count(mesh); cell < cells; cell++)
        join_vertices(mesh, fg_cell_at(mesh, cell), parent);
    for (int32_t node = 0, first = -1; node < mesh->node_count; node++) {
        if (met[node] && first < 0) first = fg_find_root(parent, node);
        if (met[node] && fg_find_root(parent, node) != first) return true;
    }
    return false;
}

/* Nothing can face a facet that lies in a side of the box about the whole mesh. */
static bool is_outermost(const FgMesh *mesh, const FgBox *all, const int32_t *nodes, int count) {
    const FgBox box = fg_box_about(mesh, nodes, (size_t)count);
    for (int axis = 0; axis < mesh->dimension; axis++)
        if (box.high[axis] == all->low[axis] || box.low[axis] == all->high[axis]) return true;
    return false;
}

static void measure_edges(const Search *search, const int32_t *probe_at) {
    const FgMesh *mesh = search->mesh;
    for (int32_t i = 0; i < mesh->boundary.count; i++) {
        int32_t nodes[FG_MAX_VERTICES];
        const int count = fg_entity_vertices(mesh, mesh->boundary.items[i], nodes);
        for (int k = 0, before = count - 1; k < count; before = k++) {
            const int32_t probes[2] = {probe_at[nodes[before]], probe_at[nodes[k]]};
            if (!probes[0] && !probes[1]) continue;
            double ends[2][3];
            fg_node_position(mesh, nodes[before], ends[0]);
            fg_node_position(mesh, nodes[k], ends[1]);
            const double length = fg_distance(ends[0], ends[1]);
            for (int end = 0; end < 2; end++)
                if (probes[end] && length < search->probes[probes[end] - 1].shortest)
                    search->probes[probes[end] - 1].shortest = length;
        }
    }
}

static bool search_solid(FgPool *pool, Search *search, FgContact *contact) {
    const FgMesh *mesh = search->mesh;
    const bool small = mesh->boundary.count <= SMALL_BOUNDARY;
    int32_t *bodies = FG_NEW(pool, int32_t, mesh->node_count);
    bool *met = FG_NEW(pool, bool, mesh->node_count);
    FgEntities facing = {0, FG_NEW(pool, FgEntity, mesh->boundary.count)};
    int32_t *probe_at = FG_NEW(pool, int32_t, mesh->node_count); /* counted from 1 */
    if (!bodies || !met || !facing.items || !probe_at) return false;
    const bool several = has_several_bodies(mesh, bodies, met);
    FgBox all;
    fg_mesh_bounds(mesh, all.low, all.high);
    for (int32_t i = 0; i < mesh->boundary.count; i++) {
        const FgEntity facet = mesh->boundary.items[i];
        int32_t nodes[FG_MAX_VERTICES];
        const int count = fg_entity_vertices(mesh, facet, nodes);
        const bool faced = !is_outermost(mesh, &all, nodes, count);
        if (faced) facing.items[facing.count++] = facet;
        if (faced && small && !is_joined(search, facet) && !add_probe(pool, search, -1, facet))
            return false;
        for (int k = 0; k < count && (faced || several); k++) {
            if (probe_at[nodes[k]] || search->joined[nodes[k]]) continue;
            if (!add_probe(pool, search, nodes[k], facet)) return false;
            probe_at[nodes[k]] = search->count;
        }
    }
    if (search->count == 0) return true;
    measure_edges(search, probe_at);
    if (!fg_plant_points(pool, search->count, search->points, &search->tree)) return false;
    for (int32_t i = 0; i < facing.count; i++)
        if (try_entity(search, facing.items[i], TOUCHING, find_in_tree, contact)) return true;
    if (several || small) try_cells(search, INSIDE, contact);
    return true;
}

bool fg_find_contact(const FgMesh *mesh, const bool *joined, FgContact *contact, FgError *error) {
    FG_SCRATCH(scratch, error);
    Search search = {.mesh = mesh, .joined = joined};
    *contact = (FgContact){0};
    if (mesh->network || !mesh->blocks[0].boxes) return true; /* which grids lack */
    return (mesh->dimension == 1 ? search_lines : search_solid)(&scratch, &search, contact);
}
