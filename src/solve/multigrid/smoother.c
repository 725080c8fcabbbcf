/* Gauss-Seidel within each thread's run of rows, and Jacobi between the runs.
 *
 * Only the lower triangle is stored. A row is read once and used twice, as a row of L and as a
 * column of U, so a sweep with its residual streams half of a symmetric matrix. */
#include "solve/multigrid/level.h"

#include "base/parallel.h"
#include "solve/multigrid/single.h"

#include <math.h>

/* How much the entries of A - A^T count against the diagonal. */
#define SKEW_WEIGHT 0.5

/* One thread's rows of A = L + D + U + border. Where the border or the skew part is heavy, D is
 * made larger than A's diagonal so that the sweep still converges; the border makes up for it. */
typedef struct {
    FgSlice rows;
    FgSingleMatrix lower; /* its rows are counted from rows.first */
    float *upper;         /* the blocks of U^T, in the pattern of `lower` */
    float *inverse;       /* [rows][block][block], of D */
    FgSingleMatrix border;
    int32_t *border_row; /* [border.rows] */
} Run;

struct FgSmoother {
    int block, run_count;
    Run *runs;
};

static int64_t count_outside(const FgMatrix *matrix, FgSlice rows) {
    int64_t count = 0;
    for (int32_t i = rows.first; i < rows.end; i++) {
        for (int64_t k = matrix->start[i]; matrix->column[k] < rows.first; k++) count++;
        for (int64_t k = matrix->start[i + 1] - 1; matrix->column[k] >= rows.end; k--) count++;
    }
    return count;
}

static bool allocate_run(FgPool *pool, const FgMatrix *matrix, bool symmetric, int64_t outside,
                         Run *run) {
    const int32_t rows = run->rows.end - run->rows.first;
    const int64_t area = matrix->block * matrix->block;
    const int64_t inside = matrix->start[run->rows.end] - matrix->start[run->rows.first] - outside;
    const int32_t border_rows = symmetric && outside < rows ? (int32_t)outside : rows;
    if (!fg_single_allocate(pool, rows, matrix->block, inside / 2 + 1, &run->lower) ||
        !fg_single_allocate(pool, border_rows, matrix->block, outside + border_rows + 1,
                            &run->border))
        return false;
    run->border.rows = 0;
    run->border_row = FG_NEW(pool, int32_t, border_rows);
    run->inverse = FG_NEW(pool, float, rows *area + FG_NODE_FLOATS);
    run->upper = symmetric ? run->lower.value
                           : FG_NEW(pool, float, (inside / 2 + 1) * area + FG_NODE_FLOATS);
    return run->border_row && run->inverse && run->upper;
}

/* Returns whether anything is left of the block. */
FG_SPECIALISED bool scale_block(int size, const FgAmgGrid *grid, const double *value, int64_t row,
                                int64_t k, float *block) {
    const int64_t column = grid->matrix.column[k];
    bool any = false;
    FG_UNROLL
    for (int e = 0; e < size * size; e++) {
        const double entry = value[k * size * size + e] * grid->scale[row * size + e / size] *
                             grid->scale[column * size + e % size];
        block[e] = fg_round_entry(entry);
        any |= block[e] != 0;
    }
    return any;
}

/* Stores the inverse of the diagonal block k, less a `correction` if there is one. */
FG_SPECIALISED void invert_diagonal(int size, const FgAmgGrid *grid, int32_t row, int64_t k,
                                    const float *correction, Run *run) {
    float *block = run->inverse + (int64_t)(row - run->rows.first) * size * size;
    double diagonal[FG_MAX_AREA] = {0}, inverse[FG_MAX_AREA] = {0};
    scale_block(size, grid, grid->matrix.value, row, k, block);
    for (int e = 0; e < size * size; e++) diagonal[e] = block[e] - (correction ? correction[e] : 0);
    fg_block_invert(size, diagonal, inverse);
    for (int e = 0; e < size * size; e++) block[e] = (float)inverse[e];
}

