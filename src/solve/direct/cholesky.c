/* Sparse L L^T, by CHOLMOD. */
#include "base/memory.h"
#include "base/parallel.h"
#include "linear/library.h"
#include "solve/direct/sparse.h"

#if __has_include(<suitesparse/cholmod.h>) && !defined(FG_WITHOUT_LIBRARIES)
#include <math.h>
#include <string.h>
#include <suitesparse/cholmod.h>

struct FgCholesky {
    FgPool pool;
    FG_FUNCTION(cholmod_l_start);
    FG_FUNCTION(cholmod_l_finish);
    FG_FUNCTION(cholmod_l_analyze);
    FG_FUNCTION(cholmod_l_factorize);
    FG_FUNCTION(cholmod_l_solve2);
    FG_FUNCTION(cholmod_l_free_factor);
    FG_FUNCTION(cholmod_l_free_dense);
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *solution, *work[2];
};

static FgCholesky *start(FgError *error) {
    static const FgSymbol symbols[] = {
        FG_SYMBOL(FgCholesky, cholmod_l_start),      FG_SYMBOL(FgCholesky, cholmod_l_finish),
        FG_SYMBOL(FgCholesky, cholmod_l_analyze),    FG_SYMBOL(FgCholesky, cholmod_l_factorize),
        FG_SYMBOL(FgCholesky, cholmod_l_solve2),     FG_SYMBOL(FgCholesky, cholmod_l_free_factor),
        FG_SYMBOL(FgCholesky, cholmod_l_free_dense), {NULL, 0}};
    FgPool pool = fg_pool(error);
    FgCholesky *cholesky = FG_NEW(&pool, FgCholesky, 1);
    if (!cholesky || !fg_library_load(FG_LIBRARY_FILE("cholmod", CHOLMOD_MAIN_VERSION),
                                      FG_SUITESPARSE_PACKAGE, symbols, cholesky, error)) {
        fg_pool_free(&pool);
        return NULL;
    }
    cholesky->pool = pool;
    cholesky->cholmod_l_start(&cholesky->common);
    cholesky->common.print = 0;
    cholesky->common.final_ll = true; /* L D L^T would accept negative pivots */
    cholesky->common.quick_return_if_not_posdef = true;
    return cholesky;
}

static void solve(void *state, const double *b, double *x) {
    FgCholesky *cholesky = state;
    const size_t count = cholesky->factor->n;
    cholmod_dense load = {.nrow = count,
                          .ncol = 1,
                          .nzmax = count,
                          .d = count,
                          .x = (void *)b,
                          .xtype = CHOLMOD_REAL,
                          .dtype = CHOLMOD_DOUBLE};
    if (!fg_cholesky_lacked_memory(cholesky) &&
        cholesky->cholmod_l_solve2(CHOLMOD_A, cholesky->factor, &load, NULL, &cholesky->solution,
                                   NULL, cholesky->work, cholesky->work + 1, &cholesky->common))
        memcpy(x, cholesky->solution->x, count * sizeof *x);
    else
        for (size_t i = 0; i < count; i++) x[i] = NAN;
}

/* CHOLMOD starts four threads of its own for short loops, and they fight those of the BLAS. */
static void factorize(FgCholesky *cholesky, cholmod_sparse *matrix) {
#ifdef _OPENMP
    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
#endif
    cholesky->cholmod_l_factorize(matrix, cholesky->factor, &cholesky->common);
#ifdef _OPENMP
    omp_set_max_active_levels(levels);
#endif
}

bool fg_cholesky_factor(FgCholesky **handle, const FgScalarRows *lower, FgLinearMap *inverse,
                        FgError *error) {
    if (!*handle) *handle = start(error);
    FgCholesky *cholesky = *handle;
    if (!cholesky) return false;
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
        cholesky->factor = cholesky->cholmod_l_analyze(&matrix, common);
        if (cholesky->factor && !fg_fits_memory(12 * common->lnz, "the direct solver", error))
            return false;
    }
    if (cholesky->factor) factorize(cholesky, &matrix);
    if (common->status == CHOLMOD_NOT_POSDEF) return fg_fail_indefinite(error);
    if (common->status == CHOLMOD_OUT_OF_MEMORY || common->status == CHOLMOD_TOO_LARGE)
        return fg_fail(error, FG_NO_ANSWER, "out of memory in the direct solver");
    *inverse = (FgLinearMap){solve, cholesky};
    return common->status >= CHOLMOD_OK ||
           fg_fail(error, FG_NO_ANSWER, "CHOLMOD failed with status %d", common->status);
}

bool fg_cholesky_lacked_memory(const FgCholesky *cholesky) {
    return cholesky && cholesky->common.status == CHOLMOD_OUT_OF_MEMORY;
}

void fg_cholesky_free(FgCholesky *cholesky) {
    if (!cholesky) return;
    cholesky->cholmod_l_free_factor(&cholesky->factor, &cholesky->common);
    cholesky->cholmod_l_free_dense(&cholesky->solution, &cholesky->common);
    for (int i = 0; i < 2; i++)
        cholesky->cholmod_l_free_dense(cholesky->work + i, &cholesky->common);
    cholesky->cholmod_l_finish(&cholesky->common);
    fg_pool_free(&cholesky->pool);
}

#else

bool fg_cholesky_factor(FgCholesky **handle, const FgScalarRows *lower, FgLinearMap *inverse,
                        FgError *error) {
    (void)handle, (void)lower, (void)inverse;
    return fg_library_missing("CHOLMOD", FG_SUITESPARSE_PACKAGE, error);
}

bool fg_cholesky_lacked_memory(const FgCholesky *cholesky) { return (void)cholesky, false; }
void fg_cholesky_free(FgCholesky *cholesky) { (void)cholesky; }

#endif
