#include "linear/matrix.h"

#include "base/parallel.h"
#include "linear/block.h"
#include "linear/vector.h"

#include <math.h>
#include <string.h>

enum { LARGE_VALUE_COUNT = 100000, ROWS_AHEAD = 4 };
/* With more, a matrix does not stay in a usual last cache. */
enum { UNCACHED_VALUE_COUNT = 2000000 };

bool fg_matrix_allocate(FgPool *pool, int64_t blocks, FgMatrix *matrix) {
    matrix->start = FG_NEW(pool, int64_t, (size_t)matrix->rows + 1);
    matrix->column = FG_NEW(pool, int32_t, blocks);
    matrix->value = FG_NEW(pool, double, blocks * matrix->block * matrix->block);
    return matrix->start && matrix->column && matrix->value;
}

bool fg_matrix_copy(FgPool *pool, double factor, const FgMatrix *matrix, FgMatrix *copy) {
    *copy = *matrix;
    copy->value = FG_NEW(pool, double, fg_matrix_value_count(matrix));
    if (copy->value)
        fg_combine(fg_matrix_value_count(matrix), factor, matrix->value, 1, copy->value);
    return copy->value != NULL;
}

bool fg_matrix_is_large(const FgMatrix *matrix) {
    return fg_matrix_value_count(matrix) > LARGE_VALUE_COUNT;
}

int fg_matrix_parts(const FgMatrix *matrix) {
    const size_t most = 2 * fg_matrix_value_count(matrix) / LARGE_VALUE_COUNT;
    return most < 1 ? 1 : most < (size_t)fg_thread_limit() ? (int)most : fg_thread_limit();
}

typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));
typedef int64_t PairMask __attribute__((vector_size(16), aligned(8), may_alias));

static inline Pair multiply_pair(const FgMatrix *matrix, int64_t k, const double *x) {
    return *(const Pair *)(matrix->value + k) *
           (Pair){x[matrix->column[k]], x[matrix->column[k + 1]]};
}

/* Four entries at a time. A row's last four are taken without a branch, less those that are done or
 * belong to the row before. */
static void multiply_scalar_rows(FgMatrix matrix, FgSlice rows, const double *x, double *y) {
    static const int64_t last[] = {0, 0, 0, 0, -1, -1, -1, -1};
    for (int64_t i = rows.first; i < rows.end; i++) {
        int64_t k = matrix.start[i];
        const int64_t end = matrix.start[i + 1];
        Pair low = {0}, high = {0};
        fg_prefetch(matrix.value + k, FG_AHEAD, 1);
        fg_prefetch(matrix.column + k, FG_AHEAD, 2);
        for (; k + 4 < end; k += 4) {
            fg_prefetch(matrix.value + k, FG_AHEAD + 64, 1);
            low += multiply_pair(&matrix, k, x);
            high += multiply_pair(&matrix, k + 2, x);
        }
        if (end >= 4) {
            const PairMask *mask = (const PairMask *)(last + (end - k));
            low += (Pair)((PairMask)multiply_pair(&matrix, end - 4, x) & mask[0]);
            high += (Pair)((PairMask)multiply_pair(&matrix, end - 2, x) & mask[1]);
        } else {
            for (; k < end; k++) low[0] += matrix.value[k] * x[matrix.column[k]];
        }
        low += high;
        y[i] = low[0] + low[1];
    }
}

/* sum += block source */
FG_SPECIALISED void add_block(int size, const double *block, const double *source, double *sum) {
    FG_UNROLL
    for (int r = 0; r < size; r++) {
        double term = block[r * size] * source[0];
        FG_UNROLL
        for (int c = 1; c < size; c++) term += block[r * size + c] * source[c];
        sum[r] += term;
    }
}

FG_SPECIALISED void multiply_rows(int size, FgMatrix matrix, FgSlice rows, const double *x,
                                  double *y) {
    for (int64_t i = rows.first; i < rows.end; i++) {
        double sum[FG_MAX_BLOCK] = {0};
        fg_prefetch(matrix.column + matrix.start[i], FG_AHEAD / 2, 2);
        for (int64_t k = matrix.start[i]; k < matrix.start[i + 1]; k++) {
            const double *block = matrix.value + k * size * size;
            fg_prefetch(block, 2 * FG_AHEAD, size - 1);
            add_block(size, block, x + (int64_t)matrix.column[k] * size, sum);
        }
        for (int r = 0; r < size; r++) y[i * size + r] = sum[r];
    }
}

