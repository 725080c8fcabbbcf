/* Single precision, in which the cycle runs. Every level is scaled to a unit diagonal, so that no
 * choice of units can overflow it. */
#ifndef FG_SOLVE_MULTIGRID_SINGLE_H
#define FG_SOLVE_MULTIGRID_SINGLE_H

#include "linear/block.h"

/* A node of two or three unknowns takes four floats, so that it is one vector register. The spare
 * ones are zero in a solution, and of no meaning in a residual. */
enum { FG_NODE_FLOATS = 4 };
typedef float FgLanes __attribute__((vector_size(16), aligned(4), may_alias));

static inline int fg_node_stride(int block) { return block == 1 ? 1 : FG_NODE_FLOATS; }

/* Tiny scaled entries become zero: they change nothing, and may lead to subnormal numbers. */
static inline float fg_round_entry(double entry) {
    return (float)entry * (float)(fabs(entry) > 1e-12);
}

/* `value` has FG_NODE_FLOATS spare floats at its end, for loads that run past a block. */
typedef struct {
    int32_t rows;
    int block;
    int64_t *start;
    int32_t *column;
    float *value;
} FgSingleMatrix;

bool fg_single_allocate(FgPool *pool, int32_t rows, int block, int64_t blocks,
                        FgSingleMatrix *single);

/* single[i][j] = row_scale[i] matrix[i][j] column_scale[j] */
bool fg_single_copy(FgPool *pool, const FgMatrix *matrix, const double *row_scale,
                    const double *column_scale, FgSingleMatrix *single);

/* y += A x, for which the spare lanes of x must be finite. */
void fg_single_add_product(const FgSingleMatrix *matrix, const float *x, float *y);

/* One row of A x. */
FG_SPECIALISED float fg_scalar_row(const FgSingleMatrix *matrix, int64_t row, const float *x) {
    float sum = 0;
    for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++)
        sum += matrix->value[k] * x[matrix->column[k]];
    return sum;
}

FG_SPECIALISED FgLanes fg_sum_lanes(int size, const FgLanes *terms) {
    FgLanes sum = {0};
    FG_UNROLL
    for (int r = 0; r < size; r++)
        sum[r] = terms[r][0] + terms[r][1] + (size > 2 ? terms[r][2] : 0);
    return sum;
}

FG_SPECIALISED FgLanes fg_block_row(int size, const FgSingleMatrix *matrix, int64_t row,
                                    const float *x) {
    FgLanes terms[FG_MAX_BLOCK] = {{0}};
    for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
        const FgLanes source = ((const FgLanes *)x)[matrix->column[k]];
        FG_UNROLL
        for (int r = 0; r < size; r++)
            terms[r] += *(const FgLanes *)(matrix->value + (k * size + r) * size) * source;
    }
    return fg_sum_lanes(size, terms);
}

/* y[target] += sign (one row of A x) */
FG_SPECIALISED void fg_add_row(int size, const FgSingleMatrix *matrix, int64_t row, float sign,
                               const float *x, float *y, int64_t target) {
    if (size == 1)
        y[target] += sign * fg_scalar_row(matrix, row, x);
    else
        ((FgLanes *)y)[target] += sign * fg_block_row(size, matrix, row, x);
}

#endif
