#include "base/memory.h"

#include "base/machine.h"

#include <stddef.h>
#include <sys/mman.h>

/* Whether a limit on the process leaves room for that much more. No page is touched. */
static bool can_map(size_t bytes) {
    void *trial = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (trial == MAP_FAILED) return false; // NOLINT(performance-no-int-to-ptr)
    munmap(trial, bytes);
    return true;
}

bool fg_fits_memory(double bytes, const char *what, FgError *error) {
    if (bytes < 1e7) return true;
    const double installed = fg_installed_bytes();
    if (installed > 0 && bytes > 0.7 * installed)
        return fg_fail(error, FG_NO_ANSWER,
                       "out of memory: %s would need %.1f GB, and this machine has %.1f GB", what,
                       bytes / 1e9, installed / 1e9);
    return can_map((size_t)bytes) ||
           fg_fail(error, FG_NO_ANSWER, "out of memory: %s would need another %.0f MB", what,
                   bytes / 1e6);
}
