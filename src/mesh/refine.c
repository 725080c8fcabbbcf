/* Uniform refinement. Each cell gets the nodes of the second order, and those are the vertices of
 * its children. */
#include "mesh/refine.h"

#include "mesh/finish.h"
#include "mesh/lineage.h"
#include "mesh/project.h"

#include <math.h>
#include <string.h>

/* The vertices of each child, among the second-order nodes of its parent. */
typedef struct {
    int locals[8][FG_MAX_VERTICES];
} Split;

static int node_at(FgShape shape, const int halves[3]) {
    for (int local = 0;; local++) {
        int point[3];
        fg_shape_node_point(shape, 2, local, point);
        if (memcmp(point, halves, sizeof point) == 0) return local;
    }
}

/* A copy of the cell, at half the size, stands at each vertex. */
static Split split_at_corners(FgShape shape) {
    const FgShapeInfo *info = fg_shape(shape);
    Split split = {{{0}}};
    for (int child = 0; child < info->part_count[0]; child++)
        for (int i = 0; i < info->part_count[0]; i++) {
            int halves[3];
            for (int axis = 0; axis < 3; axis++)
                halves[axis] = info->corners[child][axis] + info->corners[i][axis];
            split.locals[child][i] = node_at(shape, halves);
        }
    if (shape == FG_TRIANGLE) memcpy(split.locals[3], (int[]){4, 5, 3}, sizeof(int[3]));
    return split;
}

/* The corners leave an octahedron. Cutting it along its shortest diagonal keeps shapes from
 * getting worse. */
static void split_octahedron(const FgMesh *mesh, const int32_t *nodes, Split *split) {
    static const int diagonals[3][2] = {{4, 8}, {5, 7}, {6, 9}};
    static const int rings[3][4] = {{5, 6, 7, 9}, {6, 4, 9, 8}, {4, 5, 8, 7}};
    int best = 0;
    double least = INFINITY;
    for (int i = 0; i < 3; i++) {
        const double length = fg_distance(mesh->coordinates + 3 * (size_t)nodes[diagonals[i][0]],
                                          mesh->coordinates + 3 * (size_t)nodes[diagonals[i][1]]);
        if (length >= least * (1 - 1e-9)) continue;
        least = length;
        best = i;
    }
    for (int i = 0; i < 4; i++)
        memcpy(split->locals[4 + i],
               (int[]){diagonals[best][0], diagonals[best][1], rings[best][i],
                       rings[best][(i + 1) % 4]},
               sizeof(int[4]));
}

static bool split_cells(FgLineage *lineage, int index) {
    FgMesh *fine = lineage->fine;
    FgBlock *block = &fine->blocks[index];
    const FgBlock wide = *block;
    const int children = 1 << fine->dimension, vertices = fg_vertex_count(wide.shape);
    FgParentPoint points[FG_MAX_CELL_NODES] = {{{0}}};
    for (int local = 0; local < wide.nodes_per_cell; local++)
        points[local] = fg_parent_node(wide.shape, local);
    *block = (FgBlock){.shape = wide.shape,
                       .order = 1,
                       .nodes_per_cell = vertices,
                       .count = wide.count * children};
    if (!fg_lineage_reserve(lineage, index, (size_t)block->count) || !block->nodes) return false;
    Split split = split_at_corners(wide.shape);
    size_t at = 0;
    for (int32_t parent = 0; parent < wide.count; parent++) {
        const int32_t *nodes = wide.nodes + (size_t)parent * (size_t)wide.nodes_per_cell;
        if (wide.shape == FG_TETRAHEDRON) split_octahedron(fine, nodes, &split);
        for (int child = 0; child < children; child++) {
            lineage->parents[index][parent * children + child] = parent;
            for (int i = 0; i < vertices; i++, at++) {
                block->nodes[at] = nodes[split.locals[child][i]];
                lineage->corners[index][at] = points[split.locals[child][i]];
            }
        }
    }
    fg_pool_release(&fine->pool, wide.nodes);
    return true;
}

bool fg_refine_uniformly(const FgMesh *coarse, FgMesh *fine, FgError *error) {
    FgLineage lineage;
    bool done =
        fg_lineage_begin(&lineage, coarse, fine, error) &&
        fg_check_mesh_size(fine, ldexp(fg_cell_count(coarse), coarse->dimension), "cells") &&
        fg_lineage_add_centres(&lineage);
    for (int block = 0; done && block < coarse->block_count; block++)
        done = split_cells(&lineage, block);
    done = done && fg_lineage_finish(&lineage);
    fg_pool_free(&lineage.scratch);
    return done;
}
