#include "linear/scaling.h"

#include "base/parallel.h"
#include "linear/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MAX_RUIZ_PASSES = 30 };

/* The largest scaled entry of each row and column. The two arrays may be one. */
static void find_peaks(const FgMatrix *matrix, const FgScaling *scaling, FgScaling peak) {
    const int64_t size = matrix->block;
    memset(peak.row, 0, fg_matrix_size(matrix) * sizeof(double));
    memset(peak.column, 0, fg_matrix_size(matrix) * sizeof(double));
    for (int64_t node = 0; node < matrix->rows; node++)
        for (int64_t r = 0, i = node * size; r < size; r++, i++)
            FG_ROW_ENTRIES (matrix, node, r, j, at) {
                const double entry = fabs(matrix->value[at]) * scaling->row[i] * scaling->column[j];
                peak.row[i] = entry > peak.row[i] ? entry : peak.row[i];
                peak.column[j] = entry > peak.column[j] ? entry : peak.column[j];
            }
}

/* An unknown without a diagonal entry, such as a pressure, takes its units from its neighbours. */
static void scale_constraint(const FgMatrix *matrix, const double *diagonal, int64_t unknown,
                             double *scale) {
    double peak = 0;
    FG_ROW_ENTRIES (matrix, unknown / matrix->block, unknown % matrix->block, j, at)
        if (diagonal[j] != 0) peak = fmax(peak, fabs(matrix->value[at]) / sqrt(fabs(diagonal[j])));
    scale[unknown] = peak > 0 ? 1 / peak : 1;
}

static bool rescale(size_t count, const double *peak, double *scale) {
    bool changed = false;
    for (size_t i = 0; i < count; i++)
        if (peak[i] > 2 || (peak[i] > 0 && peak[i] < 0.5)) {
            scale[i] /= sqrt(peak[i]);
            changed = true;
        }
    return changed;
}

static bool allocate_scaling(FgPool *pool, size_t count, bool symmetric, FgScaling *scaling) {
    scaling->row = FG_NEW(pool, double, count);
    scaling->column = symmetric ? scaling->row : FG_NEW(pool, double, count);
    return scaling->row && scaling->column;
}

static double nearest_power_of_two(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof x);
    bits = (bits + ((uint64_t)1 << 51)) >> 52 << 52;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* Starts from the diagonal, which no choice of units can upset. Ruiz's iteration then mends the
 * rows whose diagonal entry is small. */
bool fg_equilibrate(FgPool *pool, const FgMatrix *matrix, bool symmetric, FgScaling *scaling) {
    const size_t count = fg_matrix_size(matrix);
    FG_SCRATCH(scratch, pool->error);
    FgScaling peak;
    if (!allocate_scaling(pool, count, symmetric, scaling) ||
        !allocate_scaling(&scratch, count, symmetric, &peak))
        return false;
    double *diagonal = peak.row;
    fg_matrix_diagonal(matrix, diagonal);
    for (size_t i = 0; i < count; i++) {
        if (diagonal[i] != 0)
            scaling->row[i] = 1 / sqrt(fabs(diagonal[i]));
        else
            scale_constraint(matrix, diagonal, (int64_t)i, scaling->row);
        scaling->column[i] = scaling->row[i];
    }
    bool changed = true;
    for (int pass = 0; changed && pass < MAX_RUIZ_PASSES; pass++) {
        find_peaks(matrix, scaling, peak);
        changed = rescale(count, peak.row, scaling->row);
        if (!symmetric && rescale(count, peak.column, scaling->column)) changed = true;
    }
    for (size_t i = 0; i < count; i++) {
        scaling->row[i] = nearest_power_of_two(scaling->row[i]);
        scaling->column[i] = nearest_power_of_two(scaling->column[i]);
    }
    return true;
}

bool fg_weigh_rows(FgPool *pool, const FgLinearOperator *op, FgScaling scaling, bool one_unit,
                   FgPreconditioner *preconditioner) {
    const bool searched = preconditioner->search != FG_SEARCH_NEVER;
    double *weight = FG_NEW(pool, double, op->size);
    double *scale = FG_NEW(pool, double, searched ? op->size : 0);
    if (!weight || !scale) return false;
    FG_OMP(parallel for if (op->size >= FG_LONG_VECTOR))
    for (size_t i = 0; i < op->size; i++) {
        const double row = fg_is_constrained(op, i) ? 0 : scaling.row[i];
        weight[i] = row == 0 ? 1 : one_unit ? row * scaling.column[i] : row;
        if (searched) scale[i] = sqrt(row * scaling.column[i]);
    }
    preconditioner->weight = weight;
    preconditioner->scale = scale;
    return true;
}

bool fg_weigh_by_diagonal(FgPool *pool, const FgLinearOperator *op, double *diagonal, bool one_unit,
                          FgPreconditioner *preconditioner) {
    for (size_t i = 0; i < op->size; i++)
        if (diagonal[i] != 0) diagonal[i] = 1 / sqrt(fabs(diagonal[i]));
    const bool done =
        fg_weigh_rows(pool, op, (FgScaling){diagonal, diagonal}, one_unit, preconditioner);
    fg_pool_release(pool, diagonal);
    return done;
}

/* One step of inverse iteration on the scaled matrix, from and to `scaled`. Leaves the unscaled
 * vector in `plain` and returns the growth. */
static double inverse_step(size_t count, const FgScaling *scaling, FgLinearMap inverse,
                           double *scaled, double *plain) {
    const double shrink = 1 / fg_norm(count, scaled);
    for (size_t i = 0; i < count; i++) scaled[i] = scaled[i] * shrink / scaling->row[i];
    fg_apply(inverse, scaled, plain);
    for (size_t i = 0; i < count; i++) scaled[i] = plain[i] / scaling->column[i];
    return fg_norm(count, scaled);
}

/* Pivots cannot tell: a free rod's last pivot may be larger than a clamped beam's. */
bool fg_check_regular(const FgMatrix *matrix, const FgScaling *scaling, FgLinearMap inverse,
                      FgError *error) {
    const size_t count = fg_matrix_size(matrix);
    FG_SCRATCH(scratch, error);
    double *scaled = FG_NEW(&scratch, double, count), *plain = FG_NEW(&scratch, double, count);
    if (!scaled || !plain) return false;
    fg_fill_random(count, 0, scaled);
    if (inverse_step(count, scaling, inverse, scaled, plain) * sqrt((double)count) < 1e8)
        return true;
    inverse_step(count, scaling, inverse, scaled, plain);
    const int64_t unknown = fg_largest_entry(count, scaled);
    fg_matrix_magnitude(matrix, plain, scaled);
    for (size_t i = 0; i < count; i++) scaled[i] *= scaling->row[i];
    return 2 * DBL_EPSILON * fg_norm(count, scaled) < 1 || fg_fail_singular(error, unknown);
}
