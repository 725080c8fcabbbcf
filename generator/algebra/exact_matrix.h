/* Dense matrices of exact values, in their ring's pool. A matrix without entries is one that could
 * not be had, and every operation passes that on, with its obstacle. */
#ifndef FEMGEN_ALGEBRA_EXACT_MATRIX_H
#define FEMGEN_ALGEBRA_EXACT_MATRIX_H

#include "algebra/exact.h"

typedef struct {
    Ring *ring;
    int rows, columns;
    Exact *entries;
    const char *obstacle; /* why it has no exact form; NULL if it was only too much work */
} Table;

#define AT(table, row, column)                                                                     \
    ((table).entries[(size_t)(row) * (size_t)(table).columns + (size_t)(column)])

Table table_zero(Ring *ring, int rows, int columns);
Table table_of(Ring *ring, int rows, int columns, const Expr *entries);
Table table_of_doubles(Ring *ring, int rows, int columns, const double *entries);

/* The table, or one without entries if any of them is NULL. */
Table table_checked(Table a);

Table table_add(Table a, Table b);
Table table_sub(Table a, Table b);
Table table_scale(Table a, Exact factor);
Table table_mul(Table a, Table b);
Table table_transpose(Table a);
Table table_join(Table left, Table right);
Table table_row(Table a, int row); /* shares the entries */
/* NULL picks the first `rows` or `columns`. */
Table table_pick(Table a, int rows, const int *which_rows, int columns, const int *which_columns);
Table table_substitute(Table a, Expr atom, Expr value);

int table_nonzeros(Table a);
bool table_is_zero(Table a);
bool table_equal(Table a, Table b);
unsigned table_contains(Table a);
long table_largest_size(Table a);
Expr *table_exprs(Table a); /* row by row, in the ring's pool */

/* x with a x = b. If there is none, `free_column` gets an unknown that a, at the typical values,
 * leaves undetermined, or -1 if it was the budget that ran out. */
Table table_solve(Table a, Table b, int *free_column);

Exact table_determinant(Table a);

#endif
