/* Where the generator's own files are: in the source tree, or under PREFIX/share/femgen. */
#ifndef FEMGEN_SUPPORT_HOME_H
#define FEMGEN_SUPPORT_HOME_H

#include "support/stop.h"

/* The full path of something named as in the source tree: "generator/elements". */
const char *home_path(FgPool *pool, const char *relative);

/* The folder with libruntime.a. */
const char *home_library(FgPool *pool);

typedef struct {
    int count;
    const char **names;
} Listing;

/* The sorted names in a folder, but for hidden ones, that end in `ending`. */
Listing list_folder(FgPool *pool, const char *folder, const char *ending);

bool ends_with(const char *text, const char *ending);

#endif
