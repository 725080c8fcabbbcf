/* By default OpenMP's and OpenBLAS's idle threads spin for milliseconds, and on a shared machine
 * the thread that they wait for then has no core. Here they spin for about as long as it takes to
 * wake one. Only the command line has this file: a library leaves such things to its host. */
#include "cli/waiting.h"

#include <stdlib.h>
#include <string.h>

extern char **environ;

static char *find_setting(const char *name) {
    const size_t length = strlen(name);
    for (char **entry = environ; entry && *entry; entry++)
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=')
            return *entry + length + 1;
    return NULL;
}

/* GCC's OpenMP reads its settings before `main` could make one, and has no call for this one. So
 * the program answers in the C library's place. */
__attribute__((visibility("default"))) char *getenv(const char *name) {
    static char spins[] = "1000";
    char *value = find_setting(name);
    return !value && strcmp(name, "GOMP_SPINCOUNT") == 0 && !find_setting("OMP_WAIT_POLICY")
               ? spins
               : value;
}

void fg_shorten_waits(void) {
    if (find_setting("OMP_WAIT_POLICY")) return;
    setenv("KMP_BLOCKTIME", "0", 0);
    setenv("OPENBLAS_THREAD_TIMEOUT", "17", 0); /* 2^17 cycles */
}
