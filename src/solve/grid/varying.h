/* A stiffness on a built-in grid whose coefficients vary, under geometric multigrid. */
#ifndef FG_SOLVE_GRID_VARYING_H
#define FG_SOLVE_GRID_VARYING_H

#include "assembly/context.h"
#include "constraint/constraints.h"

/* For one field with its nodes at the grid's. Completes an operator that has only its description,
 * but for `max_iterations`. What it refers to lives in `pool`. Fails as FG_UNSUITED or
 * FG_INDEFINITE unless the form is symmetric, of a scalar, and one that these levels can serve. */
bool fg_varying_operator(FgPool *pool, FgContext *context, const FgForm *form,
                         const FgConstraints *constraints, FgLinearOperator *op);

#endif
