#include "mesh/lineage.h"

#include "mesh/finish.h"
#include "mesh/parts.h"

#include <string.h>

static bool reserve_nodes(FgLineage *lineage, size_t count) {
    FgMesh *fine = lineage->fine;
    if (!fg_check_mesh_size(fine, (double)count, "nodes")) return false;
    if (count <= lineage->node_room) return true;
    const size_t room = lineage->node_room += count;
    fine->coordinates = fg_pool_resize(&fine->pool, fine->coordinates,
                                       room * (size_t)fine->space_dimension, sizeof(double));
    if (!lineage->coarse->node_tags) return fine->coordinates != NULL;
    fine->node_tags = fg_pool_resize(&fine->pool, fine->node_tags, room, sizeof(int64_t));
    return fine->coordinates && fine->node_tags;
}

bool fg_lineage_reserve(FgLineage *lineage, int index, size_t count) {
    FgMesh *fine = lineage->fine;
    FgBlock *block = &fine->blocks[index];
    if (!fg_check_mesh_size(fine, (double)count, "cells")) return false;
    if (block->nodes && count <= lineage->cell_room[index]) return true;
    const size_t room = lineage->cell_room[index] += count;
    const size_t entries = room * (size_t)fg_vertex_count(block->shape);
    block->nodes = fg_pool_resize(&fine->pool, block->nodes, entries, sizeof(int32_t));
    lineage->parents[index] =
        fg_pool_resize(&lineage->scratch, lineage->parents[index], room, sizeof(int32_t));
    lineage->spots[index] =
        fg_pool_resize(&lineage->scratch, lineage->spots[index], entries, sizeof(FgSpot));
    if (!block->nodes || !lineage->parents[index] || !lineage->spots[index]) return false;
    if (!block->marks) return true;
    block->marks = fg_pool_resize(&fine->pool, block->marks, room, sizeof(uint16_t));
    return block->marks != NULL;
}

static bool copy_cells(FgLineage *lineage, int index) {
    const FgBlock *from = &lineage->coarse->blocks[index];
    FgBlock *to = &lineage->fine->blocks[index];
    const int vertices = fg_vertex_count(from->shape);
    *to = (FgBlock){
        .shape = from->shape, .order = 1, .nodes_per_cell = vertices, .count = from->count};
    if (!fg_lineage_reserve(lineage, index, (size_t)from->count)) return false;
    size_t at = 0;
    for (int32_t cell = 0; cell < from->count; cell++) {
        lineage->parents[index][cell] = cell;
        for (int i = 0; i < vertices; i++, at++) {
            to->nodes[at] = fg_cell_node(from, cell, i);
            for (int axis = 0; axis < 3; axis++)
                lineage->spots[index][at].xi[axis] =
                    (uint16_t)(fg_shape(from->shape)->corners[i][axis] * FG_SPOT_UNIT);
        }
    }
    return true;
}

bool fg_lineage_begin(FgLineage *lineage, const FgMesh *coarse, FgMesh *fine, FgError *error) {
    *lineage = (FgLineage){.scratch = fg_pool(error), .coarse = coarse, .fine = fine};
    *fine = (FgMesh){.pool = fg_pool(error),
                     .dimension = coarse->dimension,
                     .space_dimension = coarse->space_dimension,
                     .block_count = coarse->block_count};
    if (coarse->network)
        return fg_fail(error, FG_BAD_INPUT, "a network has no finer mesh: its links are exact");
    fine->name = fg_pool_string(&fine->pool, coarse->name);
    if (!fine->name || !reserve_nodes(lineage, (size_t)coarse->node_count)) return false;
    double *out = fine->coordinates;
    for (int32_t node = 0; node < coarse->node_count; node++) {
        for (int axis = 0; axis < coarse->space_dimension; axis++)
            *out++ = fg_node_coordinate(coarse, node, axis);
        if (fine->node_tags) fine->node_tags[node] = fg_node_tag(coarse, node);
    }
    fine->node_count = coarse->node_count;
    for (int block = 0; block < coarse->block_count; block++)
        if (!copy_cells(lineage, block)) return false;
    return true;
}

static const FgSpot *spots_of(const FgLineage *lineage, int block, int32_t cell) {
    const size_t vertices = (size_t)fg_vertex_count(lineage->fine->blocks[block].shape);
    return lineage->spots[block] + (size_t)cell * vertices;
}

FgSpot fg_lineage_centre(const FgLineage *lineage, int block, int32_t cell, const FgPart *part) {
    const FgSpot *spots = spots_of(lineage, block, cell);
    const int count = fg_vertex_count(part->shape);
    FgSpot centre;
    for (int axis = 0; axis < 3; axis++) {
        int sum = 0;
        for (int i = 0; i < count; i++) sum += spots[part->vertices[i]].xi[axis];
        centre.xi[axis] = (uint16_t)(sum / count);
    }
    return centre;
}

