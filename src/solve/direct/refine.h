/* Iterative refinement: it wins back the digits that pivoting for sparsity, or the round-off of
 * elimination in an ill-conditioned matrix, has cost. */
#ifndef FG_SOLVE_DIRECT_REFINE_H
#define FG_SOLVE_DIRECT_REFINE_H

#include "solve/direct/factor.h"

typedef struct {
    double residual;   /* |b - A x| / |b| in the rows that are not fixed */
    bool at_round_off; /* rounding x to double precision could account for it */
    bool was_accurate; /* b is not zero, and x had nearly every digit before */
} FgRefinement;

/* x comes from the factors. `work` holds two vectors. */
FgRefinement fg_refine(const FgFactors *factors, const double *b, double *x, double *work);

#endif
