/* What a context keeps between calls. */
#ifndef FG_ASSEMBLY_CACHE_H
#define FG_ASSEMBLY_CACHE_H

#include "assembly/context.h"

/* One of these is set. Both run through the blocks. */
typedef struct {
    const double *column;
    const bool *inside;
} FgDataSource;

typedef struct {
    int32_t first; /* its first cell, counted through the blocks */
    int32_t affine_count;
    const bool *affine;   /* [count]; NULL if all are or none is */
    const int32_t *nodes; /* the block's, as indices into the cache's `positions` */
} FgBlockFacts;

/* The vertices of a batch of cells that repeat, from the first. */
typedef struct {
    real vertices[FG_MAX_VERTICES][3];
} FgPhase;

typedef struct FgCache {
    int threads;
    FgBlockFacts blocks[FG_MAX_BLOCKS];

    const double *positions; /* the mesh's coordinates, or a copy in the order of the unknowns */

    /* Where cells repeat with a period, as on a grid: the batch that starts at each phase. */
    int period;
    FgPhase *phases;
    struct FgGathered *gathered; /* [threads] */

    FgDataSource *data;
    const bool **inside;             /* [place_count] */
    const struct FgRegion **regions; /* [place_count + 1][FgDomain] */
    struct FgTensors **tensors;      /* [form_count] */
    struct FgRows *rows;
    struct FgPattern *pattern;
    int pool_count;
    FgPool **pools;
} FgCache;

/* One more pool, which is freed with the context and may be emptied at any time before. */
FgPool *fg_context_pool(FgContext *context);

/* [cells, through the blocks] */
const bool *fg_cells_inside(FgContext *context, int place);

/* The lanes whose cells are set in `flags`, which runs through the block; all if it is NULL. */
static inline FgMask fg_lanes_in(const bool *flags, const FgBatch *batch) {
    FgMask mask = ~(FgMask){0};
    for (int lane = 0; flags && lane < FG_LANES; lane++)
        mask[lane] = -(int64_t)flags[batch->cells[lane]];
    return mask;
}

static inline FgMask fg_affine_lanes(const FgContext *context, const FgBatch *batch) {
    const FgBlockFacts *facts = &context->cache->blocks[batch->block];
    return facts->affine_count ? fg_lanes_in(facts->affine, batch) : (FgMask){0};
}

/* Whether the block has cells that are affine, or cells that are not. */
static inline bool fg_block_has(const FgContext *context, int block, bool affine) {
    const int32_t count = context->cache->blocks[block].affine_count;
    return affine ? count > 0 : count < context->mesh->blocks[block].count;
}

/* Of the map that serves all of a block's cells. */
static inline int fg_map_order(const FgContext *context, int block) {
    return fg_block_has(context, block, false) ? context->mesh->blocks[block].order : 1;
}

/* Built in registers: a vector that is stored a lane at a time is slow to load. */
static inline real fg_gather(const double *base, const size_t at[FG_LANES]) {
#if FG_LANES == 8
    return (real){base[at[0]], base[at[1]], base[at[2]], base[at[3]],
                  base[at[4]], base[at[5]], base[at[6]], base[at[7]]};
#elif FG_LANES == 4
    return (real){base[at[0]], base[at[1]], base[at[2]], base[at[3]]};
#else
    return (real){base[at[0]], base[at[1]]};
#endif
}

#endif
