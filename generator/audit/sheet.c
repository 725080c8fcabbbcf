/* The text is cut into matrices and what stands between them, each matrix into rows, and those into
 * cells. A separator counts only outside brackets and quotes. Entries are left to the parser. */
#include "audit/sheet.h"

#include "algebra/typeset.h"
#include "audit/names.h"
#include "base/number.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\n"

enum { LARGEST_TEXT = 1 << 21, SHORTEST_WORD = 5 };

typedef struct {
    Algebra *algebra;
    FgPool *pool;
    const char *text, *origin, *file;
    Sheets sheets;
} Reader;

/* A stretch of the reader's text. */
typedef struct {
    const char *start, *end;
} Span;

typedef struct {
    int count;
    Span *items;
} Spans;

static Span trimmed(Span span) {
    while (span.start < span.end && strchr(BLANKS, *span.start)) span.start++;
    while (span.start < span.end && strchr(BLANKS, span.end[-1])) span.end--;
    return span;
}

static char *text_in(const Reader *reader, Span span) {
    return text_of(reader->pool, "%.*s", (int)(span.end - span.start), span.start);
}

static bool begins(const char *at, const char *word) { return !strncmp(at, word, strlen(word)); }

static const char *origin_at(const Reader *reader, const char *at) {
    int line = 1;
    for (const char *c = reader->text; reader->file && c < at; c++) line += *c == '\n';
    return reader->file ? text_of(reader->pool, "%s:%d", reader->file, line) : reader->origin;
}

static int nesting(char c) {
    return (c == '(' || c == '[' || c == '{') - (c == ')' || c == ']' || c == '}');
}

static Spans split(const Reader *reader, Span span, const char *separator) {
    Spans parts = {0};
    int depth = 0;
    bool quoted = false;
    for (const char *at = span.start; at < span.end; at++) {
        if ((!quoted && depth <= 0 && begins(at, separator)) ||
            (*at == '\n' && *separator == '\n')) {
            *APPEND(reader->pool, parts.items, parts.count) = (Span){span.start, at};
            span.start = at + strlen(separator);
            at = span.start - 1;
        } else if (*at == '\\' && at + 1 < span.end) {
            at += at[1] != '\n';
        } else {
            depth += nesting(*at);
            quoted ^= *at == '"';
        }
    }
    *APPEND(reader->pool, parts.items, parts.count) = span;
    return parts;
}

/* "a + b" and "1 / 3" are one entry each, but "1 -1" is two. */
static Spans split_at_blanks(const Reader *reader, Span row, const char *gap) {
    const Spans words = split(reader, row, gap);
    Spans cells = {0};
    bool open = false;
    for (int i = 0; i < words.count; i++) {
        const Span word = trimmed(words.items[i]);
        if (word.start == word.end) continue;
        const char *text = text_in(reader, word);
        const bool sign = strstr(" + - − – * × · / ^ ", text_of(reader->pool, " %s ", text));
        if (cells.count && (open || sign))
            cells.items[cells.count - 1].end = word.end;
        else
            *APPEND(reader->pool, cells.items, cells.count) = word;
        open = sign;
    }
    return cells;
}

/* Where columns stand two blanks apart, one blank may be inside an entry. */
static const char *separator_of(const Reader *reader, Spans rows) {
    static const char *const separators[] = {"&", "\t", ";", "|", ","};
    for (int k = 0; k < 5; k++)
        for (int i = 0; i < rows.count; i++)
            if (split(reader, k == 1 ? trimmed(rows.items[i]) : rows.items[i], separators[k])
                    .count > 1)
                return separators[k];
    for (int i = 0; i < rows.count; i++) {
        const Spans wide = split_at_blanks(reader, rows.items[i], "  ");
        for (int j = 0; j < wide.count; j++) {
            const Spans words = split_at_blanks(reader, wide.items[j], " ");
            for (int w = 1; w < words.count; w++)
                if (wide.count == 1 || !(isalpha((unsigned char)*words.items[w].start) ||
                                         (*words.items[w].start & 0xFE) == 0xCE))
                    return " ";
        }
    }
    return "  ";
}

