/* The interpolation from the vertices' nodes to all nodes: fg_from_vertices of space.h. A node's
 * row has the first-order Lagrange functions of the vertices of its own edge, face or cell. */
#include "space/space.h"

static bool has_order_one_inside(const FgElement *element) {
    for (int i = 0; i < element->dof_count; i++)
        if (!fg_is_point_value(&element->dofs[i])) return false;
    return element->inside[FG_VERTEX].count == 1 &&
           element->dof_count > fg_vertex_count(element->shape);
}

/* [dof][FG_MAX_CELL_NODES] */
static double *vertex_weights(FgPool *pool, const FgElement *element) {
    double *weights = FG_NEW(pool, double, element->dof_count *FG_MAX_CELL_NODES);
    double slopes[FG_MAX_CELL_NODES][3];
    for (int dof = 0; weights && dof < element->dof_count; dof++)
        fg_shape_functions(element->shape, 1, element->dofs[dof].point,
                           weights + dof * FG_MAX_CELL_NODES, slopes);
    return weights;
}

static const FgPart *part_at(const FgNumbering *numbering, FgSite site) {
    const FgDof *dof = fg_site_dof(numbering, site);
    return fg_part(numbering->elements[site.block]->shape, dof->dimension, dof->index);
}

/* Keeps the row sorted. Periodic vertices of one cell may be one column. */
static int64_t add_entry(FgMatrix *matrix, int64_t start, int64_t end, int32_t column,
                         double weight) {
    for (int64_t at = start; at < end; at++)
        if (matrix->column[at] == column) {
            matrix->value[at] += weight;
            return end;
        }
    int64_t at = end;
    for (; at > start && matrix->column[at - 1] > column; at--) {
        matrix->column[at] = matrix->column[at - 1];
        matrix->value[at] = matrix->value[at - 1];
    }
    matrix->column[at] = column;
    matrix->value[at] = weight;
    return end + 1;
}

static bool build(FgPool *pool, const FgMesh *mesh, const FgNumbering *numbering, FgMatrix *matrix,
                  const int32_t **vertex_nodes) {
    FG_SCRATCH(scratch, pool->error);
    const double *weights[FG_MAX_BLOCKS] = {NULL};
    for (int block = 0; block < mesh->block_count; block++)
        if (!(weights[block] = vertex_weights(&scratch, numbering->elements[block]))) return false;
    const FgSite *sites = fg_node_sites(&scratch, mesh, numbering);
    int32_t *column_of = FG_NEW(&scratch, int32_t, numbering->node_count);
    int32_t *vertices = FG_NEW(pool, int32_t, mesh->node_count);
    if (!sites || !column_of || !vertices) return false;
    *matrix = (FgMatrix){.rows = numbering->node_count, .block = 1};
    int64_t most = 0;
    for (int32_t node = 0; node < matrix->rows; node++) {
        const FgShape shape = part_at(numbering, sites[node])->shape;
        most += fg_vertex_count(shape);
        if (shape != FG_VERTEX) continue;
        column_of[node] = matrix->columns;
        vertices[matrix->columns++] = node;
    }
    if (!fg_matrix_allocate(pool, most, matrix)) return false;
    for (int32_t node = 0; node < matrix->rows; node++) {
        const FgSite site = sites[node];
        const FgPart *part = part_at(numbering, site);
        const int *at_vertices = numbering->elements[site.block]->part_dofs;
        int64_t end = matrix->start[node];
        for (const int *v = part->vertices; v < part->vertices + fg_vertex_count(part->shape); v++)
            end =
                add_entry(matrix, matrix->start[node], end,
                          column_of[fg_node_of(numbering, site.block, site.cell, at_vertices[*v])],
                          weights[site.block][site.point * FG_MAX_CELL_NODES + *v]);
        matrix->start[node + 1] = end;
    }
    *vertex_nodes = vertices;
    return true;
}

bool fg_from_vertices(FgPool *pool, const FgSpace *space, const FgMatrix **from_vertices,
                      const int32_t **vertex_nodes) {
    *from_vertices = NULL;
    *vertex_nodes = NULL;
    const FgNumbering *numbering = &space->fields[0].numbering;
    if (space->field_count != 1 || space->block != space->fields[0].components) return true;
    for (int block = 0; block < space->mesh->block_count; block++)
        if (!has_order_one_inside(numbering->elements[block])) return true;
    FgMatrix *matrix = FG_NEW(pool, FgMatrix, 1);
    *from_vertices = matrix;
    return matrix && build(pool, space->mesh, numbering, matrix, vertex_nodes);
}
