#include "mesh/source.h"

#include "mesh/finish.h"
#include "mesh/gmsh.h"
#include "mesh/grid.h"
#include "mesh/network.h"
#include "mesh/refine.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static bool describe_listed_cells(FgMesh *mesh, const FgMeshSource *source) {
    const FgShapeInfo *shape = fg_shape(source->shape);
    FgError *error = mesh->pool.error;
    const int vertices = shape->part_count[0];
    const int given = source->nodes_per_cell ? source->nodes_per_cell : vertices;
    if (given != vertices && given != vertices + shape->part_count[1] &&
        given != fg_lattice_size(source->shape, 2))
        return fg_fail(error, FG_BAD_INPUT,
                       "%s: each %s has %d nodes, or %d if it is curved, not %d", mesh->name,
                       shape->name, vertices, fg_lattice_size(source->shape, 2), given);
    mesh->dimension = shape->dimension;
    mesh->space_dimension = source->space_dimension;
    if (source->space_dimension < shape->dimension || source->space_dimension > 3)
        return fg_fail(error, FG_BAD_INPUT, "%s: the nodes of each %s need %d coordinates, not %d",
                       mesh->name, shape->name, shape->dimension, source->space_dimension);
    if (source->cell_count < 1 || source->node_count < 1)
        return fg_fail(error, FG_BAD_INPUT, "%s: it needs nodes and at least one cell", mesh->name);
    mesh->block_count = 1;
    mesh->blocks[0] = (FgBlock){.shape = source->shape,
                                .order = given == vertices ? 1 : 2,
                                .nodes_per_cell = given,
                                .count = source->cell_count};
    return fg_check_mesh_size(mesh, source->cell_count, "cells") &&
           fg_check_mesh_size(mesh, source->node_count, "nodes");
}

static bool make_listed(FgMesh *mesh, const FgMeshSource *source) {
    if (!describe_listed_cells(mesh, source)) return false;
    FgBlock *block = &mesh->blocks[0];
    const size_t width = (size_t)block->nodes_per_cell, entries = (size_t)block->count * width;
    const size_t values = (size_t)source->node_count * (size_t)source->space_dimension;
    block->nodes = FG_NEW(&mesh->pool, int32_t, entries);
    mesh->coordinates = FG_NEW(&mesh->pool, double, values);
    if (!block->nodes || !mesh->coordinates) return false;
    memcpy(mesh->coordinates, source->coordinates, values * sizeof(double));
    mesh->node_count = source->node_count;
    for (size_t i = 0; i < entries; i++)
        if ((block->nodes[i] = fg_find_node(mesh, source->cell_nodes[i])) < 0)
            return fg_fail(mesh->pool.error, FG_BAD_INPUT,
                           "%s: cell %zu names node %" PRId64 ", but the nodes run from 1 to %d",
                           mesh->name, i / width + 1, source->cell_nodes[i], mesh->node_count);
    return fg_drop_unused_nodes(mesh, NULL, 0) &&
           (mesh->dimension == 1 || fg_drop_constant_axes(mesh, mesh->dimension)) &&
           fg_copy_cell_data(mesh, source->data_count, source->data, NULL) &&
           fg_finish_mesh(mesh, NULL, 0);
}

static bool read_file(FgMesh *mesh, const FgMeshSource *source) {
    FG_SCRATCH(scratch, mesh->pool.error);
    FgText file = source->file;
    FgGroupPart *parts = NULL;
    size_t part_count = 0;
    bool done = file.bytes || fg_read_bytes(&scratch, file.name, &file);
    if (source->kind == FG_MESH_NETWORK_CSV) return done && fg_read_network(mesh, &file);
    done = done && fg_read_gmsh(mesh, &file, &parts, &part_count);
    fg_pool_free(&scratch); /* before finishing, which needs as much memory again */
    const int least = mesh->dimension == 1 && source->space_dimension > 1 ? source->space_dimension
                                                                          : mesh->dimension;
    done = done && fg_drop_unused_nodes(mesh, parts, part_count) &&
           fg_drop_constant_axes(mesh, least) && fg_finish_mesh(mesh, parts, part_count);
    fg_pool_release(&mesh->pool, parts);
    return done;
}

static bool make_mesh(FgMesh *mesh, const FgMeshSource *source, FgError *error) {
    *mesh = (FgMesh){.pool = fg_pool(error)};
    const bool from_file = source->kind == FG_MESH_GMSH || source->kind == FG_MESH_NETWORK_CSV;
    mesh->name = fg_pool_string(&mesh->pool, from_file ? source->file.name : "the mesh");
    if (!mesh->name) return false;
    if (from_file) return read_file(mesh, source);
    if (source->kind == FG_MESH_NETWORK) return fg_make_network(mesh, source, NULL);
    if (source->shape <= FG_VERTEX || source->shape >= FG_SHAPE_COUNT)
        return fg_fail(error, FG_BAD_INPUT, "%s: its cells have no shape", mesh->name);
    return source->kind == FG_MESH_GRID ? fg_make_grid(mesh, source) : make_listed(mesh, source);
}

bool fg_mesh_create(FgMesh *mesh, const FgMeshSource *source, FgError *error) {
    bool done =
        make_mesh(mesh, source, error) &&
        fg_keep_places(mesh, source->places, source->place_count) &&
        fg_check_mesh_size(mesh, ldexp(fg_cell_count(mesh), mesh->dimension * source->refinements),
                           "cells");
    for (int i = 0; done && i < source->refinements; i++) {
        FgMesh fine;
        done = fg_refine_uniformly(mesh, &fine, error);
        fg_mesh_free(mesh);
        *mesh = fine;
    }
    return done;
}

FgMeshSource fg_mesh_file(const char *path) {
    const char *ending = strrchr(path, '.');
    const bool table = ending && strcasecmp(ending, ".csv") == 0;
    return (FgMeshSource){.kind = table ? FG_MESH_NETWORK_CSV : FG_MESH_GMSH, .file.name = path};
}
