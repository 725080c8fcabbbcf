/* Expressions flattened to the runtime's tapes. */
#ifndef FEMGEN_ALGEBRA_TAPE_H
#define FEMGEN_ALGEBRA_TAPE_H

#include "algebra/expr.h"

typedef struct {
    FgTape plain; /* first, so that it leads back here */
    int operand_count, number_count;
    Expr *exprs; /* [plain.count], what each operation computes */
} Tape;

/* Equal subexpressions are one operation. An atom that the runtime does not know, and a lowered
 * integral, have the code of a parameter: only the interpreter can run such a tape. */
const Tape *tape_create(FgPool *pool, int count, const Expr *outputs);

#endif
