/* The steps that every mesh but a grid goes through, once its nodes and cells are in place. */
#ifndef FG_MESH_FINISH_H
#define FG_MESH_FINISH_H

#include "mesh/mesh.h"

/* A member of a group of vertices, edges or faces, by its nodes. */
typedef struct {
    int32_t group, vertex_count;
    int32_t nodes[4];
} FgGroupPart;

/* Refuses more cells or nodes than FG_MAX_MESH_SIZE. `what` is "cells" or "nodes". */
bool fg_check_mesh_size(const FgMesh *mesh, double count, const char *what);

/* Makes room for `count` nodes, and for their tags if `tagged`.  */
bool fg_reserve_nodes(FgMesh *mesh, size_t count, bool tagged);

/* Adds a node at `x`, with the next tag. Returns it, or -1 on failure. */
int32_t fg_add_node(FgMesh *mesh, const double x[3]);

/* Gives the mesh a copy of each column, with cell i's value from row rows[i]; NULL: from row i. */
bool fg_copy_cell_data(FgMesh *mesh, int count, const FgLinkData *columns, const int32_t *rows);

/* Drops the nodes that no cell uses. In `parts` they become -1. */
bool fg_drop_unused_nodes(FgMesh *mesh, FgGroupPart *parts, size_t part_count);

/* Drops z, then y, while every node has the same, down to `least` axes. Triangles and
 * quadrilaterals that keep z are bad input. */
bool fg_drop_constant_axes(FgMesh *mesh, int least);

/* Gives each cell room for all the nodes of the second order. */
bool fg_widen_cells(FgMesh *mesh, FgBlock *block);

/* Completes 8- and 20-node cells, orders and checks the cells, finds the boundary, and gives each
 * of `parts` to its group. Groups of cells already have their members. An inner facet goes to the
 * cell that its normal leaves. */
bool fg_finish_mesh(FgMesh *mesh, const FgGroupPart *parts, size_t part_count);

#endif