FG_SPECIALISED void copy_lower(int size, const FgAmgGrid *grid, const FgMatrix *transpose,
                               Run *run) {
    const FgMatrix *matrix = &grid->matrix;
    int64_t at = 0;
    for (int32_t i = run->rows.first; i < run->rows.end; i++) {
        int64_t k = matrix->start[i];
        fg_prefetch_rows(size, matrix, k);
        while (matrix->column[k] < run->rows.first) k++;
        for (; matrix->column[k] < i; k++) {
            bool any =
                scale_block(size, grid, matrix->value, i, k, run->lower.value + at * size * size);
            if (transpose)
                any |=
                    scale_block(size, grid, transpose->value, i, k, run->upper + at * size * size);
            run->lower.column[at] = matrix->column[k];
            at += any;
        }
        run->lower.start[i - run->rows.first + 1] = at;
        if (size == 1)
            run->inverse[i - run->rows.first] = 1;
        else
            invert_diagonal(size, grid, i, k, NULL, run);
    }
}

/* What each diagonal entry of the row must grow by. */
static double find_boosts(const FgAmgGrid *grid, const FgMatrix *transpose, FgSlice rows,
                          int32_t row, double *boost) {
    const FgMatrix *matrix = &grid->matrix;
    const int64_t size = matrix->block;
    double largest = 0;
    for (int64_t r = 0; r < size; r++) {
        double weight = 0;
        FG_ROW_ENTRIES (matrix, row, r, j, at) {
            const bool outside = j < rows.first * size || j >= rows.end * size;
            const double skew = transpose ? matrix->value[at] - transpose->value[at] : 0;
            weight += (SKEW_WEIGHT * fabs(skew) + (outside ? fabs(matrix->value[at]) : 0)) *
                      grid->scale[j];
        }
        boost[r] = fmax(0, weight * grid->scale[row * size + r] - (size == 1 ? 0.7 : 0.2)) / 2;
        largest = fmax(largest, boost[r]);
    }
    return largest;
}

static void copy_border(const FgAmgGrid *grid, const FgMatrix *transpose, Run *run) {
    const FgMatrix *matrix = &grid->matrix;
    const FgSlice rows = run->rows;
    const int size = matrix->block;
    FgSingleMatrix *border = &run->border;
    int64_t at = 0;
    for (int32_t i = rows.first; i < rows.end; i++) {
        const int64_t first = matrix->start[i], end = matrix->start[i + 1];
        if (!transpose && matrix->column[first] >= rows.first && matrix->column[end - 1] < rows.end)
            continue;
        for (int64_t k = first; k < end; k++)
            if (matrix->column[k] < rows.first || matrix->column[k] >= rows.end) {
                border->column[at] = matrix->column[k];
                at +=
                    scale_block(size, grid, matrix->value, i, k, border->value + at * size * size);
            }
        double boost[FG_MAX_BLOCK] = {0};
        if (find_boosts(grid, transpose, rows, i, boost) > 0) {
            float *correction = border->value + at * size * size;
            for (int e = 0; e < size * size; e++)
                correction[e] = e % (size + 1) ? 0 : (float)-boost[e / size];
            invert_diagonal(size, grid, i, fg_matrix_find_diagonal(matrix, i), correction, run);
            border->column[at++] = i;
        }
        if (at == border->start[border->rows]) continue;
        run->border_row[border->rows++] = i;
        border->start[border->rows] = at;
    }
}

FgSmoother *fg_smoother_create(FgPool *pool, const FgAmgGrid *grid, const FgMatrix *transpose) {
    const FgMatrix *matrix = &grid->matrix;
    const int parts = fg_matrix_parts(matrix);
    FgSmoother *smoother = FG_NEW(pool, FgSmoother, 1);
    Run *runs = FG_NEW(pool, Run, parts);
    int64_t *outside = FG_NEW(pool, int64_t, parts);
    if (!smoother || !runs || !outside) return NULL;
    *smoother = (FgSmoother){matrix->block, parts, runs};
    FG_OMP(parallel for if (parts > 1))
    for (int part = 0; part < parts; part++) {
        runs[part].rows = fg_slice(matrix->rows, part, parts);
        outside[part] = parts > 1 ? count_outside(matrix, runs[part].rows) : 0;
    }
    for (int part = 0; part < parts; part++)
        if (!allocate_run(pool, matrix, !transpose, outside[part], runs + part)) return NULL;
    FG_OMP(parallel for if (parts > 1))
    for (int part = 0; part < parts; part++) {
        FG_BY_BLOCK(matrix->block, copy_lower, grid, transpose, runs + part);
        if (parts > 1 || transpose) copy_border(grid, transpose, runs + part);
    }
    return smoother;
}

