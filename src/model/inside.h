/* A function's values at points of a cell, as the inside of that cell has them. On the border the
 * plain value can mislead: a coefficient may jump just there, and a derivative divides by a
 * Jacobian that may nearly vanish there. */
#ifndef FG_MODEL_INSIDE_H
#define FG_MODEL_INSIDE_H

#include "assembly/evaluate.h"

typedef struct {
    real *values; /* [points][output_count] */
    real *slack;  /* the same: a neighbour's value that is this near is no jump of a coefficient */
    real *trust;  /* [points], the cell's weight in a mean: 1 unless its map is poor there */
} FgReadings;

typedef struct FgInside FgInside;

/* At the points of each block's rule. It lives in `pool`. */
FgInside *fg_inside_create(FgPool *pool, FgContext *context, const FgFunction *function,
                           const FgRule rules[FG_MAX_BLOCKS]);

/* Rules for the dofs' points, or with no numbering for the centre. */
bool fg_rules_at(FgPool *pool, const FgMesh *mesh, const FgNumbering *numbering,
                 FgRule rules[FG_MAX_BLOCKS]);

/* The reference point from which a jump on the border is seen. */
void fg_just_inside(FgShape shape, const double xi[3], double inside[3]);

/* They last until the next call. `facet` gives the normal, or is -1. */
const FgReadings *fg_read_inside(FgInside *inside, const FgBatch *batch, int facet);

#endif
