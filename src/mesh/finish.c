/* The order of the steps matters: cells are completed and sorted before anything refers to them by
 * number, and checked before their sides are, since a mirrored cell turns its facets round. */
#include "mesh/finish.h"

#include "base/number.h"
#include "mesh/boundary.h"
#include "mesh/check.h"
#include "mesh/sort.h"

#include <math.h>
#include <string.h>

bool fg_check_mesh_size(const FgMesh *mesh, double count, const char *what) {
    return count <= FG_MAX_MESH_SIZE ||
           fg_fail(mesh->pool.error, FG_BAD_INPUT, "%s: %.0f %s are past the limit of %d",
                   mesh->name, count, what, FG_MAX_MESH_SIZE);
}

bool fg_reserve_nodes(FgMesh *mesh, size_t count, bool tagged) {
    return fg_check_mesh_size(mesh, (double)count, "nodes") &&
           FG_RESERVE(&mesh->pool, mesh->coordinates, count * (size_t)mesh->space_dimension) &&
           (!tagged || FG_RESERVE(&mesh->pool, mesh->node_tags, count));
}

int32_t fg_add_node(FgMesh *mesh, const double x[3]) {
    const size_t node = (size_t)mesh->node_count, axes = (size_t)mesh->space_dimension;
    if (!fg_reserve_nodes(mesh, node + 1, mesh->node_tags)) return -1;
    memcpy(mesh->coordinates + node * axes, x, axes * sizeof *x);
    if (mesh->node_tags) mesh->node_tags[node] = mesh->node_tags[node - 1] + 1;
    return mesh->node_count++;
}

