/* A matrix's integrals over quadrilaterals or hexahedra, kept as their coefficients G at the points
 * of their rules. Its action on a cell is then B^T G B u, with B taken an axis at a time. */
#ifndef FG_ASSEMBLY_POINTWISE_H
#define FG_ASSEMBLY_POINTWISE_H

#include "assembly/axes.h"
#include "assembly/tensors.h"

/* One integral, on the cells that share a rule. */
typedef struct {
    FgLinePoints points;
    double weights[FG_MOST_ON_LINE];
    int term_count, coefficient_count;
    const FgPointTerm *terms; /* by test component and slot */
    const int *coefficients;  /* [term_count], which each has */
    const real **values; /* [batches][coefficient][point]; NULL for a batch with none of them */
} FgPointLayer;

typedef struct {
    int dimension, components;
    int32_t batch_count;
    int layer_count;
    FgPointLayer *layers;
} FgPointwise;

/* For a mesh of one block and a space of one field. Bricks that are alike share their values. Fails
 * as FG_UNSUITED if a kernel does not give its coefficients, data is rough inside some cell, or a
 * rule has fewer points along an axis than `least`. */
bool fg_pointwise_create(FgPool *pool, FgContext *context, const FgForm *form, int least,
                         FgPointwise *result);

/* A like matrix by the Gauss rule of `count` points along an axis. Each takes a mean of the
 * coefficients near it, so what is positive or constant stays so. */
bool fg_pointwise_reduce(FgPool *pool, const FgPointwise *full, int count, FgPointwise *reduced);

/* The matrix for the products of the Lagrange polynomials of some nodes. A cell's vector is
 * [component][node], and batch k has the cells from k FG_LANES on. */
typedef struct FgPointAction FgPointAction;
FgPointAction *fg_point_action(FgPool *pool, const FgPointwise *matrix, const FgLinePoints *nodes);

/* The reals that the next two need to work in. Threads may call them at once. */
size_t fg_point_work(const FgPointwise *matrix);
void fg_point_multiply(const FgPointAction *action, int32_t batch, const real *x, real *work,
                       real *y);
void fg_point_diagonal(const FgPointAction *action, int32_t batch, real *work, real *diagonal);

#endif