int32_t fg_lineage_node(FgLineage *lineage, int index, int32_t cell, FgSpot spot) {
    const FgBlock *block = &lineage->coarse->blocks[index];
    const int32_t parent = lineage->parents[index][cell];
    double xi[3], x[3];
    for (int axis = 0; axis < 3; axis++) xi[axis] = (double)spot.xi[axis] / FG_SPOT_UNIT;
    for (int local = fg_vertex_count(block->shape); local < block->nodes_per_cell; local++) {
        fg_part_centre(block->shape, fg_shape_node_part(block->shape, local), x);
        if (x[0] == xi[0] && x[1] == xi[1] && x[2] == xi[2])
            return fg_cell_node(block, parent, local);
    }
    FgMesh *fine = lineage->fine;
    if (!reserve_nodes(lineage, (size_t)fine->node_count + 1)) return -1;
    const int32_t node = fine->node_count++;
    const size_t axes = (size_t)fine->space_dimension;
    fg_cell_position(lineage->coarse, index, parent, xi, x);
    memcpy(fine->coordinates + (size_t)node * axes, x, axes * sizeof *x);
    if (fine->node_tags) fine->node_tags[node] = fine->node_tags[node - 1] + 1;
    return node;
}

/* Gives one node to the centre of a part, in each of the cells that share it. */
static bool add_centre(FgLineage *lineage, const FgListedPart *sharers, size_t count) {
    int32_t node = -1;
    for (size_t i = 0; i < count; i++) {
        const FgEntity at = sharers[i].entity;
        const FgBlock *block = &lineage->fine->blocks[at.block];
        const FgShapeInfo *shape = fg_shape(block->shape);
        const FgPart *part = &shape->parts[at.dimension][at.index];
        if (i == 0)
            node = fg_lineage_node(lineage, at.block, at.cell,
                                   fg_lineage_centre(lineage, at.block, at.cell, part));
        size_t place = (size_t)at.cell * (size_t)block->nodes_per_cell + at.index;
        for (int below = 0; below < at.dimension; below++)
            place += (size_t)shape->part_count[below];
        block->nodes[place] = node;
    }
    return node >= 0;
}

static bool add_shared_centres(FgLineage *lineage, int dimension) {
    const int32_t listed_nodes = lineage->fine->node_count;
    FgPool scratch = fg_pool(lineage->scratch.error);
    FgPartList list;
    bool done = fg_list_parts(&scratch, lineage->fine, dimension, NULL, &list);
    for (int32_t node = 0; done && node < listed_nodes; node++)
        for (size_t at = list.starts[node], run; done && at < list.starts[node + 1]; at += run) {
            run = fg_part_run(&list, node, at);
            done = add_centre(lineage, list.items + at, run);
        }
    fg_pool_free(&scratch);
    return done;
}

bool fg_lineage_add_centres(FgLineage *lineage) {
    FgMesh *fine = lineage->fine;
    for (int index = 0; index < fine->block_count; index++) {
        FgBlock *block = &fine->blocks[index];
        if (!fg_widen_cells(fine, block)) return false;
        if (fine->dimension > 1 && fg_shape(block->shape)->simplex) continue;
        for (int32_t cell = 0; cell < block->count; cell++) {
            const FgListedPart whole = {
                .entity = {cell, (uint8_t)index, (uint8_t)fine->dimension, 0}};
            if (!add_centre(lineage, &whole, 1)) return false;
        }
    }
    return (fine->dimension == 1 || add_shared_centres(lineage, 1)) &&
           (fine->blocks[0].shape != FG_HEXAHEDRON || add_shared_centres(lineage, 2));
}

/* A bit for each of the planes xi_k = 0, xi_k = 1 and sum xi = 1 that a spot lies on. */
static int planes_through(FgShape shape, const int xi[3]) {
    int planes = fg_shape(shape)->simplex && xi[0] + xi[1] + xi[2] == FG_SPOT_UNIT;
    for (int axis = 0; axis < 3; axis++)
        planes = planes << 2 | (xi[axis] == 0) << 1 | (xi[axis] == FG_SPOT_UNIT);
    return planes;
}

static int planes_of_part(FgShape shape, const FgPart *part, const FgSpot *spots) {
    int planes = ~0;
    for (int i = 0; i < fg_vertex_count(part->shape); i++) {
        int xi[3];
        for (int axis = 0; axis < 3; axis++)
            xi[axis] = spots ? spots[part->vertices[i]].xi[axis]
                             : fg_shape(shape)->corners[part->vertices[i]][axis] * FG_SPOT_UNIT;
        planes &= planes_through(shape, xi);
    }
    return planes;
}