bool fg_copy_cell_data(FgMesh *mesh, int count, const FgLinkData *columns, const int32_t *rows) {
    const int32_t cells = fg_cell_count(mesh);
    mesh->data = FG_NEW(&mesh->pool, FgLinkData, count);
    for (int i = 0; mesh->data && i < count; i++) {
        double *values = FG_NEW(&mesh->pool, double, cells);
        const char *name = fg_pool_string(&mesh->pool, columns[i].name);
        if (!values || !name) return false;
        for (int32_t cell = 0; cell < cells; cell++)
            values[cell] = columns[i].values[rows ? rows[cell] : cell];
        mesh->data[mesh->data_count++] = (FgLinkData){name, values};
    }
    return mesh->data != NULL;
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
    FG_SCRATCH(scratch, mesh->pool.error);
    int32_t *index = FG_NEW(&scratch, int32_t, mesh->node_count), kept = 0;
    if (!index) return false;
    for (const FgBlock *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        for (size_t i = 0, count = entry_count(block); i < count; i++) index[block->nodes[i]] = 1;
    for (int32_t node = 0; node < mesh->node_count; node++) index[node] = index[node] ? kept++ : -1;
    for (size_t part = 0; part < part_count; part++)
        for (int i = 0; i < parts[part].vertex_count; i++)
            parts[part].nodes[i] = index[parts[part].nodes[i]];
    return kept == mesh->node_count || renumber_nodes(mesh, index, kept);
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

/* Where the serendipity map puts the centre of a quadrilateral or a hexahedron: its vertices weigh
 * -1/4 each, and the middles of its edges 1/2 or 1/4. */
static void find_centre(const FgMesh *mesh, FgEntity whole, double centre[3]) {
    const FgBlock *block = &mesh->blocks[whole.block];
    const double weights[2] = {-0.25, whole.dimension == 2 ? 0.5 : 0.25};
    for (int local = 0; local < fg_shape_part_node(block->shape, 2, 0); local++) {
        const FgEntity part = fg_node_entity(mesh, whole, local);
        if (!fg_entity_holds(mesh, whole, part)) continue;
        for (int axis = 0; axis < mesh->space_dimension; axis++)
            centre[axis] += weights[part.dimension] *
                            fg_node_coordinate(mesh, fg_cell_node(block, whole.cell, local), axis);
    }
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

typedef struct {
    FgTopology faces;
    int32_t *centres; /* by face */
} Completion;

/* The node at the centre of a face or a cell, which the first cell to ask adds. -1 on failure. */
static int32_t centre_node(FgMesh *mesh, Completion *work, FgEntity part) {
    int32_t own, *node = &own;
    if (part.dimension < mesh->dimension) {
        const FgPartId face = fg_topology_add_entity(&work->faces, mesh, part);
        node = &work->centres[face.number];
        if (!face.first) return *node;
    }
    double centre[3] = {0};
    find_centre(mesh, part, centre);
    return *node = fg_add_node(mesh, centre);
}

/* Gives 8- and 20-node cells the rest of their nodes. */
static bool complete_cells(FgPool *scratch, FgMesh *mesh) {
    const size_t most = fg_count_incidences(mesh, 2);
    Completion work = {0};
    for (int index = 0; index < mesh->block_count; index++) {
        FgBlock *block = &mesh->blocks[index];
        const int given = block->nodes_per_cell,
                  width = fg_lattice_size(block->shape, block->order);
        if (given == width) continue;
        if (!FG_RESERVE(scratch, work.centres, most) || !fg_widen_cells(mesh, block) ||
            !fg_topology_reserve(scratch, &work.faces, (size_t)mesh->node_count, 2, most))
            return false;
        for (FgEntity cell = {.block = (uint8_t)index}; cell.cell < block->count; cell.cell++)
            for (int local = given; local < width; local++) {
                const int32_t node = centre_node(mesh, &work, fg_node_entity(mesh, cell, local));
                if (node < 0) return false;
                block->nodes[(int64_t)cell.cell * width + local] = node;
            }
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
    bool *mirrored; /* through the blocks */
    const FgGroupPart *parts;
    size_t part_count;
} Attachment;

typedef struct {
    FgEntity sides[2];  /* as fg_facet_side tells them; else both the first cell to have the part */
    int32_t last_group; /* that it was given to, counted from 1 */
} Owner;

static Owner *find_owners(FgPool *scratch, const Attachment *job, FgPartWalk *walk) {
    Owner *owners = FG_NEW(scratch, Owner, walk->most);
    while (owners && fg_next_part(walk)) {
        FgEntity *sides = owners[walk->id.number].sides;
        if (walk->id.first)
            sides[0] = sides[1] = walk->entity;
        else if (walk->entity.dimension > 0 && walk->entity.dimension == job->mesh->dimension - 1)
            sides[fg_facet_side(walk, job->mirrored)] = walk->entity;
    }
    return owners;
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
    FgPartWalk known;
    if (!fg_sort_keys(order, count, 32, scratch->error) ||
        !fg_walk_parts(scratch, mesh, dimension, wanted, &known))
        return false;
    Owner *owners = find_owners(scratch, job, &known);
    for (size_t i = 0; owners && i < count; i++) {
        const FgGroupPart *part = &job->parts[(uint32_t)order[i]];
        FgGroup *group = &mesh->groups[part->group];
        FgPartId id = {.number = -1};
        if (fg_part_key(part->nodes, part->vertex_count).first >= 0)
            id = fg_topology_find(&known.topology, part->nodes, part->vertex_count);
        group->strays += id.number < 0;
        if (id.number < 0 || owners[id.number].last_group == part->group + 1) continue;
        owners[id.number].last_group = part->group + 1;
        const FgEntity *sides = owners[id.number].sides;
        group->entities.items[group->entities.count++] = sides[id.reversed];
        group->inner |= sides[0].cell != sides[1].cell || sides[0].block != sides[1].block;
    }
    return owners != NULL;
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

bool fg_finish_mesh(FgMesh *mesh, const FgGroupPart *parts, size_t part_count) {
    FG_SCRATCH(scratch, mesh->pool.error);
    if (!fg_check_coordinates(mesh) || !complete_cells(&scratch, mesh)) return false;
    if (mesh->space_dimension == 1 && !mesh->network) turn_intervals_rightward(mesh);
    bool *mirrored = FG_NEW(&scratch, bool, fg_cell_count(mesh));
    if (!mirrored || !fg_sort_cells(mesh)) return false;
    for (int block = 0; block < mesh->block_count; block++)
        if (!fg_check_cells(mesh, block, mirrored + fg_first_cell(mesh, block))) return false;
    return fg_find_boundary(mesh, mirrored) &&
           attach_parts(&scratch, &(Attachment){mesh, mirrored, parts, part_count});
}
