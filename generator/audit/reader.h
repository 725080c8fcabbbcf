/* What reading.c and factor.c share while a reading is made. */
#ifndef FEMGEN_AUDIT_READER_H
#define FEMGEN_AUDIT_READER_H

#include "audit/reading.h"

typedef struct {
    Reading *reading;
    Exprs own;                /* the right table's symbols */
    const Standard *standard; /* NULL for a spec */
    bool placed;              /* the entry gives the vertices */
} Reader;

static inline FgPool *pool_of(const Reading *reading) {
    return algebra_pool((*reading->entries.items)->algebra);
}

/* Whether a typed symbol has no meaning yet, and the head of a loop over those. */
bool is_unread(const Reader *reader, Expr symbol);
// NOLINTBEGIN(bugprone-macro-parentheses)
#define FOR_UNREAD(symbol, reader)                                                                 \
    for (int symbol##_at = 0; symbol##_at < (reader)->reading->typed.count; symbol##_at++)         \
        for (Expr symbol = (reader)->reading->typed.items[symbol##_at];                            \
             symbol && is_unread(reader, symbol); symbol = NULL)
// NOLINTEND(bugprone-macro-parentheses)

/* The typed symbol that is called so, or NULL. */
Expr typed_as(const Reading *reading, const char *stems);
bool is_given(const Reading *reading, Expr symbol);

/* The stems for a cell's area or volume. */
const char *size_names(FgShape shape);

/* The first doubt stands. */
void raise_doubt(Reading *reading, const char *why);
void say_taken(Reading *reading, const char *what, const char *how);

/* Takes what is left over. */
void read_factor(Reader *reader);

#endif
