/* The solvers that work straight from the forms, and store no global matrix. */
#ifndef FG_SOLVE_FORMS_H
#define FG_SOLVE_FORMS_H

#include "assembly/context.h"
#include "constraint/constraints.h"
#include "linear/solver.h"

/* A steady problem with step.chain, cell by cell from one end. Writes u[unknown_count] and the
 * reactions. Fails as FG_UNSUITED, with any numbers in u, when the matrix is not the step's
 * stiffness, or the problem is periodic, fixes an inner node, meets an unsafe pivot or a number
 * that is not finite, or is close to singular. */
bool fg_chain_solve(FgContext *context, const FgForm *bilinear, const FgForm *linear,
                    FgConstraints *constraints, double *u);

/* A stiffness that is a stencil on a built-in grid, under geometric multigrid. Completes an
 * operator that has only its description. The update fails as FG_UNSUITED if there is no stencil,
 * or none that the multigrid can serve. A solve starts from zero. */
FgSolver *fg_grid_solver(FgContext *context, const FgForm *form, const FgConstraints *constraints,
                         FgLinearOperator *op, FgSolverOptions options);

/* As fg_assemble_vector, but with one brick for all if they are alike. */
bool fg_grid_load(FgContext *context, const FgForm *form, double *load);

/* A bilinear form applied an axis at a time, under a multigrid that coarsens the order, for a space
 * whose fg_lattice_order is at least 2. Completes an operator that has only its description and any
 * modes. What it refers to lives in `pool`. Fails as FG_UNSUITED or FG_INDEFINITE for a form that
 * it cannot serve. */
bool fg_order_operator(FgPool *pool, FgContext *context, const FgForm *form,
                       const FgConstraints *constraints, bool last_resort, FgLinearOperator *op);

/* A bilinear form applied element by element, with its diagonal for a preconditioner. Completes an
 * operator that has only its description. What it refers to lives in `pool`. */
bool fg_element_operator(FgPool *pool, FgContext *context, const FgForm *form,
                         const FgConstraints *constraints, FgLinearOperator *op);

#endif
