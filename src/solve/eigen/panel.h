/* Blocks of long vectors, in panels of eight that lie side by side in vector lanes. A pass takes a
 * few rows of all panels at a time, so it reads a matrix once, and stores no product. */
#ifndef FG_SOLVE_EIGEN_PANEL_H
#define FG_SOLVE_EIGEN_PANEL_H

#include "base/lanes.h"
#include "linear/operator.h"

enum { FG_PANEL = 8, FG_PANEL_PARTS = FG_PANEL / FG_LANES };

/* One unknown of each vector. A panel is an array of these, zero where fixed. */
typedef union {
    real part[FG_PANEL_PARTS];
    double at[FG_PANEL];
} FgPanelRow;

/* Squares of the norms of a vector x and its residual, with D the diagonal of the stiffness. */
typedef struct {
    double residual, inertia; /* of K x - value M x, and of M x, weighted by 1 / D */
    double size;              /* of x, weighted by D */
} FgPanelNorms;

typedef struct {
    const FgMatrix *stiffness;
    FgMatrix mass;        /* of block 1 if it treats all components alike */
    const double *weight; /* [unknowns], 1 / D, or 0 where fixed */
    FgError *error;
} FgPanelPencil;

/* Panels `first` to `end` of a basis, to be multiplied by K and M. */
typedef struct {
    FgPanelRow *const *basis;
    int first, end;
    /* [][stride]. Row j of these gets the products of vector j with those up to it. */
    double *stiffness, *mass;
    size_t stride;
    /* Optional, and counted from `first`: given a value for each vector, the other two are set. */
    const double *values;
    FgPanelRow *const *residuals;
    FgPanelNorms *norms;
} FgProjection;

FgPanelRow *fg_panel_create(FgPool *pool, size_t unknowns);

/* Sets the pencil's mass. */
bool fg_panel_take_mass(FgPool *pool, const FgLinearOperator *mass, FgPanelPencil *pencil);

bool fg_panel_project(const FgPanelPencil *pencil, const FgProjection *projection);

/* Vector j of the targets becomes the sum of weights[j][i] times vector i of the sources. A panel
 * may be among both. */
bool fg_panel_mix(const FgPanelPencil *pencil, int source_count, FgPanelRow *const *sources,
                  const double *weights, int target_count, FgPanelRow *const *targets);

#endif
