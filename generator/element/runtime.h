/* An element as the runtime holds it: the same that a solver's problem.c spells out. */
#ifndef FEMGEN_ELEMENT_RUNTIME_H
#define FEMGEN_ELEMENT_RUNTIME_H

#include "contract.h"
#include "element/element.h"

/* Complete, and fit for fg_tabulate and fg_number_dofs. It lies in the pool, but for its name and
 * the tables of its parts, which are the element's. */
const FgElement *element_for_runtime(FgPool *pool, const Element *element);

/* Initialises `centre` and `basis` to the exact values of those members of an FgElement, and
 * returns its `powers`, in the pool. Not for an element with a `line`. */
const uint8_t (*element_centred_basis(FgPool *pool, const Element *element, fmpq_t centre,
                                      fmpq_mat_t basis))[3];

#endif
