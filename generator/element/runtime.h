/* An element as the runtime holds it: the same that a solver's problem.c spells out. */
#ifndef FEMGEN_ELEMENT_RUNTIME_H
#define FEMGEN_ELEMENT_RUNTIME_H

#include "element/element.h"

/* Complete, and fit for fg_tabulate and fg_number_dofs. It lies in the pool, but for its name and
 * its integer tables, which are the element's. */
const FgElement *element_for_runtime(FgPool *pool, const Element *element);

/* For one of those, initialises `basis` to the exact value of that member, and returns its
 * `centre`. Not for an element with a `line`. */
Expr element_centred_basis(const FgElement *rounded, fmpq_mat_t basis);

#endif
