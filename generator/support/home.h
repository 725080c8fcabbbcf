/* Where the generator's own files are: in the source tree, or under PREFIX/share/femgen. */
#ifndef FEMGEN_SUPPORT_HOME_H
#define FEMGEN_SUPPORT_HOME_H

#include "support/stop.h"

/* The full path of something named as in the source tree: "generator/elements". */
const char *home_path(FgPool *pool, const char *relative);

/* The folder with libruntime.a. */
const char *home_library(FgPool *pool);

#endif
