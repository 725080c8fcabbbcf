/* A x = b for the free unknowns, with the fixed ones given. Every analysis solves through this. */
#ifndef FG_SYSTEM_SYSTEM_H
#define FG_SYSTEM_SYSTEM_H

#include "model/engine.h"

typedef struct FgSystem FgSystem;

/* Clears the fixed rows and columns of `matrix` in place, keeping what they held, and factors it or
 * builds its preconditioner. If the matrix leaves something free, the error says what. The matrix
 * must outlive the system. These calls charge their time to the solve. */
FgSystem *fg_system_create(FgModel *model, FgMatrix *matrix, bool many_solves);

/* The same, after all values of that matrix have been written anew. */
bool fg_system_refresh(FgSystem *system);

/* On entry x holds the values of the fixed unknowns, and a first guess for the others. The fixed
 * entries of b are not read. A `multiplier` field with an undetermined constant gets mean zero. */
bool fg_system_solve(FgSystem *system, const double *b, double *x);

/* Removes from a residual the part that no solve can: its mean over such a multiplier's rows.
 * Newton's method calls this before it takes a norm. Usually there is nothing to do. */
void fg_system_balance(const FgSystem *system, double *residual);

/* Zeroes the entries of the unknowns that are pinned to make such a constant definite. */
void fg_system_zero_pins(const FgSystem *system, double *vector);

/* Sets held.residuals to A x - b, with A as it was given. */
void fg_system_take_residuals(FgSystem *system, const double *b, const double *x);

void fg_system_free(FgSystem *system); /* NULL is allowed */

#endif
