/* Help with a misspelt word. */
#ifndef FG_BASE_SUGGEST_H
#define FG_BASE_SUGGEST_H

#include "base/pool.h"

/* Appends "; did you mean 'left'? Known: left, right" to the message: the nearest of `known` if
 * one is near, then the known words, or the dozen nearest of them. */
void fg_suggest(FgError *error, const char *word, const char *const *known, int count);

/* The index of `name` among `count` items that are names or begin with theirs. Else -1, for the bad
 * input "COMPLAINT 'name'" and a suggestion. */
int fg_find_name(FgError *error, const char *complaint, const char *name, const void *items,
                 size_t size, int count);
#define FG_FIND_NAME(error, complaint, name, items, count)                                         \
    fg_find_name(error, complaint, name, items, sizeof *(items), count)

#endif
