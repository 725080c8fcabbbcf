/* Steady problems with step.chain, solved cell by cell from one end, with no global matrix. */
#ifndef FG_SOLVE_LINE_CHAIN_H
#define FG_SOLVE_LINE_CHAIN_H

#include "assembly/context.h"
#include "constraint/constraints.h"

/* Writes u[unknown_count] and the reactions. Fails as FG_UNSUITED, with any numbers in u, when the
 * matrix is not the step's stiffness, or the problem is periodic, fixes an inner node, meets an
 * unsafe pivot or a number that is not finite, or is close to singular. */
bool fg_chain_solve(FgContext *context, const FgForm *bilinear, const FgForm *linear,
                    FgConstraints *constraints, double *u);

#endif
