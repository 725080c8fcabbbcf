#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "library/host.h"

#include "base/parallel.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>

static bool is_usual_arithmetic(void) {
#ifdef __GLIBC__
    if (fegetexcept() > 0) return false;
#endif
    return fegetround() == FE_TONEAREST;
}

FgHost fg_borrow_thread(void) {
    FgHost host = {.error_number = errno};
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (plain) host.locale = uselocale(plain);
    fegetenv(&host.arithmetic);
    /* OpenMP's threads have inherited those ways. To wake them costs more than a small solve. */
    if (!is_usual_arithmetic()) host.team = calloc((size_t)fg_thread_limit(), sizeof *host.team);
    if (host.team) {
        FG_OMP(parallel) {
            fegetenv(&host.team[fg_thread_index()]);
            fesetenv(FE_DFL_ENV);
        }
    }
    fesetenv(FE_DFL_ENV);
    return host;
}

void fg_return_thread(FgHost *host) {
    if (host->team) {
        FG_OMP(parallel)
        fesetenv(&host->team[fg_thread_index()]);
        free(host->team);
    }
    fesetenv(&host->arithmetic);
    if (host->locale) freelocale(uselocale(host->locale));
    errno = host->error_number;
}
