/* The coarse matrix P^T A P. */
#ifndef FG_SOLVE_MULTIGRID_GALERKIN_H
#define FG_SOLVE_MULTIGRID_GALERKIN_H

#include "linear/matrix.h"

bool fg_transpose(FgPool *pool, const FgMatrix *matrix, FgMatrix *transpose);

/* coarse = R A P, with a trace of A's diagonal added to A, so that the coarse matrices of a
 * semi-definite one are definite. A coarse unknown that P does not use gets a diagonal of 1. */
bool fg_galerkin_product(FgPool *pool, const FgMatrix *restriction, const FgMatrix *matrix,
                         const double *diagonal, const FgMatrix *prolongation, FgMatrix *coarse);

#endif
