#include "spec/mesh_spec.h"

#include "spec/geo.h"
#include "support/files.h"

#include <string.h>

static double *values_of(const Problem *problem, const Expr *list, size_t count) {
    double *values = list ? NEW(algebra_pool(problem->algebra), double, count) : NULL;
    for (size_t i = 0; list && i < count; i++) values[i] = problem_value(problem, list[i]);
    return values;
}

static int64_t cells_along(const Problem *problem, int axis) {
    const double count = problem_value(problem, problem->mesh_spec.cells[axis]);
    if (!(fg_whole(count) >= 1 && count <= FG_MAX_MESH_SIZE))
        stop(FG_BAD_INPUT, problem->mesh_spec.origin,
             "the number of cells must be a whole number from 1 to %d, not %.10g", FG_MAX_MESH_SIZE,
             count);
    return fg_whole(count);
}

FgMeshSource problem_source(const Problem *problem) {
    const MeshSpec *spec = &problem->mesh_spec;
    FgMeshSource source = spec->source;
    FgLinkData *data = NEW(algebra_pool(problem->algebra), FgLinkData, source.data_count);
    const size_t cells = (size_t)source.cell_count;
    for (int i = 0; i < source.data_count; i++)
        data[i] = (FgLinkData){source.data[i].name,
                               values_of(problem, spec->data + (size_t)i * cells, cells)};
    source.data = data;
    source.coordinates = values_of(problem, spec->coordinates,
                                   (size_t)source.node_count * (size_t)source.space_dimension);
    for (int axis = 0; spec->cells && axis < source.space_dimension; axis++) {
        source.from[axis] = problem_value(problem, spec->from[axis]);
        source.to[axis] = problem_value(problem, spec->to[axis]);
        source.cells[axis] = cells_along(problem, axis);
    }
    return source;
}

static FgText mesh_file(Shelf *shelf, const char *path, const char *origin) {
    FgText file = is_geo(path) ? geo_mesh(shelf, path, origin) : shelf_read(shelf, path, origin);
    file.name = without_folders(path);
    return file;
}

static MeshSpec spec_of(Shelf *shelf, const Value *table) {
    FgPool *pool = algebra_pool(shelf->algebra);
    const Value *nodes = value_list(table, "cell_nodes"), *names = value_list(table, "data_names");
    int64_t *numbers = nodes->count ? NEW(pool, int64_t, nodes->count) : NULL;
    FgLinkData *data = NEW(pool, FgLinkData, names->count);
    for (int i = 0; i < nodes->count; i++) numbers[i] = value_whole(&nodes->items[i]);
    for (int i = 0; i < names->count; i++) data[i].name = names->items[i].string;
    MeshSpec spec = {value_string(table, "origin"),
                     {.kind = (FgMeshKind)value_int(table, "kind"),
                      .shape = (FgShape)value_int(table, "shape"),
                      .space_dimension = value_int(table, "space_dimension"),
                      .nodes_per_cell = value_int(table, "nodes_per_cell"),
                      .node_count = value_int(table, "node_count"),
                      .cell_count = value_int(table, "cell_count"),
                      .cell_nodes = numbers,
                      .data_count = names->count,
                      .data = data},
                     value_exprs(pool, table, "from"),
                     value_exprs(pool, table, "to"),
                     value_exprs(pool, table, "cells"),
                     value_exprs(pool, table, "coordinates"),
                     value_exprs(pool, table, "data")};
    const char *path = value_string(table, "path");
    if (path && value_flag(table, "by_ending")) spec.source.kind = fg_mesh_file(path).kind;
    if (path) spec.source.file = mesh_file(shelf, path, spec.origin);
    return spec;
}

void mesh_spec_read(Problem *problem, Shelf *shelf, const Value *description) {
    problem->mesh_spec = spec_of(shelf, description);
    FgMeshSource source = problem_source(problem);
    if (source.kind == FG_MESH_GRID && !source.coordinates) {
        double cells = source.shape == FG_TETRAHEDRON ? 6 : source.shape == FG_TRIANGLE ? 2 : 1;
        for (int axis = 0; axis < source.space_dimension; axis++) {
            cells *= (double)source.cells[axis];
            source.cells[axis] = 1;
        }
        if (cells > FG_MAX_MESH_SIZE)
            stop(FG_BAD_INPUT, problem->mesh_spec.origin,
                 "the mesh would have %.3g cells; the limit is %d", cells, FG_MAX_MESH_SIZE);
    }
    FgError *error = algebra_pool(problem->algebra)->error;
    if (!fg_mesh_create(&problem->mesh, &source, error))
        stop(error->status, problem->mesh_spec.origin, "%s", error->message);
    problem->dimension = problem->mesh.dimension;
    problem->space_dimension = problem->mesh.space_dimension;
    for (int block = 0; block < problem->mesh.block_count; block++)
        problem->has_shape[problem->mesh.blocks[block].shape] = true;
}

