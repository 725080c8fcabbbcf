/* The polynomials that an element is made of, and what its dofs give for them. */
#ifndef FEMGEN_ELEMENT_SPAN_H
#define FEMGEN_ELEMENT_SPAN_H

#include "element/element.h"

/* Sets the element's degree and monomials, and initialises span[polynomial][monomial]. */
void span_expand(FgPool *pool, const ElementDeclaration *declaration, Element *element,
                 fmpq_mat_t span);

/* Initialises values[monomial][dof] to what each of some dofs gives for the element's monomials. */
void span_apply(fmpq_mat_t values, const Element *element, int count, const Dof *dofs);

#endif
