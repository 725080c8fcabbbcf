/* A preconditioner for several fields, made of a multigrid for each. */
#ifndef FG_SOLVE_BLOCK_BLOCK_H
#define FG_SOLVE_BLOCK_BLOCK_H

#include "linear/solver.h"

typedef struct {
    FgLinearMap inverse;
    double *scale; /* [size], 1 / sqrt of the diagonal, or of the Schur complement's */
    double growth; /* the largest of the multigrids' */
    bool regular;  /* the matrix is, since its blocks are */
    bool paired;   /* it has one field under one constraint, whose scales are of one energy */
} FgBlocks;

/* It lives in `pool`, and does not refer to the matrix. With `search` the blocks are searched for
 * null vectors, if that can settle it for the whole. Fields that it cannot take are FG_UNSUITED. */
bool fg_blocks_create(FgPool *pool, const FgLinearOperator *op, bool search, FgBlocks *result);

/* The equations of different fields share no unit, and one could hide the other's residual. This
 * sets weight[size] so that the terms of each field's equations have one size, under the load b.
 * `work` is [2][size]. */
void fg_blocks_balance(const FgBlocks *blocks, const FgLinearOperator *op, const double *b,
                       double *work, double *weight);

#endif
