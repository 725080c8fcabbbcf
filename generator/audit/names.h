/* The names of symbols, as books build them from a letter and a mark. */
#ifndef FEMGEN_AUDIT_NAMES_H
#define FEMGEN_AUDIT_NAMES_H

#include "algebra/calculus.h"
#include "algebra/parse.h"

/* "k_xx", "x1" and "Le" are the stems k, x and L with the marks xx, 1 and e. */
typedef struct {
    const char *stem, *mark;
} Name;

/* A Greek stem comes as its letter. */
Name name_parts(Expr symbol);

/* Whether a word is one of several that blanks part. */
bool is_among(const char *word, const char *words);

/* Whether it has one of those stems, with no mark or with an element's. */
bool is_called(Expr symbol, const char *stems);

/* The axis that a side is named for, as by h_x or Δy; or -1. */
int side_axis(Name name);

/* The ways to type those symbols, a length and a cosine. With `letters`, other words are products
 * too. */
Spellings reading_spellings(FgPool *pool, Exprs symbols, bool letters);

bool is_length_name(const char *name);

Expr symbol_like(Expr e, const char *name); /* in the same algebra */
int exprs_find(Exprs list, Expr e);         /* -1 if it is not there */

/* Adds the symbols of some expressions to a list, each once. */
void add_symbols(FgPool *pool, Exprs *symbols, int count, const Expr *list);

#endif
