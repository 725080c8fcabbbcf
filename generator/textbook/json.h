/* The JSON side of a page. A key is NULL inside a list. An exact value is a string for SymPy. What
 * could not be had is left out. */
#ifndef FEMGEN_TEXTBOOK_JSON_H
#define FEMGEN_TEXTBOOK_JSON_H

#include "algebra/exact_matrix.h"
#include "textbook/page.h"

void json_open_object(Page *page, const char *key);
void json_close_object(Page *page);
void json_open_list(Page *page, const char *key, bool one_line);
void json_close_list(Page *page);

void json_text(Page *page, const char *key, const char *text);
void json_integer(Page *page, const char *key, long value);
void json_exact(Page *page, const char *key, Exact value);
void json_texts(Page *page, const char *key, int count, const char *const *texts);
void json_vector(Page *page, const char *key, Table table); /* all entries in one list */
void json_matrix(Page *page, const char *key, Table table); /* a list of rows */

#endif
