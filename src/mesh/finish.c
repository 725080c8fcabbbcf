#include "mesh/finish.h"

#include "base/number.h"
#include "mesh/check.h"
#include "mesh/neighbours.h"
#include "mesh/parts.h"
#include "mesh/sort.h"

#include <math.h>
#include <string.h>

bool fg_check_mesh_size(const FgMesh *mesh, double count, const char *what) {
    return count <= FG_MAX_MESH_SIZE ||
           fg_fail(mesh->pool.error, FG_BAD_INPUT, "%s: %.0f %s are past the limit of %d",
                   mesh->name, count, what, FG_MAX_MESH_SIZE);
}

static size_t entry_count(const FgBlock *block) {
    return (size_t)block->count * (size_t)block->nodes_per_cell;
}

static bool give_nodes_tags(FgMesh *mesh) {
    if (mesh->node_tags) return true;
    mesh->node_tags = FG_NEW(&mesh->pool, int64_t, mesh->node_count);
    for (int32_t i = 0; mesh->node_tags && i < mesh->node_count; i++) mesh->node_tags[i] = i + 1;
    return mesh->node_tags != NULL;
}

static bool renumber_nodes(FgMesh *mesh, const int32_t *index, int32_t kept) {
    if (!give_nodes_tags(mesh)) return false;
    const size_t axes = (size_t)mesh->space_dimension;
    for (int32_t node = 0; node < mesh->node_count; node++) {
        if (index[node] < 0) continue;
        mesh->node_tags[index[node]] = mesh->node_tags[node];
        memmove(mesh->coordinates + (size_t)index[node] * axes,
                mesh->coordinates + (size_t)node * axes, axes * sizeof(double));
    }
    mesh->node_count = kept;
    for (FgBlock *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        for (size_t i = 0; i < entry_count(block); i++) block->nodes[i] = index[block->nodes[i]];
    return true;
}

bool fg_drop_unused_nodes(FgMesh *mesh, FgGroupPart *parts, size_t part_count) {
    FgPool scratch = fg_pool(mesh->pool.error);
    int32_t *index = FG_NEW(&scratch, int32_t, mesh->node_count), kept = 0;
    if (!index) return false;
    for (const FgBlock *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        for (size_t i = 0, count = entry_count(block); i < count; i++) index[block->nodes[i]] = 1;
    for (int32_t node = 0; node < mesh->node_count; node++) index[node] = index[node] ? kept++ : -1;
    for (size_t part = 0; part < part_count; part++)
        for (int i = 0; i < parts[part].vertex_count; i++)
            parts[part].nodes[i] = index[parts[part].nodes[i]];
    const bool done = kept == mesh->node_count || renumber_nodes(mesh, index, kept);
    fg_pool_free(&scratch);
    return done;
}

bool fg_drop_constant_axes(FgMesh *mesh, int least) {
    if (!fg_check_coordinates(mesh)) return false;
    double low[3], high[3], extent = 0;
    fg_mesh_bounds(mesh, low, high);
    for (int axis = 0; axis < 3; axis++) extent = fmax(extent, high[axis] - low[axis]);
    const size_t before = (size_t)mesh->space_dimension;
    size_t axes = before;
    for (; axes > 1 && (int)axes > least; axes--) {
        const double range = high[axes - 1] - low[axes - 1];
        if (range > 1e-9 * extent && !fg_is_unresolved(range / 8, high[axes - 1])) break;
    }
    if (mesh->dimension == 2 && axes == 3)
        return fg_fail(mesh->pool.error, FG_BAD_INPUT,
                       "%s: this is a surface in space, with z from %s to %s. Put a plane mesh at "
                       "constant z; for a solid, give it a Physical Volume and mesh with gmsh -3",
                       mesh->name, fg_format_rounded(low[2], 6).text,
                       fg_format_rounded(high[2], 6).text);
    for (size_t node = 1; axes < before && node < (size_t)mesh->node_count; node++)
        for (size_t axis = 0; axis < axes; axis++)
            mesh->coordinates[node * axes + axis] = mesh->coordinates[node * before + axis];
    mesh->space_dimension = (int)axes;
    return true;
}

static bool part_holds(const FgPart *whole, const FgPart *part) {
    int found = 0;
    for (int i = 0; i < fg_vertex_count(whole->shape); i++)
        for (int j = 0; j < fg_vertex_count(part->shape); j++)
            found += whole->vertices[i] == part->vertices[j];
    return found == fg_vertex_count(part->shape);
}

/* Adds the node at the centre of a face or a hexahedron, where the serendipity map puts it. */
static int32_t add_centre(FgMesh *mesh, const FgBlock *block, int32_t cell, int local) {
    const FgShapeInfo *shape = fg_shape(block->shape);
    const FgPart *whole = fg_shape_node_part(block->shape, local);
    const double edge_weight = whole->shape == FG_HEXAHEDRON ? 0.25 : 0.5;
    const int32_t added = mesh->node_count++;
    double *centre = mesh->coordinates + (size_t)added * (size_t)mesh->space_dimension;
    memset(centre, 0, (size_t)mesh->space_dimension * sizeof *centre);
    for (int i = 0; i < shape->part_count[0] + shape->part_count[1]; i++) {
        if (!part_holds(whole, fg_shape_node_part(block->shape, i))) continue;
        for (int axis = 0; axis < mesh->space_dimension; axis++)
            centre[axis] += (i < shape->part_count[0] ? -0.25 : edge_weight) *
                            fg_node_coordinate(mesh, fg_cell_node(block, cell, i), axis);
    }
    if (mesh->node_tags) mesh->node_tags[added] = mesh->node_tags[added - 1] + 1;
    return added;
}

bool fg_widen_cells(FgMesh *mesh, FgBlock *block) {
    const size_t given = (size_t)block->nodes_per_cell, cells = (size_t)block->count;
    const size_t width = (size_t)fg_lattice_size(block->shape, 2);
    int32_t *nodes = FG_NEW(&mesh->pool, int32_t, cells * width);
    if (!nodes) return false;
    for (size_t cell = 0; cell < cells; cell++)
        memcpy(nodes + cell * width, block->nodes + cell * given, given * sizeof *nodes);
    fg_pool_release(&mesh->pool, block->nodes);
    block->nodes = nodes;
    block->nodes_per_cell = (int)width;
    block->order = 2;
    return true;
}

static bool make_room_for_nodes(FgMesh *mesh, size_t more) {
    const size_t most = (size_t)mesh->node_count + more;
    if (!fg_check_mesh_size(mesh, (double)most, "nodes")) return false;
    mesh->coordinates = fg_pool_resize(&mesh->pool, mesh->coordinates,
                                       most * (size_t)mesh->space_dimension, sizeof(double));
    if (!mesh->node_tags) return mesh->coordinates != NULL;
    mesh->node_tags = fg_pool_resize(&mesh->pool, mesh->node_tags, most, sizeof(int64_t));
    return mesh->coordinates && mesh->node_tags;
}

static bool complete_cells(FgPool *scratch, FgMesh *mesh, int index) {
    FgBlock *block = &mesh->blocks[index];
    const int given = block->nodes_per_cell, width = fg_lattice_size(block->shape, block->order);
    if (given == width) return true;
    FgPartList faces = {0};
    if (block->shape == FG_HEXAHEDRON && !fg_list_parts(scratch, mesh, 2, NULL, &faces))
        return false;
    if (!make_room_for_nodes(mesh, (size_t)block->count * (size_t)(width - given)) ||
        !fg_widen_cells(mesh, block))
        return false;
    for (int32_t cell = 0; cell < block->count; cell++)
        for (int local = given; local < width; local++) {
            FgEntity owner = {cell, (uint8_t)index, 2, (uint8_t)(local - given)};
            if (local < width - 1) owner = fg_find_part(&faces, fg_entity_key(mesh, owner))->entity;
            block->nodes[(size_t)cell * (size_t)width + (size_t)local] =
                owner.cell == cell ? add_centre(mesh, block, cell, local)
                                   : fg_cell_node(block, owner.cell, given + owner.index);
        }
    return true;
}

static void turn_intervals_rightward(FgMesh *mesh) {
    const FgBlock *block = &mesh->blocks[0];
    for (size_t at = 0; at < entry_count(block); at += (size_t)block->nodes_per_cell) {
        const int32_t first = block->nodes[at], second = block->nodes[at + 1];
        if (mesh->coordinates[first] <= mesh->coordinates[second]) continue;
        block->nodes[at] = second;
        block->nodes[at + 1] = first;
    }
}

typedef struct {
    FgMesh *mesh;
    bool *mirrored[FG_MAX_BLOCKS];
    const FgGroupPart *parts;
    size_t part_count;
} Attachment;

/* The cell whose outward normal is the part's own, if there is one; else the first. */
static FgEntity choose_cell(const Attachment *job, const FgPartList *list, size_t at,
                            FgPartKey key) {
    const FgEntity first = list->items[at].entity;
    if (first.dimension == 0 || first.dimension != job->mesh->dimension - 1 ||
        fg_part_run(list, key.first, at) == 1)
        return first;
    const bool outward =
        fg_entity_key(job->mesh, first).reversed != job->mirrored[first.block][first.cell];
    return outward == key.reversed ? first : list->items[at + 1].entity;
}

static bool attach_dimension(FgPool *scratch, const Attachment *job, int dimension) {
    FgMesh *mesh = job->mesh;
    bool *wanted = FG_NEW(scratch, bool, mesh->node_count);
    size_t count = 0;
    uint64_t *order = FG_NEW(scratch, uint64_t, job->part_count);
    if (!wanted || !order) return false;
    for (size_t i = 0; i < job->part_count; i++) {
        const FgGroupPart *part = &job->parts[i];
        if (mesh->groups[part->group].dimension != dimension) continue;
        for (int j = 0; j < part->vertex_count; j++)
            if (part->nodes[j] >= 0) wanted[part->nodes[j]] = true;
        order[count++] = (uint64_t)part->group << 32 | i;
    }
    if (count == 0) return true;
    FgPartList list;
    if (!fg_sort_keys(order, count, 32, scratch->error) ||
        !fg_list_parts(scratch, mesh, dimension, wanted, &list))
        return false;
    int32_t *last_group = FG_NEW(scratch, int32_t, list.count); /* counted from 1 */
    if (!last_group) return false;
    for (size_t i = 0; i < count; i++) {
        const FgGroupPart *part = &job->parts[(uint32_t)order[i]];
        FgGroup *group = &mesh->groups[part->group];
        const FgPartKey key = fg_part_key(part->nodes, part->vertex_count);
        const FgListedPart *found = key.first < 0 ? NULL : fg_find_part(&list, key);
        group->strays += !found;
        if (!found || last_group[found - list.items] == part->group + 1) continue;
        last_group[found - list.items] = part->group + 1;
        group->entities.items[group->entities.count++] =
            choose_cell(job, &list, (size_t)(found - list.items), key);
    }
    return true;
}

static bool attach_parts(FgPool *scratch, const Attachment *job) {
    FgMesh *mesh = job->mesh;
    if (job->part_count == 0) return true;
    size_t *sizes = FG_NEW(scratch, size_t, mesh->group_count);
    FgEntity *room = FG_NEW(&mesh->pool, FgEntity, job->part_count);
    if (!sizes || !room) return false;
    for (size_t i = 0; i < job->part_count; i++) sizes[job->parts[i].group]++;
    for (int group = 0; group < mesh->group_count; room += sizes[group++])
        if (sizes[group]) mesh->groups[group].entities = (FgEntities){0, room};
    for (int dimension = 0; dimension < mesh->dimension; dimension++)
        if (!attach_dimension(scratch, job, dimension)) return false;
    return true;
}

static bool finish(FgPool *scratch, Attachment *job) {
    FgMesh *mesh = job->mesh;
    if (!fg_check_coordinates(mesh)) return false;
    for (int block = 0; block < mesh->block_count; block++)
        if (!complete_cells(scratch, mesh, block)) return false;
    if (mesh->space_dimension == 1 && !mesh->network) turn_intervals_rightward(mesh);
    if (!fg_sort_cells(mesh)) return false;
    for (int block = 0; block < mesh->block_count; block++) {
        job->mirrored[block] = FG_NEW(scratch, bool, mesh->blocks[block].count);
        if (!job->mirrored[block] || !fg_check_cells(mesh, block, job->mirrored[block]))
            return false;
    }
    return fg_find_boundary(mesh, job->mirrored) && attach_parts(scratch, job);
}

bool fg_finish_mesh(FgMesh *mesh, const FgGroupPart *parts, size_t part_count) {
    FgPool scratch = fg_pool(mesh->pool.error);
    const bool done = finish(&scratch, &(Attachment){mesh, {NULL}, parts, part_count});
    fg_pool_free(&scratch);
    return done;
}
