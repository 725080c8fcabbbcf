/* Each part is counted row by row, and then filled. The matrix has block 1. */
#include "solve/block/split.h"

#include "base/parallel.h"

static int64_t first_from(const FgMatrix *matrix, int32_t row, int32_t column) {
    const int64_t end = matrix->start[row + 1];
    if (end == matrix->start[row] || matrix->column[end - 1] < column) return end;
    if (matrix->column[matrix->start[row]] >= column) return matrix->start[row];
    const int64_t at = fg_matrix_find(matrix, row, column);
    return at + (matrix->column[at] < column);
}

FgRun fg_entries_within(const FgMatrix *matrix, int32_t row, FgSlice columns) {
    return (FgRun){first_from(matrix, row, columns.first), first_from(matrix, row, columns.end)};
}

/* `start` holds the length of each row, one place on. */
static bool allocate_rows(FgPool *pool, FgMatrix *part) {
    for (int32_t i = 0; i < part->rows; i++) part->start[i + 1] += part->start[i];
    part->column = FG_NEW(pool, int32_t, part->start[part->rows]);
    part->value = FG_NEW(pool, double, fg_matrix_value_count(part));
    return part->column && part->value;
}

static void copy_node(const FgLinearOperator *op, FgSlice own, double sign, int32_t node,
                      FgMatrix *block) {
    const FgMatrix *matrix = op->matrix;
    const int32_t size = block->block;
    for (int32_t r = 0, row = own.first + node * size; r < size; r++, row++) {
        int64_t from = first_from(matrix, row, own.first);
        for (int64_t k = block->start[node]; k < block->start[node + 1]; k++) {
            if (r == 0) block->column[k] = (matrix->column[from] - own.first) / size;
            for (int c = 0; c < size; c++)
                block->value[(k * size + r) * size + c] = sign * matrix->value[from++];
        }
        if (fg_is_constrained(op, (size_t)row))
            *fg_matrix_diagonal_entry(block, (size_t)(row - own.first)) = 1;
    }
}

bool fg_split_diagonal(FgPool *pool, const FgLinearOperator *op, int field, double sign,
                       FgMatrix *block) {
    const FgSlice own = op->fields[field];
    const int32_t size = op->blocks[field].components, nodes = (own.end - own.first) / size;
    *block = (FgMatrix){nodes, nodes, size, .start = FG_NEW(pool, int64_t, nodes + 1)};
    if (!block->start) return false;
    FG_OMP(parallel for if (fg_matrix_is_large(op->matrix)))
    for (int32_t node = 0; node < nodes; node++) {
        const FgRun run = fg_entries_within(op->matrix, own.first + node * size, own);
        block->start[node + 1] = (run.end - run.first) / size;
    }
    if (!allocate_rows(pool, block)) return false;
    FG_OMP(parallel for if (fg_matrix_is_large(op->matrix)))
    for (int32_t node = 0; node < nodes; node++) copy_node(op, own, sign, node, block);
    return true;
}

/* Counts them, and copies them unless `column` is NULL. */
static int64_t take_nonzeros(const FgLinearOperator *op, int32_t row, unsigned fields,
                             int32_t *column, double *value) {
    const FgMatrix *matrix = op->matrix;
    int64_t count = 0;
    for (int f = 0; f < op->field_count; f++) {
        if (!(fields >> f & 1)) continue;
        const FgRun run = fg_entries_within(matrix, row, op->fields[f]);
        for (int64_t k = run.first; k < run.end; k++) {
            if (matrix->value[k] == 0) continue;
            if (column) column[count] = matrix->column[k], value[count] = matrix->value[k];
            count++;
        }
    }
    return count;
}

bool fg_split_coupling(FgPool *pool, const FgLinearOperator *op, int field, unsigned others,
                       FgMatrix *coupling) {
    const int32_t first = op->fields[field].first, rows = op->fields[field].end - first;
    int64_t *start = FG_NEW(pool, int64_t, rows + 1);
    *coupling = (FgMatrix){rows, op->matrix->columns, 1, .start = start};
    if (!start) return false;
    FG_OMP(parallel for if (fg_matrix_is_large(op->matrix)))
    for (int32_t i = 0; i < rows; i++)
        start[i + 1] = take_nonzeros(op, first + i, others, NULL, NULL);
    if (!allocate_rows(pool, coupling)) return false;
    FG_OMP(parallel for if (fg_matrix_is_large(op->matrix)))
    for (int32_t i = 0; i < rows; i++)
        take_nonzeros(op, first + i, others, coupling->column + start[i],
                      coupling->value + start[i]);
    return true;
}

unsigned fg_fields_read(const FgLinearOperator *op, int field) {
    unsigned read = 0;
    for (int f = 0; f < op->field_count; f++)
        for (int32_t row = op->fields[field].first;
             f != field && !(read >> f & 1) && row < op->fields[field].end; row++)
            if (take_nonzeros(op, row, 1U << f, NULL, NULL) > 0) read |= 1U << f;
    return read;
}
