/* A matrix's integrals over boundaries and at points. They touch few unknowns, and are kept as one
 * small dense matrix for each cell and integral. */
#ifndef FG_SOLVE_ORDER_BORDER_H
#define FG_SOLVE_ORDER_BORDER_H

#include "solve/order/lattice.h"

typedef struct {
    int32_t cell;
    int size;
    int *places;       /* [size], in the cell's vector */
    int32_t *unknowns; /* [size] */
    double *entries;   /* [size][size] */
} FgBorderPiece;

typedef struct {
    int32_t count;
    FgBorderPiece *pieces;
} FgBorder;

bool fg_border_create(FgPool *pool, const FgLattice *lattice, const FgForm *form, FgBorder *border);

/* T^T B T, for the T that takes each axis by a square table. */
bool fg_border_transform(FgPool *pool, const FgLattice *lattice, const FgBorder *border,
                         const FgLineTable *table, FgBorder *result);

/* y += B x; or without x, its diagonal. */
void fg_border_add(const FgBorder *border, const double *x, double *y);

#endif
