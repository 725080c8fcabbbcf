#include "support/texts.h"

#include <string.h>

const char *text_joined(FgPool *pool, const char *a, const char *between, const char *b) {
    return !b || !*b ? a : !a || !*a ? b : text_of(pool, "%s%s%s", a, between, b);
}

const char *text_plus(FgPool *pool, const char *a, const char *b) {
    if (!*b || strcmp(b, "0") == 0) return a;
    if (!*a || strcmp(a, "0") == 0) return b;
    return text_of(pool, "%s %c %s", a, *b == '-' ? '-' : '+', b + (*b == '-'));
}

const char *text_times(FgPool *pool, const char *a, const char *times, const char *b) {
    if (!*b || strcmp(a + (*a == '-'), "1") != 0) return text_joined(pool, a, times, b);
    return *a == '-' ? text_of(pool, "-%s", b) : b;
}

void texts_add(FgPool *pool, Texts *texts, const char *text) {
    *APPEND(pool, texts->items, texts->count) = text;
}

const char *texts_join(FgPool *pool, Texts texts, const char *between) {
    FgBuffer buffer;
    FILE *stream = buffer_open(&buffer);
    for (int i = 0; i < texts.count; i++) fprintf(stream, "%s%s", i ? between : "", texts.items[i]);
    return buffer_close(&buffer, pool);
}

int texts_find(Texts texts, const char *text) {
    for (int i = 0; i < texts.count; i++)
        if (strcmp(texts.items[i], text) == 0) return i;
    return -1;
}

Texts lines_of(FgPool *pool, const char *text) {
    Texts lines = {0};
    for (const char *end; (end = strchr(text, '\n')); text = end + 1)
        texts_add(pool, &lines, text_of(pool, "%.*s", (int)(end - text), text));
    return lines;
}
