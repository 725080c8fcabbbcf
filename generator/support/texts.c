#include "support/texts.h"

#include <string.h>

enum { LINE_WIDTH = 100, HANGING = 4, DEEPEST_BREAK = 9 };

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

/* A line ends at the space of highest rank: before a sign, within as few brackets as can be. */
static int break_rank(const char *at, int depth, Breaking how) {
    if (*at != ' ') return 0;
    const bool sign = (at[1] && strchr(how == AS_CODE ? "+-" : "+-=", at[1]) && at[2] == ' ') ||
                      strncmp(at + 1, "→", 3) == 0;
    if (!sign || how == AS_PROSE) return how == AS_CODE && at[-1] == ',' ? 2 : how != AS_FORMULA;
    return 3 + (depth < DEEPEST_BREAK ? DEEPEST_BREAK - depth : 0);
}

void put_lines(FILE *stream, const char *lead, int indent, Breaking how, const char *text) {
    for (int depth = 0, margin = indent; *text; margin = indent + (how == AS_PROSE ? 0 : HANGING)) {
        const char *end = NULL, *at = text;
        int best = 1, end_depth = 0, column = (int)strlen(lead) + margin;
        for (; *at && (column <= LINE_WIDTH || !end); at++) {
            depth += (*at == '(') - (*at == ')');
            column += ((unsigned char)*at & 0xC0) != 0x80;
            const int rank = break_rank(at, depth, how);
            if (rank < best) continue;
            best = column > LINE_WIDTH / 3 ? rank : 1;
            end = at;
            end_depth = depth;
        }
        if (!end || (!*at && column <= LINE_WIDTH)) end = at;
        fprintf(stream, "%s%*s%.*s\n", lead, margin, "", (int)(end - text), text);
        text = *end ? end + 1 : end;
        depth = end_depth;
    }
}
