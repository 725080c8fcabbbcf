/* Loading SuiteSparse and ARPACK when they are first needed, so that no solver links them. */
#ifndef FG_LINEAR_LIBRARY_H
#define FG_LINEAR_LIBRARY_H

#include "base/error.h"

#include <stddef.h>

/* A library's functions are listed once, as `#define FUNCTIONS(F) F(first) F(second)`. This makes
 * of them the type Library, with a pointer of the same name for each, and its `symbols`. */
#define FG_LIBRARY(FUNCTIONS)                                                                      \
    typedef struct {                                                                               \
        FUNCTIONS(FG_POINTER)                                                                      \
    } Library;                                                                                     \
    static const FgSymbol symbols[] = {FUNCTIONS(FG_SYMBOL){NULL, 0}}
#define FG_POINTER(name) __typeof__(name) *name; // NOLINT(bugprone-macro-parentheses)
#define FG_SYMBOL(name) {#name, offsetof(Library, name)},

#define FG_QUOTE(text) #text
#define FG_LIBRARY_FILE(name, version) "lib" name ".so." FG_QUOTE(version)

typedef struct {
    const char *name; /* NULL ends a list */
    size_t offset;
} FgSymbol;

/* The library stays loaded. `package` is what Debian calls it. */
bool fg_library_load(const char *file, const char *package, const FgSymbol *symbols, void *table,
                     FgError *error);

/* Gives the BLAS as many threads as OpenMP has. Only for a program that owns its process. */
void fg_library_limit_threads(void);

/* The threads of a process take turns at a library with global state. A mutex would not do: each
 * solver in a program has its own copy of this code. Returns a descriptor, or -1. */
#define FG_TURN_AT_METIS "/proc/self/task"
int fg_library_take_turn(const char *lock);
void fg_library_end_turn(int turn);

/* The error of a solver that was compiled without the library's headers. Returns false. */
bool fg_library_missing(const char *name, const char *package, FgError *error);

#endif
