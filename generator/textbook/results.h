/* What follows from a solution: fields on a cell, and a spec's reported values. */
#ifndef FEMGEN_TEXTBOOK_RESULTS_H
#define FEMGEN_TEXTBOOK_RESULTS_H

#include "textbook/solve.h"

/* An expression in the unknowns, with the solution on one cell put in: a function of x and xi. */
Expr result_on_cell(const System *system, const Cell *cell, Expr e);

enum { MEAN_OF_SIDES = -1 };

/* A reported value, or NULL if it has no exact form. A probe on a border takes the cell that `side`
 * counts to, or the last. */
Exact result_reported(const System *system, Expr e, int side);

#endif
