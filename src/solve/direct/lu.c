/* Sparse L U with pivoting, by UMFPACK. */
#include "base/memory.h"
#include "linear/library.h"
#include "solve/direct/sparse.h"

#if __has_include(<suitesparse/umfpack.h>) && !defined(FG_WITHOUT_LIBRARIES)
#include <math.h>
#include <suitesparse/umfpack.h>

struct FgLu {
    FgPool pool;
    FG_FUNCTION(umfpack_dl_defaults);
    FG_FUNCTION(umfpack_dl_symbolic);
    FG_FUNCTION(umfpack_dl_numeric);
    FG_FUNCTION(umfpack_dl_wsolve);
    FG_FUNCTION(umfpack_dl_get_numeric);
    FG_FUNCTION(umfpack_dl_free_symbolic);
    FG_FUNCTION(umfpack_dl_free_numeric);
    double control[UMFPACK_CONTROL];
    void *symbolic, *numeric;
    int64_t count, *indices;
    double *work;
};

static FgLu *start(int64_t count, FgError *error) {
    static const FgSymbol symbols[] = {
        FG_SYMBOL(FgLu, umfpack_dl_defaults),     FG_SYMBOL(FgLu, umfpack_dl_symbolic),
        FG_SYMBOL(FgLu, umfpack_dl_numeric),      FG_SYMBOL(FgLu, umfpack_dl_wsolve),
        FG_SYMBOL(FgLu, umfpack_dl_get_numeric),  FG_SYMBOL(FgLu, umfpack_dl_free_symbolic),
        FG_SYMBOL(FgLu, umfpack_dl_free_numeric), {NULL, 0}};
    FgPool pool = fg_pool(error);
    FgLu *lu = FG_NEW(&pool, FgLu, 1);
    int64_t *indices = FG_NEW(&pool, int64_t, count);
    double *work = FG_NEW(&pool, double, count);
    if (!lu || !indices || !work ||
        !fg_library_load(FG_LIBRARY_FILE("umfpack", UMFPACK_MAIN_VERSION), FG_SUITESPARSE_PACKAGE,
                         symbols, lu, error)) {
        fg_pool_free(&pool);
        return NULL;
    }
    lu->pool = pool;
    lu->count = count;
    lu->indices = indices;
    lu->work = work;
    lu->umfpack_dl_defaults(lu->control);
    lu->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC; /* the pattern always is */
    lu->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;   /* AMD, or METIS if much fills in */
    lu->control[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;            /* the caller scales and refines */
    lu->control[UMFPACK_IRSTEP] = 0;
    return lu;
}

static void solve(void *state, const double *b, double *x) {
    const FgLu *lu = state;
    if (lu->umfpack_dl_wsolve(UMFPACK_At, NULL, NULL, NULL, x, b, lu->numeric, lu->control, NULL,
                              lu->indices, lu->work) != UMFPACK_OK)
        for (int64_t i = 0; i < lu->count; i++) x[i] = NAN;
}

static int64_t unknown_without_pivot(const FgLu *lu) {
    if (lu->umfpack_dl_get_numeric(NULL, NULL, NULL, NULL, NULL, NULL, NULL, lu->indices, lu->work,
                                   NULL, NULL, lu->numeric) != UMFPACK_OK)
        return -1;
    for (int64_t k = 0; k < lu->count; k++)
        if (lu->work[k] == 0) return lu->indices[k];
    return -1;
}

bool fg_lu_factor(FgLu **handle, const FgScalarRows *rows, FgLinearMap *inverse, FgError *error) {
    if (!*handle) *handle = start(rows->count, error);
    FgLu *lu = *handle;
    if (!lu) return false;
    int64_t status = UMFPACK_OK;
    if (!lu->symbolic) {
        double info[UMFPACK_INFO];
        status = lu->umfpack_dl_symbolic(rows->count, rows->count, rows->start, rows->index,
                                         rows->value, &lu->symbolic, lu->control, info);
        if (status == UMFPACK_OK &&
            !fg_fits_memory(16 * info[UMFPACK_SYMMETRIC_LUNZ], "the direct solver", error))
            return false;
    }
    lu->umfpack_dl_free_numeric(&lu->numeric);
    if (status == UMFPACK_OK)
        status = lu->umfpack_dl_numeric(rows->start, rows->index, rows->value, lu->symbolic,
                                        &lu->numeric, lu->control, NULL);
    if (status == UMFPACK_WARNING_singular_matrix)
        return fg_fail_singular(error, unknown_without_pivot(lu));
    if (status == UMFPACK_ERROR_out_of_memory)
        return fg_fail(error, FG_NO_ANSWER, "out of memory in the direct solver");
    *inverse = (FgLinearMap){solve, lu};
    return status >= UMFPACK_OK ||
           fg_fail(error, FG_NO_ANSWER, "UMFPACK failed with status %d", (int)status);
}

void fg_lu_free(FgLu *lu) {
    if (!lu) return;
    lu->umfpack_dl_free_numeric(&lu->numeric);
    lu->umfpack_dl_free_symbolic(&lu->symbolic);
    fg_pool_free(&lu->pool);
}

#else

bool fg_lu_factor(FgLu **handle, const FgScalarRows *rows, FgLinearMap *inverse, FgError *error) {
    (void)handle, (void)rows, (void)inverse;
    return fg_library_missing("UMFPACK", FG_SUITESPARSE_PACKAGE, error);
}

void fg_lu_free(FgLu *lu) { (void)lu; }

#endif
