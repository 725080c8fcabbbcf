/* The rounding of a matrix's entries gives a rigid motion, or a constant, a stiffness of its own.
 * In a slender body, or beside a far softer one, that rivals the true stiffness, and no solver can
 * tell. A form's action takes derivatives first, and so is free of it. */
#ifndef FG_SYSTEM_ROUNDING_H
#define FG_SYSTEM_ROUNDING_H

#include "model/engine.h"

/* One correction: from the true residual of the present state, solves and moves the state. Returns
 * false on failure, and else sets the correction's size as a share of the state's. */
typedef bool (*FgCorrect)(void *user, double *size);

/* 1, or the number of time steps, over which errors add up. */
double fg_solves_in_run(const FgModel *model);

/* Corrects until the error is negligible, or warns of the digits that are left. `exposure` is the
 * error to expect without any, and `correct` may be NULL. */
void fg_recover_digits(FgModel *model, double exposure, FgCorrect correct, void *user);

/* The sum of |diagonal[i]| x[i]^2, which is free of the fields' units. NULL is all ones. */
double fg_diagonal_energy(const FgModel *model, const double *diagonal, const double *x);

/* y = A x by the form's action, whole on every process. */
bool fg_model_action(FgModel *model, const FgForm *form, const double *x, double *y);

#endif
