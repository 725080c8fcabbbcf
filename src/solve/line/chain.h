/* Steady problems with step.chain, solved cell by cell from one end, with no global matrix. */
#ifndef FG_SOLVE_LINE_CHAIN_H
#define FG_SOLVE_LINE_CHAIN_H

#include "assembly/context.h"

typedef struct {
    int32_t count;
    const int32_t *unknowns; /* [count], ascending */
    const double *values;    /* [count] */
    double *reactions;       /* [count], written: K u - f */
} FgChainFixed;

/* Writes u[unknown_count] and sets `solved`. It is false, with no error and any numbers in u, when
 * the problem needs the general solver: it has no step.chain, is periodic, fixes an inner node,
 * meets an unsafe pivot or a number that is not finite, or is close to singular. */
bool fg_chain_solve(FgContext *context, const FgChainFixed *fixed, double *u, bool *solved);

#endif
