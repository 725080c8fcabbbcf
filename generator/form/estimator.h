/* Errors: the pieces of a residual estimate, read off the weak form (see FgEstimator), and the
 * distance from an exact solution. */
#ifndef FEMGEN_FORM_ESTIMATOR_H
#define FEMGEN_FORM_ESTIMATOR_H

#include "form/form.h"

typedef struct {
    Exprs cells, outflow;
    Exprs *boundary; /* [integrals] */
    Exprs *misfits;  /* [fixed] */
} Estimator;

Estimator estimator_of(const Problem *problem, const Equation *equation);

/* [fields][2]: the squares of the error in the value and in the gradient; see FgStep.errors. */
Exprs square_errors(const Problem *problem);

#endif
