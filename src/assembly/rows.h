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
    int32_t count; /* in blocks of space->block unknowns */
    int per_cell[FG_MAX_BLOCKS];
    const int32_t *of_cells[FG_MAX_BLOCKS]; /* [cells][per_cell] */
    int threads;                            /* with 1, the rest is NULL */
    const uint8_t *chunks;                  /* [count] */
    const uint64_t *touched[FG_MAX_BLOCKS]; /* [batches], a bit for each chunk */
} FgRows;

/* Kept by the context. */
const FgRows *fg_rows(FgContext *context);

/* The chunks of one of rows->threads shares. */
uint64_t fg_share_chunks(const FgRows *rows, int share);

/* Works on a batch of neighbouring cells. `mine` is all ones if the thread owns every row of the
 * batch; else test each with fg_owns. Returns false to report a fault. */
typedef bool FgBatchWorker(void *user, const FgBatch *batch, uint64_t mine);

/* Calls `work` from each thread for the batches that touch its rows. False if any call was. */
bool fg_for_owned_batches(const FgMesh *mesh, const FgRows *rows, FgBatchWorker *work, void *user);

static inline bool fg_owns(const FgRows *rows, uint64_t mine, int32_t row) {
    return mine == UINT64_MAX || (mine >> rows->chunks[row] & 1);
}

#endif
