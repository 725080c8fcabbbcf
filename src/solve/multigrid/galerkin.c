/* The coarse matrix P^T A P. */
#include "solve/multigrid/level.h"

#include "base/parallel.h"
#include "linear/block.h"
#include "solve/multigrid/rows.h"

enum { MAX_PARTS = 8, ROWS_AHEAD = 6 };

/* The padding of a row repeats a column. It is sent to a spare row after the last. */
static inline int32_t target_row(const FgMatrix *matrix, int64_t first, int64_t k) {
    const int32_t repeats = (k > first) & (matrix->column[k] == matrix->column[k - (k > first)]);
    return matrix->column[k] + ((matrix->columns - matrix->column[k]) & -repeats);
}

/* `next` [columns + 1] counts this part's blocks of each column, or says where they go. */
static void count_columns(const FgMatrix *matrix, FgSlice rows, int64_t *next) {
    for (int32_t i = rows.first; i < rows.end; i++)
        for (int64_t first = matrix->start[i], end = matrix->start[i + 1], k = first; k < end; k++)
            next[target_row(matrix, first, k)]++;
}

FG_SPECIALISED void place_transposed(int size, const FgMatrix *matrix, FgSlice rows, int64_t *next,
                                     FgMatrix *transpose) {
    for (int32_t i = rows.first; i < rows.end; i++)
        for (int64_t first = matrix->start[i], end = matrix->start[i + 1], k = first; k < end;
             k++) {
            const int64_t at = next[target_row(matrix, first, k)]++;
            transpose->column[at] = i;
            FG_UNROLL
            for (int e = 0; e < size * size; e++)
                transpose->value[at * size * size + e] =
                    matrix->value[(k * size + e % size) * size + e / size];
        }
}

bool fg_transpose(FgPool *pool, const FgMatrix *matrix, FgMatrix *transpose) {
    const int parts = fg_matrix_parts(matrix) < MAX_PARTS ? fg_matrix_parts(matrix) : MAX_PARTS;
    const int64_t stride = (int64_t)matrix->columns + 1;
    int64_t *next = FG_NEW(pool, int64_t, parts * stride), at = 0;
    *transpose = (FgMatrix){matrix->columns, matrix->rows, .block = matrix->block};
    if (!next || !fg_matrix_allocate(pool, matrix->start[matrix->rows], transpose)) return false;
FG_OMP(parallel for if (parts > 1))
for (int part = 0; part < parts; part++)
    count_columns(matrix, fg_slice(matrix->rows, part, parts), next + part * stride);
for (int64_t j = 0; j < stride; j++) {
    transpose->start[j] = at;
    for (int part = 0; part < parts; part++) {
        const int64_t count = next[part * stride + j];
        next[part * stride + j] = at;
        at += count;
    }
}
    FG_OMP(parallel for if (parts > 1))
    for (int part = 0; part < parts; part++)
        FG_BY_BLOCK(matrix->block, place_transposed, matrix, fg_slice(matrix->rows, part, parts),
                    next + part * stride, transpose);
    fg_pool_release(pool, next);
    return true;
}

typedef struct {
    const FgMatrix *restriction, *matrix, *prolongation;
    const double *diagonal;
} Product;

/* sum += factor (row of matrix) */
FG_SPECIALISED void add_multiple(int size, const double *factor, const FgMatrix *matrix,
                                 int32_t row, FgRowSum *sum) {
    const int32_t *column = matrix->column;
    const double *value = matrix->value;
    for (int64_t k = matrix->start[row], end = matrix->start[row + 1]; k < end; k++)
        fg_block_add_product(size, factor, value + k * size * size,
                             fg_row_entry(sum, size * size, column[k]));
}

/* A row of R A is used up as soon as it is made, so that product is never stored. */
FG_SPECIALISED void add_product_row(int size, const Product *product, int32_t row, FgRowSum *result,
                                    FgRowSum half) {
    const FgMatrix *restriction = product->restriction, *matrix = product->matrix;
    const int64_t last = restriction->start[restriction->rows];
    const int area = size * size;
    FgRowSum sum = *result;
    double factor[FG_MAX_AREA];
    for (int64_t k = restriction->start[row]; k < restriction->start[row + 1]; k++) {
        if (k + ROWS_AHEAD < last) {
            const int64_t later = matrix->start[restriction->column[k + ROWS_AHEAD]];
            fg_prefetch(matrix->column + later, 0, 2);
            fg_prefetch(matrix->value + later * area, 0, 3 * size);
        }
        for (int e = 0; e < area; e++) factor[e] = restriction->value[k * area + e];
        add_multiple(size, factor, matrix, restriction->column[k], &half);
        const int64_t first = (int64_t)restriction->column[k] * size;
        for (int e = 0; e < area; e++)
            half.value[first * size + e] +=
                factor[e] * FG_LEVEL_SHIFT * product->diagonal[first + e % size];
    }
    for (int32_t k = 0; k < half.count; k++) {
        const int32_t column = half.column[k];
        double *entry = half.value + (int64_t)column * area;
        FG_UNROLL
        for (int e = 0; e < area; e++) {
            factor[e] = entry[e];
            entry[e] = 0;
        }
        half.seen[column] = 0;
        add_multiple(size, factor, product->prolongation, column, &sum);
    }
    double *diagonal = fg_row_entry(&sum, area, row);
    for (int e = 0; e < area; e += size + 1) diagonal[e] = diagonal[e] == 0 ? 1 : diagonal[e];
    *result = sum;
}

static void add_row(const void *context, int32_t row, FgRowSum *sum, FgRowSum *spare) {
    const Product *product = context;
    FG_BY_BLOCK(product->matrix->block, add_product_row, product, row, sum, *spare);
}

bool fg_galerkin_product(FgPool *pool, const FgMatrix *restriction, const FgMatrix *matrix,
                         const double *diagonal, const FgMatrix *prolongation, FgMatrix *coarse) {
    const Product product = {restriction, matrix, prolongation, diagonal};
    const FgRowSource source = {.add_row = add_row,
                                .context = &product,
                                .spare_columns = matrix->columns,
                                .expected_blocks = 64 * (int64_t)restriction->rows,
                                .threaded = fg_matrix_is_large(matrix)};
    *coarse =
        (FgMatrix){.rows = restriction->rows, .columns = restriction->rows, .block = matrix->block};
    return fg_build_rows(pool, &source, coarse);
}
