/* One document in any of the five formats. Prose and formulas go to the four for people, and the
 * json_ calls to the fifth; each ignores the other's. Nothing is printed before page_close. */
#ifndef FEMGEN_TEXTBOOK_PAGE_H
#define FEMGEN_TEXTBOOK_PAGE_H

#include "algebra/exact_matrix.h"
#include "textbook/formula.h"

enum { DEEPEST_JSON = 16, SHOWN_DIGITS = 10 };

typedef struct {
    FgPool pool;
    FgError error;
    Notation
        notation; /* plain text on a JSON page, for its notes; set its problem to name fields */
    bool json, tex, html, whole_document;
    FgBuffer buffer;
    FILE *stream;
    bool after_formula;
    int depth; /* of JSON's brackets */
    bool first, one_line[DEEPEST_JSON];
    char closers[DEEPEST_JSON];
    Texts notes;
} Page;

/* `format` is the value of --format, or NULL for text. */
Page *page_open(const char *format);
void page_close(Page *page);

/* With a title, LaTeX is a whole document; without, a piece to paste into one. */
void page_title(Page *page, const char *title);
void page_open_piece(Page *page, const char *title); /* HTML alone is whole, and shows the title */
void page_heading(Page *page, const char *heading);

/* In these patterns %s is plain text, or a symbol's name within a formula; %d an int; %e an Exact;
 * %f an Exact, spread; %m a formula and %p prose that are written already; %l the Texts of some
 * formulas, listed in prose without the middle of a long list. Formulas are in the markup of
 * letters.h, and in prose they stand between dollar signs. */
const char *page_prose(Page *page, const char *pattern, ...);
const char *page_math(Page *page, const char *pattern, ...);
void page_add_prose(Page *page, Texts *texts, const char *pattern, ...); /* several, at each | */
void page_add_math(Page *page, Texts *texts, const char *pattern, ...);
void page_say(Page *page, const char *pattern, ...);
void page_formula(Page *page, const char *pattern, ...);

/* Says something that a program should know too: in JSON it is listed under "notes". */
void page_note(Page *page, const char *pattern, ...);

/* A table of prose, row by row, whose first row is its head. */
void page_grid(Page *page, int columns, Texts cells);

/* An SVG element, with plain words under it. For HTML only. */
void page_figure(Page *page, const char *picture, const char *caption);

/* A value for a table or a sentence; rounded, and marked as such, if it is too long to read. */
const char *page_value(Page *page, Exact a, long longest);

const char *page_decimal(Page *page, double value, int digits);
const char *page_rounded(Page *page, Exact a, int digits);

/* A user's words, for use in a formula. */
const char *in_words(Page *page, const char *name);

/* A key is NULL inside a list. An exact value is a string for SymPy. What could not be had is left
 * out. */
void json_open_object(Page *page, const char *key);
void json_open_list(Page *page, const char *key, bool one_line);
void json_close(Page *page);
void json_text(Page *page, const char *key, const char *text);
void json_integer(Page *page, const char *key, long value);
void json_exact(Page *page, const char *key, Exact value);
void json_scalar(Page *page, const char *key, Exact value, bool rounded);
void json_texts(Page *page, const char *key, Texts texts);
void json_vector(Page *page, const char *key, Table table); /* all entries in one list */
void json_rounded(Page *page, const char *key, Table table, bool matrix); /* as JSON numbers */
void json_matrix(Page *page, const char *key, Table table);               /* a list of rows */
void json_value(Page *page, const char *key, int rank, Table table); /* a lone value at rank 0 */

#endif
