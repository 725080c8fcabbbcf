/* A form's table on one cell, from the same tensors as the kernels, or why there is none. */
#ifndef FEMGEN_TEXTBOOK_INTEGRAL_H
#define FEMGEN_TEXTBOOK_INTEGRAL_H

#include "textbook/cell.h"

/* A table without entries and without an obstacle was too much work. */
typedef struct {
    Table table;
    const char *obstacle;
} Outcome;

/* Over a part of the cell, or over the cell itself. */
Outcome integral_over(const Problem *problem, const Cell *cell, const Form *form,
                      const Measure *measure, int dimension, int index);

/* The form's value at a point of the reference cell. */
Outcome integral_at(const Problem *problem, const Cell *cell, const Form *form, const Expr xi[3]);

/* A problem that has just one scalar field, which is enough for the above. */
Problem *problem_of_element(Algebra *algebra, const Element *element);

#endif
