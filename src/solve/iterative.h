/* The solver that is a Krylov method under a preconditioner. */
#ifndef FG_SOLVE_ITERATIVE_H
#define FG_SOLVE_ITERATIVE_H

#include "linear/solver.h"

typedef enum {
    FG_MULTIGRID,
    FG_BY_FIELDS,
    FG_INCOMPLETE,
    FG_COMPLETE,
    FG_OPERATORS_OWN /* the only one for an operator without a matrix */
} FgPreconditioning;

/* The method is FG_CG, FG_GMRES or FG_BICGSTAB. */
FgSolver *fg_iterative_solver(const FgLinearOperator *op, FgSolverOptions options,
                              FgPreconditioning preconditioning, int max_iterations,
                              FgError *error);

#endif
