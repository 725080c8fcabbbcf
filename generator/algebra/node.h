/* What the files that make expressions share. */
#ifndef FEMGEN_ALGEBRA_NODE_H
#define FEMGEN_ALGEBRA_NODE_H

#include "algebra/expr.h"

/* The one node equal to `draft`, whose arrays are copied; or 0 if its fingerprint is. */
Expr node_intern(Algebra *algebra, struct ExprNode draft);

const char *algebra_origin(const Algebra *algebra);
#define algebra_stop(algebra, ...) stop(FG_BAD_INPUT, algebra_origin(algebra), __VA_ARGS__)

#endif
