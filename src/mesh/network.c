#include "mesh/network.h"

#include "base/csv.h"
#include "base/suggest.h"
#include "mesh/finish.h"
#include "mesh/sort.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static bool number_nodes(FgMesh *mesh, const int64_t *ends, size_t count) {
    uint64_t *sorted = FG_NEW(&mesh->pool, uint64_t, count);
    if (!sorted) return false;
    memcpy(sorted, ends, count * sizeof *sorted);
    if (!fg_sort_keys(sorted, count, 0, mesh->pool.error)) return false;
    for (size_t i = 0; i < count; i++)
        if (i == 0 || sorted[i] != sorted[i - 1]) sorted[mesh->node_count++] = sorted[i];
    mesh->node_tags = (int64_t *)sorted;
    mesh->span[1] = mesh->node_count - 1;
    for (size_t i = 0; i < count; i++) mesh->blocks[0].nodes[i] = fg_find_node(mesh, ends[i]);
    return fg_check_mesh_size(mesh, mesh->node_count, "nodes");
}

bool fg_make_network(FgMesh *mesh, const FgMeshSource *source, const int32_t *lines) {
    FgError *error = mesh->pool.error;
    if (source->cell_count < 1)
        return fg_fail(error, FG_BAD_INPUT, "%s: a network needs at least one link", mesh->name);
    if (!fg_check_mesh_size(mesh, source->cell_count, "cells")) return false;
    for (int32_t link = 0; link < source->cell_count; link++) {
        const int64_t *ends = source->cell_nodes + 2 * (size_t)link;
        if (ends[0] != ends[1] && ends[0] >= 0 && ends[1] >= 0) continue;
        fg_error_set(error, FG_BAD_INPUT, "%s", mesh->name);
        if (lines) fg_error_append(error, ":%d", lines[link]);
        fg_error_append(error, ": link %d joins node %" PRId64 " to node %" PRId64 ": %s", link + 1,
                        ends[0], ends[1],
                        ends[0] == ends[1] ? "its ends must differ"
                                           : "node numbers may not be negative");
        return false;
    }
    const size_t ends = 2 * (size_t)source->cell_count;
    mesh->network = true;
    mesh->dimension = mesh->space_dimension = mesh->block_count = 1;
    mesh->blocks[0] = (FgBlock){.shape = FG_INTERVAL,
                                .order = 1,
                                .nodes_per_cell = 2,
                                .count = source->cell_count,
                                .nodes = FG_NEW(&mesh->pool, int32_t, ends)};
    return mesh->blocks[0].nodes && number_nodes(mesh, source->cell_nodes, ends) &&
           fg_copy_cell_data(mesh, source->data_count, source->data, NULL) &&
           fg_finish_mesh(mesh, NULL, 0);
}

static bool read_ends(const FgCsv *table, const char *header, int64_t *ends, FgError *error) {
    const int column = fg_csv_column(table, header);
    if (column < 0) {
        fg_error_set(error, FG_BAD_INPUT,
                     "%s: there is no column '%s'; a network's header row is from,to and then the "
                     "names of its data",
                     table->name, header);
        if (table->headers) fg_suggest(error, header, table->headers, table->columns);
        return false;
    }
    for (int32_t row = 0; row < table->rows; row++) {
        double value;
        if (!fg_csv_number(table, row, column, &value, error)) return false;
        if (value != floor(value) || fabs(value) > 1e15)
            return fg_fail(error, FG_BAD_INPUT, "%s:%d: '%s' must be a node's whole number, not %s",
                           table->name, table->lines[row], header, fg_csv_cell(table, row, column));
        ends[2 * (size_t)row] = (int64_t)value;
    }
    return true;
}

/* A column that is mostly not numbers holds remarks, which no equation can ask for. */
static bool holds_numbers(const FgCsv *table, int column) {
    int32_t votes = 0;
    for (int32_t row = 0; row < table->rows; row++) {
        const char *cell = fg_csv_cell(table, row, column);
        if (*cell) votes += fg_csv_looks_numeric(cell) ? 2 : -1;
    }
    return votes > 0;
}

bool fg_read_network(FgMesh *mesh, const FgText *file) {
    FG_SCRATCH(scratch, mesh->pool.error);
    FgCsv table;
    if (!fg_csv_parse(&scratch, file, &table)) return false;
    int64_t *ends = FG_NEW(&scratch, int64_t, 2 * (size_t)table.rows);
    FgLinkData *data = FG_NEW(&scratch, FgLinkData, table.columns);
    if (!ends || !data || !read_ends(&table, "from", ends, scratch.error) ||
        !read_ends(&table, "to", ends + 1, scratch.error))
        return false;
    FgMeshSource source = {.cell_count = table.rows, .cell_nodes = ends, .data = data};
    const int from = fg_csv_column(&table, "from"), to = fg_csv_column(&table, "to");
    for (int column = 0; column < table.columns; column++) {
        if (column == from || column == to || !*table.headers[column] ||
            !holds_numbers(&table, column))
            continue;
        double *values = FG_NEW(&scratch, double, table.rows);
        if (!values) return false;
        for (int32_t row = 0; row < table.rows; row++)
            if (!fg_csv_number(&table, row, column, &values[row], scratch.error)) return false;
        data[source.data_count++] = (FgLinkData){table.headers[column], values};
    }
    return fg_make_network(mesh, &source, table.lines);
}
