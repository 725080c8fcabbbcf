/* A symmetric scalar stencil that varies from node to node. It is kept by diagonals: one array for
 * the node itself and one for each later neighbour, so a pass reads no index. */
#ifndef FG_SOLVE_GRID_DIAGONALS_H
#define FG_SOLVE_GRID_DIAGONALS_H

#include "assembly/tensors.h"
#include "solve/grid/stencil.h"

typedef struct {
    int32_t size[3], node_count;
    int32_t offsets[FG_NEIGHBOURS];
    /* entries[k][node] couples the node to its neighbour k. It is 0 if that lies off the grid, and
     * the array is NULL if all are. Opposite neighbours share one array. */
    double *entries[FG_NEIGHBOURS];
    bool *fixed; /* [node_count]; their rows and columns stay as they are */
} FgDiagonals;

static inline int fg_opposite(int neighbour) { return FG_NEIGHBOURS - 1 - neighbour; }

/* The nodes by which a neighbour's index may fall outside an array. */
static inline int32_t fg_diagonals_margin(const FgDiagonals *matrix) {
    return matrix->offsets[matrix->size[2] > 1 ? FG_NEIGHBOURS - 1 : FG_SELF + 4];
}

/* With no arrays of entries yet. */
bool fg_diagonals_create(FgPool *pool, const int32_t size[3], FgDiagonals *matrix);

/* Adds an array of zeros for a neighbour from FG_SELF on, and for its opposite. */
bool fg_diagonals_add(FgPool *pool, int neighbour, FgDiagonals *matrix);

/* Of a symmetric form of one scalar at the grid's nodes. `contrast` is the ratio of the largest
 * trace of a cell's matrix to the least, or infinite if one is not positive. */
bool fg_diagonals_assemble(FgPool *pool, FgContext *context, const FgForm *form,
                           FgDiagonals *matrix, double *contrast);

/* out = A x without b; b - A x without `inverse`; else x + damping inverse (b - A x), in which x
 * may be NULL for zero. `out` is not x. */
void fg_diagonals_sweep(const FgDiagonals *matrix, const double *inverse, double damping,
                        const double *b, const double *x, double *out);

bool fg_diagonals_to_matrix(FgPool *pool, const FgDiagonals *diagonals, FgMatrix *matrix);

#endif
