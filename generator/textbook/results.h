/* What follows from a solution: fields on a cell, and a spec's reported values. */
#ifndef FEMGEN_TEXTBOOK_RESULTS_H
#define FEMGEN_TEXTBOOK_RESULTS_H

#include "textbook/solve.h"

/* An expression in the unknowns, with the solution on one cell put in: a function of x and xi. */
Expr result_on_cell(const System *system, const Cell *cell, Expr e);

/* A reported value, or NULL if it has no exact form. */
Exact result_reported(const System *system, Expr e);

#endif
