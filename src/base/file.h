/* The one way of writing files: a file appears whole or not at all. */
#ifndef FG_BASE_FILE_H
#define FG_BASE_FILE_H

#include "base/error.h"

#include <stdio.h>

typedef struct {
    FILE *stream;
    char path[4096];      /* as it was given */
    char target[4096];    /* the same, with symbolic links followed */
    char temporary[4096]; /* empty for a device or a pipe, which is written directly */
} FgFile;

/* A path that cannot be written is bad input. An earlier file stays until the commit. */
bool fg_file_open(FgFile *file, const char *path, FgError *error);

/* Whether fg_file_open would succeed. Leaves nothing behind. */
bool fg_file_can_open(const char *path, FgError *error);

/* False once a write has failed, so that a long run can stop early. */
bool fg_file_is_sound(FgFile *file, FgError *error);

/* Closes the stream, checks that every write succeeded, and puts the file in place. */
bool fg_file_commit(FgFile *file, FgError *error);

/* Drops what was written. Harmless after a commit, a failed open, or on a zeroed FgFile. */
void fg_file_discard(FgFile *file);

/* Whether both exist and are one, under whatever names. Either may be NULL. */
bool fg_is_same_file(const char *first, const char *second);

#endif
