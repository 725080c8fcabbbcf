/* Floating constants. One unknown is pinned for the solve, the right-hand side is made consistent,
 * and the result is shifted to mean zero. */
#ifndef FG_SYSTEM_FLOATING_H
#define FG_SYSTEM_FLOATING_H

#include "system/pieces.h"

/* Adds one to the model's constraints. Fails if the fixed values, acting through what elimination
 * has `removed`, leave no solution. */
bool fg_floating_add(FgModel *model, const FgRemoved *removed, const FgPieces *pieces,
                     int32_t piece, int field, int component);

/* Makes b sum to zero over each floating constant's members, as it must for a solution to exist. */
void fg_floating_project(const FgModel *model, double *b);

bool fg_floating_centre(FgModel *model, double *x);

#endif
