/* The solver for a diagonal matrix, as a lumped mass is, on any number of processes. */
#ifndef FG_SYSTEM_DIAGONAL_H
#define FG_SYSTEM_DIAGONAL_H

#include "model/engine.h"

/* The update fails as FG_UNSUITED for any other matrix, and for a zero on the diagonal. */
FgSolver *fg_diagonal_solver(const FgModel *model, const FgLinearOperator *op);

#endif
