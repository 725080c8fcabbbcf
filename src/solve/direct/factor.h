/* A complete factorisation, banded or sparse, with the check that the matrix is not singular. */
#ifndef FG_SOLVE_DIRECT_FACTOR_H
#define FG_SOLVE_DIRECT_FACTOR_H

#include "solve/direct/band.h"
#include "solve/direct/sparse.h"

/* Starts as zero but for `matrix` and `fixed`, and must not move once it holds factors. */
typedef struct {
    const FgMatrix *matrix;
    const bool *fixed;

    FgMethod method; /* FG_BAND or FG_DIRECT */
    FgLinearMap inverse;
    FgScaling scaling;

    FgPool pattern_pool, value_pool;
    bool ordered;
    FgOrdering ordering;
    FgSparseFactors sparse;
    bool pivoted; /* they are L U, and stay so */
    double *scaled_load;
} FgFactors;

/* Whether elimination in a band costs too little for anything else to be worth starting. */
bool fg_band_is_cheap(FgFactors *factors, bool many_solves, FgError *error);

/* Factors the matrix's present values. FG_AUTO takes the band if it is cheap or if the sparse
 * solver cannot be had. */
bool fg_factor(FgFactors *factors, FgMethod method, FgSymmetry symmetry, FgError *error);

/* Whether they needed no pivoting, and so prove the matrix positive definite. */
bool fg_factors_are_definite(const FgFactors *factors);

void fg_factors_free(FgFactors *factors);

#endif
