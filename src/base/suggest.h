/* Help with a misspelt word. */
#ifndef FG_BASE_SUGGEST_H
#define FG_BASE_SUGGEST_H

#include "base/error.h"

/* Appends "; did you mean 'left'? Known: left, right" to the message: the nearest of `known` if
 * one is near, then the known words, or the dozen nearest of them. */
void fg_suggest(FgError *error, const char *word, const char *const *known, int count);

#endif
