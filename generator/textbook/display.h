/* Matrices and equations on a page, with the common factor in front: 1/(3*h) [7 -8 1; ...]. */
#ifndef FEMGEN_TEXTBOOK_DISPLAY_H
#define FEMGEN_TEXTBOOK_DISPLAY_H

#include "textbook/page.h"

enum {
    DISPLAY_WHOLE = 1,   /* as a matrix, however large */
    DISPLAY_SPREAD = 2,  /* each entry term by term, and no factor in front */
    DISPLAY_SYMBOLS = 8, /* only symbols in front, and no number */
    DISPLAY_DECIMALS = 4 /* numbers with surds or long fractions are given rounded too, or only */
};

/* An entry in symbols that is longer than this is left to JSON. */
enum { LONGEST_ENTRY = 300 };

/* Of a table that is rounded; and the size of a number that needs no decimal beside it. */
enum { TABLE_DIGITS = 5, SHORT_FRACTION = 5 };

/* "name = table", where the name is a written formula. Unless it is to be whole, a column is laid
 * on its side, and what is too wide for a page is listed or left out. */
void display_table(Page *page, const char *name, Table table, unsigned options);

/* Whether that would be a matrix, and not a list of entries. */
bool display_fits(Page *page, Table table);

/* "name ≈ table", at the symbols' typical values. */
void display_rounded(Page *page, const char *name, Table table, int digits);

/* The factor that a book would put in front, or 1. */
Exact display_factor(Table table);

/* A factor as it stands before something else: "2*h ", or "" for 1. */
const char *display_in_front(Page *page, Exact factor);

/* A table of one row times the written labels, with the common factor in front. */
const char *display_row(Page *page, Table row, Texts labels);

/* The sum of coefficients times written labels, with equal coefficients taken together. */
const char *display_grouped(Page *page, const Exact *coefficients, Texts labels);

/* "(1/2, 0)" */
const char *display_point(Page *page, Table point);

#endif
