/* The JSON side of a page. */
#include "base/escape.h"
#include "textbook/page.h"

#include <assert.h>

static bool begin_value(Page *page, const char *key) {
    if (!page->json) return false;
    if (page->depth > 0 && !page->first) fputc(',', page->stream);
    if (page->depth > 0 && !page->one_line[page->depth])
        fprintf(page->stream, "\n%*s", 2 * page->depth, "");
    else if (page->depth > 0 && !page->first)
        fputc(' ', page->stream);
    page->first = false;
    if (!key) return true;
    fg_put_json_string(page->stream, key);
    fputs(": ", page->stream);
    return true;
}

static void open_bracket(Page *page, const char *key, const char *brackets, bool one_line) {
    if (!begin_value(page, key)) return;
    assert(page->depth + 1 < DEEPEST_JSON);
    fputc(brackets[0], page->stream);
    one_line |= page->one_line[page->depth];
    page->one_line[++page->depth] = one_line;
    page->closers[page->depth] = brackets[1];
    page->first = true;
}

void json_open_object(Page *page, const char *key) { open_bracket(page, key, "{}", false); }

void json_open_list(Page *page, const char *key, bool one_line) {
    open_bracket(page, key, "[]", one_line);
}

void json_close(Page *page) {
    if (!page->json) return;
    if (!page->one_line[page->depth] && !page->first)
        fprintf(page->stream, "\n%*s", 2 * page->depth - 2, "");
    page->first = false;
    fputc(page->closers[page->depth--], page->stream);
}

void json_text(Page *page, const char *key, const char *text) {
    if (begin_value(page, key)) fg_put_json_string(page->stream, text);
}

void json_integer(Page *page, const char *key, long value) {
    if (begin_value(page, key)) fprintf(page->stream, "%ld", value);
}

void json_exact(Page *page, const char *key, Exact value) {
    if (!value || !page->json) return;
    const Notation sympy = {&page->pool, SYNTAX_SYMPY, page->notation.problem};
    const char *text = write_exact(&sympy, value);
    json_text(page, key, text);
    fg_pool_release(&page->pool, (void *)text);
}

void json_scalar(Page *page, const char *key, Exact value, bool rounded) {
    if (!rounded)
        json_exact(page, key, value);
    else if (begin_value(page, key))
        fg_put_json_number(page->stream, exact_approximate(value));
}

void json_texts(Page *page, const char *key, Texts texts) {
    json_open_list(page, key, true);
    for (int i = 0; i < texts.count; i++) json_text(page, NULL, texts.items[i]);
    json_close(page);
}

void json_vector(Page *page, const char *key, Table table) {
    if (!table.entries) return;
    json_open_list(page, key, true);
    for (int i = 0; i < table.rows * table.columns; i++) json_exact(page, NULL, table.entries[i]);
    json_close(page);
}

void json_matrix(Page *page, const char *key, Table table) {
    if (!table.entries) return;
    json_open_list(page, key, false);
    for (int i = 0; i < table.rows; i++) json_vector(page, NULL, table_row(table, i));
    json_close(page);
}

void json_rounded(Page *page, const char *key, Table table, bool matrix) {
    if (!table.entries) return;
    json_open_list(page, key, !matrix);
    for (int i = 0; matrix && i < table.rows; i++)
        json_rounded(page, NULL, table_row(table, i), false);
    for (int i = 0; !matrix && i < table.rows * table.columns; i++)
        json_scalar(page, NULL, table.entries[i], true);
    json_close(page);
}

void json_value(Page *page, const char *key, int rank, Table table) {
    if (rank == 0 && table.entries) json_exact(page, key, table.entries[0]);
    if (rank > 0) json_vector(page, key, table);
}
