/* The operator that every solver is given: the matrix T^T A T of the free unknowns.
 *
 * It keeps the numbering of all the unknowns. The row and column of a constrained one are zero off
 * the diagonal, and every vector that it meets is zero there. */
#ifndef FG_LINEAR_OPERATOR_H
#define FG_LINEAR_OPERATOR_H

#include "linear/matrix.h"

/* y = A x, where A may be an inverse, exact or rough. y is not x. A failure leaves numbers that are
 * not finite. */
typedef struct {
    void (*apply)(void *state, const double *x, double *y);
    void *state;
} FgLinearMap;

static inline void fg_apply(FgLinearMap map, const double *x, double *y) {
    map.apply(map.state, x, y);
}

/* A singular system with a consistent load converges like any other, so an iteration must also
 * search for a null vector. That costs about a third of a solve. */
typedef enum {
    FG_SEARCH_NEVER,      /* the matrix is known to be regular */
    FG_SEARCH_ON_TROUBLE, /* after a solve that was slow, failed or had no load */
    FG_SEARCH_AFTER,      /* a solve that converged */
    FG_SEARCH_FIRST
} FgNullSearch;

typedef struct {
    FgLinearMap inverse;
    bool negative; /* conjugate gradients are to expect a negative definite matrix */
    FgNullSearch search;
    /* [size], positive, or NULL. The residual must be small with these weights too, so that rows
     * with small entries are not drowned by the rest. */
    const double *weight;
    /* [size], for the search: x[i] / scale[i] is free of units. 0 where constrained. */
    const double *scale;
} FgPreconditioner;

typedef struct FgLinearOperator {
    size_t size;
    FgLinearMap action;
    /* A itself, or at least its rows and columns of the fixed unknowns: for lifting and reactions.
     */
    FgLinearMap unreduced;
    bool symmetric; /* but not necessarily definite */
    bool jacobian;  /* of a nonlinear problem, so its values will change by steps */
    bool in_time;
    int dimension; /* of the mesh */
    int field_count;
    const FgSlice *fields; /* [field_count], the blocks; one on the diagonal may be zero */

    /* Either the entries, in a symmetric pattern with every diagonal block and with a nonzero
     * diagonal entry for each constrained unknown, */
    const FgMatrix *matrix;
    const bool *constrained; /* [size], or NULL */
    /* or else a preconditioner, and the steps that are worth taking with it. */
    FgPreconditioner preconditioner;
    int max_iterations;
    double largest_diagonal; /* if it keeps rounded entries all the same, as a stencil does */

    /* What costs little energy, for multigrid: constants, or rigid motions. May be absent. */
    int mode_count;
    const double *modes; /* [mode_count][size] */
    bool rough_modes;    /* a null vector need not be smooth, as with reduced integration */

    /* For elements above order 1, the interpolation from the vertices' nodes to all nodes. It has
     * block 1, acts on each component alike, and takes no notice of constraints. May be NULL. */
    const FgMatrix *from_vertices;
    const int32_t *vertex_nodes; /* [from_vertices->columns], the node at each vertex */

    /* [field_count], if there are several and multigrid may be used: each field by itself, with
     * only its components, modes and vertices set. */
    struct FgLinearOperator *blocks;
    int components;
} FgLinearOperator;

/* Sets `matrix`, `size` and `action`, given `symmetric`. */
void fg_operator_use_matrix(FgLinearOperator *op, FgMatrix *matrix);

static inline bool fg_is_constrained(const FgLinearOperator *op, size_t unknown) {
    return op->constrained && op->constrained[unknown];
}

#endif