FG_SPECIALISED void multiply_any_rows(bool absolute, const FgMatrix *matrix, FgSlice rows,
                                      const double *x, double *y) {
    const int64_t size = matrix->block;
    for (int64_t i = rows.first; i < rows.end; i++)
        for (int r = 0; r < size; r++) {
            double sum = 0;
            FG_ROW_ENTRIES (matrix, i, r, j, at)
                sum += absolute ? fabs(matrix->value[at] * x[j]) : matrix->value[at] * x[j];
            y[i * size + r] = sum;
        }
}

static void multiply_part(const FgMatrix *matrix, FgSlice rows, bool absolute, const double *x,
                          double *y) {
    if (absolute)
        multiply_any_rows(true, matrix, rows, x, y);
    else if (matrix->block > FG_MAX_BLOCK)
        multiply_any_rows(false, matrix, rows, x, y);
    else if (matrix->block == 1)
        multiply_scalar_rows(*matrix, rows, x, y);
    else if (matrix->block == 2)
        multiply_rows(2, *matrix, rows, x, y);
    else
        multiply_rows(3, *matrix, rows, x, y);
}

static void multiply(const FgMatrix *matrix, bool absolute, const double *x, double *y) {
    if (!fg_matrix_is_large(matrix)) {
        multiply_part(matrix, (FgSlice){0, matrix->rows}, absolute, x, y);
        return;
    }
    const int parts = 4 * fg_thread_limit();
    FG_OMP(parallel for schedule(dynamic))
    for (int part = 0; part < parts; part++)
        multiply_part(matrix, fg_slice(matrix->rows, part, parts), absolute, x, y);
}

void fg_matrix_multiply(const FgMatrix *matrix, const double *x, double *y) {
    multiply(matrix, false, x, y);
}

/* A block below the diagonal also serves its mirror image, if that is in this thread's rows. */
FG_SPECIALISED void multiply_lower_rows(int size, FgMatrix matrix, FgSlice rows, const double *x,
                                        double *y) {
    const int area = size * size;
    for (int64_t i = rows.first; i < rows.end; i++) {
        const int64_t later = matrix.start[i + ROWS_AHEAD < rows.end ? i + ROWS_AHEAD : i];
        const int64_t first = matrix.start[i];
        double sum[FG_MAX_BLOCK] = {0}, own[FG_MAX_BLOCK];
        for (int c = 0; c < size; c++) own[c] = x[i * size + c];
        fg_prefetch(matrix.column + first, FG_AHEAD / 2, 2);
        int64_t k = first;
        for (; matrix.column[k] < i; k++) {
            const int64_t j = matrix.column[k];
            const double *block = matrix.value + k * area;
            fg_prefetch(matrix.value + later * area, (k - first) * area * 8, size - 1);
            add_block(size, block, x + j * size, sum);
            if (j < rows.first) continue;
            FG_UNROLL
            for (int c = 0; c < size; c++) {
                double term = y[j * size + c];
                FG_UNROLL
                for (int r = 0; r < size; r++) term += block[r * size + c] * own[r];
                y[j * size + c] = term;
            }
        }
        fg_prefetch(matrix.value + later * area, (k - first) * area * 8, 3 * size);
        add_block(size, matrix.value + k * area, own, sum);
        for (k = matrix.start[i + 1] - 1; matrix.column[k] >= rows.end; k--)
            add_block(size, matrix.value + k * area, x + (int64_t)matrix.column[k] * size, sum);
        for (int r = 0; r < size; r++) y[i * size + r] = sum[r];
    }
}

void fg_packed_multiply(void *packed, const double *x, double *y) {
    const FgPackedMatrix *lower = packed;
    FG_OMP(parallel for)
    for (int part = 0; part < lower->parts; part++)
        multiply_lower_rows(3, lower->blocks, fg_slice(lower->blocks.rows, part, lower->parts), x,
                            y);
}

void fg_matrix_multiply_symmetric(const FgMatrix *matrix, const double *x, double *y) {
    if (matrix->block != 3 || !fg_matrix_is_large(matrix))
        multiply(matrix, false, x, y);
    else
        fg_packed_multiply(&(FgPackedMatrix){*matrix, fg_matrix_parts(matrix)}, x, y);
}

