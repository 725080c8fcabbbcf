/* The linear algebra of a time step on intervals, done by step.sweeps. Vectors are passed in the
 * order of the unknowns. */
#ifndef FG_SOLVE_LINE_LINE_H
#define FG_SOLVE_LINE_LINE_H

#include "space/space.h"

typedef struct FgLine FgLine;

/* Whether there are sweeps, and enough unknowns to fill the lanes. */
bool fg_line_is_possible(const struct FgSweeps *sweeps, const FgSpace *space);

/* `fixed` flags the fixed unknowns, and must outlive the line. */
FgLine *fg_line_create(const struct FgSweeps *sweeps, const FgSpace *space, const bool *fixed,
                       FgError *error);
void fg_line_free(FgLine *line); /* NULL is allowed */

/* Factors J. If `safe` comes back false, the cells are out of order or J needs row exchanges, and
 * nothing below may be called. */
bool fg_line_factor(FgLine *line, const FgMatrix *jacobian, bool *safe);

/* Keeps a copy of the stiffness, damping or mass: the matrix that multiplies that rate of u. `fits`
 * is false if the cells are out of order. */
bool fg_line_keep(FgLine *line, int rate, const FgMatrix *matrix, bool *fits);

/* change = inverse(J) (load - the kept matrices times `state`), and 0 where fixed. Without a state
 * it is a plain solve. */
void fg_line_solve(FgLine *line, const double *load, double *const *state, double *change);

/* Prepares the steps u += gain inverse(J) (load - K u), where J = weights[0] K + weights[1] D. It
 * holds until the next fg_line_factor. */
bool fg_line_plan(FgLine *line, const double weights[2], double gain, const double *load);

/* Takes at least one such step, and leaves the u before the last in `previous`. Returns how many it
 * took: fewer than asked only if u is no longer finite. */
int64_t fg_line_march(FgLine *line, int64_t steps, double *u, double *previous);

#endif
