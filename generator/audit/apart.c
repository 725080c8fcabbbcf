#include "audit/apart.h"

#include "support/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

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
    FgBuffer buffer;
    FILE *stream = buffer_open(&buffer);
    size_t size = 0;
    char block[4096];
    for (ssize_t got; (got = read(ends[0], block, sizeof block)) > 0 || (got && errno == EINTR);)
        if (got > 0) size += fwrite(block, 1, (size_t)got, stream);
    close(ends[0]);
    fflush(stream);
    char *bytes = memcpy(NEW(pool, char, size + 1), buffer.bytes, size);
    buffer_close(&buffer, pool);
    *caught = (FgText){.bytes = bytes, .size = size};
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}