void mesh_spec_push_facts(const Problem *problem, lua_State *lua) {
    const FgMesh *mesh = &problem->mesh;
    lua_newtable(lua);
    set_integer(lua, "dimension", problem->dimension);
    set_integer(lua, "space_dimension", problem->space_dimension);
    set_boolean(lua, "network", mesh->network);
    set_boolean(lua, "numbered_groups", problem->mesh_spec.source.kind == FG_MESH_GMSH);
    lua_newtable(lua);
    for (int i = 0; i < mesh->block_count; i++) append_integer(lua, mesh->blocks[i].shape);
    lua_setfield(lua, -2, "shapes");
    lua_newtable(lua);
    for (int i = 0; i < mesh->data_count; i++) append_string(lua, mesh->data[i].name);
    lua_setfield(lua, -2, "columns");
}

FgPlace problem_place(const Problem *problem, int place) {
    const Place *from = &problem->places[place];
    FgPlaceItem *items = NEW(algebra_pool(problem->algebra), FgPlaceItem, from->count);
    for (int i = 0; i < from->count; i++) {
        const PlaceItem *item = &from->items[i];
        items[i] = (FgPlaceItem){.kind = item->kind, .name = item->name, .number = item->number};
        for (int axis = 0; axis < 3 && item->point; axis++)
            items[i].point[axis] = problem_value(problem, item->point[axis]);
    }
    return (FgPlace){from->label, from->origin, from->count, items};
}

static void check_points(const FgPlace *place, const FgEntities *entities, bool single) {
    for (int32_t i = 0; i < entities->count; i++)
        if (entities->items[i].dimension > 0)
            stop(FG_BAD_INPUT, place->origin, "'%s' is not a point; %s", place->label,
                 single ? "probe at a point{...}, or take an integral over it"
                        : "spread a load over it with flux, traction or pressure");
    if (single && entities->count != 1)
        stop(FG_BAD_INPUT, place->origin, "a probe needs one point, but '%s' has %d", place->label,
             entities->count);
}

/* Points are left to the solver, as are the nodes of a grid: both move with its options. */
void mesh_spec_check_use(const Problem *problem, const Value *use) {
    const char *purpose = value_string(use, "purpose");
    const bool single = strcmp(purpose, "probe") == 0;
    const bool points = single || strcmp(purpose, "points") == 0;
    const FgPlaceUse choice = strcmp(purpose, "cells") == 0   ? FG_USE_CELLS
                              : strcmp(purpose, "fixed") == 0 ? FG_USE_ANY
                                                              : FG_USE_BOUNDARY;
    const FgPlace whole = problem_place(problem, value_int(use, "place"));
    FgError error;
    FG_SCRATCH(scratch, &error);
    for (int i = 0; i < whole.count; i++) {
        const FgPlaceItem *item = &whole.items[i];
        const FgPlace place = {whole.label, value_string(use, "origin"), 1, item};
        if (item->kind == FG_PLACE_POINT) continue;
        if (item->kind == FG_PLACE_NODE) {
            if (problem->mesh_spec.source.kind != FG_MESH_GRID &&
                fg_find_node(&problem->mesh, item->number) < 0)
                stop(FG_BAD_INPUT, place.origin, "no cell of the mesh has a node %lld",
                     (long long)item->number);
            continue;
        }
        if (item->name &&
            (strcmp(item->name, "boundary") == 0 || strcmp(item->name, FG_WHOLE_BOUNDARY) == 0) &&
            !points && choice != FG_USE_CELLS)
            continue;
        FgEntities entities;
        if (!fg_place_entities(&scratch, &problem->mesh, &place, choice, &entities))
            stop_with(&error);
        if (points) check_points(&place, &entities, single);
    }
}