/* The fine cells of each parent, as lists that end in -1. */
typedef struct {
    int32_t *first[FG_MAX_BLOCKS], *next[FG_MAX_BLOCKS];
} Families;

/* Adds the fine parts that make up a coarse one, or only counts them if there are no items. */
static void add_heirs(const FgLineage *lineage, const Families *families, FgEntity old,
                      FgEntities *heirs) {
    const FgShape shape = lineage->fine->blocks[old.block].shape;
    const FgPart *parts = fg_shape(shape)->parts[old.dimension];
    const bool whole = old.dimension == lineage->fine->dimension;
    const int planes = whole ? 0 : planes_of_part(shape, &parts[old.index], NULL);
    for (int32_t cell = families->first[old.block][old.cell]; cell >= 0;
         cell = families->next[old.block][cell])
        for (int i = 0; i < fg_shape(shape)->part_count[old.dimension]; i++) {
            if (!whole &&
                planes & ~planes_of_part(shape, &parts[i], spots_of(lineage, old.block, cell)))
                continue;
            if (heirs->items)
                heirs->items[heirs->count] = (FgEntity){cell, old.block, old.dimension, (uint8_t)i};
            heirs->count++;
        }
}

static bool inherit_group(const FgLineage *lineage, const Families *families, const FgGroup *old,
                          FgGroup *group) {
    FgMesh *fine = lineage->fine;
    *group = (FgGroup){NULL, old->dimension, old->tag, {0}, old->strays, old->of_nodes};
    if (old->name && !(group->name = fg_pool_string(&fine->pool, old->name))) return false;
    for (int pass = 0; pass < 2; pass++) {
        if (pass == 1) {
            group->entities = (FgEntities){0, FG_NEW(&fine->pool, FgEntity, group->entities.count)};
            if (!group->entities.items) return false;
        }
        for (int32_t i = 0; i < old->entities.count; i++)
            add_heirs(lineage, families, old->entities.items[i], &group->entities);
    }
    return old->dimension >= fine->dimension - 1 ||
           fg_drop_repeats(fine, &group->entities, fine->pool.error);
}

static bool inherit_groups(FgLineage *lineage) {
    const FgMesh *coarse = lineage->coarse;
    FgMesh *fine = lineage->fine;
    Families families = {{NULL}, {NULL}};
    for (int block = 0; block < fine->block_count; block++) {
        int32_t *first = FG_NEW(&lineage->scratch, int32_t, coarse->blocks[block].count);
        int32_t *next = FG_NEW(&lineage->scratch, int32_t, fine->blocks[block].count);
        if (!first || !next) return false;
        memset(first, -1, (size_t)coarse->blocks[block].count * sizeof *first);
        for (int32_t cell = fine->blocks[block].count - 1; cell >= 0; cell--) {
            next[cell] = first[lineage->parents[block][cell]];
            first[lineage->parents[block][cell]] = cell;
        }
        families.first[block] = first;
        families.next[block] = next;
    }
    fine->groups = FG_NEW(&fine->pool, FgGroup, coarse->group_count);
    for (int i = 0; fine->groups && i < coarse->group_count; i++)
        if (!inherit_group(lineage, &families, &coarse->groups[i],
                           &fine->groups[fine->group_count++]))
            return false;
    return fine->groups != NULL;
}

static bool inherit_data(const FgLineage *lineage) {
    FgMesh *fine = lineage->fine;
    fine->data = FG_NEW(&fine->pool, FgLinkData, lineage->coarse->data_count);
    for (int i = 0; fine->data && i < lineage->coarse->data_count; i++) {
        const FgLinkData *old = &lineage->coarse->data[i];
        double *values = FG_NEW(&fine->pool, double, fine->blocks[0].count);
        const char *name = fg_pool_string(&fine->pool, old->name);
        if (!values || !name) return false;
        for (int32_t cell = 0; cell < fine->blocks[0].count; cell++)
            values[cell] = old->values[lineage->parents[0][cell]];
        fine->data[fine->data_count++] = (FgLinkData){name, values};
    }
    return fine->data != NULL;
}

bool fg_lineage_finish(FgLineage *lineage) {
    if (!fg_check_mesh_size(lineage->fine, fg_cell_count(lineage->fine), "cells") ||
        (lineage->coarse->blocks[0].order == 2 && !fg_lineage_add_centres(lineage)) ||
        !inherit_groups(lineage) || !inherit_data(lineage))
        return false;
    fg_pool_free(&lineage->scratch);
    return fg_finish_mesh(lineage->fine, NULL, 0);
}
