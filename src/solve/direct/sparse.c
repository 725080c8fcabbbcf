#include "solve/direct/sparse.h"

bool fg_scalar_rows(FgPool *pool, const FgMatrix *matrix, const bool *fixed,
                    const FgScaling *scaling, bool lower_only, FgScalarRows *rows) {
    const size_t count = fg_matrix_size(matrix), values = fg_matrix_value_count(matrix);
    const size_t capacity = lower_only ? (values + count) / 2 : values;
    *rows = (FgScalarRows){.count = (int64_t)count,
                           .start = FG_NEW(pool, int64_t, count + 1),
                           .index = FG_NEW(pool, int64_t, capacity),
                           .value = FG_NEW(pool, double, capacity)};
    if (!rows->start || !rows->index || !rows->value) return false;
    const int64_t size = matrix->block;
    int64_t at = 0;
    for (int64_t node = 0; node < matrix->rows; node++)
        for (int64_t r = 0, i = node * size; r < size; r++, i++) {
            FG_ROW_ENTRIES (matrix, node, r, j, from) {
                if ((lower_only && j > i) || (fixed && i != j && (fixed[i] || fixed[j]))) continue;
                rows->index[at] = j;
                rows->value[at++] = matrix->value[from] * scaling->row[i] * scaling->column[j];
            }
            rows->start[i + 1] = at;
        }
    return true;
}
