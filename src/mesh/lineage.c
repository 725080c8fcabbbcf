/* Every fine cell knows its parent, and where its vertices lie in it. New nodes come from the
 * parent's map, and a fine part belongs to the groups of the coarse part that it lies in. */
#include "mesh/lineage.h"

#include "mesh/finish.h"
#include "mesh/topology.h"

#include <stdlib.h>
#include <string.h>

FgParentPoint fg_parent_node(FgShape shape, int local) {
    int xi[3];
    fg_shape_node_point(shape, FG_PARENT_UNIT, local, xi);
    return (FgParentPoint){{(uint16_t)xi[0], (uint16_t)xi[1], (uint16_t)xi[2]}};
}

bool fg_lineage_reserve(FgLineage *lineage, int index, size_t count) {
    FgMesh *fine = lineage->fine;
    FgBlock *block = &fine->blocks[index];
    const size_t entries = count * (size_t)fg_vertex_count(block->shape);
    return fg_check_mesh_size(fine, (double)count, "cells") &&
           FG_RESERVE(&fine->pool, block->nodes, entries) &&
           FG_RESERVE(&lineage->scratch, lineage->parents[index], count) &&
           FG_RESERVE(&lineage->scratch, lineage->corners[index], entries) &&
           (!block->marks || FG_RESERVE(&fine->pool, block->marks, count));
}

