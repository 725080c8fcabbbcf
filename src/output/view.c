#include "output/view.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char axis_names[] = "xyz";

FgLabel fg_column_label(const FgColumn *column, int component) {
    const int size = column->rank == 2 ? (int)sqrt(column->components) : column->components;
    char part[16] = "";
    if (component >= 0 && column->rank == 2 && size <= 3)
        snprintf(part, sizeof part, "_%c%c", axis_names[component / size],
                 axis_names[component % size]);
    else if (component >= 0 && column->rank == 1 && size <= 3)
        snprintf(part, sizeof part, "_%c", axis_names[component]);
    else if (component >= 0 && size > 1)
        snprintf(part, sizeof part, "_%d", component + 1);
    FgLabel label;
    snprintf(label.text, sizeof label.text, "%.200s%s%s", column->name,
             column->role == FG_COLUMN_EXACT ? "_exact" : "", part);
    return label;
}

static int position_width(const FgView *view) {
    return view->coordinates ? view->space_dimension : 1;
}

static int table_components(const FgColumn *column) {
    return column->role == FG_COLUMN_FIELD && !column->on_cells ? column->components : 0;
}

int fg_table_width(const FgView *view) {
    int width = position_width(view);
    for (int c = 0; c < view->column_count; c++) width += table_components(&view->columns[c]);
    return width;
}

/* Turns `index`, which lies past the position, into a component of the column returned. */
static const FgColumn *find_column(const FgView *view, int *index) {
    *index -= position_width(view);
    const FgColumn *column = view->columns;
    for (; *index >= table_components(column); column++) *index -= table_components(column);
    return column;
}

FgLabel fg_table_header(const FgView *view, int index) {
    if (index < position_width(view))
        return view->coordinates ? (FgLabel){{axis_names[index]}} : (FgLabel){"node"};
    const FgColumn *column = find_column(view, &index);
    return fg_column_label(column, index);
}

double fg_table_entry(const FgView *view, int32_t point, int index) {
    if (index >= position_width(view)) {
        const FgColumn *column = find_column(view, &index);
        return column->values[(int64_t)point * column->components + index];
    }
    if (view->coordinates) return view->coordinates[(int64_t)point * view->space_dimension + index];
    return (double)(view->node_tags ? view->node_tags[point] : point + 1);
}

int32_t fg_view_cell_count(const FgView *view) {
    int32_t count = 0;
    for (int b = 0; b < view->block_count; b++) count += view->blocks[b].count;
    return count;
}

int32_t fg_column_rows(const FgView *view, const FgColumn *column) {
    return column->on_cells ? fg_view_cell_count(view) : view->point_count;
}

int fg_corner_index(FgShape shape, int order, int vertex) {
    int at[3];
    fg_shape_node_point(shape, order, vertex, at);
    return fg_lattice_index(shape, order, at);
}

static size_t column_bytes(const FgView *view, const FgColumn *column) {
    return (size_t)fg_column_rows(view, column) * (size_t)column->components * sizeof(double);
}

bool fg_view_copy(FgPool *pool, const FgView *view, FgView *copy) {
    FgColumn *columns = FG_NEW(pool, FgColumn, view->column_count);
    if (!columns) return false;
    bool done = true;
    const size_t points = (size_t)view->point_count;
    *copy = *view;
    copy->columns = columns;
    copy->exact_at = NULL;
    copy->coordinates =
        FG_COPY(pool, view->coordinates, points * (size_t)view->space_dimension, &done);
    copy->node_tags = FG_COPY(pool, view->node_tags, points, &done);
    for (FgViewBlock *block = copy->blocks; block < copy->blocks + copy->block_count; block++) {
        const size_t size = (size_t)fg_lattice_size(block->shape, block->order) * sizeof(int32_t);
        block->points = fg_pool_copy(pool, block->points, (size_t)block->count * size, &done);
    }
    for (int c = 0; c < view->column_count; c++) {
        const FgColumn *column = &view->columns[c];
        columns[c] = *column;
        columns[c].name = fg_pool_copy(pool, column->name, strlen(column->name) + 1, &done);
        columns[c].values = fg_pool_copy(pool, column->values, column_bytes(view, column), &done);
    }
    return done;
}

void fg_view_copy_values(const FgView *view, FgView *copy) {
    for (int c = 0; c < view->column_count; c++)
        memcpy((double *)copy->columns[c].values, view->columns[c].values,
               column_bytes(view, &view->columns[c]));
}
