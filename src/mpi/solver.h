/* Linear solves by PETSc: the last four entries of an FgEngine. */
#ifndef FG_MPI_SOLVER_H
#define FG_MPI_SOLVER_H

#include "mpi/world.h"

void *fg_petsc_create(FgModel *model, const FgMatrix *matrix, const FgLinearOptions *options);
bool fg_petsc_refresh(void *state);
bool fg_petsc_solve(FgModel *model, void *state, const double *b, double *x);
void fg_petsc_free(void *state);

#endif