static char *without(const Reader *reader, const char *text, const char *word, const char *up_to) {
    char *rest = text_of(reader->pool, "%s", text);
    for (char *at = rest; (at = strstr(at, word));) {
        const char *end = up_to ? strstr(at, up_to) : at;
        if (!end) break;
        end += strlen(up_to ? up_to : word);
        memmove(at, end, strlen(end) + 1);
    }
    return rest;
}

static char *tidied(const Reader *reader, const char *text) {
    char *own = text_in(reader, trimmed((Span){text, text + strlen(text)}));
    for (char *at = own; *at; at++)
        if (*at == '\n' || *at == '\t') *at = ' ';
    return own;
}

static char *cell_text(const Reader *reader, Span span) {
    char *text = tidied(reader, without(reader, text_in(reader, span), "\\hline", NULL));
    const size_t length = strlen(text);
    const bool quoted = length > 1 && strchr("\"'", *text) && text[length - 1] == *text;
    return quoted ? tidied(reader, text_of(reader->pool, "%.*s", (int)length - 2, text + 1)) : text;
}

/* A line with a word in it is a title or a heading. */
static bool is_prose(const char *text) {
    for (const char *at = text; *at; at++) {
        size_t length = 0;
        while (islower((unsigned char)at[length]) || (!length && isupper((unsigned char)*at)))
            length++;
        if (length >= SHORTEST_WORD && (at == text || at[-1] != '\\') && !greek_name_length(at) &&
            !greek_name_length(at + 1) && strncasecmp(at, "sym", 3) != 0)
            return true;
        if (length) at += length - 1;
    }
    return false;
}

typedef struct {
    Texts cells;
    const char *origin;
} Row;

typedef struct {
    int count;
    Row *items;
} Rows;

static bool is_empty_column(Rows rows, int column) {
    for (int i = 0; i < rows.count; i++)
        if (column < rows.items[i].cells.count && *rows.items[i].cells.items[column]) return false;
    return true;
}

static void drop_first_column(Rows rows) {
    for (Row *row = rows.items; row < rows.items + rows.count; row++)
        row->cells = (Texts){row->cells.count - 1, row->cells.items + 1};
}

static void drop_empty_columns(Rows rows) {
    while (rows.count && is_empty_column(rows, 0)) drop_first_column(rows);
    for (Row *row = rows.items; row < rows.items + rows.count; row++)
        while (is_empty_column(rows, row->cells.count - 1)) row->cells.count--;
    /* One in the middle only if the table is square without it; else it may be a column of zeros.
     */
    for (int j = 1; rows.items->cells.count == rows.count + 1 && j < rows.count; j++) {
        if (!is_empty_column(rows, j) || rows.count < 2) continue;
        for (Row *row = rows.items; row < rows.items + rows.count; row++)
            if (j < row->cells.count)
                memmove((void *)(row->cells.items + j), (const void *)(row->cells.items + j + 1),
                        (size_t)(--row->cells.count - j) * sizeof(char *));
    }
}

static bool is_label(const char *text) {
    const size_t length = strlen(text);
    return length > 1 && !isdigit((unsigned char)*text) &&
           isdigit((unsigned char)text[length - 1]) && !strpbrk(text, "+-*/^(.") &&
           !strstr(text, "−");
}

/* Unknowns such as u1, u2 over a square table, or any labels that stand down its side as well. */
static void drop_labels(Reader *reader, Rows *rows) {
    if (rows->count < 3) return;
    const Texts head = rows->items->cells;
    bool both = head.count == rows->count && !**head.items, above = head.count == rows->count - 1;
    for (int j = 0; j < head.count; j++) {
        both &= j == 0 || (j < rows->count && !strcmp(head.items[j], *rows->items[j].cells.items));
        above &= is_label(head.items[j]);
    }
    if (!both && !above) return;
    texts_add(reader->pool, &reader->sheets.notes,
              both ? "the first row and column as labels, which are not read"
                   : "the first row as labels, which are not read");
    *rows = (Rows){rows->count - 1, rows->items + 1};
    if (both) drop_first_column(*rows);
}

