/* What the files that make expressions share. */
#ifndef FEMGEN_ALGEBRA_NODE_H
#define FEMGEN_ALGEBRA_NODE_H

#include "algebra/expr.h"

/* The one node equal to `draft`, whose arrays are copied; or 0 if its fingerprint is. */
Expr node_intern(Algebra *algebra, struct ExprNode draft);

FG_PRINTF(2) _Noreturn void algebra_stop(const Algebra *algebra, const char *format, ...);

#endif
