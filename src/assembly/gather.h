/* A batch of cells, gathered into lanes as kernels and functions of a point read it. */
#ifndef FG_ASSEMBLY_GATHER_H
#define FG_ASSEMBLY_GATHER_H

#include "assembly/cache.h"

/* One thread's. What `cell` points to stays until that thread gathers again. */
typedef struct FgGathered {
    _Alignas(64) FgCell cell; /* on lines of the cache that no other thread reads */
    real nodes[FG_MAX_CELL_NODES][3];
    real *data, *scales;
    real **known;
    bool scaled[FG_MAX_BLOCKS]; /* some shape function is multiplied by the cell's length */
} FgGathered;

bool fg_gathered_create(FgContext *context);

/* The nodes of the block's fg_map_order, from the vertex `anchor`; what `uses` asks for; and the
 * known functions whose bits are set in `reads`. Threads may call it at once. */
FgCell *fg_gather_cell(const FgContext *context, const FgBatch *batch, int anchor, unsigned uses,
                       unsigned reads);

/* The positions of the cells' first `count` nodes. Axes past the space dimension get 0. */
void fg_gather_nodes(const FgContext *context, const FgBatch *batch, int count, real (*nodes)[3]);

#endif