/* Where a comma stands between figures: 0 if nowhere, 2 if it may part thousands, else 1. */
static int comma_in(const char *cell) {
    const char *comma = strchr(cell, ',');
    if (!comma || comma == cell || !isdigit((unsigned char)comma[-1]) ||
        !isdigit((unsigned char)comma[1]))
        return 0;
    const bool naught =
        comma[-1] == '0' && (comma - 1 == cell || !isdigit((unsigned char)comma[-2]));
    return strspn(comma + 1, "0123456789") == 3 && !naught ? 2 : 1;
}

static void settle_commas(Rows rows) {
    bool decimal = false;
    for (int pass = 0; pass < 2; pass++)
        for (const Row *row = rows.items; row < rows.items + rows.count; row++)
            for (int j = 0; j < row->cells.count; j++) {
                char *cell = (char *)row->cells.items[j];
                decimal |= comma_in(cell) == 1;
                if (pass && comma_in(cell) && !decimal)
                    stop(FG_BAD_INPUT, row->origin,
                         "the comma in '%.40s' may mark decimals or thousands; write a point, or "
                         "nothing",
                         cell);
                if (pass && comma_in(cell)) *strchr(cell, ',') = '.';
            }
}

static Value value_of(const Reader *reader, Rows rows) {
    Value *lists = NEW(reader->pool, Value, rows.count);
    for (int i = 0; i < rows.count; i++) {
        const Row *row = &rows.items[i];
        Value *cells = NEW(reader->pool, Value, row->cells.count);
        for (int j = 0; j < row->cells.count; j++) {
            const char *text = row->cells.items[j];
            const bool minus = begins(text, "−") || begins(text, "–");
            double number;
            cells[j] = (Value){VALUE_STRING, row->origin, .string = text};
            if (fg_parse_number(minus ? text_of(reader->pool, "-%s", text + 3) : text, &number))
                cells[j] = (Value){VALUE_NUMBER, row->origin,
                                   .number = expr_from_double(reader->algebra, number)};
        }
        lists[i] = (Value){VALUE_TABLE, row->origin, .count = row->cells.count, .items = cells};
    }
    return (Value){VALUE_TABLE, reader->origin, .count = rows.count, .items = lists};
}

static void add_sheet(Reader *reader, Spans lines, const char *separator, bool bare) {
    if (!separator) separator = separator_of(reader, lines);
    Rows rows = {0};
    for (const Span *line = lines.items; line < lines.items + lines.count; line++) {
        const Spans cells = *separator == ' ' ? split_at_blanks(reader, *line, separator)
                                              : split(reader, *line, separator);
        Row row = {.origin = origin_at(reader, trimmed(*line).start)};
        bool filled = false;
        for (int j = 0; j < cells.count; j++) {
            const char *text = cell_text(reader, cells.items[j]);
            texts_add(reader->pool, &row.cells, text);
            filled |= text[strspn(text, *separator == '|' ? "-: " : "")] != '\0';
        }
        if (filled) *APPEND(reader->pool, rows.items, rows.count) = row;
    }
    if (!rows.count)
        stop(FG_BAD_INPUT, reader->origin, "%s holds no table",
             reader->file ? reader->file : "the text");
    drop_empty_columns(rows);
    if (bare) drop_labels(reader, &rows);
    settle_commas(rows);
    *APPEND(reader->pool, reader->sheets.items, reader->sheets.count) =
        (Sheet){.table = value_of(reader, rows)};
}

/* What stands about a matrix */

static bool strip(char **text, const char *const *words, bool at_end) {
    for (; *words; words++) {
        const size_t length = strlen(*text), own = strlen(*words);
        if (own > length || strncmp(*text + (at_end ? length - own : 0), *words, own) != 0)
            continue;
        if (at_end) (*text)[length - own] = '\0';
        *text += at_end ? 0 : own;
        return true;
    }
    return false;
}

