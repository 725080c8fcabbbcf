/* Elimination within a band: L D L^T where the matrix is positive definite, else L U with row
 * exchanges. */
#ifndef FG_SOLVE_DIRECT_BAND_H
#define FG_SOLVE_DIRECT_BAND_H

#include "linear/scaling.h"
#include "solve/direct/ordering.h"

/* What is known, or asked, of a matrix to be factored. */
typedef enum { FG_UNSYMMETRIC, FG_SYMMETRIC, FG_DEFINITE_ONLY } FgSymmetry;

/* The factors live in `pool` and refer to the ordering's positions. Only a pivot of exactly zero
 * counts as singular here. */
bool fg_band_factor(FgPool *pool, const FgMatrix *matrix, const FgOrdering *ordering,
                    const FgScaling *scaling, FgSymmetry symmetry, FgLinearMap *inverse);

bool fg_band_is_definite(FgLinearMap inverse);

#endif
