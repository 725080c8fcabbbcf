#include "audit/apart.h"

#include "support/stop.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { BLOCK = 4096 };

int run_apart(FgPool *pool, int (*job)(void *), void *context, int descriptor, FgText *caught) {
    int ends[2];
    fflush(NULL);
    const pid_t child = pipe(ends) == 0 ? fork() : -1;
    if (child < 0) stop(FG_NO_ANSWER, NULL, "cannot start a process: %s", strerror(errno));
    if (child == 0) {
        if (dup2(ends[1], descriptor) < 0) _Exit(FG_NO_ANSWER);
        close(ends[0]);
        close(ends[1]);
        const int status = job(context);
        if (fflush(stdout) != 0) stop(FG_NO_ANSWER, NULL, "cannot write to standard output");
        _Exit(status);
    }
    close(ends[1]);
    char *bytes = NULL;
    size_t size = 0;
    for (ssize_t got = 1; got > 0 || (got < 0 && errno == EINTR);) {
        if (!FG_RESERVE(pool, bytes, size + BLOCK + 1)) needed(NULL);
        got = read(ends[0], bytes + size, BLOCK);
        size += got > 0 ? (size_t)got : 0;
        bytes[size] = '\0';
    }
    close(ends[0]);
    *caught = (FgText){.bytes = bytes, .size = size};
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}
