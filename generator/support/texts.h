/* Texts put together: sums, products, lists and lines. */
#ifndef FEMGEN_SUPPORT_TEXTS_H
#define FEMGEN_SUPPORT_TEXTS_H

#include "support/stop.h"

/* Both texts with a separator; or one alone, if the other is NULL or empty. */
const char *text_joined(FgPool *pool, const char *a, const char *between, const char *b);

/* The sum of two written terms, with a minus where the second has one. "" and "0" are no term. */
const char *text_plus(FgPool *pool, const char *a, const char *b);

/* A written factor times another, which may be "". A first factor of 1 or -1 leaves its sign. */
const char *text_times(FgPool *pool, const char *a, const char *times, const char *b);

/* A list of texts, in some pool. */
typedef struct {
    int count;
    const char **items;
} Texts;

#define TEXT(only) ((Texts){1, &(const char *){only}})

void texts_add(FgPool *pool, Texts *texts, const char *text);
const char *texts_join(FgPool *pool, Texts texts, const char *between);
int texts_find(Texts texts, const char *text); /* -1 if it is not there */
Texts lines_of(FgPool *pool, const char *text);

/* Prose breaks at any space and a formula only before a sign. Code prefers a sign, then a comma. */
typedef enum { AS_PROSE, AS_FORMULA, AS_CODE } Breaking;

/* Writes lines of at most 100 columns, where it can. Each begins with `lead` and an indent, which
 * hangs but in prose. */
void put_lines(FILE *stream, const char *lead, int indent, Breaking how, const char *text);

#endif
