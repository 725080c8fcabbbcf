/* The solver that hands the matrix to PETSc: an FgEngine's create_solver. */
#ifndef FG_MPI_SOLVER_H
#define FG_MPI_SOLVER_H

#include "mpi/world.h"

FgSolver *fg_petsc_solver(FgModel *model, const FgLinearOperator *op, FgSolverOptions options);

#endif
