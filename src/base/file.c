#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_LINKS = 40, MAX_NAME_ATTEMPTS = 1000 };

static bool fail_with_errno(const char *path, FgStatus status, FgError *error) {
    return fg_fail(error, status, "cannot write '%s': %s", path, strerror(errno ? errno : EIO));
}

static int set_errno(int cause) {
    errno = cause;
    return -1;
}

static size_t folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash + 1 - path) : 0;
}

/* Unlike realpath, this follows a link to a file that does not exist yet. */
static int follow_links(FgFile *file) {
    memcpy(file->target, file->path, sizeof file->target);
    for (int depth = 0; depth < MAX_LINKS; depth++) {
        char link[sizeof file->target];
        const ssize_t length = readlink(file->target, link, sizeof link);
        if (length <= 0) return 0;
        const size_t kept = link[0] == '/' ? 0 : folder_length(file->target);
        if (kept + (size_t)length >= sizeof file->target) return set_errno(ENAMETOOLONG);
        memcpy(file->target + kept, link, (size_t)length);
        file->target[kept + (size_t)length] = '\0';
    }
    return set_errno(ELOOP);
}

/* Beside the target, since a rename cannot cross file systems. */
static int create_temporary(FgFile *file) {
    if (follow_links(file) < 0) return -1;
    const int folder = (int)folder_length(file->target);
    if (!file->target[folder]) return set_errno(folder ? EISDIR : ENOENT);
    for (int attempt = 0; attempt < MAX_NAME_ATTEMPTS; attempt++) {
        char name[sizeof file->temporary];
        if (snprintf(name, sizeof name, "%.*s.femgen-%ld-%d.tmp", folder, file->target,
                     (long)getpid(), attempt) >= (int)sizeof name)
            return set_errno(ENAMETOOLONG);
        const int descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0) memcpy(file->temporary, name, sizeof name);
        if (descriptor >= 0 || errno != EEXIST) return descriptor;
    }
    return -1;
}

/* /dev/stdout may lead to a plain file, and replacing that would lose the program's output. */
static bool is_standard_output(const struct stat *status) {
    struct stat output;
    return fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == status->st_dev &&
           output.st_ino == status->st_ino;
}

static int open_descriptor(FgFile *file) {
    struct stat earlier;
    if (stat(file->path, &earlier) != 0) return errno == ENOENT ? create_temporary(file) : -1;
    if (is_standard_output(&earlier)) return dup(STDOUT_FILENO);
    if (!S_ISREG(earlier.st_mode)) return open(file->path, O_WRONLY | O_CLOEXEC);
    if (access(file->path, W_OK) != 0) return -1;
    const int descriptor = create_temporary(file);
    if (descriptor >= 0) fchmod(descriptor, earlier.st_mode & 0777);
    return descriptor;
}

bool fg_file_open(FgFile *file, const char *path, FgError *error) {
    memset(file, 0, sizeof *file);
    if (strlen(path) >= sizeof file->path)
        return fg_fail(error, FG_BAD_INPUT, "cannot write '%.60s...': the path is too long", path);
    memcpy(file->path, path, strlen(path) + 1);
    const int descriptor = open_descriptor(file);
    if (descriptor >= 0) file->stream = fdopen(descriptor, "w");
    if (file->stream) return true;

    const bool exhausted = errno == ENOSPC || errno == EDQUOT || errno == ENOMEM;
    fail_with_errno(path, exhausted ? FG_NO_ANSWER : FG_BAD_INPUT, error);
    if (descriptor >= 0) close(descriptor);
    fg_file_discard(file);
    return false;
}

bool fg_file_can_open(const char *path, FgError *error) {
    struct stat status; /* opening and closing a pipe would end its reader */
    if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode))
        return access(path, W_OK) == 0 || fail_with_errno(path, FG_BAD_INPUT, error);
    FgFile file;
    const bool opened = fg_file_open(&file, path, error);
    fg_file_discard(&file);
    return opened;
}

bool fg_file_is_sound(FgFile *file, FgError *error) {
    if (!ferror(file->stream)) return true;
    fflush(file->stream); /* fails again, and so renews errno */
    return fail_with_errno(file->path, FG_NO_ANSWER, error);
}

bool fg_file_commit(FgFile *file, FgError *error) {
    bool done = !ferror(file->stream);
    done = fclose(file->stream) == 0 && done;
    file->stream = NULL;
    if (done && file->temporary[0]) done = rename(file->temporary, file->target) == 0;
    if (done)
        file->temporary[0] = '\0';
    else
        fail_with_errno(file->path, FG_NO_ANSWER, error);
    fg_file_discard(file);
    return done;
}

void fg_file_discard(FgFile *file) {
    if (file->stream) fclose(file->stream);
    if (file->temporary[0]) unlink(file->temporary);
    file->stream = NULL;
    file->temporary[0] = '\0';
}

bool fg_is_same_file(const char *first, const char *second) {
    struct stat a, b;
    return first && second && stat(first, &a) == 0 && stat(second, &b) == 0 &&
           a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}
