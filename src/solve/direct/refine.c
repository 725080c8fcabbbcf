#include "solve/direct/refine.h"

#include "base/parallel.h"
#include "linear/vector.h"

#include <math.h>

enum { MAX_STEPS = 10 };

/* Corrections as shares of x: one not worth computing, and one that a long run may leave out. */
#define SETTLED 1e-15
#define HARMLESS 1e-10

/* A residual as a share of |A| |x| above which elimination, and not round-off, is to blame. */
#define UNSTABLE 1e-13

/* b - A x, summed in extended precision, and zero where fixed. */
static void find_residual(const FgFactors *factors, const double *b, const double *x,
                          double *residual) {
    const FgMatrix *matrix = factors->matrix;
    const int64_t size = matrix->block;
    FG_OMP(parallel for if (fg_matrix_is_large(matrix)))
    for (int64_t node = 0; node < matrix->rows; node++)
        for (int64_t r = 0, i = node * size; r < size; r++, i++) {
            long double sum = b[i];
            for (int64_t k = matrix->start[node]; k < matrix->start[node + 1]; k++)
                for (int64_t c = 0; c < size; c++)
                    sum -= (long double)matrix->value[(k * size + r) * size + c] *
                           x[matrix->column[k] * size + c];
            residual[i] = factors->fixed && factors->fixed[i] ? 0 : (double)sum;
        }
}

/* The size of x without its units. */
static double scaled_size(const FgFactors *factors, const double *x) {
    double largest = 0;
    for (size_t i = 0; i < fg_matrix_size(factors->matrix); i++) {
        const double size = fabs(x[i]) / factors->scaling.column[i];
        if (size > largest && !(factors->fixed && factors->fixed[i])) largest = size;
    }
    return largest;
}

FgRefinement fg_refine(const FgFactors *factors, const double *b, double *x, double *work) {
    const size_t count = fg_matrix_size(factors->matrix);
    double *residual = work, *correction = work + count, before = INFINITY;
    for (size_t i = 0; i < count; i++) work[i] = factors->fixed && factors->fixed[i] ? 0 : b[i];
    const double load = fg_norm(count, work), size = scaled_size(factors, x);
    FgRefinement result = {0};
    if (load == 0) return result;
    find_residual(factors, b, x, residual);
    for (int step = 0; step < MAX_STEPS; step++) {
        fg_apply(factors->inverse, residual, correction);
        const double change = scaled_size(factors, correction) / size;
        if (step == 0) result.was_accurate = change <= HARMLESS && isfinite(size);
        if (!(change < before)) break;
        fg_combine(count, 1, correction, 1, x);
        find_residual(factors, b, x, residual);
        if (change * (step ? change / before : change) <= SETTLED || change > before / 2) break;
        before = change;
    }
    result.residual = fg_norm(count, residual) / load;
    fg_matrix_magnitude(factors->matrix, x, correction);
    result.at_round_off = isfinite(result.residual) &&
                          fg_weighted_norm(count, factors->scaling.row, residual) <=
                              UNSTABLE * fg_weighted_norm(count, factors->scaling.row, correction);
    return result;
}
