#include "linear/library.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <dlfcn.h>
#include <string.h>

/* OpenBLAS takes this much address space for each thread, and retries for ever if it is refused. */
#define BLAS_BYTES_PER_THREAD 1.5e8

bool fg_library_missing(const char *name, const char *package, FgError *error) {
    return fg_fail(error, FG_NO_ANSWER,
                   "this solver was compiled without %s: install %s and build it again", name,
                   package);
}

static void limit_blas_threads(void *library) {
    void *address = dlsym(library, "openblas_set_num_threads");
    void (*set_threads)(int);
    memcpy(&set_threads, &address, sizeof address);
    if (address) set_threads(fg_thread_limit());
}

bool fg_library_load(const char *file, const char *package, const FgSymbol *symbols, void *table,
                     FgError *error) {
    void *library = dlopen(file, RTLD_LAZY | RTLD_NOLOAD);
    if (!library) {
        if (!fg_fits_memory(BLAS_BYTES_PER_THREAD * (fg_thread_limit() + 2), file, error))
            return false;
        library = dlopen(file, RTLD_LAZY);
    }
    if (!library)
        return fg_fail(error, FG_NO_ANSWER, "could not load %s: install %s (%s)", file, package,
                       dlerror());
    for (; symbols->name; symbols++) {
        void *address = dlsym(library, symbols->name);
        if (!address)
            return fg_fail(error, FG_NO_ANSWER, "%s has no %s: install %s", file, symbols->name,
                           package);
        memcpy((char *)table + symbols->offset, &address, sizeof address);
    }
    limit_blas_threads(library);
    return true;
}
