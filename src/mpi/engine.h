/* The engine of a run under MPI. */
#ifndef FG_MPI_ENGINE_H
#define FG_MPI_ENGINE_H

#include "mpi/world.h"

FgEngine fg_many_processes(FgWorld *world);

#endif
