/* Expressions evaluated in vector lanes, as a compiled solver would evaluate them. */
#ifndef FEMGEN_ALGEBRA_INTERPRETER_H
#define FEMGEN_ALGEBRA_INTERPRETER_H

#include "algebra/expr.h"

typedef struct Interpreter Interpreter;

/* For count > 0 expressions. It lives in their algebra's pool. */
const Interpreter *interpreter_create(int count, const Expr *outputs);

/* Writes out[count]. It asks value_of once for each distinct atom but pi. Threads may call it at
 * once. */
void interpreter_run(const Interpreter *interpreter,
                     real (*value_of)(Expr atom, const void *context), const void *context,
                     real *out);

#endif
