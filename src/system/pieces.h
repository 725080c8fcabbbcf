/* The connected pieces of a mesh, as its matrix sees them: periodic sides are joined. */
#ifndef FG_SYSTEM_PIECES_H
#define FG_SYSTEM_PIECES_H

#include "model/engine.h"

typedef struct {
    int32_t count; /* over all processes */
    int block;
    int32_t *of_row; /* [matrix rows]; NULL if there is one piece */
} FgPieces;

bool fg_find_pieces(FgPool *pool, const FgModel *model, const FgMatrix *matrix, FgPieces *pieces);

static inline int32_t fg_piece_of(const FgPieces *pieces, size_t unknown) {
    return pieces->of_row ? pieces->of_row[unknown / (size_t)pieces->block] : 0;
}

#endif
