/* The values of a tape's operations. */
#ifndef FG_TAPE_OPERATE_H
#define FG_TAPE_OPERATE_H

#include "contract/tape.h"

#include <stdbool.h>

static inline bool fg_is_input(const FgOperation *operation) { return operation->code >= FG_OP_X; }

/* One that is no input, from the values of those before it. It calls the C library's functions, so
 * its numbers do not depend on the width of the lanes. */
real fg_operate(const FgTape *tape, const FgOperation *operation, const real *values);

/* A function of one number, up to FG_OP_ABS. */
double fg_function_of(FgOpcode code, double a);

/* Whether some operation has that code. */
bool fg_tape_has(const FgTape *tape, FgOpcode code);

#endif
