/* The system grants more memory than it has and kills the process later, so large jobs ask first.
 */
#ifndef FG_BASE_MEMORY_H
#define FG_BASE_MEMORY_H

#include "base/error.h"

/* Whether that many bytes are a sane request on this machine; if not, says so of `what`. */
bool fg_fits_memory(double bytes, const char *what, FgError *error);

#endif
