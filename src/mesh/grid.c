#include "mesh/grid.h"

#include "base/number.h"
#include "base/parallel.h"
#include "mesh/check.h"
#include "mesh/finish.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { MAX_BRICK_CELLS = 6, MAX_BRICK_ENTRIES = 24 };

static const struct {
    int count;
    uint8_t corners[MAX_BRICK_CELLS][FG_MAX_VERTICES];
} bricks[FG_SHAPE_COUNT] = {
    [FG_INTERVAL] = {1, {{0, 1}}},
    [FG_TRIANGLE] = {2, {{0, 1, 3}, {0, 3, 2}}},
    [FG_QUADRILATERAL] = {1, {{0, 1, 3, 2}}},
    [FG_TETRAHEDRON] =
        {6, {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}}},
    [FG_HEXAHEDRON] = {1, {{0, 1, 3, 2, 4, 5, 7, 6}}}};

const uint8_t *fg_brick_corners(FgShape shape, int cell) { return bricks[shape].corners[cell]; }

static bool check_axis(const FgMesh *mesh, const FgMeshSource *source, int axis) {
    const double from = source->from[axis], to = source->to[axis];
    FgError *error = mesh->pool.error;
    if (!(fabs(from) <= FG_MAX_COORDINATE && fabs(to) <= FG_MAX_COORDINATE))
        return fg_fail(error, FG_BAD_INPUT, "%s: 'from' and 'to' must be finite, and within 1e50",
                       mesh->name);
    if (from >= to)
        return fg_fail(error, FG_BAD_INPUT, "%s: along %c, 'to' (%s) must lie past 'from' (%s)",
                       mesh->name, "xyz"[axis], fg_format_number(to).text,
                       fg_format_number(from).text);
    if (fg_is_unresolved((to - from) / (double)source->cells[axis], fmax(fabs(from), fabs(to))))
        return fg_fail(
            error, FG_BAD_INPUT,
            "%s: the cells are flat: along %c they are too short to tell their ends apart",
            mesh->name, "xyz"[axis]);
    return true;
}

static bool size_grid(FgMesh *mesh, const FgMeshSource *source) {
    FgGrid *grid = &mesh->grid;
    *grid = (FgGrid){true, {1, 1, 1}, bricks[source->shape].count, {0}, {0}};
    double cells = grid->cells_per_brick, nodes = 1;
    for (int axis = 0; axis < mesh->dimension; axis++) {
        if (source->cells[axis] < 1)
            return fg_fail(mesh->pool.error, FG_BAD_INPUT,
                           "%s: it needs at least 1 cell along %c, not %" PRId64, mesh->name,
                           "xyz"[axis], source -> cells[axis]);
        cells *= (double)source->cells[axis];
        nodes *= (double)source->cells[axis] + 1;
    }
    if (!fg_check_mesh_size(mesh, cells, "cells") || !fg_check_mesh_size(mesh, nodes, "nodes"))
        return false;
    for (int axis = 0; axis < mesh->dimension; axis++) {
        if (!check_axis(mesh, source, axis)) return false;
        grid->cells[axis] = (int32_t)source->cells[axis];
        grid->from[axis] = source->from[axis];
        grid->to[axis] = source->to[axis];
    }
    mesh->node_count = (int32_t)nodes;
    mesh->blocks[0].count = (int32_t)cells;
    return true;
}

static bool place_nodes(FgMesh *mesh) {
    const FgGrid *grid = &mesh->grid;
    const size_t axes = (size_t)mesh->dimension, width = (size_t)grid->cells[0] + 1;
    double *ticks[3] = {NULL};
    for (size_t axis = 0; axis < axes; axis++) {
        const int32_t last = grid->cells[axis];
        ticks[axis] = FG_NEW(&mesh->pool, double, last + 1);
        if (!ticks[axis]) return false;
        for (int32_t i = 0; i < last; i++)
            ticks[axis][i] = grid->from[axis] + (grid->to[axis] - grid->from[axis]) * i / last;
        ticks[axis][last] = grid->to[axis];
    }
    mesh->coordinates = FG_NEW(&mesh->pool, double, (size_t)mesh->node_count *axes);
    if (!mesh->coordinates || !ticks[0] || !ticks[1]) return false;
    const int32_t rows = mesh->node_count / (int32_t)width;
    FG_OMP(parallel for if (mesh->node_count > 200000))
    for (int32_t row = 0; row < rows; row++) {
        double *out = mesh->coordinates + (size_t)row * width * axes;
        const double y = ticks[1][row % (grid->cells[1] + 1)];
        const double z = ticks[2] ? ticks[2][row / (grid->cells[1] + 1)] : 0;
        for (size_t i = 0; i < width; i++, out += axes) {
            out[0] = ticks[0][i];
            out[1] = y;
            if (axes == 3) out[2] = z;
        }
    }
    return true;
}

static inline void fill_row(int32_t *restrict out, const int32_t *restrict pattern, int entries,
                            int32_t first, int32_t count) {
    for (int32_t node = first; node < first + count; node++, out += entries) {
        FG_OMP(simd)
        for (int i = 0; i < entries; i++) out[i] = node + pattern[i];
    }
}