/* What is left of the text before or after a matrix, without its frame and its name. */
static const char *factor_in(const Reader *reader, const char *text, bool after, bool before,
                             bool *transposed) {
    static const char *const closing[] = {" ",        "\\right]", "\\right)", "\\right\\}",
                                          "\\right|", "]",        NULL};
    static const char *const marks[] = {"^T",
                                        "^{T}",
                                        "^\\top",
                                        "^{\\top}",
                                        "^\\mathsf{T}",
                                        "^\\mathrm{T}",
                                        "^{\\mathrm{T}}",
                                        "^{\\mathsf{T}}",
                                        "ᵀ",
                                        "'",
                                        NULL};
    static const char *const times[] = {" ",      "*",   "×",   "·", "\\times",
                                        "\\cdot", "\\,", "\\;", NULL};
    static const char *const opening[] = {"\\left[", "\\left(", "\\left\\{", "\\left|", "[", NULL};
    static const char *const stops[] = {".", ",", ";", "\\\\", NULL};
    static const char *const dropped[][2] = {{"\\begin{", "}"}, {"\\end{", "}"}, {"\\label{", "}"},
                                             {"\\tag{", "}"},   {"\\nonumber"},  {"\\["},
                                             {"\\]"},           {"$"},           {"&"}};
    for (size_t i = 0; i < sizeof dropped / sizeof *dropped; i++)
        text = without(reader, text, dropped[i][0], dropped[i][1]);
    char *own = tidied(reader, text);
    for (char *at = own; !after && *at; at++)
        if (*at == '=' || begins(at, "≈")) own = at + (*at == '=' ? 1 : strlen("≈"));
    while (after && strip(&own, closing, false)) continue;
    if (after && strip(&own, marks, false)) *transposed = true;
    while (strip(&own, times, false) || strip(&own, times, true) ||
           strip(&own, before ? opening : stops, true))
        continue;
    return own;
}

/* Gives the last sheet its factor. A further matrix must be added or subtracted. */
static void take_front(Reader *reader, const char *text) {
    Sheet *sheet = &reader->sheets.items[reader->sheets.count - 1];
    const bool first = reader->sheets.count == 1;
    const char *factor = factor_in(reader, text, !first, true, &(bool){false});
    const bool sign = *factor && (strchr("+-", *factor) || begins(factor, "−"));
    if (!first && !sign)
        stop(FG_BAD_INPUT, reader->origin,
             "the text holds several matrices, which are not added up");
    if (sign && !factor[*factor & 0x80 ? 3 : 1]) factor = text_of(reader->pool, "%s1", factor);
    sheet->factor = *factor ? factor : NULL;
}

/* "N/m" or "10^6 psi". One letter alone, or a number below the line, speaks for symbols. */
static bool is_in_units(const char *plain, FgPool *pool) {
    static const char *const units =
        "N kN MN Nm kNm Nmm lb lbf lbs kip kips m cm mm in ft Pa kPa MPa GPa psi ksi kg W kW K rad";
    size_t letters = 0;
    bool raised = false;
    for (const char *at = plain; *at; at++) {
        int length = 0;
        while (isalpha((unsigned char)at[length])) length++;
        if (length && !is_among(text_of(pool, "%.*s", length, at), units)) return false;
        if (*at & 0x80 || *at == '_' || (letters && !raised && isdigit((unsigned char)*at)))
            return false;
        raised = *at == '^' || (raised && strchr("(-", *at));
        letters += (size_t)length;
        if (length) at += length - 1;
    }
    return letters > 1;
}

static void take_back(Reader *reader, const char *text) {
    Sheet *sheet = &reader->sheets.items[reader->sheets.count - 1];
    bool transposed = false;
    const char *factor = factor_in(reader, text, true, false, &transposed);
    if (transposed && sheet->table.count > 1 && sheet->table.items->count > 1)
        stop(FG_BAD_INPUT, reader->origin, "give the matrix itself, and not its transpose");
    if (*factor && (strchr("+-", *factor) || begins(factor, "−") || strchr(factor, '=')))
        stop(FG_BAD_INPUT, reader->origin, "'%.60s' after the matrix is no factor of it", factor);
    if (is_in_units(plain_notation(reader->pool, factor, reader->origin), reader->pool))
        stop(FG_BAD_INPUT, reader->origin,
             "leave out the units in '%.60s', and give the numbers in those of `where` or the "
             "spec; if these are symbols, put them before the matrix",
             factor);
    if (*factor)
        sheet->factor = text_of(reader->pool, *factor == '/' ? "(%s)%s" : "(%s)*(%s)",
                                sheet->factor ? sheet->factor : "1", factor);
}

