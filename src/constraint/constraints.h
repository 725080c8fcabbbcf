/* The map u = T w + g from the free unknowns w to all, and the reduction of A u = b by it:
 *
 *     T^T A T w = T^T (b - A g),    reactions = A u - b in the fixed rows.
 *
 * Periodic copies are one unknown already, in the space's numbering. What is left of T drops the
 * constrained unknowns: the fixed ones, where g has their values, and one pin for each floating
 * constant, where g is 0. A reduced vector keeps the numbering of u and is zero at those, so T
 * costs nothing and T^T only as much as there are constraints. A sliding condition would rotate a
 * node's components in these same operations, and fix one of them. */
#ifndef FG_CONSTRAINT_CONSTRAINTS_H
#define FG_CONSTRAINT_CONSTRAINTS_H

#include "linear/operator.h"
#include "space/numbering.h"

/* Where a fixed value comes from: one output of one of the conditions, at a dof of a cell. Under
 * MPI the site is set only in the processes that have the place there. */
typedef struct {
    int condition, output;
    FgSite site;
} FgFixedSource;

/* One component of a `multiplier` field, such as a pressure, in a connected piece of the mesh where
 * the equations leave its constant undetermined. */
typedef struct FgFloating {
    struct FgFloating *next;
    int field, component;
    int32_t pin;         /* the first member; -1 if this process has no copy of it */
    const bool *members; /* [size] */
} FgFloating;

typedef struct {
    size_t size; /* of u */

    int32_t count;          /* of the fixed unknowns */
    int32_t *unknowns;      /* [count], ascending */
    FgFixedSource *sources; /* [count] */
    double *values[3];      /* [count], g and its two rates */
    double *reactions;      /* [count], left here by a study */
    bool varies;            /* g depends on time */

    /* These depend on the matrix, so a system finds them. They stay after it is freed. */
    FgFloating *floating;
    FgPool floating_pool;
} FgConstraints;

void fg_constraints_unpin(FgConstraints *constraints);

/* [size]: the number of each free or pinned unknown among those, and -1 - k for fixed unknown k. */
int32_t *fg_constraints_numbering(FgPool *pool, const FgConstraints *constraints);

/* [size]: whether each unknown is fixed or pinned. */
bool *fg_constraints_flags(FgPool *pool, const FgConstraints *constraints);

/* v = T^T v */
void fg_constraints_restrict(const FgConstraints *constraints, double *v);

/* Copies values[count] to the fixed entries of v, and back. With g this turns T w into u. */
void fg_constraints_put(const FgConstraints *constraints, const double *values, double *v);
void fg_constraints_take(const FgConstraints *constraints, const double *v, double *values);

/* b -= A g, for a g[size] that is zero but where fixed. */
bool fg_constraints_lift(const FgConstraints *constraints, FgLinearMap unreduced, const double *g,
                         double *b, FgError *error);

/* Turns `reactions` from the fixed entries of b into those of A u - b. `work` holds a vector. */
void fg_constraints_react(FgConstraints *constraints, FgLinearMap unreduced, const double *u,
                          double *work);

/* What elimination took out of the rows and columns of the fixed unknowns. */
typedef struct {
    size_t size, count;
    struct FgRemovedEntry {
        int32_t row, column;
        double value;
    } * entries;
} FgRemoved;

/* With room for any values in the matrix's pattern. */
bool fg_removed_create(FgPool *pool, const FgConstraints *constraints, const FgMatrix *matrix,
                       FgRemoved *removed);

/* As FgLinearMap.apply, for the `unreduced` of an operator. */
void fg_removed_multiply(void *removed, const double *x, double *y);

/* A = T^T A T in place, with a positive diagonal entry of its old size for each constrained
 * unknown. To repeat it changes nothing. `removed` may be NULL. */
void fg_constraints_eliminate(const FgConstraints *constraints, const FgMatrix *matrix,
                              FgRemoved *removed);

#endif
