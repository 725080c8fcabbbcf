/* The usual reasons why a typed table differs from the right one. */
#ifndef FEMGEN_AUDIT_CAUSES_H
#define FEMGEN_AUDIT_CAUSES_H

#include "audit/typed.h"
#include "textbook/formula.h"

/* Another table that may have been meant. It may have no entries. */
typedef struct {
    Table table;
    const char *cause;
} Suspect;

typedef struct {
    Expr length;     /* the table's symbol for it, or NULL */
    Table stretched; /* the right table for a cell from -1 to 1 */
    const int *rows; /* femgen's row for each of the right table's, or NULL if the same */
    int count;
    Suspect *others;
} Suspects;

/* One slip that accounts for the whole table, or NULL. */
const char *cause_of_table(const Notation *notation, const Typed *typed, Table right,
                           Suspects suspects);

/* What may have happened to one wrong entry, or NULL. */
const char *cause_of_entry(const Notation *notation, const Typed *typed, Table right, int row,
                           int column);

#endif
