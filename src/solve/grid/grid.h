/* The solver for a stiffness that is a stencil on a built-in grid, under geometric multigrid. */
#ifndef FG_SOLVE_GRID_GRID_H
#define FG_SOLVE_GRID_GRID_H

#include "assembly/context.h"
#include "constraint/constraints.h"
#include "linear/solver.h"

/* Completes an operator that has only its description. The update fails as FG_UNSUITED if there is
 * no stencil, or none that the multigrid can serve. A solve starts from zero. */
FgSolver *fg_grid_solver(FgContext *context, const FgForm *form, const FgConstraints *constraints,
                         FgLinearOperator *op, FgSolverOptions options);

#endif