/* The three kinds of text */

static bool read_latex(Reader *reader) {
    const char *rest = reader->text;
    for (const char *at = rest; (at = strstr(at, "\\begin{")); at++) {
        const char *name = text_in(reader, (Span){at + 7, at + 7 + strcspn(at + 7, "}")});
        const bool array = !strcmp(name, "array") || !strcmp(name, "tabular");
        if (!array && !strstr(name, "matrix")) continue;
        Span body = {at + 8 + strlen(name), strstr(at, text_of(reader->pool, "\\end{%s}", name))};
        if (!body.end) stop(FG_BAD_INPUT, origin_at(reader, at), "\\begin{%s} has no \\end", name);
        body.start = trimmed(body).start;
        if (array || (strchr(name, '*') && *body.start == '['))
            for (int depth = 0; body.start < body.end && (depth += nesting(*body.start++)) > 0;)
                continue;
        const Spans rows = split(reader, body, "\\\\");
        for (Span *row = rows.items + 1; row < rows.items + rows.count; row++)
            if (*row->start == '[' && memchr(row->start, ']', (size_t)(row->end - row->start)))
                row->start = strchr(row->start, ']') + 1; /* more room, as in \\[2pt] */
        add_sheet(reader, rows, "&", false);
        take_front(reader, text_in(reader, (Span){rest, at}));
        rest = body.end + 6 + strlen(name);
        at = rest - 1;
    }
    if (reader->sheets.count) take_back(reader, rest);
    return reader->sheets.count;
}

static Spans rows_in(const Reader *reader, Span body, bool at_semicolons) {
    Spans rows = {0};
    if (split(reader, body, "\\\\").count > 1) return split(reader, body, "\\\\");
    const Spans lines = split(reader, body, "\n");
    for (int i = 0; i < lines.count; i++) {
        const Spans parts =
            at_semicolons ? split(reader, lines.items[i], ";") : (Spans){1, &lines.items[i]};
        for (int j = 0; j < parts.count; j++)
            if (trimmed(parts.items[j]).start < trimmed(parts.items[j]).end)
                *APPEND(reader->pool, rows.items, rows.count) = parts.items[j];
    }
    return rows;
}

/* The insides of the outermost brackets that hold several entries; with `all`, even one. */
static Spans groups_in(const Reader *reader, Span span, bool all) {
    const bool braces = !strchr(reader->text, '\\');
    Spans groups = {0};
    for (const char *at = span.start; at < span.end; at++) {
        const bool listed = at - span.start >= 4 && begins(at - 4, "diag");
        if (*at != '[' && !(*at == '{' && braces) && !(*at == '(' && listed)) continue;
        const char *end = at;
        for (int depth = 0; end < span.end && (depth += nesting(*end)) > 0;) end++;
        if (end == span.end) stop(FG_BAD_INPUT, origin_at(reader, at), "a '%c' is not closed", *at);
        const Span body = trimmed((Span){at + 1, end});
        const Spans rows = rows_in(reader, body, true);
        const char *separator = separator_of(reader, rows);
        if (all || rows.count > 1 || *separator != ' ' ||
            split_at_blanks(reader, body, " ").count > 1 || *body.start == '[' ||
            *body.start == '{')
            *APPEND(reader->pool, groups.items, groups.count) = (Span){at + 1, end};
        at = end;
    }
    return groups;
}

