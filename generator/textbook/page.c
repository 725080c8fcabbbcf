#include "textbook/page.h"

#include "base/number.h"
#include "base/text.h"
#include "notation/mathml.h"
#include "support/files.h"
#include "support/home.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { WEB_COLUMNS = 90 };
enum { LONGEST_GROUP = 75, LONGEST_LIST = 30, LONGEST_VALUE = 70, LONGEST_FORMULA_VALUE = 600 };

static const char latex_preamble[] =
    "\\documentclass[11pt]{article}\n"
    "\\usepackage[margin=22mm]{geometry}\n"
    "\\usepackage{amsmath,graphicx,longtable}\n"
    "\\setlength{\\parindent}{0pt}\n"
    "\\setlength{\\parskip}{1ex}\n"
    "\\renewcommand{\\arraystretch}{1.35}\n"
    "\\newsavebox{\\fitted}\n"
    "\\newcommand{\\fit}[1]{\\sbox{\\fitted}{$\\displaystyle #1$}%\n"
    "  \\ifdim\\wd\\fitted>\\linewidth\\resizebox{\\linewidth}{!}{\\usebox{\\fitted}}%\n"
    "  \\else\\usebox{\\fitted}\\fi}\n"
    "\\newcommand{\\formula}[1]{{\\raggedright\\leftskip=2em\\hangindent=2em\\lineskip=1ex%\n"
    "  $\\displaystyle #1$\\par}}\n"
    "\\begin{document}\n\\raggedright\n";

Page *page_open(const char *format) {
    static const char *const names[] = {"text", "markdown", "latex", "json", "html"};
    const int chosen = ONE_OF(NULL, "format", format ? format : "text", names, 5);
    Page *page = needed(calloc(1, sizeof *page));
    page->pool = fg_pool(&page->error);
    page->json = chosen == SYNTAX_SYMPY;
    page->notation = (Notation){&page->pool, page->json ? SYNTAX_TEXT : (Syntax)chosen, NULL};
    page->tex = is_tex(page->notation.syntax);
    page->html = chosen == SYNTAX_HTML;
    page->stream = buffer_open(&page->buffer);
    json_open_object(page, NULL);
    return page;
}

void page_close(Page *page) {
    if (page->notes.count) json_open_list(page, "notes", false);
    for (int i = 0; i < page->notes.count; i++) json_text(page, NULL, page->notes.items[i]);
    while (page->depth > 0) json_close(page);
    if (page->json) fputc('\n', page->stream);
    if (page->whole_document) fputs("\n\\end{document}\n", page->stream);
    if (page->html) fputs("</body>\n</html>\n", page->stream);
    const char *text = buffer_close(&page->buffer, &page->pool);
    if (fputs(text + (*text == '\n'), stdout) < 0 || fflush(stdout) != 0)
        stop(FG_NO_ANSWER, NULL, "cannot write the output: %s", strerror(errno));
    fg_pool_free(&page->pool);
    free(page);
}

const char *page_decimal(Page *page, double value, int digits) {
    if (!isfinite(value)) return "";
    const char *text = text_of(&page->pool, "%s", fg_format_rounded(value, digits).text);
    const char *exponent = strchr(text, 'e');
    if (!exponent || !page->tex) return text;
    return text_of(&page->pool, "%.*s\\times 10^{%ld}", (int)(exponent - text), text,
                   strtol(exponent + 1, NULL, 10));
}

const char *page_rounded(Page *page, Exact a, int digits) {
    return page_decimal(page, exact_approximate(a), digits);
}

const char *in_words(Page *page, const char *name) {
    return text_of(&page->pool, page->tex ? "\\text{%s}" : "%s", page_prose(page, "%s", name));
}

static const char *shortened(Page *page, Exact a, long longest, bool spread) {
    if (a && exact_size(a) > longest && exact_is_constant(a))
        return page_math(page, "(≈%m)", page_rounded(page, a, SHOWN_DIGITS));
    if (exact_size(a) > LONGEST_FORMULA_VALUE) a = NULL;
    return spread ? write_spread(&page->notation, a) : write_exact(&page->notation, a);
}

const char *page_value(Page *page, Exact a, long longest) {
    return shortened(page, a, longest, false);
}

static void put_list(Page *page, FILE *stream, Texts formulas) {
    for (int i = 0; i < formulas.count; i++) {
        if (formulas.count > LONGEST_LIST && i == LONGEST_LIST / 3) {
            fputs(", ...", stream);
            i = formulas.count - 2;
        }
        fputs(page_prose(page, i ? ", $%m$" : "$%m$", formulas.items[i]), stream);
    }
}

