/* The solver that chooses among the direct and iterative ones, and falls back when one fails. */
#ifndef FG_SOLVE_PLAN_H
#define FG_SOLVE_PLAN_H

#include "linear/solver.h"

/* A Krylov method that the options name stays in charge, and only its preconditioner changes. */
FgSolver *fg_planned_solver(const FgLinearOperator *op, FgSolverOptions options, FgError *error);

#endif
