/* The solver's quadrature rules, with their points and weights in surds. */
#ifndef FEMGEN_TEXTBOOK_RULE_H
#define FEMGEN_TEXTBOOK_RULE_H

#include "textbook/cell.h"

typedef struct {
    int count;
    Point *points; /* on the reference cell */
    Expr *weights;
    bool rounded; /* some have no closed form, and stand as the solver's doubles */
} Rule;

/* On the geometry's chosen part. It lives in the pool. */
Rule rule_on_part(FgPool *pool, const Geometry *geometry, int degree);

#endif
