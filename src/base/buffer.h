/* Text that is written like a file and gathered in memory. */
#ifndef FG_BASE_BUFFER_H
#define FG_BASE_BUFFER_H

#include "base/pool.h"

#include <stdio.h>

/* It must not move while open. `bytes` and `size` are up to date after fflush. */
typedef struct {
    FILE *stream;
    char *bytes;
    size_t size, capacity;
} FgBuffer;

/* The stream, or NULL if memory has run out. */
FILE *fg_buffer_open(FgBuffer *buffer, FgError *error);

/* The whole text, in the pool; or NULL if any of it was lost. */
char *fg_buffer_close(FgBuffer *buffer, FgPool *pool);

/* Harmless after a close, a failed open, or on a zeroed FgBuffer. */
void fg_buffer_discard(FgBuffer *buffer);

/* Declares one that is discarded when its scope is left. */
#define FG_BUFFER(name) __attribute__((cleanup(fg_buffer_discard))) FgBuffer name = {0}

#endif
