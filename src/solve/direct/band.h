/* Elimination within a band: L D L^T where the matrix is positive definite, else L U with row
 * exchanges. */
#ifndef FG_SOLVE_DIRECT_BAND_H
#define FG_SOLVE_DIRECT_BAND_H

#include "linear/scaling.h"
#include "solve/direct/ordering.h"

/* The factors live in `pool` and refer to the ordering's positions. Only a pivot of exactly zero
 * counts as singular here; it sets `unknown`. */
FgOutcome fg_band_factor(FgPool *pool, const FgMatrix *matrix, const FgOrdering *ordering,
                         const FgScaling *scaling, FgSymmetry symmetry, FgInverse *inverse,
                         int64_t *unknown);

#endif
