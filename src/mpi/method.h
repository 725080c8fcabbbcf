/* Which of PETSc's methods a system gets unless the user names one. */
#ifndef FG_MPI_METHOD_H
#define FG_MPI_METHOD_H

#include "mpi/world.h"

typedef struct {
    const FgModel *model;
    const FgLinearOptions *options;
    Mat matrix;
    bool direct;
    KSP ksp;
    Mat interpolation, lower; /* of a two-level preconditioner, else NULL */
} FgPetscMethod;

/* Whether the command line or PETSc's environment chose the method or the preconditioner. */
bool fg_method_is_given(void);

bool fg_method_is_direct(const FgModel *model, const FgLinearOptions *options);

/* Given the first four members: sets the defaults, and then reads PETSc's options. */
bool fg_method_create(FgPetscMethod *method);

/* After the matrix has got new values. */
bool fg_method_update(FgPetscMethod *method);

/* Keeps the first four members. */
void fg_method_free(FgPetscMethod *method);

#endif
