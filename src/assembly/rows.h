/* The matrix rows of each cell, and how threads divide them.
 *
 * The rows of each field are cut into FG_CHUNKS runs, and a thread owns some of those chunks. It
 * computes every batch that touches them and adds to its own rows only. No two threads write one
 * number, and each number is summed in the same order whatever their count. */
#ifndef FG_ASSEMBLY_ROWS_H
#define FG_ASSEMBLY_ROWS_H

#include "assembly/context.h"

enum { FG_CHUNKS = 64 };

typedef struct FgRows {
    int32_t count; /* of `block` unknowns each */
    int block;
    int per_cell[FG_MAX_BLOCKS];
    const int32_t *of_cells[FG_MAX_BLOCKS]; /* [cells][per_cell] */
    int threads;
    const uint8_t *chunks;                  /* [count]; this and the next are NULL for one thread */
    const uint64_t *touched[FG_MAX_BLOCKS]; /* [batches], a bit for each chunk */
    const int32_t *highest[FG_MAX_BLOCKS];  /* [batches], the last row; NULL for several fields */
} FgRows;

/* Kept by the context. */
const FgRows *fg_rows(FgContext *context);

typedef struct {
    /* Readies the rows from `first` to before `end`. Each is readied once, by its owner, and where
     * possible just before its first use, so that it is then in the cache. */
    void (*clear)(void *user, int32_t first, int32_t end);
    /* `mine` is all ones if the thread owns every row of the batch; else test each with fg_owns.
     * Returns false to report a fault. */
    bool (*add)(void *user, const FgBatch *batch, uint64_t mine);
    void *user;
} FgRowWork;

/* Gives each thread the batches that touch its rows. False after a fault. */
bool fg_share_rows(const FgSpace *space, const FgRows *rows, const FgRowWork *work);

static inline bool fg_owns(const FgRows *rows, uint64_t mine, int32_t row) {
    return mine == UINT64_MAX || (mine >> rows->chunks[row] & 1);
}

#endif
