#include "linear/inverse.h"

#include <unistd.h>

/* The system grants more than it has and kills the process later, so ask first. */
bool fg_fits_memory(double bytes, const char *what, FgError *error) {
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    if (installed <= 0 || bytes <= 0.7 * installed) return true;
    return fg_fail(error, FG_NO_ANSWER, "%s would need %.1f GB, and this machine has %.1f GB", what,
                   bytes / 1e9, installed / 1e9);
}
