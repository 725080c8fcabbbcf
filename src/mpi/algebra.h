/* The runtime's matrices and vectors, as PETSc's. */
#ifndef FG_MPI_ALGEBRA_H
#define FG_MPI_ALGEBRA_H

#include "mpi/world.h"

/* With room for the sum of all processes' matrices. */
bool fg_petsc_matrix_create(const FgModel *model, const FgMatrix *matrix, Mat *result);
bool fg_petsc_matrix_fill(const FgModel *model, const FgMatrix *matrix, Mat result);

/* Numbers the unknowns that are marked in `rows`, which this process owns, after those of the
 * processes before it. Their copies get the same numbers. `count` is this process's. */
bool fg_number_rows(const FgModel *model, const bool *rows, PetscInt *numbers, PetscInt *count);

/* The entries that are marked in `rows`. */
bool fg_to_petsc(const FgModel *model, const bool *rows, const double *vector, Vec result);
bool fg_from_petsc(const FgModel *model, Vec vector, double *result);

/* Gives each copy of an unknown its owner's value. */
bool fg_fill_copies(const FgWorld *world, double *vector);

#endif
