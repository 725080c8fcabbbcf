/* A built-in grid, cut into one box for each process. No process sees the whole. */
#include "mpi/share.h"

#include <inttypes.h>
#include <limits.h>

/* Bricks from `first` up to `end`, of `cells`. */
typedef struct {
    int dimension;
    int64_t cells[3], first[3], end[3];
} Box;

static int64_t extent(const Box *box, int axis) { return box->end[axis] - box->first[axis]; }

static double volume(const Box *box) {
    return (double)extent(box, 0) * (double)extent(box, 1) * (double)extent(box, 2);
}

/* Halves the processes and cuts the longest side to match, until one is left. */
static void cut_box(Box *box, int rank, int count) {
    while (count > 1) {
        int axis = 2;
        for (int other = 1; other >= 0; other--)
            if (extent(box, other) > extent(box, axis)) axis = other;
        const double length = (double)extent(box, axis), section = volume(box) / length;
        int lower = count / 2;
        const double cut = fmin(fmax(round(length * lower / count), 1), length - 1);
        lower = (int)fmax(fmin(lower, cut * section), count - (length - cut) * section);
        if (rank < lower) {
            box->end[axis] = box->first[axis] + (int64_t)cut;
            count = lower;
        } else {
            box->first[axis] += (int64_t)cut;
            rank -= lower;
            count -= lower;
        }
    }
}

static double tick(const FgMeshSource *source, int axis, int64_t index) {
    if (index == source->cells[axis]) return source->to[axis];
    return source->from[axis] +
           (source->to[axis] - source->from[axis]) * (double)index / (double)source->cells[axis];
}

static bool is_inner_side(const Box *box, int axis, int end) {
    return end ? box->end[axis] < box->cells[axis] : box->first[axis] > 0;
}

/* The sides stand one after another in the boundary, and the groups point into it. */
static void drop_inner_sides(FgMesh *mesh, const Box *box) {
    mesh->boundary.count = 0;
    for (int side = 0; side < mesh->group_count; side++) {
        const FgEntities facets = mesh->groups[side].entities;
        FgEntities *kept = &mesh->groups[side].entities;
        *kept = (FgEntities){is_inner_side(box, side / 2, side % 2) ? 0 : facets.count,
                             mesh->boundary.items + mesh->boundary.count};
        for (int32_t i = 0; i < kept->count; i++) kept->items[i] = facets.items[i];
        mesh->boundary.count += kept->count;
    }
}

static bool tag_nodes(FgModel *model, const Box *box) {
    FgMesh *mesh = &model->mesh;
    bool *shared = FG_NEW(&model->mesh_pool, bool, mesh->node_count);
    mesh->node_tags = FG_NEW(&mesh->pool, int64_t, mesh->node_count);
    if (!shared || !mesh->node_tags) return false;
    for (int32_t node = 0; node < mesh->node_count; node++) {
        int64_t rest = node, stride = 1, tag = 1;
        for (int axis = 0; axis < box->dimension; axis++) {
            const int64_t at = rest % (extent(box, axis) + 1);
            rest /= extent(box, axis) + 1;
            tag += (box->first[axis] + at) * stride;
            stride *= box->cells[axis] + 1;
            if ((at == 0 || at == extent(box, axis)) && is_inner_side(box, axis, at > 0))
                shared[node] = true;
        }
        mesh->node_tags[node] = tag;
    }
    fg_world_of(model)->shared = shared;
    return true;
}

static bool tag_cells(FgMesh *mesh, const Box *box) {
    const int per_brick = mesh->grid.cells_per_brick;
    int64_t *tag = mesh->blocks[0].tags = FG_NEW(&mesh->pool, int64_t, mesh->blocks[0].count);
    for (int64_t k = box->first[2]; tag && k < box->end[2]; k++)
        for (int64_t j = box->first[1]; j < box->end[1]; j++) {
            const int64_t row = (j + box->cells[1] * k) * box->cells[0];
            for (int64_t i = box->first[0] * per_brick; i < box->end[0] * per_brick; i++)
                *tag++ = row * per_brick + i + 1;
        }
    return tag != NULL;
}

/* A grid of one brick has the same extent as the whole, and so gets the same messages. */
static bool check_outline(FgModel *model, const FgMeshSource *source, const FgPoints *points) {
    FgMeshSource outline = *source;
    outline.place_count = 0;
    FgMesh mesh;
    FgLocation found[FG_MAX_LOCATIONS];
    for (int axis = 0; axis < 3; axis++)
        if (outline.cells[axis] > 1) outline.cells[axis] = 1;
    bool done = fg_mesh_create(&mesh, &outline, model->error);
    for (int i = 0; done && i < points->count; i++) {
        if (points->items[i]->kind != FG_PLACE_POINT) continue;
        done = fg_locate(&mesh, points->items[i], found, model->error) > 0;
        if (!done) fg_error_prefix(model->error, "%s", points->origins[i]);
    }
    fg_mesh_free(&mesh);
    return done;
}

static bool locate_points(FgModel *model, const FgPoints *points) {
    FgWorld *world = fg_world_of(model);
    if (!fg_world_is_sound(world)) return false;
    for (int i = 0; i < points->count; i++) {
        FgLocated *located = &points->located[i];
        FgError elsewhere;
        int first;
        located->count = fg_locate(&model->mesh, points->items[i], located->here, &elsewhere);
        const int candidate = located->count > 0 ? world->rank : INT_MAX;
        MPI_Allreduce(&located->count, &located->total, 1, MPI_INT, MPI_SUM, world->processes);
        MPI_Allreduce(&candidate, &first, 1, MPI_INT, MPI_MIN, world->processes);
        located->first = first == world->rank;
        if (located->total > 0) continue;
        fg_error_set(model->error, FG_BAD_INPUT, "%s: the mesh has no ", points->origins[i]);
        if (points->items[i]->kind == FG_PLACE_NODE)
            fg_error_append(model->error, "node %" PRId64, points->items[i]->number);
        else
            fg_append_point(model->error, points->items[i]->point, model->mesh.dimension);
        return false;
    }
    return true;
}

bool fg_share_grid(FgModel *model, const FgMeshSource *source) {
    FgWorld *world = fg_world_of(model);
    FgMesh *mesh = &model->mesh;
    FgPoints points;
    if (!fg_list_points(model, &points) || !check_outline(model, source, &points)) return false;
    Box box = {fg_shape(source->shape)->dimension, {1, 1, 1}, {0}, {1, 1, 1}};
    for (int axis = 0; axis < box.dimension; axis++)
        box.cells[axis] = box.end[axis] = source->cells[axis];
    const double bricks = volume(&box);
    if (bricks < world->size) return fg_use_fewer(world, (int64_t)bricks);
    cut_box(&box, world->rank, world->size);
    FgMeshSource own = *source;
    own.place_count = 0; /* its nodes have other numbers */
    for (int axis = 0; axis < box.dimension; axis++) {
        own.from[axis] = tick(source, axis, box.first[axis]);
        own.to[axis] = tick(source, axis, box.end[axis]);
        own.cells[axis] = extent(&box, axis);
    }
    if (!fg_mesh_create(mesh, &own, model->error)) return false;
    mesh->partial = true;
    model->total_cells = (int64_t)bricks * mesh->grid.cells_per_brick;
    drop_inner_sides(mesh, &box);
    return tag_nodes(model, &box) && tag_cells(mesh, &box) && locate_points(model, &points);
}
