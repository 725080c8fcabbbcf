/* Solving A x = b: one handle in front of every method. */
#ifndef FG_SOLVE_SOLVER_H
#define FG_SOLVE_SOLVER_H

#include "linear/options.h"

typedef struct FgLinearSolver FgLinearSolver;

/* Factors the matrix or builds its preconditioner. The matrix, what the options point to and
 * `error` must outlive the solver. A matrix that is singular to working precision is an error. */
FgLinearSolver *fg_linear_create(const FgMatrix *matrix, const FgLinearOptions *options,
                                 FgError *error);

/* Takes up new values in the same matrix, and reuses what depends on its pattern alone. After any
 * failure it must succeed before the next solve. */
bool fg_linear_refresh(FgLinearSolver *solver);

/* Iterations start from `x`. Under FG_AUTO a method that fails gives way to a sturdier one. */
bool fg_linear_solve(FgLinearSolver *solver, const double *b, double *x);

FgLinearReport fg_linear_report(const FgLinearSolver *solver);
void fg_linear_free(FgLinearSolver *solver);

#endif
