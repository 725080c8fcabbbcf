/* A u = b under the model's constraints. Every study solves through this, and only this chooses a
 * solver. If the matrix leaves something free, the error says what. These calls keep the findings'
 * solver, iterations and residual, and charge their time to the solve. */
#ifndef FG_SYSTEM_SYSTEM_H
#define FG_SYSTEM_SYSTEM_H

#include "model/engine.h"
#include "solve/line/line.h"

/* The unknowns of one field. */
FgSlice fg_field_slice(const FgModel *model, int index);

/* Solves bilinear(u, v) = linear(v) for a u that is zero on entry, and sets the reactions. The
 * matrix is assembled only if no solver can do without it. */
bool fg_system_solve_forms(FgModel *model, const FgForm *bilinear, const FgForm *linear, double *u);

/* A system with a matrix, which the caller fills from the step's forms as often as it likes. A
 * model has one system at a time. */
typedef struct FgSystem FgSystem;
FgSystem *fg_system_create(FgModel *model, FgMatrix **matrix);
void fg_system_free(FgSystem *system); /* NULL is allowed */

/* After all values have been written: reduces the matrix in place, and factors it or builds its
 * preconditioner. The calls below need one that has succeeded. */
bool fg_system_update(FgSystem *system, bool many_solves);

/* b -= A g, with A as it was given, for a g that is zero but where fixed. */
bool fg_system_lift(const FgSystem *system, const double *g, double *b);

/* Solves with zero for the fixed values, from the guess in x. A floating constant gets mean zero.
 */
bool fg_system_solve(FgSystem *system, const double *b, double *x);

/* The same, but an iteration may stop at the relative residual `forcing`, if that is the larger. */
bool fg_system_solve_roughly(FgSystem *system, const double *b, double forcing, double *x);

/* An update may keep the preconditioner of earlier values, which shows nothing of the present ones.
 * This builds it anew if so. */
bool fg_system_renew(FgSystem *system);

/* Whether the factors, or the iteration of the last solve, have shown the matrix to be definite. */
bool fg_system_is_definite(const FgSystem *system);

/* For a linear problem in time: the relative error that the matrix's rounding may cause over the
 * whole run, or 0 if that is not worth correcting. See rounding.h. */
double fg_system_exposure(const FgSystem *system);

/* For an exposed system: the size of a change, as a share of that of x. */
double fg_system_share(const FgSystem *system, const double *change, const double *x);

/* Whether an update costs much more than a solve. */
bool fg_system_is_costly(const FgSystem *system);

/* Whether the line solver is tried for this model; and that solver if it is in use, else NULL. */
bool fg_system_tries_line(const FgModel *model);
FgLine *fg_system_line(const FgSystem *system);

#endif
