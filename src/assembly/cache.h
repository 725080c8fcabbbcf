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

typedef struct FgCache {
    int threads;
    FgBlockFacts blocks[FG_MAX_BLOCKS];

    const double *positions; /* the mesh's coordinates, or a copy in the order of the unknowns */

    /* Where cells repeat with a period, as on a grid: the batch that starts at each phase. */
    int period;
    FgCell *phases;

    FgDataSource *data;
    const bool **inside;             /* [place_count] */
    const struct FgRegion **regions; /* [place_count + 1][FgDomain] */
    struct FgTensors **tensors;      /* [form_count][the form itself, its action] */
    struct FgRows *rows;
    struct FgPattern *pattern;
} FgCache;

/* [cells, through the blocks] */
const bool *fg_cells_inside(FgContext *context, int place);

/* data[problem->data_count] */
void fg_gather_data(const FgContext *context, const FgBatch *batch, real *data);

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
