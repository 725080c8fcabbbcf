/* Which of PETSc's methods a system gets unless the user names one. */
#ifndef FG_MPI_METHOD_H
#define FG_MPI_METHOD_H

#include "mpi/world.h"

typedef struct {
    FgPool *pool;
    const FgModel *model;
    const FgLinearOperator *op;
    Mat matrix;
    bool direct;
    const char *prefix; /* of its PETSc options, or NULL */
    KSP ksp;
    Mat interpolation, lower; /* of a two-level preconditioner, else NULL */
    const bool *lower_rows;   /* [size], the unknowns of its lower level that this process owns */
} FgPetscMethod;

/* Whether the command line or PETSc's environment chose the method, its limit or its
 * preconditioner. */
bool fg_method_is_given(void);

bool fg_method_is_direct(const FgModel *model, const FgLinearOperator *op);

/* Given the members before `ksp`: sets the defaults, and then reads PETSc's options. */
bool fg_method_create(FgPetscMethod *method);

/* After the matrix has got new values. */
bool fg_method_update(FgPetscMethod *method);

/* Keeps the members before `ksp`. */
void fg_method_free(FgPetscMethod *method);

#endif
