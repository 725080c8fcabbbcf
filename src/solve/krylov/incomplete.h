/* L U with small entries dropped: the preconditioner for what multigrid cannot take, such as strong
 * advection and saddle points. */
#ifndef FG_SOLVE_KRYLOV_INCOMPLETE_H
#define FG_SOLVE_KRYLOV_INCOMPLETE_H

#include "linear/scaling.h"

/* The factors live in `pool`, and refer to the scaling. */
bool fg_incomplete_factor(FgPool *pool, const FgMatrix *matrix, const FgScaling *scaling,
                          FgLinearMap *inverse);

#endif
