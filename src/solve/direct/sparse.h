/* What the two sparse factorisations from SuiteSparse share. */
#ifndef FG_SOLVE_DIRECT_SPARSE_H
#define FG_SOLVE_DIRECT_SPARSE_H

#include "linear/scaling.h"

#define FG_SUITESPARSE_PACKAGE "libsuitesparse-dev"

/* The scaled matrix in compressed rows of scalars, which the libraries read as the columns of its
 * transpose. Fixed unknowns keep their diagonal entry alone. */
typedef struct {
    int64_t count;
    int64_t *start, *index;
    double *value;
} FgScalarRows;

bool fg_scalar_rows(FgPool *pool, const FgMatrix *matrix, const bool *fixed,
                    const FgScaling *scaling, bool lower_only, FgScalarRows *rows);

/* A library's factors. They start as zero but for the pool, and keep their ordering from one
 * factorisation to the next, so the pattern must stay the same. */
typedef struct {
    FgPool pool;
    FgLinearMap inverse;          /* of the scaled matrix; the state is the library's */
    void (*release)(void *state); /* what is not in the pool; NULL until the library is loaded */
    bool lacks_memory;            /* so that solves give NaN */
} FgSparseFactors;

bool fg_cholesky_factor(FgSparseFactors *factors, const FgScalarRows *lower);
bool fg_lu_factor(FgSparseFactors *factors, const FgScalarRows *rows);

#endif
