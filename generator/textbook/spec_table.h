/* A spec's own table, for an audit. */
#ifndef FEMGEN_TEXTBOOK_SPEC_TABLE_H
#define FEMGEN_TEXTBOOK_SPEC_TABLE_H

#include "textbook/typed.h"

typedef struct {
    const char *path, *origin;
    const char *form, *part; /* "stiffness", "assembled" */
    long cell;               /* the user's number, or 0 for a typical one */
    const Value *where;      /* values for symbols, or NULL */
    bool symbolic;           /* else at the parameters' defaults */
} SpecRequest;

typedef struct {
    Table table;
    int size_count; /* the symbols for a grid's cell size, where the table has none of them */
    Expr size_symbols[3], sizes[3];
} SpecTable;

/* In the caller's algebra and ring. Stops if there is none. */
SpecTable spec_table(Algebra *algebra, Ring *ring, const SpecRequest *request);

#endif
