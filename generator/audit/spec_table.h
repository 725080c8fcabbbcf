/* A spec's own table, for an audit. */
#ifndef FEMGEN_AUDIT_SPEC_TABLE_H
#define FEMGEN_AUDIT_SPEC_TABLE_H

#include "audit/typed.h"
#include "textbook/lesson.h"

typedef struct {
    const char *path, *origin;
    const char *form, *part; /* "stiffness", "assembled" */
    long cell;               /* the user's number, or 0 for a typical one */
    Exprs given, values;     /* numbers for symbols */
    bool symbolic;           /* else at the parameters' defaults */
} SpecRequest;

typedef enum { ELEMENT, CONDENSED, ASSEMBLED, REDUCED, SOLUTION, REACTIONS, SPEC_PARTS } SpecPart;

/* Expressions are in the caller's algebra. */
typedef struct {
    Table table;
    Exprs symbols;  /* all that the spec has */
    Expr size;      /* the symbol for a cell's length or side, or NULL */
    int size_count; /* the symbols for an even grid's cell, and what they are on it */
    Expr size_symbols[3], sizes[3];
    Point cosines; /* of a typical member */
    Exact unit;    /* the sum of their squares, or NULL */

    Lesson *lesson; /* it stays open */
    SpecPart part;
    FgOperator op;
    bool symbolic, typical, lumped;
    int free_count; /* of a solution: the rows that no condition fixes */
    const int *free;
    const int *nodes; /* of each row, where a frame's table goes field by field; else NULL */
    Cell cell;
    int32_t index; /* of that cell, unless it is typical */
} SpecTable;

/* In the caller's algebra and ring. Stops if there is none. */
SpecTable spec_table(Algebra *algebra, Ring *ring, const SpecRequest *request);

/* The same part, from other tables by operator: a cell's, or the mesh's with those fixed values. */
Table spec_part_of(const SpecTable *source, const Table *tables, Table fixed);

#endif
