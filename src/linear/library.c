#include "linear/library.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* OpenBLAS takes this much address space for each thread, and retries for ever if it is refused. */
#define BLAS_BYTES_PER_THREAD 1.5e8

bool fg_library_missing(const char *name, const char *package, FgError *error) {
    return fg_fail(error, FG_NO_ANSWER,
                   "this solver was compiled without %s: install %s and build it again", name,
                   package);
}

void fg_library_limit_threads(void) {
    void *address = dlsym(dlopen(NULL, RTLD_LAZY), "openblas_set_num_threads");
    void (*set_threads)(int);
    memcpy(&set_threads, &address, sizeof address);
    char count[16];
    snprintf(count, sizeof count, "%d", fg_thread_limit());
    if (address)
        set_threads(fg_thread_limit());
    else
        setenv("OPENBLAS_NUM_THREADS", count, 1); /* which it reads when it is loaded */
}

/* OpenBLAS starts its threads as it is loaded. They must never take a signal of the program's. */
static void *open_unsignalled(const char *file) {
    sigset_t all, earlier;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &earlier);
    void *library = dlopen(file, RTLD_LAZY);
    pthread_sigmask(SIG_SETMASK, &earlier, NULL);
    return library;
}

bool fg_library_load(const char *file, const char *package, const FgSymbol *symbols, void *table,
                     FgError *error) {
    void *library = dlopen(file, RTLD_LAZY | RTLD_NOLOAD);
    if (!library) {
        if (!fg_fits_memory(BLAS_BYTES_PER_THREAD * (fg_thread_limit() + 2), file, error))
            return false;
        library = open_unsignalled(file);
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
    return true;
}

int fg_library_take_turn(const char *lock) {
    const int turn = open(lock, O_RDONLY | O_CLOEXEC);
    while (turn >= 0 && flock(turn, LOCK_EX) != 0)
        if (errno != EINTR) {
            close(turn);
            return -1;
        }
    return turn;
}

void fg_library_end_turn(int turn) {
    flock(turn, LOCK_UN); /* a forked child may hold a copy of the descriptor */
    close(turn);
}
