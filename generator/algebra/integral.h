/* Definite integrals over one variable, EXPR_DUMMY, as expressions. */
#ifndef FEMGEN_ALGEBRA_INTEGRAL_H
#define FEMGEN_ALGEBRA_INTEGRAL_H

#include "algebra/tape.h"

Expr expr_dummy(Algebra *algebra);

/* Polynomials are worked out. The rest stays a call of FN_INTEGRAL on these three, which binds the
 * variable: nothing may be put in its place there. */
Expr expr_integral(Expr integrand, Expr from, Expr to);

/* For evaluation: each such call becomes one on its limits and on the parts of its integrand that
 * are free of the variable. Those are the parameters of its tape. Nothing else reads the result. */
Expr expr_lower_integrals(Expr e);
const Tape *integrand_tape(Expr lowered);

#endif
