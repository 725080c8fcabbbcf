/* A table as someone typed it, perhaps in rounded decimals. */
#ifndef FEMGEN_TEXTBOOK_TYPED_H
#define FEMGEN_TEXTBOOK_TYPED_H

#include "algebra/exact_matrix.h"
#include "algebra/parse.h"
#include "spec/catalog.h"
#include "spec/problem.h"

typedef struct {
    Expr value;
    const char *text, *origin; /* the text is NULL unless it was a string or a decimal */
    double slack;              /* what rounding allows: relative, but absolute for a zero */
} TypedEntry;

typedef struct {
    int rows, columns;
    TypedEntry *entries;
    Table table; /* the same values, for the caller to fill */
} Typed;

/* A list of rows, or one column as a plain list. `digits` may be NULL. */
Typed typed_read(Algebra *algebra, const Value *table, const Value *digits, Spellings known);

/* A number or a string. */
Expr typed_scalar(Algebra *algebra, const Value *value, Spellings known);

/* A whole number from 1 to `most`. */
long typed_count(const Value *value, const char *what, long most);

/* Into another algebra, with every atom but pi as the EXPR_SYMBOL that parsing its name gives. The
 * problem, which may be NULL, names the cell data. */
Expr with_plain_symbols(Algebra *algebra, Expr e, const Problem *problem);

bool typed_matches(const Typed *typed, int row, int column, Exact right);
bool typed_is_rounded(const Typed *typed);

#endif
