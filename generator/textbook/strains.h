/* A bilinear form as books factor it: the integral of factor * B^T D B. */
#ifndef FEMGEN_TEXTBOOK_STRAINS_H
#define FEMGEN_TEXTBOOK_STRAINS_H

#include "textbook/integral.h"

typedef struct {
    int count;
    Form *rows;                         /* of B: sums of the shape functions' derivatives */
    const char **names, **stress_names; /* "ε_x", "σ_x"; NULL where rows are plain derivatives */
    Expr *D;                            /* [count][count] */
    Expr factor;                        /* a thickness, or 2 pi x */
    bool gives_stress;                  /* D B u is all of the stress */
} Strains;

/* A solid's strains, or a member's stretch and curvature, where the problem's derived quantities
 * show such a law. Any other form is taken apart by its derivatives. */
Strains strains_of(const Problem *problem, const Form *form);

/* A copy in the pool, with change(e) for each expression. */
Strains strains_with(FgPool *pool, Strains strains, Replacer change, const void *context);

/* At a point of the reference cell, which may be the atoms of xi. */
Table strains_B(const Strains *strains, const Cell *cell, Point xi);
Table strains_D(const Strains *strains, const Cell *cell, Point xi);

#endif