static bool copy_cells(FgLineage *lineage, int index) {
    const FgBlock *from = &lineage->coarse->blocks[index];
    FgBlock *to = &lineage->fine->blocks[index];
    const int vertices = fg_vertex_count(from->shape);
    *to = (FgBlock){
        .shape = from->shape, .order = 1, .nodes_per_cell = vertices, .count = from->count};
    if (!fg_lineage_reserve(lineage, index, (size_t)from->count)) return false;
    FgParentPoint corners[FG_MAX_VERTICES] = {{{0}}};
    for (int i = 0; i < vertices; i++) corners[i] = fg_parent_node(from->shape, i);
    size_t at = 0;
    for (int32_t cell = 0; cell < from->count; cell++) {
        lineage->parents[index][cell] = cell;
        for (int i = 0; i < vertices; i++, at++) {
            to->nodes[at] = fg_cell_node(from, cell, i);
            lineage->corners[index][at] = corners[i];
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
    if (!fine->name || !fg_reserve_nodes(fine, (size_t)coarse->node_count, coarse->node_tags))
        return false;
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

static const FgParentPoint *corners_of(const FgLineage *lineage, int block, int32_t cell) {
    const size_t vertices = (size_t)fg_vertex_count(lineage->fine->blocks[block].shape);
    return lineage->corners[block] + (size_t)cell * vertices;
}

FgParentPoint fg_lineage_centre(const FgLineage *lineage, int block, int32_t cell,
                                const FgPart *part) {
    const FgParentPoint *corners = corners_of(lineage, block, cell);
    const int count = fg_vertex_count(part->shape);
    FgParentPoint centre;
    for (int axis = 0; axis < 3; axis++) {
        int sum = 0;
        for (int i = 0; i < count; i++) sum += corners[part->vertices[i]].xi[axis];
        centre.xi[axis] = (uint16_t)(sum / count);
    }
    return centre;
}

int32_t fg_lineage_node(FgLineage *lineage, int index, int32_t cell, FgParentPoint point) {
    const FgBlock *block = &lineage->coarse->blocks[index];
    const int32_t parent = lineage->parents[index][cell];
    for (int local = fg_vertex_count(block->shape); local < block->nodes_per_cell; local++) {
        const FgParentPoint node = fg_parent_node(block->shape, local);
        if (memcmp(&node, &point, sizeof point) == 0) return fg_cell_node(block, parent, local);
    }
    double xi[3], x[3];
    for (int axis = 0; axis < 3; axis++) xi[axis] = (double)point.xi[axis] / FG_PARENT_UNIT;
    fg_cell_position(lineage->coarse, index, parent, xi, x);
    return fg_add_node(lineage->fine, x);
}

/* At the second order. */
static bool has_centre(const FgMesh *mesh, FgEntity part) {
    return fg_shape(fg_entity_part(mesh, part)->shape)->box;
}

static int32_t add_centre(FgLineage *lineage, FgEntity part) {
    const FgParentPoint point =
        fg_lineage_centre(lineage, part.block, part.cell, fg_entity_part(lineage->fine, part));
    return fg_lineage_node(lineage, part.block, part.cell, point);
}

static bool set_centre(const FgMesh *mesh, FgEntity part, int32_t node) {
    const FgBlock *block = &mesh->blocks[part.block];
    const int local = fg_shape_part_node(block->shape, part.dimension, part.index);
    block->nodes[(int64_t)part.cell * block->nodes_per_cell + local] = node;
    return node >= 0;
}

typedef struct {
    FgPartKey key;
    FgEntity entity;
    int32_t number;
} Keyed;

static int compare_keyed(const void *left, const void *right) {
    const FgPartKey *a = &((const Keyed *)left)->key, *b = &((const Keyed *)right)->key;
    if (a->first != b->first) return a->first - b->first;
    return a->second != b->second ? a->second - b->second : a->third - b->third;
}

/* The new nodes come in the order of their parts' old ones, whatever that of the cells. */
static bool add_shared_centres(FgLineage *lineage, int dimension) {
    FG_SCRATCH(scratch, lineage->fine->pool.error);
    const FgMesh *fine = lineage->fine;
    FgPartWalk walk;
    if (!fg_walk_parts(&scratch, fine, dimension, NULL, &walk)) return false;
    int32_t *centres = FG_NEW(&scratch, int32_t, walk.most);
    Keyed *parts = FG_NEW(&scratch, Keyed, walk.most);
    if (!centres || !parts) return false;
    size_t count = 0;
    while (fg_next_part(&walk))
        if (walk.id.first && has_centre(fine, walk.entity))
            parts[count++] = (Keyed){fg_entity_key(fine, walk.entity), walk.entity, walk.id.number};
    qsort(parts, count, sizeof *parts, compare_keyed);
    for (size_t i = 0; i < count; i++)
        if ((centres[parts[i].number] = add_centre(lineage, parts[i].entity)) < 0) return false;
    while (fg_next_part(&walk))
        if (has_centre(fine, walk.entity)) set_centre(fine, walk.entity, centres[walk.id.number]);
    return true;
}

bool fg_lineage_add_centres(FgLineage *lineage) {
    FgMesh *fine = lineage->fine;
    bool done = true, simplices = true;
    for (int index = 0; done && index < fine->block_count; index++) {
        FgBlock *block = &fine->blocks[index];
        simplices &= fg_shape(block->shape)->simplex;
        done = fg_widen_cells(fine, block);
        FgEntity cell = {0, (uint8_t)index, (uint8_t)fine->dimension, 0};
        for (; done && has_centre(fine, cell) && cell.cell < block->count; cell.cell++)
            done = set_centre(fine, cell, add_centre(lineage, cell));
    }
    for (int dimension = 1; done && dimension < fine->dimension && (dimension == 1 || !simplices);
         dimension++)
        done = add_shared_centres(lineage, dimension);
    return done;
}

/* A bit for each of the parent's facets on which a point lies. */
static int facets_through(FgShape shape, FgParentPoint point) {
    const int xi[3] = {point.xi[0], point.xi[1], point.xi[2]};
    int facets = 0;
    for (int i = 0; i < fg_shape(shape)->facet_count; i++)
        facets |= (fg_steps_behind(&fg_shape(shape)->planes[i], FG_PARENT_UNIT, xi) == 0) << i;
    return facets;
}

/* The fine cells of each parent, as lists that end in -1. */
typedef struct {
    int32_t *first[FG_MAX_BLOCKS], *next[FG_MAX_BLOCKS];
} Families;

/* Adds the fine parts that make up a coarse one. Their vertices lie on all the facets that hold the
 * coarse one. */
static bool add_heirs(const FgLineage *lineage, const Families *families, FgEntity old,
                      FgEntities *heirs) {
    const FgShape shape = lineage->fine->blocks[old.block].shape;
    const FgPart *parts = fg_shape(shape)->parts[old.dimension];
    int facets = 0;
    for (int i = 0; old.dimension < lineage->fine->dimension && i < fg_shape(shape)->facet_count;
         i++)
        facets |=
            fg_entity_holds(
                lineage->coarse,
                (FgEntity){0, old.block, (uint8_t)(lineage->fine->dimension - 1), (uint8_t)i}, old)
            << i;
    for (int32_t cell = families->first[old.block][old.cell]; cell >= 0;
         cell = families->next[old.block][cell])
        for (int i = 0; i < fg_shape(shape)->part_count[old.dimension]; i++) {
            int on = facets;
            for (int v = 0; on && v < fg_vertex_count(parts[i].shape); v++)
                on &= facets_through(shape,
                                     corners_of(lineage, old.block, cell)[parts[i].vertices[v]]);
            if (on != facets) continue;
            if (!FG_RESERVE(&lineage->fine->pool, heirs->items, heirs->count + 1)) return false;
            heirs->items[heirs->count++] = (FgEntity){cell, old.block, old.dimension, (uint8_t)i};
        }
    return true;
}

static bool inherit_group(const FgLineage *lineage, const Families *families, const FgGroup *old,
                          FgGroup *group) {
    FgMesh *fine = lineage->fine;
    *group = *old;
    group->entities = (FgEntities){0};
    if (old->name && !(group->name = fg_pool_string(&fine->pool, old->name))) return false;
    if (!FG_RESERVE(&fine->pool, group->entities.items, old->entities.count)) return false;
    for (int32_t i = 0; i < old->entities.count; i++)
        if (!add_heirs(lineage, families, old->entities.items[i], &group->entities)) return false;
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

static bool inherit_data(FgLineage *lineage) {
    const FgMesh *coarse = lineage->coarse;
    FgMesh *fine = lineage->fine;
    int32_t *rows = FG_NEW(&lineage->scratch, int32_t, fg_cell_count(fine)), *row = rows;
    for (int block = 0; rows && coarse->data_count && block < fine->block_count; block++)
        for (int32_t cell = 0; cell < fine->blocks[block].count; cell++)
            *row++ = fg_first_cell(coarse, block) + lineage->parents[block][cell];
    return rows && fg_copy_cell_data(fine, coarse->data_count, coarse->data, rows);
}

bool fg_lineage_finish(FgLineage *lineage) {
    if (!fg_check_mesh_size(lineage->fine, fg_cell_count(lineage->fine), "cells") ||
        (lineage->coarse->blocks[0].order == 2 && !fg_lineage_add_centres(lineage)) ||
        !inherit_groups(lineage) || !inherit_data(lineage))
        return false;
    fg_pool_free(&lineage->scratch);
    return fg_finish_mesh(lineage->fine, NULL, 0);
}
