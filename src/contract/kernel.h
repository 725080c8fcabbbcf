/* Kernels: every integral, on every kind of cell, is one generated function of this signature.
 *
 * A kernel sees a batch of cells, one in each lane, and nothing of the mesh. It writes every entry
 * of the cells' tensor: some numbers, a vector [n] or a matrix [n][n]. */
#ifndef FG_CONTRACT_KERNEL_H
#define FG_CONTRACT_KERNEL_H

#include "contract/function.h"

#include <stdbool.h>
#include <stddef.h>

/* By the map from the reference cell. A box is affine with a diagonal Jacobian. */
typedef enum {
    FG_BOX_CELL,
    FG_AFFINE_CELL,
    FG_MULTILINEAR_CELL,
    FG_QUADRATIC_CELL,
    FG_CELL_KINDS
} FgCellKind;

/* A table [point][slot - first][function] of shape functions' derivatives; see space/basis.h. */
typedef struct {
    int field; /* -1 for the functions that map the cell into space */
    int axis;  /* -1; or the element's `line`, at a product rule's points along this axis */
    int first, end;
} FgBasis;

/* A rule on one part of the reference cell, with the tables that a kernel asked for. */
typedef struct {
    int count, per_axis; /* points: in all, and along one axis of a product rule */
    const double *weights;
    const double (*points)[3];
    int node_count; /* that the map's tables are for */
    const double **tables;

    int part; /* which facet, edge or vertex */
    double axes[2][3], outward[3];
    const void *closure; /* the kernel's */
} FgTabulation;

/* Each member is set only if the integral uses it. */
typedef struct {
    /* Node k is at origin + nodes[k], so that a small cell far away keeps its digits. The origin is
     * a vertex of the part integrated over, and in a whole cell node 0. A link runs from 0 to 1. */
    real origin[3];
    real cell_size;
    const real (*nodes)[3];
    const real *data;
    const real *const *known; /* [problem.known_count][n], scaled as the shape functions are */
    const real *scales;       /* [n], what the element's transformation multiplies those by */
    const double *parameters;
    double t;
    const FgTabulation *rule;
    real *work;
} FgCell;

/* One term of a matrix on the reference cell. Its coefficient at point q, with the weight, is at
 * work[array * points + offset + q * stride]. */
typedef struct {
    int test, test_slot, trial, trial_slot; /* components, and their derivatives */
    int array, offset, stride;
} FgPointTerm;

typedef struct {
    void (*integrate)(const FgCell *cell, real *tensor); /* NULL if absent */
    size_t work;                                         /* reals that it needs to work in */
    int basis_count;                                     /* the tables that are not its own */
    const FgBasis *bases;
    const void *closure; /* for a kernel that is interpreted */
    /* If it lists its terms, it may be given no tensor, and then leaves just their coefficients. */
    int term_count;
    const FgPointTerm *terms;
} FgKernel;

/* The loops about the kernels, with the sizes of one shape of cell as constants. They are those of
 * assembly/loops.h, which says what they do. */
struct FgContext;
struct FgBatch;
struct FgScatter;

typedef struct {
    /* By the order of the map, less one. */
    void (*gather_nodes[2])(const struct FgContext *, const struct FgBatch *, real (*nodes)[3]);
    void (*gather_dofs)(const struct FgContext *, const struct FgBatch *, const double *vector,
                        real *dofs);
    bool (*scatter_vector)(const struct FgScatter *, const struct FgBatch *, const real *tensor);
    bool (*scatter_matrix)(const struct FgScatter *, const struct FgBatch *, const real *tensor);
} FgLoops;

#endif
