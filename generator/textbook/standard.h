/* The standard tables of an element on one cell, which `matrix` prints and `audit` checks. */
#ifndef FEMGEN_TEXTBOOK_STANDARD_H
#define FEMGEN_TEXTBOOK_STANDARD_H

#include "textbook/integral.h"

typedef struct {
    const char *name, *title, *letter;
    const char *integrands[2];   /* in markup: on an interval, and on other cells if that differs */
    int test_order, trial_order; /* the latter is -1 for a column */
} StandardForm;

/* These stop at bad input, with a message that begins with `origin`, which may be NULL. */
const StandardForm *standard_form(const char *name, const char *origin);
FgShape standard_shape(const char *name, const char *origin);

/* A cell of one element, whose vertices are yet to be prepared: 0 and h, or the reference cell's.
 */
Cell standard_cell(Algebra *algebra, Ring *ring, const Element *element);

/* Reads vertices like "0,0 h,0 h,l", unless `vertices` is NULL, and completes the cell. */
void standard_prepare(Cell *cell, const char *vertices, const char *origin);

/* Stops, as having no answer, where there is no exact table. */
Table standard_table(const StandardForm *standard, const Cell *cell, const char *origin);

#endif
