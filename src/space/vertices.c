/* The interpolation from the vertices' nodes to all nodes: fg_from_vertices of space.h. */
#include "space/space.h"

typedef struct {
    int corners, dof_at[FG_MAX_VERTICES];
    double (*weights)[FG_MAX_VERTICES]; /* [dof][corner] */
} Interpolation;

static bool has_order_one_inside(const FgElement *element) {
    int at_vertices = 0;
    for (int i = 0; i < element->dof_count; i++) {
        if (!fg_is_point_value(&element->dofs[i])) return false;
        at_vertices += element->dofs[i].dimension == 0;
    }
    return at_vertices == fg_vertex_count(element->shape) && element->dof_count > at_vertices;
}

static bool interpolate(FgPool *pool, const FgElement *element, Interpolation *result) {
    result->corners = fg_vertex_count(element->shape);
    result->weights = fg_pool_allocate(pool, (size_t)element->dof_count, sizeof *result->weights);
    if (!result->weights) return false;
    for (int dof = 0; dof < element->dof_count; dof++) {
        double values[FG_MAX_CELL_NODES], slopes[FG_MAX_CELL_NODES][3];
        fg_shape_functions(element->shape, 1, element->dofs[dof].point, values, slopes);
        for (int corner = 0; corner < result->corners; corner++)
            result->weights[dof][corner] = values[corner] > 1e-12 ? values[corner] : 0;
        if (element->dofs[dof].dimension == 0) result->dof_at[element->dofs[dof].index] = dof;
    }
    return true;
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

static bool build(FgPool *pool, FgPool *scratch, const FgMesh *mesh, const FgNumbering *numbering,
                  FgMatrix *matrix, const int32_t **vertex_nodes) {
    Interpolation blocks[FG_MAX_BLOCKS] = {{0}};
    for (int block = 0; block < mesh->block_count; block++)
        if (!interpolate(scratch, numbering->elements[block], &blocks[block])) return false;
    const FgSite *sites = fg_node_sites(scratch, mesh, numbering);
    int32_t *column_of = FG_NEW(scratch, int32_t, numbering->node_count);
    int32_t *vertices = FG_NEW(pool, int32_t, mesh->node_count);
    if (!sites || !column_of || !vertices) return false;
    *matrix = (FgMatrix){.rows = numbering->node_count, .block = 1};
    int64_t most = 0;
    for (int32_t node = 0; node < matrix->rows; node++) {
        const FgDof *dof = fg_site_dof(numbering, sites[node]);
        const FgShapeInfo *info = fg_shape(mesh->blocks[sites[node].block].shape);
        most += fg_vertex_count(info->parts[dof->dimension][dof->index].shape);
        if (dof->dimension > 0) continue;
        column_of[node] = matrix->columns;
        vertices[matrix->columns++] = node;
    }
    matrix->start = FG_NEW(pool, int64_t, matrix->rows + 1);
    matrix->column = FG_NEW(pool, int32_t, most);
    matrix->value = FG_NEW(pool, double, most);
    if (!matrix->start || !matrix->column || !matrix->value) return false;
    for (int32_t node = 0; node < matrix->rows; node++) {
        const FgSite site = sites[node];
        const Interpolation *cell = &blocks[site.block];
        int64_t end = matrix->start[node];
        for (int corner = 0; corner < cell->corners; corner++) {
            const double weight = cell->weights[site.point][corner];
            if (weight == 0) continue;
            const int32_t at = fg_node_of(numbering, site.block, site.cell, cell->dof_at[corner]);
            end = add_entry(matrix, matrix->start[node], end, column_of[at], weight);
        }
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
    FgPool scratch = fg_pool(pool->error);
    FgMatrix *matrix = FG_NEW(pool, FgMatrix, 1);
    const bool done = matrix && build(pool, &scratch, space->mesh, numbering, matrix, vertex_nodes);
    fg_pool_free(&scratch);
    if (done) *from_vertices = matrix;
    return done;
}