/* Solves row i for x[i] with the x before it, and takes x[i]'s share from `owed` of those rows. */
FG_SPECIALISED void relax(int size, const Run *run, int64_t i, int ahead, const float *b, float *x,
                          float *owed) {
    const int64_t row = i - run->rows.first;
    const int64_t first = run->lower.start[row], end = run->lower.start[row + 1];
    const int32_t *column = run->lower.column;
    fg_prefetch(column + first, ahead, 2);
    if (size == 1) fg_prefetch(run->upper + first, ahead, 2);
    if (size == 1) {
        const float value = (b[i] - fg_scalar_row(&run->lower, row, x)) * run->inverse[row];
        x[i] = value;
        for (int64_t k = first; k < end; k++) owed[column[k]] -= run->upper[k] * value;
        return;
    }
    const FgLanes rest = ((const FgLanes *)b)[i] - fg_block_row(size, &run->lower, row, x);
    FgLanes terms[FG_MAX_BLOCK];
    FG_UNROLL
    for (int r = 0; r < size; r++)
        terms[r] = *(const FgLanes *)(run->inverse + (row * size + r) * size) * rest;
    const FgLanes value = ((FgLanes *)x)[i] = fg_sum_lanes(size, terms);
    for (int64_t n = 0; n < end - first; n++) {
        const int64_t k = ahead > 0 ? first + n : end - 1 - n; /* the way that memory streams */
        fg_prefetch(run->upper + k * size * size, 2 * ahead, 1);
        FgLanes *target = (FgLanes *)owed + column[k], sum = *target;
        FG_UNROLL
        for (int r = 0; r < size; r++)
            sum -= *(const FgLanes *)(run->upper + (k * size + r) * size) * value[r];
        *target = sum;
    }
}

FG_SPECIALISED void sweep_forward(int size, Run run, const float *b, float *x, float *residual) {
    const int stride = fg_node_stride(size);
    for (int64_t i = run.rows.first; i < run.rows.end; i++) {
        for (int c = 0; c < stride; c++) residual[i * stride + c] = 0;
        relax(size, &run, i, FG_AHEAD, b, x, residual);
    }
}

FG_SPECIALISED void sweep_backward(int size, Run run, float *b, float *x) {
    for (int64_t i = run.rows.end - 1; i >= run.rows.first; i--)
        relax(size, &run, i, -FG_AHEAD, b, x, b);
}

FG_SPECIALISED void subtract_border_rows(int size, const Run *run, const float *x, float *y) {
    for (int32_t k = 0; k < run->border.rows; k++)
        fg_add_row(size, &run->border, k, -1, x, y, run->border_row[k]);
}

static void subtract_border(const FgSmoother *smoother, const float *x, float *y) {
    FG_OMP(parallel for if (smoother->run_count > 1))
    for (int part = 0; part < smoother->run_count; part++)
        FG_BY_BLOCK(smoother->block, subtract_border_rows, smoother->runs + part, x, y);
}

void fg_smooth_down(const FgSmoother *smoother, const float *b, float *x, float *residual) {
    FG_OMP(parallel for if (smoother->run_count > 1))
    for (int part = 0; part < smoother->run_count; part++)
        FG_BY_BLOCK(smoother->block, sweep_forward, smoother->runs[part], b, x, residual);
    subtract_border(smoother, x, residual);
}

void fg_smooth_up(const FgSmoother *smoother, float *b, float *x) {
    subtract_border(smoother, x, b);
    FG_OMP(parallel for if (smoother->run_count > 1))
    for (int part = 0; part < smoother->run_count; part++)
        FG_BY_BLOCK(smoother->block, sweep_backward, smoother->runs[part], b, x);
}
