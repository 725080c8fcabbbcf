/* Passes over expressions. Each visits a shared subexpression once. */
#ifndef FEMGEN_ALGEBRA_CALCULUS_H
#define FEMGEN_ALGEBRA_CALCULUS_H

#include "algebra/interpreter.h"

/* The partial derivative by one atom, with all other atoms held. */
Expr expr_diff(Expr e, Expr atom);

/* Total derivatives, which also raise the jets. Data, normals, tangents and the cell's size count
 * as constant; xi changes along a line cell by tangent / cell_size. */
Expr expr_along(Expr e, int axis);
Expr expr_rate(Expr e);

/* The same sum, product or call of other operands. */
Expr expr_rebuilt(Expr e, const Expr *operands);

/* Puts replace(atom) for each atom whose kind is in `kinds`, a mask of HAS. It may return NULL to
 * keep the atom. If it replaces all, numbers too, the result may be in another algebra. */
typedef Expr (*Replacer)(Expr atom, void *context);
Expr expr_replace(Expr e, unsigned kinds, Replacer replace, void *context);
/* The derivative in which each atom of those kinds changes by slope(atom), and no other does. */
Expr expr_derive(Expr e, unsigned kinds, Replacer slope, void *context);
/* As expr_replace, for each call that holds such an atom, from the inside out. */
Expr expr_replace_calls(Expr e, unsigned kinds, Replacer replace, void *context);
Expr expr_substitute(Expr e, Expr atom, Expr value);

typedef struct {
    int count;
    Expr *items;
} Exprs;

/* Where the list has an equal expression. If it has none, this one is added. */
int exprs_index(FgPool *pool, Exprs *list, Expr e);

/* The derivative of those orders along the reference axes. */
Expr expr_diff_xi(Expr e, const uint8_t orders[3]);

/* The distinct atoms of those kinds in some expressions, by kind, then index or jet. */
Exprs expr_atoms(int count, const Expr *list, unsigned kinds);

/* The degree as a polynomial in the atoms of those kinds, or -1. */
int degree_in(Expr e, unsigned kinds);

#endif
