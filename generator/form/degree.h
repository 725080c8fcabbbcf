/* How fine a quadrature rule an integrand needs on an affine cell. */
#ifndef FEMGEN_FORM_DEGREE_H
#define FEMGEN_FORM_DEGREE_H

#include "form/form.h"

/* Exact for polynomials, and generous for anything else. */
int quantity_degree(const Problem *problem, const Quantity *quantity, FgShape shape);
int form_degree(const Problem *problem, const Form *form, const Measure *measure, FgShape shape);

/* One rule for a nonlinear residual and its derivatives, so that the Jacobian is exactly its own.
 */
int integral_degree(const Problem *problem, const Integral *integral, FgShape shape);

#endif