bool fg_packing_pays(const FgMatrix *matrix) {
    return matrix->block == 3 && fg_matrix_value_count(matrix) > UNCACHED_VALUE_COUNT;
}

static void copy_blocks(const FgMatrix *from, int64_t first, int64_t count, FgMatrix *to,
                        int64_t at) {
    const int64_t area = from->block * from->block;
    memcpy(to->column + at, from->column + first, (size_t)count * sizeof *to->column);
    memcpy(to->value + at * area, from->value + first * area,
           (size_t)(count * area) * sizeof *to->value);
}

/* Leaves each row's length in `start` or, once there is room for them, copies its blocks. */
static void pack_rows(const FgMatrix *matrix, FgSlice rows, FgMatrix *packed) {
    for (int32_t i = rows.first; i < rows.end; i++) {
        const int64_t first = matrix->start[i], end = matrix->start[i + 1];
        const int64_t lower = fg_matrix_find_diagonal(matrix, i) + 1 - first;
        int64_t beyond = 0;
        while (matrix->column[end - 1 - beyond] >= rows.end) beyond++;
        if (!packed->value) {
            packed->start[i + 1] = lower + beyond;
            continue;
        }
        copy_blocks(matrix, first, lower, packed, packed->start[i]);
        copy_blocks(matrix, end - beyond, beyond, packed, packed->start[i] + lower);
    }
}

static void pack_parts(const FgMatrix *matrix, FgPackedMatrix *packed) {
    FG_OMP(parallel for)
    for (int part = 0; part < packed->parts; part++)
        pack_rows(matrix, fg_slice(matrix->rows, part, packed->parts), &packed->blocks);
}

FgPackedMatrix *fg_matrix_pack(FgPool *pool, const FgMatrix *symmetric) {
    FgPackedMatrix *packed = FG_NEW(pool, FgPackedMatrix, 1);
    int64_t *start = FG_NEW(pool, int64_t, (size_t)symmetric->rows + 1);
    if (!packed || !start) return NULL;
    *packed =
        (FgPackedMatrix){{symmetric->rows, symmetric->columns, symmetric->block, .start = start},
                         fg_matrix_parts(symmetric)};
    pack_parts(symmetric, packed);
    for (int32_t i = 0; i < symmetric->rows; i++) start[i + 1] += start[i];
    packed->blocks.column = FG_NEW(pool, int32_t, start[symmetric->rows]);
    packed->blocks.value = FG_NEW(pool, double, fg_matrix_value_count(&packed->blocks));
    if (!packed->blocks.column || !packed->blocks.value) return NULL;
    pack_parts(symmetric, packed);
    return packed;
}

void fg_matrix_magnitude(const FgMatrix *matrix, const double *x, double *y) {
    multiply(matrix, true, x, y);
}

int64_t fg_matrix_longest_row(const FgMatrix *matrix) {
    int64_t longest = 0;
    for (const int64_t *start = matrix->start; start < matrix->start + matrix->rows; start++)
        if (start[1] - start[0] > longest) longest = start[1] - start[0];
    return longest;
}

int64_t fg_matrix_find(const FgMatrix *matrix, int32_t row, int32_t column) {
    int64_t at = matrix->start[row];
    for (int64_t count = matrix->start[row + 1] - at; count > 1; count -= count / 2)
        at += matrix->column[at + count / 2] <= column ? count / 2 : 0;
    return at;
}

double *fg_matrix_diagonal_entry(const FgMatrix *matrix, size_t unknown) {
    const size_t size = (size_t)matrix->block, c = unknown % size;
    const size_t block = (size_t)fg_matrix_find_diagonal(matrix, (int32_t)(unknown / size));
    return matrix->value + (block * size + c) * size + c;
}

void fg_matrix_diagonal(const FgMatrix *matrix, double *diagonal) {
    const int64_t size = matrix->block;
    FG_OMP(parallel for if (fg_matrix_is_large(matrix)))
    for (int32_t i = 0; i < matrix->rows; i++) {
        fg_prefetch(matrix->column + matrix->start[i], FG_AHEAD, 2);
        if (size == 1) fg_prefetch(matrix->value + matrix->start[i], 2 * FG_AHEAD, 4);
        const double *block = matrix->value + fg_matrix_find_diagonal(matrix, i) * size * size;
        for (int c = 0; c < size; c++) diagonal[i * size + c] = block[c * size + c];
    }
}
