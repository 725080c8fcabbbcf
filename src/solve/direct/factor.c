/* The matrix is equilibrated, then factored as L D L^T or L L^T if that succeeds, and else as L U.
 * The ordering outlives the values. Factors are handed over only if inverse iteration finds no null
 * vector. */
#include "solve/direct/factor.h"

/* Multiply-adds that take about as long as loading the sparse solver. */
#define CHEAP_BAND_WORK 1e8

/* A band this narrow beats every other method at any length. */
enum { NARROW_BAND = 32 };

static bool order(FgFactors *factors, FgError *error) {
    factors->pattern_pool.error = error;
    if (!factors->ordered)
        factors->ordered =
            fg_order_band(&factors->pattern_pool, factors->matrix, &factors->ordering);
    return factors->ordered;
}

/* Whether the nodes within a few steps of the middle one are already too many for a narrow band.
 * This spares large meshes the ordering. */
static bool spreads_widely(const FgMatrix *matrix, int64_t width) {
    enum { CAPACITY = 2048 };
    int32_t found[CAPACITY] = {matrix->rows / 2}, count = 1;
    for (int32_t head = 0, steps = 1; head < count; steps++) {
        for (const int32_t end = count; head < end; head++)
            for (int64_t k = matrix->start[found[head]]; k < matrix->start[found[head] + 1]; k++) {
                int32_t at = count;
                while (at > 0 && found[at - 1] != matrix->column[k]) at--;
                if (at == 0) found[count++] = matrix->column[k];
                if ((count - 1) * matrix->block > 2 * steps * width) return true;
                if (count == CAPACITY) return false;
            }
    }
    return false;
}

bool fg_band_is_cheap(FgFactors *factors, bool many_solves, FgError *error) {
    const double count = (double)fg_matrix_size(factors->matrix);
    const double budget = many_solves ? CHEAP_BAND_WORK / 10 : CHEAP_BAND_WORK;
    if (count * NARROW_BAND * NARROW_BAND > budget && spreads_widely(factors->matrix, NARROW_BAND))
        return false;
    if (!order(factors, error)) return false;
    const double width = (double)factors->ordering.width;
    return width <= NARROW_BAND || count * width * width <= budget;
}

static void solve_unscaled(void *state, const double *b, double *x) {
    const FgFactors *factors = state;
    const size_t count = fg_matrix_size(factors->matrix);
    for (size_t i = 0; i < count; i++) factors->scaled_load[i] = b[i] * factors->scaling.row[i];
    fg_apply(factors->sparse.inverse, factors->scaled_load, x);
    for (size_t i = 0; i < count; i++) x[i] *= factors->scaling.column[i];
}

static void free_sparse(FgSparseFactors *sparse) {
    if (sparse->release) sparse->release(sparse->inverse.state);
    fg_pool_free(&sparse->pool);
    *sparse = (FgSparseFactors){0};
}

static bool factor_rows(FgFactors *factors, bool definite, FgError *error) {
    FG_SCRATCH(scratch, error);
    FgScalarRows rows;
    if (!definite && !factors->pivoted) free_sparse(&factors->sparse);
    factors->pivoted = !definite;
    factors->sparse.pool.error = error;
    return fg_scalar_rows(&scratch, factors->matrix, factors->fixed, &factors->scaling, definite,
                          &rows) &&
           (definite ? fg_cholesky_factor : fg_lu_factor)(&factors->sparse, &rows);
}

static bool factor_sparse(FgFactors *factors, FgSymmetry symmetry, FgError *error) {
    const size_t count = fg_matrix_size(factors->matrix);
    double *diagonal = factors->scaled_load = FG_NEW(&factors->value_pool, double, count);
    if (!diagonal) return false;
    factors->inverse = (FgLinearMap){solve_unscaled, factors};
    if (symmetry != FG_UNSYMMETRIC && !factors->pivoted) {
        size_t positive = 0;
        fg_matrix_diagonal(factors->matrix, diagonal);
        while (positive < count && diagonal[positive] > 0) positive++;
        if (positive == count ? factor_rows(factors, true, error) : fg_fail_indefinite(error))
            return true;
        if (error->cause != FG_INDEFINITE || symmetry == FG_DEFINITE_ONLY) return false;
    }
    return factor_rows(factors, false, error);
}

static bool factor_by(FgFactors *factors, FgMethod method, FgSymmetry symmetry, FgError *error) {
    factors->method = method;
    if (method == FG_DIRECT) return factor_sparse(factors, symmetry, error);
    if (!order(factors, error)) return false;
    return fg_band_factor(&factors->value_pool, factors->matrix, &factors->ordering,
                          &factors->scaling, symmetry, &factors->inverse);
}

bool fg_factor(FgFactors *factors, FgMethod method, FgSymmetry symmetry, FgError *error) {
    fg_pool_free(&factors->value_pool);
    factors->value_pool.error = error;

    if (!fg_equilibrate(&factors->value_pool, factors->matrix, symmetry != FG_UNSYMMETRIC,
                        &factors->scaling))
        return false;
    const FgMethod first = method != FG_AUTO                         ? method
                           : fg_band_is_cheap(factors, false, error) ? FG_BAND
                                                                     : FG_DIRECT;
    if (!factor_by(factors, first, symmetry, error)) {
        const FgError reason = *error;
        if (reason.cause != FG_OTHER_CAUSE || method != FG_AUTO || first != FG_DIRECT) return false;
        if (!factor_by(factors, FG_BAND, symmetry, error)) {
            if (error->cause == FG_OTHER_CAUSE) *error = reason;
            return false;
        }
    }
    const bool regular =
        fg_check_regular(factors->matrix, &factors->scaling, factors->inverse, error);
    if (factors->method == FG_DIRECT && factors->sparse.lacks_memory)
        return fg_fail(error, FG_NO_ANSWER, "out of memory in the direct solver");
    return regular;
}

bool fg_factors_are_definite(const FgFactors *factors) {
    return factors->method == FG_DIRECT ? !factors->pivoted : fg_band_is_definite(factors->inverse);
}

void fg_factors_free(FgFactors *factors) {
    free_sparse(&factors->sparse);
    fg_pool_free(&factors->value_pool);
    fg_pool_free(&factors->pattern_pool);
}
