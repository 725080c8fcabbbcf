/* An element is a span of polynomials, its dofs, and one exact inversion. */
#ifndef FEMGEN_ELEMENT_ELEMENT_H
#define FEMGEN_ELEMENT_ELEMENT_H

#include "element/span.h"

/* It lives no longer than the algebra. Stops with the reason if the dofs do not determine the
 * space, or neighbours cannot share them. */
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
