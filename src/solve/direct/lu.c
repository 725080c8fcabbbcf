/* Sparse L U with pivoting, by UMFPACK. */
#include "base/memory.h"
#include "linear/library.h"
#include "solve/direct/metis.h"
#include "solve/direct/sparse.h"

#if __has_include(<suitesparse/umfpack.h>) && !defined(FG_WITHOUT_LIBRARIES)
#include <math.h>
#include <suitesparse/umfpack.h>

// clang-format off
#define FUNCTIONS(F) \
    F(umfpack_dl_defaults) F(umfpack_dl_symbolic) F(umfpack_dl_numeric) F(umfpack_dl_wsolve) \
    F(umfpack_dl_get_numeric) F(umfpack_dl_free_symbolic) F(umfpack_dl_free_numeric)
// clang-format on
FG_LIBRARY(FUNCTIONS);

typedef struct {
    Library call;
    double control[UMFPACK_CONTROL];
    void *symbolic, *numeric;
    int64_t count, *indices;
    double *work;
} Lu;

static void solve(void *state, const double *b, double *x) {
    const Lu *lu = state;
    if (lu->call.umfpack_dl_wsolve(UMFPACK_At, NULL, NULL, NULL, x, b, lu->numeric, lu->control,
                                   NULL, lu->indices, lu->work) != UMFPACK_OK)
        for (int64_t i = 0; i < lu->count; i++) x[i] = NAN;
}

static void release(void *state) {
    Lu *lu = state;
    lu->call.umfpack_dl_free_numeric(&lu->numeric);
    lu->call.umfpack_dl_free_symbolic(&lu->symbolic);
}

static bool start(FgSparseFactors *factors, int64_t count) {
    FgPool *pool = &factors->pool;
    Lu *lu = FG_NEW(pool, Lu, 1);
    if (!lu) return false;
    *lu = (Lu){.count = count, FG_NEW(pool, int64_t, count), FG_NEW(pool, double, count)};
    if (!lu->indices || !lu->work ||
        !fg_library_load(FG_LIBRARY_FILE("umfpack", UMFPACK_MAIN_VERSION), FG_SUITESPARSE_PACKAGE,
                         symbols, &lu->call, pool->error))
        return false;
    *factors = (FgSparseFactors){*pool, {solve, lu}, release, false};
    lu->call.umfpack_dl_defaults(lu->control);
    lu->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC; /* the pattern always is */
    lu->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;   /* AMD, or METIS if much fills in */
    lu->control[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;            /* the caller scales and refines */
    lu->control[UMFPACK_IRSTEP] = 0;
    return true;
}

static int64_t unknown_without_pivot(const Lu *lu) {
    if (lu->call.umfpack_dl_get_numeric(NULL, NULL, NULL, NULL, NULL, NULL, NULL, lu->indices,
                                        lu->work, NULL, NULL, lu->numeric) != UMFPACK_OK)
        return -1;
    for (int64_t k = 0; k < lu->count; k++)
        if (lu->work[k] == 0) return lu->indices[k];
    return -1;
}

bool fg_lu_factor(FgSparseFactors *factors, const FgScalarRows *rows) {
    if (!factors->release && !start(factors, rows->count)) return false;
    Lu *lu = factors->inverse.state;
    FgError *error = factors->pool.error;
    int64_t status = UMFPACK_OK;
    if (!lu->symbolic) {
        FG_FENCE_METIS;
        double info[UMFPACK_INFO];
        status = lu->call.umfpack_dl_symbolic(rows->count, rows->count, rows->start, rows->index,
                                              rows->value, &lu->symbolic, lu->control, info);
        if (status == UMFPACK_OK &&
            !fg_fits_memory(16 * info[UMFPACK_SYMMETRIC_LUNZ], "the direct solver", error))
            return false;
    }
    lu->call.umfpack_dl_free_numeric(&lu->numeric);
    if (status == UMFPACK_OK)
        status = lu->call.umfpack_dl_numeric(rows->start, rows->index, rows->value, lu->symbolic,
                                             &lu->numeric, lu->control, NULL);
    if (status == UMFPACK_WARNING_singular_matrix)
        return fg_fail_singular(error, unknown_without_pivot(lu));
    if (status == UMFPACK_ERROR_out_of_memory)
        return fg_fail(error, FG_NO_ANSWER, "out of memory in the direct solver");
    return status >= UMFPACK_OK ||
           fg_fail(error, FG_NO_ANSWER, "UMFPACK failed with status %d", (int)status);
}

#else

bool fg_lu_factor(FgSparseFactors *factors, const FgScalarRows *rows) {
    (void)rows;
    return fg_library_missing("UMFPACK", FG_SUITESPARSE_PACKAGE, factors->pool.error);
}

#endif
