/* Everything that integrals and functions of a point read. A context serves one mesh; it makes
 * what it needs on first use and keeps it. Only the calls that say so may be made from threads. */
#ifndef FG_ASSEMBLY_CONTEXT_H
#define FG_ASSEMBLY_CONTEXT_H

#include "contract.h"
#include "space/space.h"

#include <string.h>

typedef struct FgContext {
    FgPool pool; /* its `error` is told of every failure */
    const FgProblem *problem;
    const FgStep *step;
    const FgMesh *mesh;
    const FgSpace *space;
    const FgPlace *places;

    /* The caller may change these between any two calls. */
    const double *parameters;
    double t;
    const double **known; /* [problem->known_count][unknown_count]; NULL is zero */

    bool force_quadrature; /* the general kernels in place of the special; set it before use */

    struct FgCache *cache; /* private to assembly/ */
} FgContext;

/* Cells of one block, a lane each. The lanes past `count` repeat the last cell. */
typedef struct FgBatch {
    int block, count;
    int32_t cells[FG_LANES];
} FgBatch;

/* The cells from `first` on, stopping before `end`. */
static inline FgBatch fg_batch(int block, int32_t first, int32_t end) {
    typedef int32_t Cells __attribute__((vector_size(4 * FG_LANES)));
    static const int32_t steps[] = {0, 1, 2, 3, 4, 5, 6, 7};
    FgBatch batch;
    batch.block = block;
    batch.count = end - first < FG_LANES ? end - first : FG_LANES;
    Cells cells;
    memcpy(&cells, steps, sizeof cells);
    const Cells past = cells - (batch.count - 1);
    cells += first - (past & (past > 0));
    memcpy(batch.cells, &cells, sizeof cells);
    return batch;
}

/* Finds the cell data: an unknown column or region is bad input. Call it after fg_use_threads. The
 * context must not be moved, and all it is given must outlive it. Free it after a failure too. */
bool fg_context_create(FgContext *context, const FgProblem *problem, const FgStep *step,
                       const FgSpace *space, const FgPlace *places, const double *parameters,
                       FgError *error);
void fg_context_free(FgContext *context);

/* problem->data[index] on one cell, counted through the blocks. `column` gets the one among the
 * mesh's data that it comes from, or -1 for a region. */
double fg_cell_data(const FgContext *context, int index, int32_t cell, int *column);

#endif
