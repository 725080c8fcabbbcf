/* The schemes of time stepping, as books write them. */
#ifndef FEMGEN_TEXTBOOK_SCHEME_H
#define FEMGEN_TEXTBOOK_SCHEME_H

#include "algebra/exact_matrix.h"
#include "form/form.h"

/* The factors, in twelfths, are those of the operators in the matrix on the left. */
typedef struct {
    const char *key, *name, *equation;
    int mass, damping, stiffness;
} Scheme;

const Scheme *scheme_of(FgScheme scheme);

/* The matrix on the left, from tables by operator. */
Table step_matrix(const Table *tables, const Scheme *scheme, Expr step);

#endif
