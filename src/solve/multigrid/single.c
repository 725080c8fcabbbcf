#include "solve/multigrid/single.h"

#include "base/parallel.h"

enum { LARGE_BLOCK_COUNT = 20000 };

bool fg_single_allocate(FgPool *pool, int32_t rows, int block, int64_t blocks,
                        FgSingleMatrix *single) {
    *single = (FgSingleMatrix){.rows = rows,
                               .block = block,
                               .start = FG_NEW(pool, int64_t, (size_t)rows + 1),
                               .column = FG_NEW(pool, int32_t, blocks),
                               .value = FG_NEW(pool, float, blocks *block *block + FG_NODE_FLOATS)};
    return single->start && single->column && single->value;
}

FG_SPECIALISED void copy_rows(int size, const FgMatrix *matrix, FgSlice rows,
                              const double *row_scale, const double *column_scale,
                              FgSingleMatrix *single) {
    for (int64_t i = rows.first; i < rows.end; i++) {
        single->start[i + 1] = matrix->start[i + 1];
        for (int64_t k = matrix->start[i]; k < matrix->start[i + 1]; k++) {
            const int64_t j = single->column[k] = matrix->column[k];
            FG_UNROLL
            for (int e = 0; e < size * size; e++) {
                const double entry = row_scale[i * size + e / size] *
                                     matrix->value[k * size * size + e] *
                                     column_scale[j * size + e % size];
                single->value[k * size * size + e] = fg_round_entry(entry);
            }
        }
    }
}

bool fg_single_copy(FgPool *pool, const FgMatrix *matrix, const double *row_scale,
                    const double *column_scale, FgSingleMatrix *single) {
    const int parts = fg_matrix_parts(matrix);
    if (!fg_single_allocate(pool, matrix->rows, matrix->block, matrix->start[matrix->rows], single))
        return false;
    FG_OMP(parallel for if (parts > 1))
    for (int part = 0; part < parts; part++)
        FG_BY_BLOCK(matrix->block, copy_rows, matrix, fg_slice(matrix->rows, part, parts),
                    row_scale, column_scale, single);
    return true;
}

/* Four entries at a time: the rows of a restriction are long, and a prolongation's have four. */
FG_SPECIALISED float long_scalar_row(const FgSingleMatrix *matrix, int64_t row, const float *x) {
    const int64_t end = matrix->start[row + 1];
    int64_t k = matrix->start[row];
    float sum = 0;
    for (; k + 4 <= end; k += 4) {
        const float *value = matrix->value + k;
        const int32_t *column = matrix->column + k;
        fg_prefetch(value, FG_AHEAD, 1);
        fg_prefetch(column, FG_AHEAD, 1);
        sum += value[0] * x[column[0]] + value[1] * x[column[1]] + value[2] * x[column[2]] +
               value[3] * x[column[3]];
    }
    for (; k < end; k++) sum += matrix->value[k] * x[matrix->column[k]];
    return sum;
}

FG_SPECIALISED void add_rows(int size, FgSingleMatrix matrix, FgSlice rows, const float *x,
                             float *y) {
    for (int64_t i = rows.first; i < rows.end; i++) {
        if (size == 1) {
            y[i] += long_scalar_row(&matrix, i, x);
        } else {
            fg_prefetch(matrix.value + matrix.start[i] * size * size, FG_AHEAD, 4);
            fg_add_row(size, &matrix, i, 1, x, y, i);
        }
    }
}

void fg_single_add_product(const FgSingleMatrix *matrix, const float *x, float *y) {
    const int parts = matrix->start[matrix->rows] > LARGE_BLOCK_COUNT ? fg_thread_limit() : 1;
    FG_OMP(parallel for if (parts > 1))
    for (int part = 0; part < parts; part++)
        FG_BY_BLOCK(matrix->block, add_rows, *matrix, fg_slice(matrix->rows, part, parts), x, y);
}
