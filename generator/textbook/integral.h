/* A form's table on one cell, from the same tensors as the kernels, or why there is none. */
#ifndef FEMGEN_TEXTBOOK_INTEGRAL_H
#define FEMGEN_TEXTBOOK_INTEGRAL_H

#include "textbook/cell.h"

/* Over the cell's chosen part or point. Of the measure only the degree is read. */
Table cell_integral(const Cell *cell, const Form *form, const Measure *measure);

/* A problem that has just one scalar field, which is enough for a cell. */
Problem *problem_of_element(Algebra *algebra, const Element *element, int space_dimension);

#endif
