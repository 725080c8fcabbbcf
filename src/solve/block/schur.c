/* Products of a field's rows and columns, read from the whole matrix. Its pattern is symmetric, and
 * so is that of the product, since only a mobility of 0 leaves a term out. */
#include "solve/block/schur.h"

#include "base/parallel.h"
#include "solve/block/split.h"
#include "solve/multigrid/rows.h"

void fg_schur_diagonal(const FgLinearOperator *op, int field, const double *mobility,
                       double *diagonal) {
    const FgMatrix *matrix = op->matrix;
    FG_OMP(parallel for if (fg_matrix_is_large(matrix)))
    for (int32_t i = op->fields[field].first; i < op->fields[field].end; i++) {
        double sum = 0;
        for (int64_t k = matrix->start[i]; k < matrix->start[i + 1]; k++) {
            const int32_t j = matrix->column[k];
            if (mobility[j] == 0 || matrix->value[k] == 0) continue;
            const int64_t mirror = op->symmetric ? k : fg_matrix_find(matrix, j, i);
            sum -= matrix->value[k] * mobility[j] * matrix->value[mirror];
        }
        diagonal[i] = sum;
    }
}

static double sum_within(const FgMatrix *matrix, int32_t row, FgSlice columns) {
    const FgRun run = fg_entries_within(matrix, row, columns);
    double sum = 0;
    for (int64_t k = run.first; k < run.end; k++) sum += matrix->value[k];
    return sum;
}

bool fg_schur_total(const FgLinearOperator *op, int field, const double *mobility, double *total,
                    FgError *error) {
    const FgMatrix *matrix = op->matrix;
    const FgSlice own = op->fields[field];
    FG_SCRATCH(scratch, error);
    double *motion = FG_NEW(&scratch, double, op->size);
    if (!motion) return false;
    FG_OMP(parallel for if (fg_matrix_is_large(matrix)))
    for (int32_t j = 0; j < matrix->rows; j++)
        if (mobility[j] != 0) motion[j] = -mobility[j] * sum_within(matrix, j, own);
    for (int32_t i = own.first; i < own.end; i++) motion[i] = !fg_is_constrained(op, (size_t)i);
    *total = 0;
    for (int64_t k = matrix->start[own.first]; k < matrix->start[own.end]; k++)
        *total += matrix->value[k] * motion[matrix->column[k]];
    return true;
}

typedef struct {
    const FgLinearOperator *op;
    FgSlice own;
    const FgRun *runs; /* [size], each row's entries in the field's columns */
    const double *mobility;
    double sign;
} Product;

static void add_multiple(const Product *product, double factor, int32_t row, FgRowSum *sum) {
    const FgMatrix *matrix = product->op->matrix;
    const int32_t first = product->own.first;
    for (int64_t k = product->runs[row].first, end = product->runs[row].end; k < end; k++)
        *fg_row_entry(sum, 1, matrix->column[k] - first) += factor * matrix->value[k];
}

static void add_row(const void *context, int32_t index, FgRowSum *result, FgRowSum *spare) {
    const Product *product = context;
    const FgMatrix *matrix = product->op->matrix;
    const int32_t row = product->own.first + index;
    FgRowSum sum = *result;
    (void)spare;
    add_multiple(product, product->sign, row, &sum);
    for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
        const double mobility = product->mobility[matrix->column[k]];
        if (mobility != 0)
            add_multiple(product, -product->sign * matrix->value[k] * mobility, matrix->column[k],
                         &sum);
    }
    if (fg_is_constrained(product->op, (size_t)row)) sum.value[index] = 1;
    *result = sum;
}

bool fg_schur_matrix(FgPool *pool, const FgLinearOperator *op, int field, const double *mobility,
                     double sign, FgMatrix *result) {
    enum { USUAL_ROW = 64 };
    const FgSlice own = op->fields[field];
    const int32_t rows = own.end - own.first;
    FG_SCRATCH(scratch, pool->error);
    FgRun *runs = FG_NEW(&scratch, FgRun, op->size);
    if (!runs) return false;
    FG_OMP(parallel for if (fg_matrix_is_large(op->matrix)))
    for (int32_t j = 0; j < op->matrix->rows; j++) runs[j] = fg_entries_within(op->matrix, j, own);
    const Product product = {op, own, runs, mobility, sign};
    const FgRowSource source = {.add_row = add_row,
                                .context = &product,
                                .expected_blocks = USUAL_ROW * (int64_t)rows,
                                .threaded = fg_matrix_is_large(op->matrix)};
    *result = (FgMatrix){.rows = rows, .columns = rows, .block = 1};
    return fg_build_rows(pool, &source, result);
}
