/* What a linear solve is asked for, and what it tells afterwards. */
#ifndef FG_LINEAR_OPTIONS_H
#define FG_LINEAR_OPTIONS_H

#include "linear/matrix.h"

typedef enum {
    FG_AUTO,
    FG_BAND,
    FG_DIRECT,
    FG_CG,
    FG_GMRES,
    FG_BICGSTAB,
    FG_METHOD_COUNT
} FgMethod;

/* "auto", "band", ... */
const char *fg_method_name(FgMethod method);

/* The matrix has a symmetric pattern with every diagonal block. The row and column of a fixed
 * unknown are zero but for a nonzero diagonal entry. */
typedef struct {
    FgMethod method;
    double tolerance;  /* on the true residual, |b - A x| / |b| */
    int dimension;     /* of the mesh */
    bool symmetric;    /* but not necessarily definite */
    bool coupled;      /* several fields, perhaps with a zero diagonal block: not for multigrid */
    bool many_solves;  /* so a factorisation pays sooner */
    bool rough_modes;  /* a null vector need not be smooth, as with reduced integration */
    const bool *fixed; /* [unknowns], or NULL */

    /* What costs little energy, for multigrid: constants, or rigid motions. May be absent. */
    int mode_count;
    const double *modes; /* [mode_count][unknowns] */

    /* For elements above order 1, the interpolation from the vertices' nodes to all nodes. It has
     * block 1, acts on each component alike, and takes no notice of fixed unknowns. May be NULL. */
    const FgMatrix *from_vertices;
    const int32_t *vertex_nodes; /* [from_vertices->columns], the node at each vertex */

    /* If not NULL, set by every call: when it fails because the matrix is singular, to an unknown
     * that is free to move, and otherwise to -1. */
    int64_t *singular_unknown;
} FgLinearOptions;

typedef struct {
    FgMethod method; /* the one in use, never FG_AUTO */
    int iterations;  /* of the last solve */
    /* The true relative residual of the last solve that measured it. It exceeds the tolerance only
     * where round-off in A x allows no less; the user should then be told. */
    double residual;
} FgLinearReport;

#endif
