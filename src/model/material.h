/* What tells one material from another: some functions give another value for the same state. */
#ifndef FG_MODEL_MATERIAL_H
#define FG_MODEL_MATERIAL_H

#include "model/inside.h"

/* The outputs of all those functions that read the position or the cell's data, for one fixed
 * state in one fixed cell; before them the first `data_count` data. It may have no outputs. */
bool fg_material_function(FgPool *pool, const FgFunction *functions, int count, int data_count,
                          FgFunction *material);

/* A tape of the position and the cell's data as a function, which serves one thread. */
bool fg_tape_function(FgPool *pool, const FgTape *tape, FgFunction *function);

/* A cell's material at a point is [outputs][value, slack] of that function. */
void fg_copy_material(const FgReadings *readings, int outputs, int point, int lane,
                      double *material);
bool fg_same_material(int outputs, const double *a, const double *b);

/* A numbering in which each material has nodes of its own. The first to meet a node keeps it. */
typedef struct {
    FgNumbering numbering;
    int32_t *originals; /* of the added nodes, which come last */
} FgSplit;

bool fg_split_nodes(FgPool *pool, FgContext *context, const FgFunction *material,
                    const FgNumbering *numbering, FgSplit *split);

#endif