static void put_argument(Page *page, FILE *stream, char letter, bool math, va_list *arguments) {
    const Syntax syntax = page->notation.syntax;
    if (letter == 'd') {
        fprintf(stream, "%d", va_arg(*arguments, int));
    } else if (letter == 'l') {
        put_list(page, stream, va_arg(*arguments, Texts));
    } else if (letter == 'e' || letter == 'f') {
        fputs(shortened(page, va_arg(*arguments, Exact), LONGEST_VALUE, letter == 'f'), stream);
    } else {
        const char *text = va_arg(*arguments, const char *);
        if (letter != 's')
            fputs(text, stream);
        else if (math)
            put_name(stream, syntax, text);
        else
            put_prose(stream, syntax, text, strlen(text));
    }
}

static const char *compose(Page *page, bool math, const char *pattern, va_list *arguments) {
    FgBuffer buffer, formula;
    FILE *stream = buffer_open(&buffer);
    while (*pattern && *pattern != '|') {
        const size_t length = strcspn(pattern, "%$|");
        (math ? put_markup : put_prose)(stream, page->notation.syntax, pattern, length);
        pattern += length;
        if (*pattern == '%') {
            put_argument(page, stream, pattern[1], math, arguments);
            pattern += 2;
        } else if (*pattern == '$' && page->html) {
            math = !math;
            if (!math) put_mathml(buffer.stream, buffer_close(&formula, &page->pool), false);
            stream = math ? buffer_open(&formula) : buffer.stream;
            pattern++;
        } else if (*pattern == '$') {
            math = !math;
            /* Markdown does not end a formula at a dollar sign that follows a blank. */
            fflush(stream);
            if (!math && page->tex && buffer.size && buffer.bytes[buffer.size - 1] == ' ')
                fputs("{}", stream);
            if (page->tex) fputc('$', stream);
            pattern++;
        }
    }
    return buffer_close(&buffer, &page->pool);
}

#define COMPOSE(text, math)                                                                        \
    va_list arguments;                                                                             \
    va_start(arguments, pattern);                                                                  \
    const char *const text = compose(page, math, pattern, &arguments);                             \
    va_end(arguments)

const char *page_prose(Page *page, const char *pattern, ...) {
    COMPOSE(text, false);
    return text;
}

const char *page_math(Page *page, const char *pattern, ...) {
    COMPOSE(text, true);
    return text;
}

void page_add_prose(Page *page, Texts *texts, const char *pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    for (const char *at = pattern; at; at = strchr(at + 1, '|'))
        texts_add(&page->pool, texts, compose(page, false, at + (at > pattern), &arguments));
    va_end(arguments);
}

void page_add_math(Page *page, Texts *texts, const char *pattern, ...) {
    COMPOSE(text, true);
    texts_add(&page->pool, texts, text);
}

static void put_paragraph(Page *page, const char *text) {
    if (page->json) return;
    fputc('\n', page->stream);
    if (page->notation.syntax == SYNTAX_TEXT)
        put_lines(page->stream, "", 0, AS_PROSE, text);
    else
        fprintf(page->stream, page->html ? "<p>%s</p>\n" : "%s\n", text);
    page->after_formula = false;
}

void page_say(Page *page, const char *pattern, ...) {
    if (page->json) return;
    COMPOSE(text, false);
    put_paragraph(page, text);
}

void page_note(Page *page, const char *pattern, ...) {
    COMPOSE(text, false);
    texts_add(&page->pool, &page->notes, text);
    put_paragraph(page, text);
}

/* LaTeX breaks no line inside braces. */
static bool has_long_group(const char *text) {
    int depth = 0, length = 0;
    for (; *text && length < LONGEST_GROUP; text++) {
        depth += (*text == '{') - (*text == '}');
        length = depth ? length + 1 : 0;
    }
    return length == LONGEST_GROUP;
}

/* About whether it is wider than a web page, with every column as wide as the widest entry. */
static bool is_wide_matrix(const char *text) {
    int columns = 1, entry = 0, widest = 0;
    for (const char *at = strstr(text, "{bmatrix}"); at && *at; at++) {
        const bool row_ends = *at == '\\' && at[1] == '\\';
        columns = row_ends ? 1 : columns + (*at == '&');
        entry = row_ends || *at == '&' ? 0 : entry + (strchr("0123456789.+-()", *at) != NULL);
        widest = FLINT_MAX(widest, entry);
    }
    return columns * (widest + 4) > WEB_COLUMNS;
}

