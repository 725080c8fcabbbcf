/* The standard tables of an element on one cell, which `matrix` prints and `audit` checks. */
#ifndef FEMGEN_TEXTBOOK_STANDARD_H
#define FEMGEN_TEXTBOOK_STANDARD_H

#include "textbook/integral.h"

typedef struct {
    const char *name, *title, *letter;
    const char *definition[2]; /* in markup: on an interval, and on other cells */
    int test_order, trial_order;
    bool matrix;
} StandardForm;

/* These stop at bad input, with a message that begins with `origin`, which may be NULL. */
const StandardForm *standard_form(const char *name, const char *origin);
FgShape standard_shape(const char *name, const char *origin);

/* `vertices` is like "0,0 h,0 h,l"; NULL gives an interval of length h or the reference cell. */
Cell standard_cell(Algebra *algebra, Ring *ring, FgShape shape, const char *vertices,
                   const char *origin);

/* Completes a cell whose ring, space dimension and vertices are set. */
void standard_prepare(Cell *cell, FgShape shape, const char *origin);

/* Stops, as having no answer, where there is no exact table. */
Table standard_table(const StandardForm *standard, const Element *element, const Cell *cell,
                     const char *origin);

/* For a ring whose symbols have no typical values. */
double no_sample(Expr atom, void *context);

#endif
