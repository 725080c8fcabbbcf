/* The solver for a time step on intervals, done by the generated sweeps, and two fused forms of a
 * linear step. Vectors are passed in the order of the unknowns. */
#ifndef FG_SOLVE_LINE_LINE_H
#define FG_SOLVE_LINE_LINE_H

#include "linear/solver.h"
#include "solve/line/partition.h"
#include "space/space.h"

typedef struct FgLine FgLine; /* starts with its FgSolver */

/* It needs fg_partition_is_possible. The update fails as FG_UNSUITED if the cells are out of order
 * or the matrix J needs row exchanges. What follows needs one that has succeeded, and matrices in
 * the pattern of J. */
FgSolver *fg_line_solver(const FgSweeps *sweeps, const FgSpace *space, const FgLinearOperator *op,
                         FgError *error);

/* Keeps a copy of the stiffness, damping or mass: the matrix that multiplies that rate of u. */
bool fg_line_keep(FgLine *line, int rate, const FgMatrix *matrix);

/* change = inverse(J) (load - the kept matrices times `state`), in the free rows. */
void fg_line_correct(FgLine *line, const double *load, double *const *state, double *change);

/* Prepares the steps w = inverse(J) (B w + load), all reduced. It lasts until the next update. */
bool fg_line_plan(FgLine *line, const FgMatrix *b, const double *load);

/* Takes at least one such step, and leaves the w before the last in `previous`. Returns how many it
 * took: fewer than asked only if w is no longer finite. */
int64_t fg_line_march(FgLine *line, int64_t steps, double *w, double *previous);

#endif