void page_formula(Page *page, const char *pattern, ...) {
    if (page->json) return;
    COMPOSE(text, true);
    if (page->html) {
        fprintf(page->stream, "<div class=\"formula%s\">", is_wide_matrix(text) ? " wide" : "");
        put_mathml(page->stream, text, true);
        fputs("</div>\n", page->stream);
    } else if (page->notation.syntax == SYNTAX_MARKDOWN) {
        fprintf(page->stream, "\n$$\n%s\n$$\n", text);
    } else if (page->notation.syntax == SYNTAX_LATEX) {
        const char *own = has_long_group(text) ? "\n\\[\\fit{%s}\\]\n" : "\n\\formula{%s}\n";
        fprintf(page->stream, page->whole_document ? own : "\n\\[ %s \\]\n", text);
    } else {
        if (!page->after_formula) fputc('\n', page->stream);
        put_lines(page->stream, "", 2, AS_FORMULA, text);
    }
    page->after_formula = true;
}

static void put_heading(Page *page, const char *heading, bool title) {
    if (page->json) return;
    const char *text = page_prose(page, "%s", heading);
    page->after_formula = false;
    if (page->html) {
        fprintf(page->stream, title ? "<h1>%s</h1>\n" : "\n<h2>%s</h2>\n", text);
    } else if (page->notation.syntax == SYNTAX_MARKDOWN) {
        fprintf(page->stream, "\n%s %s\n", title ? "#" : "##", text);
    } else if (page->notation.syntax == SYNTAX_LATEX) {
        fprintf(page->stream, title ? "{\\LARGE\\raggedright %s\\par}\n" : "\n\\section{%s}\n",
                text);
    } else {
        fprintf(page->stream, "\n%s%s\n", title ? "" : "\n", text);
        for (int i = 0; i < fg_text_width(text); i++) fputc(title ? '=' : '-', page->stream);
        fputc('\n', page->stream);
    }
}

static void put_html_head(Page *page, const char *title) {
    fprintf(page->stream,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<title>%s</title>\n<style>\n%s</style>\n</head>\n<body>\n",
            page_prose(page, "%s", title),
            read_file(&page->pool, home_path(&page->pool, "templates/textbook.css")).bytes);
}

void page_open_piece(Page *page, const char *title) {
    if (page->html) page_title(page, title);
}

void page_figure(Page *page, const char *picture, const char *caption) {
    fprintf(page->stream, "<figure>%s<figcaption>%s</figcaption></figure>\n", picture,
            page_prose(page, "%s", caption));
}

void page_title(Page *page, const char *title) {
    json_text(page, "title", title);
    page->whole_document = page->notation.syntax == SYNTAX_LATEX;
    if (page->whole_document) fputs(latex_preamble, page->stream);
    if (page->html) put_html_head(page, title);
    put_heading(page, title, true);
}

void page_heading(Page *page, const char *heading) { put_heading(page, heading, false); }

static void put_text_row(FILE *stream, Texts row, const int *widths) {
    int owed = 2;
    for (int j = 0; j < row.count; j++) {
        const char *cell = row.items[j];
        if (*cell) fprintf(stream, "%*s%s", owed, "", cell);
        owed = (*cell ? 0 : owed) + widths[j] - fg_text_width(cell) + 3;
    }
    fputc('\n', stream);
}

static void put_html_grid(FILE *stream, int columns, Texts cells) {
    fputs("<div class=\"grid\"><table>\n", stream);
    for (int i = 0; i < cells.count; i++)
        fprintf(stream, i < columns ? "%s<th>%s</th>%s" : "%s<td>%s</td>%s",
                i % columns ? "" : "<tr>", cells.items[i], (i + 1) % columns ? "" : "</tr>\n");
    fputs("</table></div>\n", stream);
}

void page_grid(Page *page, int columns, Texts cells) {
    if (page->html) put_html_grid(page->stream, columns, cells);
    if (page->json || page->html) return;
    FILE *stream = page->stream;
    const bool latex = page->notation.syntax == SYNTAX_LATEX;
    const char *environment = page->whole_document ? "longtable" : "tabular";
    const int *widths = texts_widths(&page->pool, cells, columns);
    page->after_formula = false;
    fputc('\n', stream);
    if (latex) fprintf(stream, "\\begin{%s}{*{%d}{l}}\n", environment, columns);
    for (int first = 0; first < cells.count; first += columns) {
        const Texts row = {columns, cells.items + first};
        if (page->tex)
            fprintf(stream, latex ? "%s \\\\\n" : "| %s |\n",
                    texts_join(&page->pool, row, latex ? " & " : " | "));
        else
            put_text_row(stream, row, widths);
        if (first > 0 || !page->tex) continue;
        for (int j = 0; j < columns && !latex; j++) fputs("|---", stream);
        fputs(latex ? "\\hline\n" : "|\n", stream);
    }
    if (latex) fprintf(stream, "\\end{%s}\n", environment);
}
