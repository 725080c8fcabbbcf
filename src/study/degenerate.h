/* Newton's method where the Jacobian vanishes or is infinite at states that it must pass through,
 * as under a power law wherever the gradient is zero. */
#ifndef FG_STUDY_DEGENERATE_H
#define FG_STUDY_DEGENERATE_H

#include "study/newton.h"

/* Sets newton->degenerate. */
bool fg_degenerate_create(FgNewton *newton);

/* As fg_equation_factor, for the mean of the Jacobians at two states that differ from the model's
 * by that share of its size. */
bool fg_degenerate_factor(FgNewton *newton, double spread);

/* As fg_equation_residual. Where that is 0 times infinity, it first moves every unknown by a little
 * more than round-off, the fixed ones too. */
bool fg_degenerate_residual(FgNewton *newton);

/* As fg_newton_solve. */
bool fg_degenerate_solve(FgNewton *newton);

#endif
