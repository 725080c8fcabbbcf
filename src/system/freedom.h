/* What a matrix leaves free. Iterations on a singular system can converge to any one of its
 * solutions, so this is found before the solve, and put in the user's terms. */
#ifndef FG_SYSTEM_FREEDOM_H
#define FG_SYSTEM_FREEDOM_H

#include "model/engine.h"

/* Tries each field's motions on an operator whose fixed unknowns are eliminated. A multiplier's
 * free constants become floating ones in the model's constraints, and any other free motion is an
 * error. With a `pool`, the operator or its blocks get the motions as their modes. */
bool fg_examine_operator(FgModel *model, const FgRemoved *removed, FgPool *pool,
                         FgLinearOperator *op);

/* Fills the model's error and returns false. */
bool fg_blame_unknown(const FgModel *model, int32_t unknown);

#endif
