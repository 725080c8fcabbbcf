/* Sparse L L^T, by CHOLMOD. */
#include "base/memory.h"
#include "base/parallel.h"
#include "linear/library.h"
#include "solve/direct/metis.h"
#include "solve/direct/sparse.h"

#if __has_include(<suitesparse/cholmod.h>) && !defined(FG_WITHOUT_LIBRARIES)
#include <math.h>
#include <string.h>
#include <suitesparse/cholmod.h>

// clang-format off
#define FUNCTIONS(F) \
    F(cholmod_l_start) F(cholmod_l_finish) F(cholmod_l_analyze) F(cholmod_l_factorize) \
    F(cholmod_l_solve2) F(cholmod_l_free_factor) F(cholmod_l_free_dense)
// clang-format on
FG_LIBRARY(FUNCTIONS);

typedef struct {
    Library call;
    bool *lacks_memory;
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *solution, *work[2];
} Cholesky;

static void solve(void *state, const double *b, double *x) {
    Cholesky *cholesky = state;
    const size_t count = cholesky->factor->n;
    cholmod_dense load = {.nrow = count,
                          .ncol = 1,
                          .nzmax = count,
                          .d = count,
                          .x = (void *)b,
                          .xtype = CHOLMOD_REAL,
                          .dtype = CHOLMOD_DOUBLE};
    if (!*cholesky->lacks_memory &&
        cholesky->call.cholmod_l_solve2(CHOLMOD_A, cholesky->factor, &load, NULL,
                                        &cholesky->solution, NULL, cholesky->work,
                                        cholesky->work + 1, &cholesky->common))
        memcpy(x, cholesky->solution->x, count * sizeof *x);
    else
        for (size_t i = 0; i < count; i++) x[i] = NAN;
    *cholesky->lacks_memory = cholesky->common.status == CHOLMOD_OUT_OF_MEMORY;
}

static void release(void *state) {
    Cholesky *cholesky = state;
    cholesky->call.cholmod_l_free_factor(&cholesky->factor, &cholesky->common);
    cholesky->call.cholmod_l_free_dense(&cholesky->solution, &cholesky->common);
    for (int i = 0; i < 2; i++)
        cholesky->call.cholmod_l_free_dense(cholesky->work + i, &cholesky->common);
    cholesky->call.cholmod_l_finish(&cholesky->common);
}

static bool start(FgSparseFactors *factors) {
    Cholesky *cholesky = FG_NEW(&factors->pool, Cholesky, 1);
    if (!cholesky ||
        !fg_library_load(FG_LIBRARY_FILE("cholmod", CHOLMOD_MAIN_VERSION), FG_SUITESPARSE_PACKAGE,
                         symbols, &cholesky->call, factors->pool.error))
        return false;
    *factors = (FgSparseFactors){factors->pool, {solve, cholesky}, release, false};
    cholesky->lacks_memory = &factors->lacks_memory;
    cholesky->call.cholmod_l_start(&cholesky->common);
    cholesky->common.print = 0;
    cholesky->common.final_ll = true; /* L D L^T would accept negative pivots */
    cholesky->common.quick_return_if_not_posdef = true;
    return true;
}

/* CHOLMOD starts four threads of its own for short loops, and they fight those of the BLAS. */
static void factorize(Cholesky *cholesky, cholmod_sparse *matrix) {
#ifdef _OPENMP
    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
#endif
    cholesky->call.cholmod_l_factorize(matrix, cholesky->factor, &cholesky->common);
#ifdef _OPENMP
    omp_set_max_active_levels(levels);
#endif
}

bool fg_cholesky_factor(FgSparseFactors *factors, const FgScalarRows *lower) {
    if (!factors->release && !start(factors)) return false;
    Cholesky *cholesky = factors->inverse.state;
    FgError *error = factors->pool.error;
    cholmod_sparse matrix = {.nrow = (size_t)lower->count,
                             .ncol = (size_t)lower->count,
                             .nzmax = (size_t)lower->start[lower->count],
                             .p = lower->start,
                             .i = lower->index,
                             .x = lower->value,
                             .stype = 1,
                             .itype = CHOLMOD_LONG,
                             .xtype = CHOLMOD_REAL,
                             .dtype = CHOLMOD_DOUBLE,
                             .sorted = true,
                             .packed = true};
    cholmod_common *common = &cholesky->common;
    if (!cholesky->factor) {
        FG_FENCE_METIS;
        cholesky->factor = cholesky->call.cholmod_l_analyze(&matrix, common);
        if (cholesky->factor && !fg_fits_memory(12 * common->lnz, "the direct solver", error))
            return false;
    }
    if (cholesky->factor) factorize(cholesky, &matrix);
    if (common->status == CHOLMOD_NOT_POSDEF) return fg_fail_indefinite(error);
    if (common->status == CHOLMOD_OUT_OF_MEMORY || common->status == CHOLMOD_TOO_LARGE)
        return fg_fail(error, FG_NO_ANSWER, "out of memory in the direct solver");
    factors->lacks_memory = false;
    return common->status >= CHOLMOD_OK ||
           fg_fail(error, FG_NO_ANSWER, "CHOLMOD failed with status %d", common->status);
}

#else

bool fg_cholesky_factor(FgSparseFactors *factors, const FgScalarRows *lower) {
    (void)lower;
    return fg_library_missing("CHOLMOD", FG_SUITESPARSE_PACKAGE, factors->pool.error);
}

#endif
