/* How fine a quadrature rule an integrand needs. */
#ifndef FEMGEN_FORM_DEGREE_H
#define FEMGEN_FORM_DEGREE_H

#include "form/form.h"

/* Of the fields' elements. */
int highest_degree(const Problem *problem, FgShape shape);

/* On an affine cell: exact for polynomials, and generous for anything else. */
int quantity_degree(const Problem *problem, const Quantity *quantity, FgShape shape);
int form_degree(const Problem *problem, const Form *form, const Measure *measure, FgShape shape);

/* One rule for a nonlinear residual and its derivatives, so that the Jacobian is exactly its own.
 */
int integral_degree(const Problem *problem, const Integral *integral, FgShape shape);

/* What a kind of cell adds to that. */
int extra_degree(const Form *form, const Measure *measure, FgShape shape, FgCellKind kind);

#endif
