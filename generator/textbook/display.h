/* Matrices and equations on a page, with the common factor in front: 1/(3*h) [7 -8 1; ...]. */
#ifndef FEMGEN_TEXTBOOK_DISPLAY_H
#define FEMGEN_TEXTBOOK_DISPLAY_H

#include "textbook/page.h"

enum {
    DISPLAY_WHOLE = 1, /* as a matrix, however large */
    DISPLAY_SPREAD = 2 /* each entry term by term, and no factor in front */
};

/* An entry in symbols that is longer than this is left to JSON. */
enum { LONGEST_ENTRY = 300 };

/* "name = table", where the name is a written formula. Unless it is to be whole, a column is laid
 * on its side, and what is too wide for a page is listed or left out. */
void display_table(Page *page, const char *name, Table table, unsigned options);

/* The factor that a book would put in front, or 1. */
Exact display_factor(Table table);

/* A table of one row times the written labels, with the common factor in front. */
const char *display_row(Page *page, Table row, Texts labels);

/* The sum of coefficients times written labels, with equal coefficients taken together. */
const char *display_grouped(Page *page, const Exact *coefficients, Texts labels);

/* "(1/2, 0)" */
const char *display_point(Page *page, Table point);

#endif
