/* The parts of a matrix by field. The unknowns of a node share their pattern. */
#ifndef FG_SOLVE_BLOCK_SPLIT_H
#define FG_SOLVE_BLOCK_SPLIT_H

#include "linear/operator.h"

/* Where the entries of a row that lie in some columns begin and end. */
typedef struct {
    int64_t first, end;
} FgRun;

FgRun fg_entries_within(const FgMatrix *matrix, int32_t row, FgSlice columns);

/* One field's block on the diagonal, times `sign`, in blocks of its components. A constrained
 * unknown has a diagonal of 1. */
bool fg_split_diagonal(FgPool *pool, const FgLinearOperator *op, int field, double sign,
                       FgMatrix *block);

/* The field's rows, with their nonzero entries in the columns of the `others`, a bit for each
 * field. The columns keep their numbers. */
bool fg_split_coupling(FgPool *pool, const FgLinearOperator *op, int field, unsigned others,
                       FgMatrix *coupling);

/* A bit for each other field that enters the equations of this one. */
unsigned fg_fields_read(const FgLinearOperator *op, int field);

#endif
