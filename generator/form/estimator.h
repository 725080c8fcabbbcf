/* The pieces of a residual error estimate, read off the weak form. See FgEstimator. */
#ifndef FEMGEN_FORM_ESTIMATOR_H
#define FEMGEN_FORM_ESTIMATOR_H

#include "form/form.h"

typedef struct {
    Exprs strong, flux, scales;
    Exprs *boundary; /* [integrals] */
} Estimator;

Estimator estimator_of(const Problem *problem, const Equation *equation);

#endif
