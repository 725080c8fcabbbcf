/* Loading SuiteSparse and ARPACK when they are first needed, so that no solver links them. */
#ifndef FG_LINEAR_LIBRARY_H
#define FG_LINEAR_LIBRARY_H

#include "base/error.h"

#include <stddef.h>

/* For a table of functions: FG_FUNCTION(name) declares a member that points to the function of
 * that name, and FG_SYMBOL(Table, name) says how to fill it. */
#define FG_FUNCTION(name) __typeof__(name) *name // NOLINT(bugprone-macro-parentheses)
#define FG_SYMBOL(table, name)                                                                     \
    { #name, offsetof(table, name) }

#define FG_QUOTE(text) #text
#define FG_LIBRARY_FILE(name, version) "lib" name ".so." FG_QUOTE(version)

typedef struct {
    const char *name; /* NULL ends a list */
    size_t offset;
} FgSymbol;

/* The library stays loaded. `package` is what Debian calls it. */
bool fg_library_load(const char *file, const char *package, const FgSymbol *symbols, void *table,
                     FgError *error);

/* The error of a solver that was compiled without the library's headers. Returns false. */
bool fg_library_missing(const char *name, const char *package, FgError *error);

#endif
