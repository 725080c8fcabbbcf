/* Expressions evaluated in floating point: at one point, or in vector lanes as a solver does. */
#ifndef FEMGEN_ALGEBRA_INTERPRETER_H
#define FEMGEN_ALGEBRA_INTERPRETER_H

#include "algebra/expr.h"

typedef struct Interpreter Interpreter;

/* For count > 0 expressions. */
const Interpreter *interpreter_create(FgPool *pool, int count, const Expr *outputs);

/* Writes out[count]. It asks value_of once for each distinct atom but pi. Threads may call it at
 * once. */
void interpreter_run(const Interpreter *interpreter,
                     real (*value_of)(Expr atom, const void *context), const void *context,
                     real *out);

/* Once, where value_of(atom) gives each atom's but pi's. */
double expr_evaluate(Expr e, double (*value_of)(Expr atom, void *context), void *context);

#endif
