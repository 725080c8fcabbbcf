/* A bilinear form applied element by element, with its diagonal for a preconditioner. */
#ifndef FG_SOLVE_ELEMENTS_ELEMENTS_H
#define FG_SOLVE_ELEMENTS_ELEMENTS_H

#include "assembly/context.h"
#include "constraint/constraints.h"

/* Completes an operator that has only its description. What it refers to lives in `pool`. */
bool fg_element_operator(FgPool *pool, FgContext *context, const FgForm *form,
                         const FgConstraints *constraints, FgLinearOperator *op);

#endif
