#include "support/stop.h"

#include "base/suggest.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void stop(FgStatus status, const char *origin, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fflush(stdout);
    fprintf(stderr, "%s: ", origin ? origin : "femgen");
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    _Exit((int)status);
}

void stop_with(const FgError *error) {
    fflush(stdout);
    fprintf(stderr, "%s\n", error->message);
    _Exit((int)error->status);
}

int one_of(const char *origin, const char *what, const char *word, const void *items, size_t size,
           int count) {
    FgError error;
    char complaint[64];
    snprintf(complaint, sizeof complaint, "unknown %s", what);
    const int index = fg_find_name(&error, complaint, word, items, size, count);
    if (index < 0) stop(error.status, origin, "%s", error.message);
    return index;
}

void *needed(void *memory) {
    if (!memory) stop(FG_NO_ANSWER, NULL, "out of memory");
    return memory;
}

void *room_for_one(FgPool *pool, void *items_address, int count, size_t size) {
    char *items;
    memcpy(&items, items_address, sizeof items);
    if (count == 0)
        items = needed(fg_pool_allocate(pool, 4, size));
    else if (count >= 4 && (count & (count - 1)) == 0)
        items = needed(fg_pool_resize(pool, items, 2 * (size_t)count, size));
    memcpy(items_address, &items, sizeof items);
    return items + (size_t)count * size;
}

FILE *buffer_open(FgBuffer *buffer) {
    FgError ignored;
    return needed(fg_buffer_open(buffer, &ignored));
}

const char *buffer_close(FgBuffer *buffer, FgPool *pool) {
    return needed(fg_buffer_close(buffer, pool));
}
