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

/* Each keeps its ordering from one factorisation to the next, so the pattern must stay the same.
 * `*handle` starts as NULL. The inverse is that of the scaled matrix. */
typedef struct FgCholesky FgCholesky;
bool fg_cholesky_factor(FgCholesky **handle, const FgScalarRows *lower, FgLinearMap *inverse,
                        FgError *error);
/* Whether solves give NaN for lack of workspace. NULL is allowed. */
bool fg_cholesky_lacked_memory(const FgCholesky *cholesky);
void fg_cholesky_free(FgCholesky *cholesky);

typedef struct FgLu FgLu;
bool fg_lu_factor(FgLu **handle, const FgScalarRows *rows, FgLinearMap *inverse, FgError *error);
void fg_lu_free(FgLu *lu);

#endif