static bool read_brackets(Reader *reader, Span all) {
    const Spans groups = groups_in(reader, all, false);
    bool stacked = groups.count > 1;
    const char *about = "", *rest = all.start;
    for (const Span *group = groups.items; group < groups.items + groups.count; group++) {
        const char *before = text_in(reader, (Span){rest, group->start - 1});
        stacked &= rows_in(reader, *group, true).count == 1 && !strchr(before, '+') &&
                   (group == groups.items || strchr(before, '\n'));
        about = text_of(reader->pool, "%s %s", about, before);
        rest = group->end + 1;
    }
    if (stacked) { /* each row in brackets of its own, as femgen prints them */
        add_sheet(reader, groups, NULL, false);
        take_front(reader, about);
    }
    rest = all.start;
    for (const Span *group = groups.items; group < groups.items + groups.count; group++) {
        const char *before = text_in(reader, (Span){rest, group->start - 1});
        const bool nested = strchr("[{", *trimmed(*group).start);
        rest = group->end + 1;
        if (stacked) continue;
        add_sheet(reader, nested ? groups_in(reader, *group, true) : rows_in(reader, *group, true),
                  NULL, false);
        reader->sheets.items[reader->sheets.count - 1].diagonal = strstr(before, "diag");
        take_front(reader, without(reader, before, "diag", NULL));
    }
    if (groups.count) take_back(reader, rest);
    return groups.count;
}

/* Titles are passed over, and a line such as "K = EA/L" gives the factor. */
static void read_grid(Reader *reader, Span all) {
    Spans lines = rows_in(reader, all, false);
    const char *front = "";
    for (; lines.count > 1; lines = (Spans){lines.count - 1, lines.items + 1}) {
        const char *line = tidied(reader, text_in(reader, *lines.items));
        if (begins(line, "sep=")) continue;
        if (strchr(line, '=') && !*front) {
            char *own = text_of(reader->pool, "%s", line);
            while (strip(&own, (const char *[]){",", ";", " ", NULL}, true)) continue;
            front = own;
        } else if (is_prose(line)) {
            texts_add(reader->pool, &reader->sheets.notes,
                      text_of(reader->pool, "'%s' as a title", line));
        } else {
            break;
        }
    }
    if (lines.count == 1) lines = rows_in(reader, *lines.items, true);
    add_sheet(reader, lines, NULL, true);
    take_front(reader, front);
}

/* ⌈a b⌋ is a diagonal matrix, unless a ⌉ shows that the corners frame a full one. */
static const char *with_diagonal_named(FgPool *pool, const char *text) {
    const char *corner = strstr(text, "⌈");
    if (!corner || strstr(text, "⌉")) return text;
    return text_of(pool, "%.*s diag%s", (int)(corner - text), text, corner);
}

/* Comments become blanks, and the pieces of tall brackets plain ones, all in place. */
static char *cleared(FgPool *pool, const char *text) {
    static const char *const pieces[] = {"⎡", "⎢", "⎣", "⌈", "⌊", "⎤", "⎥", "⎦", "⌉", "⌋"};
    char *own = text_of(pool, "%s", text);
    bool fresh = true;
    for (char *at = own; *at; at++) {
        if ((*at == '%' && (fresh || strchr(BLANKS "\\}", at[-1]))) ||
            (fresh && (*at == '#' || begins(at, "```"))))
            memset(at, ' ', strcspn(at, "\n"));
        fresh = *at == '\n' || (fresh && strchr(BLANKS, *at));
        for (int k = 0; k < 10; k++)
            if (begins(at, pieces[k]))
                ((char *)memset(at, ' ', 3))[k < 5 ? 0 : 2] = k < 5 ? '[' : ']';
        if (begins(at, "\u00a0")) memset(at, ' ', 2);
    }
    return own;
}

Sheets sheets_read(Algebra *algebra, const char *text, const char *origin, const char *file) {
    FgPool *pool = algebra_pool(algebra);
    if (strlen(text) > LARGEST_TEXT)
        stop(FG_BAD_INPUT, origin, "the table is longer than %d MB", LARGEST_TEXT >> 20);
    Reader reader = {algebra, pool, cleared(pool, with_diagonal_named(pool, text)),
                     origin,  file, {0}};
    const Span all = {reader.text, reader.text + strlen(reader.text)};
    if (!read_latex(&reader) && !read_brackets(&reader, all)) read_grid(&reader, all);
    return reader.sheets;
}
