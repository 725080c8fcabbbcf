/* The matrices whose kernels list their terms, so that a solver can keep the coefficients at the
 * points and never form the matrix: those of a steady problem with one field of order 2 or more,
 * over quadrilaterals or hexahedra. */
#ifndef FEMGEN_FORM_POINTWISE_H
#define FEMGEN_FORM_POINTWISE_H

#include "form/integrand.h"
#include "space/basis.h"

static inline bool lists_terms(const Integrand *integrand, FgShape shape) {
    const Problem *problem = integrand->problem;
    const Element *element = problem->fields->elements[shape];
    return integrand->form.matrix && !integrand->linearised && problem->analysis == FG_STEADY &&
           integrand->measure.domain == FG_OVER_CELLS && problem->field_count == 1 &&
           element->line && element->degree > 1;
}

/* For a term that is pulled back. */
static inline FgPointTerm point_term(int dimension, const Term *term, int array, int offset,
                                     int stride) {
    return (FgPointTerm){term->test.component,
                         fg_slot_of(dimension, term->test.derivative),
                         term->trial.component,
                         fg_slot_of(dimension, term->trial.derivative),
                         array,
                         offset,
                         stride};
}

#endif
