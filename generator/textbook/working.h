/* The working behind a cell's matrix, as books lay it out. `matrix` and `explain` share it. */
#ifndef FEMGEN_TEXTBOOK_WORKING_H
#define FEMGEN_TEXTBOOK_WORKING_H

#include "textbook/display.h"
#include "textbook/strains.h"

/* What the rows of B stand for, the matrix `letter` as an integral, and D. */
void show_law(Page *page, const Strains *strains, const Cell *cell, const char *letter);

/* The rule's points and weights, with J, det J and B at each. `order` picks B's columns, or is
 * NULL. A vector has no strains. */
void show_rule(Page *page, const Strains *strains, const Cell *cell, Rule rule, const int *order);

/* The strains B u and the stresses D B u at the centre, where u is in the cell's numbering. */
void show_stresses(Page *page, const Strains *strains, const Cell *cell, Table u, bool rounded);

#endif
