/* A complete factorisation, banded or sparse, with the check that the matrix is not singular. */
#ifndef FG_SOLVE_DIRECT_FACTOR_H
#define FG_SOLVE_DIRECT_FACTOR_H

#include "linear/options.h"
#include "solve/direct/ordering.h"
#include "solve/direct/sparse.h"

/* Starts as zero but for `matrix` and `fixed`, and must not move once it holds factors. */
typedef struct {
    const FgMatrix *matrix;
    const bool *fixed;

    FgMethod method; /* FG_BAND or FG_DIRECT */
    FgInverse inverse;
    FgScaling scaling;

    FgPool pattern_pool, value_pool;
    bool ordered;
    FgOrdering ordering;
    FgCholesky *cholesky;
    FgLu *lu;
    FgInverse scaled_inverse;
    double *scaled_load;
} FgFactors;

/* Whether elimination in a band costs too little for anything else to be worth starting. */
bool fg_band_is_cheap(FgFactors *factors, bool many_solves, FgError *error);

/* Factors the matrix's present values. FG_AUTO takes the band if it is cheap or if the sparse
 * solver cannot be had. FG_SINGULAR sets `unknown`, to -1 if it is not known. */
FgOutcome fg_factor(FgFactors *factors, FgMethod method, FgSymmetry symmetry, int64_t *unknown,
                    FgError *error);

/* Leaves it as it started. */
void fg_factors_free(FgFactors *factors);

#endif
