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

void stop_unknown(const char *origin, const char *what, const char *word, const char *const *known,
                  int count) {
    FgError error;
    fg_error_set(&error, FG_BAD_INPUT, "unknown %s '%s'", what, word);
    fg_suggest(&error, word, known, count);
    stop(FG_BAD_INPUT, origin, "%s", error.message);
}

int one_of(const char *origin, const char *what, const char *word, const char *const *known,
           int count) {
    for (int i = 0; i < count; i++)
        if (strcmp(word, known[i]) == 0) return i;
    stop_unknown(origin, what, word, known, count);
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

char *text_of(FgPool *pool, const char *format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    char *text = NEW(pool, char, size);
    vsnprintf(text, size, format, again);
    va_end(again);
    va_end(arguments);
    return text;
}

FILE *buffer_open(FgBuffer *buffer) {
    FgError ignored;
    return needed(fg_buffer_open(buffer, &ignored));
}

const char *buffer_close(FgBuffer *buffer, FgPool *pool) {
    return needed(fg_buffer_close(buffer, pool));
}
