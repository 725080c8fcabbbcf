/* Sparse matrices in compressed rows of small square blocks. */
#ifndef FG_LINEAR_MATRIX_H
#define FG_LINEAR_MATRIX_H

#include "base/pool.h"

#include <stdint.h>

typedef struct {
    int32_t rows, columns; /* in blocks */
    int block;             /* unknown c of node i is number i * block + c */
    int64_t *start;        /* [rows + 1] */
    int32_t *column;       /* [start[rows]], ascending within a row */
    double *value;         /* [start[rows]][block][block] */
} FgMatrix;

typedef struct {
    int32_t first, end;
} FgSlice;

static inline size_t fg_matrix_size(const FgMatrix *matrix) {
    return (size_t)matrix->rows * (size_t)matrix->block;
}

static inline size_t fg_matrix_value_count(const FgMatrix *matrix) {
    return (size_t)matrix->start[matrix->rows] * (size_t)(matrix->block * matrix->block);
}

/* The head of a loop over the scalar row node * block + r. `j` is the scalar column, and `at` the
 * entry's place in `value`. */
// NOLINTBEGIN(bugprone-macro-parentheses)
#define FG_ROW_ENTRIES(matrix, node, r, j, at)                                                     \
    for (int64_t k_ = (matrix)->start[node], n_ = (matrix)->block;                                 \
         k_ < (matrix)->start[(node) + 1]; k_++)                                                   \
        for (int64_t c_ = 0, j = (matrix)->column[k_] * n_, at = (k_ * n_ + (r)) * n_; c_ < n_;    \
             c_++, j++, at++)
// NOLINTEND(bugprone-macro-parentheses)

/* Given its rows, columns and block: zeroed arrays for that many blocks. */
bool fg_matrix_allocate(FgPool *pool, int64_t blocks, FgMatrix *matrix);

/* copy = factor A, in the same pattern. */
bool fg_matrix_copy(FgPool *pool, double factor, const FgMatrix *matrix, FgMatrix *copy);

/* y = A x */
void fg_matrix_multiply(const FgMatrix *matrix, const double *x, double *y);

/* The same for a symmetric matrix. With 3 x 3 blocks it reads little more than the lower triangle.
 */
void fg_matrix_multiply_symmetric(const FgMatrix *matrix, const double *x, double *y);

/* Just the blocks that this product reads. In place they are half of each row, and the processor
 * fetches the other half too. */
typedef struct {
    FgMatrix blocks;
    int parts;
} FgPackedMatrix;

/* Whether the product gains by it. Packing then costs as much as it saves in about eight. */
bool fg_packing_pays(const FgMatrix *matrix);

FgPackedMatrix *fg_matrix_pack(FgPool *pool, const FgMatrix *symmetric);

/* y = A x, as the `apply` of an FgLinearMap. */
void fg_packed_multiply(void *packed, const double *x, double *y);

/* y = |A| |x|, the size of the terms whose round-off A x carries. */
void fg_matrix_magnitude(const FgMatrix *matrix, const double *x, double *y);

/* In blocks. */
int64_t fg_matrix_longest_row(const FgMatrix *matrix);

/* Where a block of the pattern stands in `column`. */
int64_t fg_matrix_find(const FgMatrix *matrix, int32_t row, int32_t column);

static inline int64_t fg_matrix_find_diagonal(const FgMatrix *matrix, int32_t row) {
    return fg_matrix_find(matrix, row, row);
}

double *fg_matrix_diagonal_entry(const FgMatrix *matrix, size_t unknown);

/* diagonal[unknowns] */
void fg_matrix_diagonal(const FgMatrix *matrix, double *diagonal);

/* Whether a pass over the matrix is long enough to share among threads. */
bool fg_matrix_is_large(const FgMatrix *matrix);

/* Into how many runs of rows such a pass is cut: one for each thread that it can keep busy. */
int fg_matrix_parts(const FgMatrix *matrix);

#endif
