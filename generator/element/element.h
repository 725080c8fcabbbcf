/* An element is a span of polynomials, its dofs, and one exact inversion. */
#ifndef FEMGEN_ELEMENT_ELEMENT_H
#define FEMGEN_ELEMENT_ELEMENT_H

#include "algebra/expr.h"

#include <flint/fmpq_mat.h>

typedef struct {
    Expr point[3];  /* numbers; 0 past the cell's dimension */
    int derivative; /* 0 for value_at, 1 for slope_at */
} DofDeclaration;

typedef struct {
    const char *name, *origin;
    FgShape shape;
    int total_degree; /* polynomials(n), or -1 */
    int axis_degree;  /* tensor_polynomials(n), or -1 */
    int span_count;   /* else these, in EXPR_X */
    const Expr *span;
    int dof_count;
    const DofDeclaration *dofs;
} ElementDeclaration;

typedef struct {
    fmpq point[3];
    int derivative;
    int dimension, index; /* the part of the reference cell whose inside holds the point */
} Dof;

/* The members mean what those of FgElement do. */
typedef struct Element {
    const char *name, *origin;
    FgShape shape;
    int degree;
    int complete_degree; /* it holds every polynomial of this total degree */
    int smoothness;      /* across cells: -1 may jump, 0 continuous, 1 with its slope */
    bool lagrange;
    int dof_count;
    Dof *dofs;
    int monomial_count; /* in xi */
    uint8_t (*powers)[3];
    fmpq_mat_t basis; /* [dof_count][monomial_count] */
    const struct Element *line;
} Element;

/* The highest degree of an element on a cell. */
int element_degree_limit(FgShape shape);
/* Stops if `degree` is past it. */
void element_check_degree(const char *name, const char *origin, FgShape shape, long degree);

/* Stops with the reason if the dofs do not determine the space, or neighbours cannot share them. */
Element *element_create(Algebra *algebra, const ElementDeclaration *declaration);
void element_free(Element *element);

/* For an element with a `line`: which of the line's functions is a dof's factor along an axis. */
int element_line_dof(const Element *element, int dof, int axis);

/* A shape function on the reference cell, with xi[axis] for the reference coordinates. */
Expr element_function(const Element *element, int dof, const Expr xi[3]);

/* The shape functions of an element, differentiated along the reference axes. */
typedef struct {
    const Element *element;
    uint8_t derivative[3];
} Factor;

/* Initialises table[test dof][trial dof] to the integral of xi^weight * test * trial over one part
 * of the reference cell, measured as that part's own reference cell; over a vertex, to the value
 * there. With no trial element the table has one column. */
void element_integrate(fmpq_mat_t table, Factor test, Factor trial, const uint8_t weight[3],
                       int part_dimension, int part_index);

#endif
