/* A table as someone typed it, perhaps in rounded decimals. */
#ifndef FEMGEN_AUDIT_TYPED_H
#define FEMGEN_AUDIT_TYPED_H

#include "algebra/exact_matrix.h"
#include "algebra/parse.h"
#include "spec/catalog.h"
#include "spec/problem.h"

typedef struct {
    Expr value;
    const char *text, *origin; /* the text is NULL unless it was a string or a decimal */
    double slack;              /* what rounding allows: relative, but absolute for a zero */
    bool tight;                /* as Parsed has it */
    bool mirrored;             /* it was not typed, but stands for its like across the diagonal */
} TypedEntry;

typedef struct {
    int rows, columns;
    TypedEntry *entries;
    Expr front;  /* the factor that stood with a table in text; else 1 */
    Texts notes; /* how it was taken: "the upper half of a symmetric matrix" */
    Table table; /* the same values, for the caller to fill */
} Typed;

/* A list of rows, one column as a plain list, or text; in which case `file` may name its source.
 * `digits` may be NULL. */
Typed typed_read(Algebra *algebra, const Value *table, const char *file, const Value *digits,
                 Spellings known);

/* Makes a list of entries the diagonal of a matrix. */
void typed_as_diagonal(FgPool *pool, Typed *typed);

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
