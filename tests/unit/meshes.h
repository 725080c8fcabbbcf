/* What the tests of meshes share. */
#ifndef TESTS_MESHES_H
#define TESTS_MESHES_H

#include "mesh/place.h"
#include "mesh/source.h"
#include "unit.h"

#include <math.h>
#include <string.h>

#define EXPECT_TEXT(error, text)                                                                   \
    ck_assert_msg((error).status == FG_BAD_INPUT && strstr((error).message, text),                 \
                  "'%s' lacks '%s'", (error).message, text)

static FgError mesh_error;

static inline FgMesh make_mesh(FgMeshSource source) {
    FgMesh mesh;
    ck_assert_msg(fg_mesh_create(&mesh, &source, &mesh_error), "%s", mesh_error.message);
    return mesh;
}

static inline void expect_refusal(FgMeshSource source, const char *text) {
    FgMesh mesh;
    ck_assert_msg(!fg_mesh_create(&mesh, &source, &mesh_error), "no refusal with '%s'", text);
    EXPECT_TEXT(mesh_error, text);
    fg_mesh_free(&mesh);
}

/* Over [0, 1] x [0, 2] x [0, 3]. */
static inline FgMeshSource grid_of(FgShape shape, int64_t nx, int64_t ny, int64_t nz) {
    return (FgMeshSource){.shape = shape, .to = {1, 2, 3}, .cells = {nx, ny, nz}};
}

static inline FgMeshSource listed(FgShape shape, int axes, int nodes, const double *coordinates,
                                  int width, int cells, const int64_t *cell_nodes) {
    return (FgMeshSource){.kind = FG_MESH_LISTED,
                          .shape = shape,
                          .space_dimension = axes,
                          .node_count = nodes,
                          .coordinates = coordinates,
                          .nodes_per_cell = width,
                          .cell_count = cells,
                          .cell_nodes = cell_nodes};
}

/* The length, area or volume that an entity's tangents span at its own coordinates `s`. */
static inline double density(const FgMesh *mesh, FgEntity entity, const double s[3]) {
    const FgShapeInfo *shape = fg_shape(mesh->blocks[entity.block].shape);
    const FgPart *part = &shape->parts[entity.dimension][entity.index];
    const int *origin = shape->corners[part->vertices[0]];
    double xi[3] = {origin[0], origin[1], origin[2]}, axes[3][3] = {{0}}, x[3], jacobian[3][3];
    for (int i = 0; i < entity.dimension; i++)
        for (int j = 0; j < 3; j++) {
            const int vertex = part->vertices[fg_shape(part->shape)->axis_vertex[i]];
            xi[j] += s[i] * (axes[i][j] = shape->corners[vertex][j] - origin[j]);
        }
    fg_cell_map(mesh, entity.block, entity.cell, xi, x, jacobian);
    double t[3][3] = {{0}}, g[3][3] = {{0}};
    for (int i = 0; i < 27; i++)
        t[i / 9][i / 3 % 3] += jacobian[i / 3 % 3][i % 3] * axes[i / 9][i % 3];
    for (int i = 0; i < 27; i++) g[i / 9][i / 3 % 3] += t[i / 9][i % 3] * t[i / 3 % 3][i % 3];
    for (int i = entity.dimension; i < 3; i++) g[i][i] = 1;
    return sqrt(g[0][0] * (g[1][1] * g[2][2] - g[1][2] * g[1][2]) -
                g[0][1] * (g[0][1] * g[2][2] - g[1][2] * g[0][2]) +
                g[0][2] * (g[0][1] * g[1][2] - g[1][1] * g[0][2]));
}

/* Three Gauss points an axis, collapsed onto a simplex. */
static inline double measure_of(const FgMesh *mesh, FgEntity entity) {
    const double points[] = {0.5 - sqrt(0.15), 0.5, 0.5 + sqrt(0.15)};
    const double weights[] = {5 / 18.0, 8 / 18.0, 5 / 18.0};
    const FgShapeInfo *shape = fg_shape(mesh->blocks[entity.block].shape);
    const bool simplex = fg_shape(shape->parts[entity.dimension][entity.index].shape)->simplex;
    double sum = 0;
    for (int point = 0; point < (int)pow(3, entity.dimension); point++) {
        double s[3] = {0}, weight = 1, left = 1;
        for (int axis = 0, digits = point; axis < entity.dimension; axis++, digits /= 3) {
            s[axis] = left * points[digits % 3];
            weight *= left * weights[digits % 3];
            if (simplex) left -= s[axis];
        }
        sum += weight * density(mesh, entity, s);
    }
    return sum;
}

static inline double total_of(const FgMesh *mesh, FgEntities entities) {
    double sum = 0;
    for (int32_t i = 0; i < entities.count; i++) sum += measure_of(mesh, entities.items[i]);
    return sum;
}

static inline double volume_of(const FgMesh *mesh) {
    double sum = 0;
    for (int block = 0; block < mesh->block_count; block++)
        for (int32_t cell = 0; cell < mesh->blocks[block].count; cell++)
            sum += measure_of(mesh, (FgEntity){cell, (uint8_t)block, (uint8_t)mesh->dimension, 0});
    return sum;
}

/* The measure of a union of places, or -1 if it is refused. */
static inline double measure_place(const FgMesh *mesh, FgPlaceUse use, int count,
                                   const FgPlaceItem *items) {
    FgPool pool = fg_pool(&mesh_error);
    FgEntities entities;
    const FgPlace place = {"it", "spec.lua:3", count, items};
    const double total =
        fg_place_entities(&pool, mesh, &place, use, &entities) ? total_of(mesh, entities) : -1;
    fg_pool_free(&pool);
    return total;
}

static inline double measure_named(const FgMesh *mesh, const char *name) {
    return measure_place(mesh, FG_USE_ANY, 1, &(FgPlaceItem){.kind = FG_PLACE_NAME, .name = name});
}

#endif
