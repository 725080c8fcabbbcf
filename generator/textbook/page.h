/* One document in any of the four formats. Prose and formulas go to the three for people, and the
 * calls of json.h to the fourth; each ignores the other's. Nothing is printed before page_close. */
#ifndef FEMGEN_TEXTBOOK_PAGE_H
#define FEMGEN_TEXTBOOK_PAGE_H

#include "textbook/formula.h"

typedef struct {
    FgPool pool;
    FgError error;
    Notation notation; /* plain text on a JSON page, for its notes */
    Notation sympy;
    bool json, whole_document;
    bool muted;
    FgBuffer buffer;
    FILE *stream;
    bool after_formula;
    int depth; /* of JSON's brackets */
    bool first, one_line[16];
    int note_count;
    const char **notes;
} Page;

/* `format` is the value of --format, or NULL for text. The problem may be set later. */
Page *page_open(const char *format);
void page_use_problem(Page *page, const Problem *problem);
void page_close(Page *page);

static inline bool page_is_read(const Page *page) { return !page->json && !page->muted; }

/* With a title, LaTeX is a whole document; without, a piece to paste into one. */
void page_title(Page *page, const char *title);
void page_heading(Page *page, const char *heading);

/* In these patterns %s is plain text, or a symbol's name within a formula; %d an int; %e an Exact;
 * %f an Exact, spread; %m a formula and %p prose that are written already. Formulas are in the
 * markup of letters.h, and in prose they stand between dollar signs. */
const char *page_prose(Page *page, const char *pattern, ...);
const char *page_math(Page *page, const char *pattern, ...);
void page_say(Page *page, const char *pattern, ...);
void page_formula(Page *page, const char *pattern, ...);

/* Says something that a program should know too: in JSON it is listed under "notes". */
void page_note(Page *page, const char *pattern, ...);

/* A table of prose, [rows][columns], whose first row is its head. */
void page_grid(Page *page, int rows, int columns, const char *const *cells);

/* A value for a table or a sentence; rounded, and marked as such, if it is too long to read. */
const char *page_value(Page *page, Exact a, long longest);
const char *page_decimal(Page *page, Exact a);
const char *page_rounded(Page *page, Exact a, int digits);

#endif
