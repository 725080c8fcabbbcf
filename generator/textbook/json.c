#include "textbook/json.h"

#include "base/escape.h"

static bool is_written(const Page *page) { return page->json && !page->muted; }

static bool begin_value(Page *page, const char *key) {
    if (!is_written(page)) return false;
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

static void open_bracket(Page *page, const char *key, char bracket, bool one_line) {
    if (!begin_value(page, key)) return;
    fputc(bracket, page->stream);
    one_line |= page->one_line[page->depth];
    page->one_line[++page->depth] = one_line;
    page->first = true;
}

static void close_bracket(Page *page, char bracket) {
    if (!is_written(page)) return;
    if (!page->one_line[page->depth] && !page->first)
        fprintf(page->stream, "\n%*s", 2 * page->depth - 2, "");
    page->depth--;
    page->first = false;
    fputc(bracket, page->stream);
}

void json_open_object(Page *page, const char *key) { open_bracket(page, key, '{', false); }
void json_close_object(Page *page) { close_bracket(page, '}'); }
void json_close_list(Page *page) { close_bracket(page, ']'); }

void json_open_list(Page *page, const char *key, bool one_line) {
    open_bracket(page, key, '[', one_line);
}

void json_text(Page *page, const char *key, const char *text) {
    if (begin_value(page, key)) fg_put_json_string(page->stream, text);
}

void json_integer(Page *page, const char *key, long value) {
    if (begin_value(page, key)) fprintf(page->stream, "%ld", value);
}

void json_exact(Page *page, const char *key, Exact value) {
    if (!value || !is_written(page)) return;
    const char *text = write_exact(&page->sympy, value);
    json_text(page, key, text);
    fg_pool_release(&page->pool, (void *)text);
}

void json_texts(Page *page, const char *key, int count, const char *const *texts) {
    json_open_list(page, key, true);
    for (int i = 0; i < count; i++) json_text(page, NULL, texts[i]);
    json_close_list(page);
}

void json_vector(Page *page, const char *key, Table table) {
    if (!table.entries) return;
    json_open_list(page, key, true);
    for (int i = 0; i < table.rows * table.columns; i++) json_exact(page, NULL, table.entries[i]);
    json_close_list(page);
}

void json_matrix(Page *page, const char *key, Table table) {
    if (!table.entries) return;
    json_open_list(page, key, false);
    for (int i = 0; i < table.rows; i++)
        json_vector(page, NULL, (Table){table.ring, 1, table.columns, &AT(table, i, 0)});
    json_close_list(page);
}
