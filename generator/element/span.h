/* The polynomials that an element is made of, and what its dofs give for them. */
#ifndef FEMGEN_ELEMENT_SPAN_H
#define FEMGEN_ELEMENT_SPAN_H

#include "element/definition.h"

/* The highest degree of an element on a cell. */
int element_degree_limit(FgShape shape);
/* Stops if `degree` is past it. */
void element_check_degree(const char *name, const char *origin, FgShape shape, long degree);

/* Sets the element's degree and monomials, and initialises span[polynomial][monomial]. */
void span_expand(FgPool *pool, const ElementDeclaration *declaration, Element *element,
                 fmpq_mat_t span);

/* Initialises values[monomial][dof] to what each of some dofs gives for the element's monomials. */
void span_apply(fmpq_mat_t values, const Element *element, int count, const Dof *dofs);

/* The same for the shape functions: values[function][dof]. */
void span_apply_to_basis(fmpq_mat_t values, const Element *element, int count, const Dof *dofs);

#endif
