/* The one pull-back: an integrand in space, rewritten on the reference cell.
 *
 * A cell is a map x(xi). Its metric and the chain rule are derived here, symbolically, whether the
 * map is made of a kernel's inputs or of a textbook's exact vertices. Nothing else inverts a
 * Jacobian for an integrand. In what is pulled back, jets are derivatives along xi, and there is no
 * normal or tangent. */
#ifndef FEMGEN_FORM_PULLBACK_H
#define FEMGEN_FORM_PULLBACK_H

#include "form/form.h"

/* Is shown each intermediate value with its usual name, and returns what stands for it from then
 * on: a kernel's local, or a simpler form. For a jet in space it is shown the atom, and no name. */
typedef Expr (*Namer)(void *context, const char *name, Expr atom, Expr value);

/* Entries past the dimensions may be NULL before geometry_derive, and are 0 after it. */
typedef struct {
    int dimension, space_dimension; /* which is larger only for a line */
    Expr x[3], J[3][3];             /* J[axis][reference axis]; in xi, or in EXPR_X and EXPR_MAP */
    bool curved;                    /* J varies over the cell */
    Expr orientation;               /* the sign of det J, where it is known; or NULL */
    Expr cell_size;                 /* NULL keeps the atom, but on a straight line */
    Namer name;                     /* or NULL */
    void *context;

    Expr determinant;   /* on a line, the length of J */
    Expr inverse[3][3]; /* [reference axis][axis]; on a line in space, the pseudo-inverse */
    Expr length;        /* of a line, per unit of xi; else NULL */
    Expr tangent[3];    /* of a line */

    /* The part of the cell that is integrated over. */
    FgShape shape;
    int part_dimension, part_index;
    Expr measure;   /* its size over that of its reference cell */
    Expr normal[3]; /* outward, on a facet; else NULL */
} Geometry;

/* From the members above `determinant`; the part is the whole cell. False for a flat cell, which
 * has only its determinant. */
bool geometry_derive(Geometry *geometry, FgShape shape);

/* Any cell of that shape: x is EXPR_X and J is EXPR_MAP. It has yet to be derived. */
Geometry geometry_of_any_cell(const Problem *problem, FgShape shape);

/* Makes a vertex, edge or face the part. An index of -1 leaves it to EXPR_AXIS and EXPR_OUTWARD to
 * say which, and a dimension of -1 also of what kind. */
void geometry_on_part(Geometry *geometry, int dimension, int index);

/* The part that a measure runs over, whichever it turns out to be: for a border a facet, or with
 * `any_part` an edge or a vertex too. */
void geometry_on_domain(Geometry *geometry, FgDomain domain, bool any_part);

/* A derivative in space as a sum of derivatives along xi, which stand in the terms' `test`. */
Form chain_rule(FgPool *pool, const Geometry *geometry, FgJet jet);

/* A function of a point. */
Expr pull_back(const Geometry *geometry, Expr e);

/* A whole form; or only its test and trial functions, if its coefficients are pulled back already.
 * The measure is left to the caller. No two terms of the result have the same jets. */
Form pull_back_form(FgPool *pool, const Geometry *geometry, const Form *form);
Form pull_back_arguments(FgPool *pool, const Geometry *geometry, const Form *form);

#endif
