/* A matrix on a grid of nodes, each coupled to its nearest neighbours. Nodes with equal rows are of
 * one kind, and with constant coefficients there are only a few kinds. */
#ifndef FG_SOLVE_GRID_STENCIL_H
#define FG_SOLVE_GRID_STENCIL_H

#include "linear/matrix.h"

/* The neighbour (dx, dy, dz) is number (dx + 1) + 3 (dy + 1) + 9 (dz + 1). */
enum { FG_NEIGHBOURS = 27, FG_SELF = 13, FG_MAX_ROW = FG_NEIGHBOURS * 9 };

/* Strings of one size, each stored once and numbered from 0. */
typedef struct {
    FgPool *pool;
    size_t size; /* a multiple of 8 */
    int32_t count, capacity;
    unsigned char *items;
    int32_t *slots;
} FgCatalogue;

/* The item's number, which is the former count if it is new; -1 if memory runs out. */
int32_t fg_catalogue_add(FgCatalogue *catalogue, const void *item);

typedef struct {
    int32_t size[3]; /* nodes along each axis; x runs fastest */
    int32_t node_count;
    int block;
    FgCatalogue kinds; /* of double[FG_NEIGHBOURS][block][block] */
    int32_t *kind_of;  /* [node_count] */
    uint8_t *fixed;    /* [node_count], a bit for each component */
} FgStencil;

/* With no kinds yet. */
bool fg_stencil_create(FgPool *pool, const int32_t size[3], int block, FgStencil *stencil);

static inline const double *fg_kind_rows(const FgStencil *stencil, int32_t kind) {
    return (const double *)(const void *)(stencil->kinds.items +
                                          (size_t)kind * stencil->kinds.size);
}

/* Drops entries that are lost in the round-off of the diagonal, and returns the kind, or -1. */
int32_t fg_stencil_add_kind(FgStencil *stencil, double *rows);

static inline int fg_neighbour_step(int neighbour, int axis) {
    return (axis == 0 ? neighbour : axis == 1 ? neighbour / 3 : neighbour / 9) % 3 - 1;
}

static inline int32_t fg_neighbour_offset(const FgStencil *stencil, int neighbour) {
    return fg_neighbour_step(neighbour, 0) +
           stencil->size[0] * (fg_neighbour_step(neighbour, 1) +
                               stencil->size[1] * fg_neighbour_step(neighbour, 2));
}

/* The first index from `first` on whose kind differs from that of `first`, or else `end`. */
int32_t fg_end_of_run(const int32_t *kinds, int32_t first, int32_t end);

/* Zeroes the rows and columns of the fixed unknowns, with their diagonal. */
bool fg_stencil_eliminate(FgStencil *stencil);

/* The same in compressed rows, with 1 on the diagonal of a fixed unknown. */
bool fg_stencil_to_matrix(FgPool *pool, const FgStencil *stencil, FgMatrix *matrix);

#endif
