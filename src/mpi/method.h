/* Which of PETSc's methods a system gets unless the user names one. */
#ifndef FG_MPI_METHOD_H
#define FG_MPI_METHOD_H

#include "mpi/world.h"

/* Whether the command line or PETSc's environment chose the method or the preconditioner. */
bool fg_method_is_given(void);

bool fg_method_is_direct(const FgModel *model, const FgLinearOptions *options);

/* Sets the defaults, and then reads PETSc's options. */
bool fg_configure_method(const FgModel *model, const FgLinearOptions *options, bool direct,
                         Mat matrix, KSP method);

#endif
