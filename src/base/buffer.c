#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "base/buffer.h"

#include <stdlib.h>
#include <string.h>

/* When it cannot grow, glibc's open_memstream drops text and reports no error. */
#ifdef __GLIBC__
static ssize_t take_bytes(void *cookie, const char *bytes, size_t count) {
    FgBuffer *buffer = cookie;
    if (count > buffer->capacity - buffer->size) {
        const size_t capacity = 2 * buffer->size + count;
        char *moved = realloc(buffer->bytes, capacity);
        if (!moved) return 0;
        buffer->bytes = moved;
        buffer->capacity = capacity;
    }
    if (count) memcpy(buffer->bytes + buffer->size, bytes, count);
    buffer->size += count;
    return (ssize_t)count;
}

static FILE *open_stream(FgBuffer *buffer) {
    return fopencookie(buffer, "w", (cookie_io_functions_t){.write = take_bytes});
}
#else
static FILE *open_stream(FgBuffer *buffer) { return open_memstream(&buffer->bytes, &buffer->size); }
#endif

FILE *fg_buffer_open(FgBuffer *buffer, FgError *error) {
    *buffer = (FgBuffer){0};
    buffer->stream = open_stream(buffer);
    if (!buffer->stream) fg_error_set(error, FG_NO_ANSWER, "out of memory");
    return buffer->stream;
}

char *fg_buffer_close(FgBuffer *buffer, FgPool *pool) {
    const bool whole = fflush(buffer->stream) == 0 && !ferror(buffer->stream);
    char *text = whole ? FG_NEW(pool, char, buffer->size + 1) : NULL;
    if (!whole) fg_error_set(pool->error, FG_NO_ANSWER, "out of memory");
    if (text && buffer->size) memcpy(text, buffer->bytes, buffer->size);
    fg_buffer_discard(buffer);
    return text;
}

void fg_buffer_discard(FgBuffer *buffer) {
    if (buffer->stream) fclose(buffer->stream);
    free(buffer->bytes);
    *buffer = (FgBuffer){0};
}