static bool connect_cells(FgMesh *mesh) {
    FgBlock *block = &mesh->blocks[0];
    const int32_t *cells = mesh->grid.cells;
    const int32_t y_step = cells[0] + 1, z_step = y_step * (cells[1] + 1);
    const int entries = mesh->grid.cells_per_brick * block->nodes_per_cell;
    int32_t pattern[MAX_BRICK_ENTRIES] = {0};
    for (int i = 0; i < entries; i++) {
        const int corner =
            fg_brick_corners(block->shape, i / block->nodes_per_cell)[i % block->nodes_per_cell];
        pattern[i] = corner % 2 + corner / 2 % 2 * y_step + corner / 4 * z_step;
    }
    block->nodes = FG_NEW(&mesh->pool, int32_t, (int64_t)block->count * block->nodes_per_cell);
    if (!block->nodes) return false;
    FG_OMP(parallel for if (block->count > 200000))
    for (int32_t row = 0; row < cells[1] * cells[2]; row++) {
        int32_t *out = block->nodes + (int64_t)row * cells[0] * entries;
        const int32_t first = row % cells[1] * y_step + row / cells[1] * z_step;
        if (entries == MAX_BRICK_ENTRIES)
            fill_row(out, pattern, MAX_BRICK_ENTRIES, first, cells[0]);
        else
            fill_row(out, pattern, entries, first, cells[0]);
    }
    return true;
}

static bool lies_on_side(const FgPart *facet, const uint8_t *corners, int axis, int end) {
    for (int i = 0; i < fg_vertex_count(facet->shape); i++)
        if ((corners[facet->vertices[i]] >> axis & 1) != end) return false;
    return true;
}

/* Appends the facets of one side to the boundary. */
static void list_side(FgMesh *mesh, const int32_t cells[3], int axis, int end) {
    const FgShape shape = mesh->blocks[0].shape;
    const int below = mesh->dimension - 1, count = bricks[shape].count;
    int32_t first[3] = {0}, past[3] = {cells[0], cells[1], cells[2]};
    first[axis] = end ? cells[axis] - 1 : 0;
    past[axis] = first[axis] + 1;
    for (int facet = 0; facet < fg_shape(shape)->part_count[below]; facet++) {
        int members[MAX_BRICK_CELLS], found = 0;
        for (int cell = 0; cell < count; cell++)
            if (lies_on_side(&fg_shape(shape)->parts[below][facet], fg_brick_corners(shape, cell),
                             axis, end))
                members[found++] = cell;
        for (int32_t k = first[2]; k < past[2] && found; k++)
            for (int32_t j = first[1]; j < past[1]; j++)
                for (int32_t i = first[0]; i < past[0]; i++)
                    for (int member = 0; member < found; member++)
                        mesh->boundary.items[mesh->boundary.count++] = (FgEntity){
                            (i + cells[0] * (j + cells[1] * k)) * count + members[member], 0,
                            (uint8_t)below, (uint8_t)facet};
    }
}

static bool name_sides(FgMesh *mesh, const int32_t cells[3]) {
    static const char *const names[] = {"left", "right", "front", "back", "bottom", "top"};
    int64_t facets = 0;
    for (int axis = 0; axis < mesh->dimension; axis++)
        facets += (int64_t)cells[(axis + 1) % 3] * cells[(axis + 2) % 3] *
                  (mesh->blocks[0].shape == FG_TETRAHEDRON ? 4 : 2);
    mesh->boundary.items = FG_NEW(&mesh->pool, FgEntity, facets);
    mesh->groups = FG_NEW(&mesh->pool, FgGroup, 2 * mesh->dimension);
    if (!mesh->boundary.items || !mesh->groups) return false;
    mesh->group_count = 2 * mesh->dimension;
    for (int side = 0; side < mesh->group_count; side++) {
        const int32_t start = mesh->boundary.count;
        list_side(mesh, cells, side / 2, side % 2);
        mesh->groups[side] =
            (FgGroup){.name = names[mesh->dimension == 2 && side >= 2 ? side + 2 : side],
                      .dimension = mesh->dimension - 1,
                      .entities = {mesh->boundary.count - start, mesh->boundary.items + start}};
    }
    return true;
}

static bool make_uneven_interval(FgMesh *mesh, const FgMeshSource *source) {
    if (source->node_count < 2)
        return fg_fail(mesh->pool.error, FG_BAD_INPUT, "%s: an interval needs at least 2 nodes",
                       mesh->name);
    if (!fg_check_mesh_size(mesh, source->node_count, "nodes")) return false;
    double *x = mesh->coordinates = FG_NEW(&mesh->pool, double, source->node_count);
    if (!x) return false;
    memcpy(x, source->coordinates, (size_t)source->node_count * sizeof *x);
    mesh->node_count = source->node_count;
    const int32_t cells = mesh->blocks[0].count = source->node_count - 1;
    mesh->span[0] = x[0];
    mesh->span[1] = x[cells];
    if (!fg_check_coordinates(mesh)) return false;
    for (int32_t cell = 0; cell < cells; cell++)
        if (fg_is_unresolved(x[cell + 1] - x[cell], x[cell]))
            return fg_fail(mesh->pool.error, FG_BAD_INPUT,
                           "%s: cell %d, from %s to %s, is %s: the nodes must increase", mesh->name,
                           cell + 1, fg_format_number(x[cell]).text,
                           fg_format_number(x[cell + 1]).text,
                           x[cell + 1] < x[cell] ? "tangled" : "flat");
    return name_sides(mesh, (int32_t[3]){cells, 1, 1});
}

bool fg_make_grid(FgMesh *mesh, const FgMeshSource *source) {
    mesh->dimension = mesh->space_dimension = fg_shape(source->shape)->dimension;
    mesh->block_count = 1;
    mesh->blocks[0] = (FgBlock){
        .shape = source->shape, .order = 1, .nodes_per_cell = fg_vertex_count(source->shape)};
    if (source->shape == FG_INTERVAL && source->coordinates)
        return make_uneven_interval(mesh, source);
    if (!size_grid(mesh, source)) return false;
    mesh->span[0] = source->from[0];
    mesh->span[1] = source->to[0];
    if (mesh->dimension > 1 && !(place_nodes(mesh) && connect_cells(mesh))) return false;
    return name_sides(mesh, mesh->grid.cells);
}
