#include "support/home.h"

#include <string.h>
#include <unistd.h>

static char *program_folder(FgPool *pool) {
    char *path = NEW(pool, char, 4096);
    if (readlink("/proc/self/exe", path, 4095) <= 0)
        stop(FG_NO_ANSWER, NULL, "cannot find its own program file through /proc/self/exe");
    *strrchr(path, '/') = '\0';
    return path;
}

static bool holds(FgPool *pool, const char *folder, const char *relative) {
    return access(text_of(pool, "%s/%s", folder, relative), R_OK) == 0;
}

const char *home_path(FgPool *pool, const char *relative) {
    char *folder = program_folder(pool);
    for (char *slash = strrchr(folder, '/'); slash; slash = strrchr(folder, '/')) {
        *slash = '\0';
        if (holds(pool, folder, "share/femgen/src/contract.h"))
            return text_of(pool, "%s/share/femgen/%s", folder, relative);
        if (holds(pool, folder, "src/contract.h")) return text_of(pool, "%s/%s", folder, relative);
    }
    stop(FG_NO_ANSWER, NULL,
         "cannot find its templates: run it from its source tree, or use `make install`");
}

const char *home_library(FgPool *pool) {
    const char *folder = program_folder(pool);
    return holds(pool, folder, "libruntime.a") ? folder : text_of(pool, "%s/../lib/femgen", folder);
}
