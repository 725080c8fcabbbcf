#include "mesh/mesh.h"

#include <assert.h>
#include <string.h>

FgEntity fg_cell_at(const FgMesh *mesh, int32_t index) {
    assert(index >= 0 && index < fg_cell_count(mesh));
    FgEntity cell = {.cell = index, .dimension = (uint8_t)mesh->dimension};
    while (cell.cell >= mesh->blocks[cell.block].count)
        cell.cell -= mesh->blocks[cell.block++].count;
    return cell;
}

int64_t fg_cell_tag(const FgMesh *mesh, int block, int32_t cell) {
    const int64_t *tags = mesh->blocks[block].tags;
    return tags ? tags[cell] : fg_first_cell(mesh, block) + cell + 1;
}

/* Sums offsets from the nearest node, so that a small cell far from the origin keeps its digits,
 * and a point on a side of constant x has just that x. */
void fg_cell_map(const FgMesh *mesh, int block, int32_t cell, const double xi[3], double x[3],
                 double jacobian[3][3]) {
    const FgBlock *cells = &mesh->blocks[block];
    double values[FG_MAX_CELL_NODES], slopes[FG_MAX_CELL_NODES][3];
    const int count = fg_shape_functions(cells->shape, cells->order, xi, values, slopes);
    int nearest = 0;
    for (int i = 1; i < count; i++) nearest = values[i] > values[nearest] ? i : nearest;
    memset(x, 0, sizeof(double[3]));
    memset(jacobian, 0, sizeof(double[3][3]));
    for (int axis = 0; axis < mesh->space_dimension; axis++) {
        const double origin = fg_node_coordinate(mesh, fg_cell_node(cells, cell, nearest), axis);
        for (int i = 0; i < count; i++) {
            const double offset =
                fg_node_coordinate(mesh, fg_cell_node(cells, cell, i), axis) - origin;
            x[axis] += values[i] * offset;
            for (int j = 0; j < 3; j++) jacobian[axis][j] += slopes[i][j] * offset;
        }
        x[axis] += origin;
    }
}

void fg_cell_position(const FgMesh *mesh, int block, int32_t cell, const double xi[3],
                      double x[3]) {
    double jacobian[3][3];
    fg_cell_map(mesh, block, cell, xi, x, jacobian);
}

void fg_entity_centre(const FgMesh *mesh, FgEntity entity, double x[3]) {
    double xi[3];
    fg_part_centre(mesh->blocks[entity.block].shape, fg_entity_part(mesh, entity), xi);
    fg_cell_position(mesh, entity.block, entity.cell, xi, x);
}

FgEntity fg_node_entity(const FgMesh *mesh, FgEntity cell, int local) {
    const FgShape shape = mesh->blocks[cell.block].shape;
    const FgPart *part = fg_shape_node_part(shape, local);
    cell.dimension = (uint8_t)fg_shape(part->shape)->dimension;
    cell.index = (uint8_t)(part - fg_shape(shape)->parts[cell.dimension]);
    return cell;
}

bool fg_entity_holds(const FgMesh *mesh, FgEntity whole, FgEntity part) {
    const FgShape shape = mesh->blocks[whole.block].shape;
    return !(fg_part_mask(shape, part.dimension, part.index) &
             ~fg_part_mask(shape, whole.dimension, whole.index));
}

int fg_entity_vertices(const FgMesh *mesh, FgEntity entity, int32_t nodes[FG_MAX_VERTICES]) {
    const FgBlock *block = &mesh->blocks[entity.block];
    const FgPart *part = fg_entity_part(mesh, entity);
    const int count = fg_vertex_count(part->shape);
    for (int i = 0; i < count; i++) nodes[i] = fg_cell_node(block, entity.cell, part->vertices[i]);
    return count;
}

int32_t fg_find_node(const FgMesh *mesh, int64_t tag) {
    if (!mesh->node_tags) return tag >= 1 && tag <= mesh->node_count ? (int32_t)(tag - 1) : -1;
    int32_t low = 0, high = mesh->node_count;
    while (low < high) {
        const int32_t middle = low + (high - low) / 2;
        if (mesh->node_tags[middle] < tag)
            low = middle + 1;
        else
            high = middle;
    }
    return low < mesh->node_count && mesh->node_tags[low] == tag ? low : -1;
}

void fg_bounds(const double *points, int32_t count, int axes, double low[3], double high[3]) {
    for (int axis = 0; axis < 3; axis++) {
        double least = axis < axes && count ? points[axis] : 0, most = least;
        for (int64_t i = 0; axis < axes && i < count; i++) {
            const double value = points[i * axes + axis];
            least = value < least ? value : least;
            most = value > most ? value : most;
        }
        low[axis] = least;
        high[axis] = most;
    }
}

void fg_mesh_bounds(const FgMesh *mesh, double low[3], double high[3]) {
    fg_node_position(mesh, 0, low);
    fg_node_position(mesh, mesh->node_count - 1, high);
    if (mesh->coordinates && !mesh->grid.present)
        fg_bounds(mesh->coordinates, mesh->node_count, mesh->space_dimension, low, high);
}

void fg_mesh_free(FgMesh *mesh) {
    fg_pool_free(&mesh->pool);
    *mesh = (FgMesh){.pool = mesh->pool};
}
