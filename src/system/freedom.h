/* What a matrix leaves free. Iterations on a singular system can converge to any one of its
 * solutions, so this is found before the solve, and put in the user's terms. */
#ifndef FG_SYSTEM_FREEDOM_H
#define FG_SYSTEM_FREEDOM_H

#include "system/motions.h"
#include "system/pieces.h"

/* The fixed rows and columns of the matrix are clear. Sets free[pieces->count]: bit m says that
 * motion m, perhaps with some of those before it, meets no resistance in that piece. */
bool fg_find_freedom(const FgModel *model, const FgMatrix *matrix, const FgPieces *pieces,
                     const FgMotions *motions, unsigned *free);

/* These two fill the model's error and return false. */
bool fg_blame_freedom(const FgModel *model, const FgPieces *pieces, const FgMotions *motions,
                      int32_t piece, unsigned free);
bool fg_blame_unknown(const FgModel *model, int32_t unknown);

#endif
