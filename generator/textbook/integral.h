/* A form's table on one cell, from the same tensors and rules as the kernels, or why there is none.
 */
#ifndef FEMGEN_TEXTBOOK_INTEGRAL_H
#define FEMGEN_TEXTBOOK_INTEGRAL_H

#include "textbook/rule.h"

/* Over the cell's chosen part or point. Of the measure only the degree is read. */
Table cell_integral(const Cell *cell, const Form *form, const Measure *measure);

/* The degree of the rule that the solver takes on this cell. */
int cell_rule_degree(const Cell *cell, const Form *form, const Measure *measure);

/* The sum over a rule's points: exact, but for a rule that is `rounded`. */
Table cell_sum(const Cell *cell, const Form *form, Rule rule);

/* Whether that sum is worth writing, and is the solver's: it holds no function such as sin(x), and
 * nothing for which the solver may cut the cell into pieces. */
bool is_rational_on_cell(const Cell *cell, const Form *form);

/* A column with the value of a vector's form, at one point, for each of the cell's unknowns. */
Table cell_values_at(const Cell *cell, const Form *form, Point xi);

/* A problem that has just one scalar field, which is enough for a cell. */
Problem *problem_of_element(Algebra *algebra, const Element *element, int space_dimension);

#endif
