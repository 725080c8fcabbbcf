/* From a bundle to a binary in the cache. */
#ifndef FEMGEN_COMMAND_COMPILE_H
#define FEMGEN_COMMAND_COMPILE_H

#include "emit/bundle.h"

/* Against the runtime that was built with the generator. */
const char *compile_quickly(const Bundle *own_files, bool mpi);

/* Stops, saying what to install, unless PETSc is there. */
void require_petsc(FgPool *pool);

/* By the complete bundle's own Makefile. `assignment` is a word for make, such as "ARCH=". */
const char *compile_by_make(const Bundle *complete, const char *assignment);

#endif
