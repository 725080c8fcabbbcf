/* The engine of a run under MPI. */
#ifndef FG_MPI_ENGINE_H
#define FG_MPI_ENGINE_H

#include "mpi/world.h"

FgEngine fg_many_processes(FgWorld *world);

/* Its create_solver, which hands the matrix to PETSc. */
FgSolver *fg_petsc_solver(FgModel *model, const FgLinearOperator *op, FgSolverOptions options);

#endif
