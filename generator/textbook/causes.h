/* The usual reasons why a typed table differs from the right one. */
#ifndef FEMGEN_TEXTBOOK_CAUSES_H
#define FEMGEN_TEXTBOOK_CAUSES_H

#include "textbook/formula.h"
#include "textbook/typed.h"

/* One slip that accounts for the whole table, or NULL. `stretched` is the right table for a cell
 * from -1 to 1; it may have no entries. */
const char *cause_of_table(const Notation *notation, const Typed *typed, Table right,
                           Table stretched);

/* What may have happened to one wrong entry, or NULL. */
const char *cause_of_entry(const Notation *notation, const Typed *typed, Table right, int row,
                           int column);

#endif
