#include "textbook/display.h"

#include "base/text.h"

#include <limits.h>
#include <math.h>
#include <string.h>

enum {
    WIDEST = 200,
    WIDEST_OF_FEW = 140,
    FEW_COLUMNS = 7,
    MOST_LISTED = 64,
    MOST_ROUNDED_COLUMNS = 18,
    LONGEST_NUMBER = 50,
    SHORT_NUMBER = 8,
    LONGEST_COORDINATE = 24,
    FACTOR_WORK = 20000000
};

static long total_size(Table table) {
    long size = 0;
    for (int i = 0; i < table.rows * table.columns; i++) size += exact_size(table.entries[i]);
    return size;
}

static bool has_unit(Table table) {
    for (int i = 0; i < table.rows * table.columns; i++) {
        const fmpq *number = exact_rational(table.entries[i]);
        if (number && fmpz_is_pm1(fmpq_numref(number))) return true;
    }
    return false;
}

/* A beam's table is 1/h^3 [12 6h ...] in every book, though 2 divides it. */
static Exact without_small_numerator(Ring *ring, Exact factor) {
    const fmpq *content = exact_rational(exact_content(factor));
    if (!content || fmpz_cmp_si(fmpq_numref(content), 6) > 0) return factor;
    return exact_div(factor, exact_integer(ring, fmpz_get_si(fmpq_numref(content))));
}

/* For symbols without a typical value. It makes E/(1 - nu^2) positive. */
static double small_value(Expr atom, void *context) {
    (void)atom, (void)context;
    return 0.25;
}

Exact display_factor(Table table) {
    const Exact one = exact_integer(table.ring, 1);
    const int count = table.rows * table.columns;
    ring_allow(table.ring, FACTOR_WORK);
    Exact factor = exact_common_factor(table.ring, count, table.entries);
    const Table rest = table_scale(table, exact_raise(factor, -1));
    if (count == 1 || !rest.entries || 2 * total_size(rest) > 3 * total_size(table) + 4L * count)
        return one;
    if (!has_unit(rest) && table_contains(rest))
        factor = without_small_numerator(table.ring, factor);
    if (!factor || exact_evident_sign(factor)) return factor ? factor : one;
    double value = exact_approximate(factor);
    if (isnan(value)) value = expr_evaluate(exact_expr(factor), small_value, NULL);
    return value < 0 ? exact_neg(factor) : factor;
}

const char *display_in_front(Page *page, Exact factor) {
    if (exact_is_one(factor)) return "";
    const char *text = write_combination(&page->notation, &factor, TEXT("@"));
    return text_of(&page->pool, "%.*s", (int)strlen(text) - 1, text);
}

const char *display_row(Page *page, Table row, Texts labels) {
    if (table_largest_size(row) > LONGEST_ENTRY) return write_exact(&page->notation, NULL);
    const Exact factor = table_nonzeros(row) > 1 ? display_factor(row) : exact_integer(row.ring, 1);
    const Table rest = table_scale(row, exact_raise(factor, -1));
    if (exact_is_one(factor) || !rest.entries)
        return write_combination(&page->notation, row.entries, labels);
    const char *sum = write_combination(&page->notation, rest.entries, labels);
    return page_math(page, "%m%m", display_in_front(page, factor),
                     write_bracketed(&page->notation, sum));
}

static bool is_sign(Exact a) { return exact_rational(a) && fmpq_is_pm1(exact_rational(a)); }

const char *display_grouped(Page *page, const Exact *coefficients, Texts labels) {
    const int count = labels.count;
    Exact *factors = NEW(&page->pool, Exact, count), *shares = NEW(&page->pool, Exact, count);
    bool *taken = NEW(&page->pool, bool, count);
    Texts sums = {0};
    for (int i = 0; i < count; i++) {
        if (taken[i] || exact_is_zero(coefficients[i])) continue;
        Texts members = {0};
        for (int j = i; j < count && *labels.items[i] && !is_sign(coefficients[i]); j++) {
            shares[members.count] = exact_div(coefficients[j], coefficients[i]);
            if (!*labels.items[j] || !is_sign(shares[members.count])) continue;
            taken[j] = true;
            texts_add(&page->pool, &members, labels.items[j]);
        }
        const char *sum = write_combination(&page->notation, shares, members);
        factors[sums.count] = coefficients[i];
        texts_add(&page->pool, &sums,
                  members.count < 2 ? labels.items[i] : write_bracketed(&page->notation, sum));
    }
    return write_combination(&page->notation, factors, sums);
}

const char *display_point(Page *page, Table point) {
    if (!point.entries) return page_value(page, NULL, LONGEST_COORDINATE);
    const char *text = page_value(page, point.entries[0], LONGEST_COORDINATE);
    for (int axis = 1; axis < point.columns; axis++)
        text = page_math(page, "%m,~%m", text,
                         page_value(page, point.entries[axis], LONGEST_COORDINATE));
    return point.columns == 1 ? text : page_math(page, "(%m)", text);
}

static Texts written_entries(const Notation *notation, Table table, bool spread) {
    Texts cells = {0};
    for (int i = 0; i < table.rows * table.columns; i++)
        texts_add(notation->pool, &cells,
                  (spread ? write_spread : write_exact)(notation, table.entries[i]));
    return cells;
}

static void put_text_matrix(Page *page, const char *front, Table table, Texts cells,
                            const char *back) {
    const int *widths = texts_widths(&page->pool, cells, table.columns);
    const char *gap = table_largest_size(table) > 9 ? "    " : "  ";
    for (int first = 0; first < cells.count; first += table.columns) {
        const bool middle = first / table.columns == (table.rows - 1) / 2;
        fprintf(page->stream, "  %*s[ ", middle ? 0 : fg_text_width(front), middle ? front : "");
        for (int j = 0; j < table.columns; j++) {
            const char *cell = cells.items[first + j];
            fprintf(page->stream, "%s%*s%s", j ? gap : "", widths[j] - fg_text_width(cell), "",
                    cell);
        }
        fprintf(page->stream, " ]%s\n", back);
    }
}

static void put_tex_matrix(Page *page, const char *front, Table table, Texts cells,
                           const char *back) {
    FILE *stream = page->stream;
    const bool markdown = page->notation.syntax == SYNTAX_MARKDOWN, wide = table.columns > 10;
    fputs(markdown ? "$$\n" : page->whole_document ? "\\[\\fit{" : "\\[\n", stream);
    fprintf(stream, "%s%s", front, wide ? "\\left[\\begin{array}{" : "\\begin{bmatrix}");
    for (int j = 0; wide && j < table.columns; j++) fputc('c', stream);
    fputs(wide ? "}\n" : "\n", stream);
    for (int i = 0; i < table.rows; i++) {
        const Texts row = {table.columns, cells.items + i * table.columns};
        fprintf(stream, i + 1 < table.rows ? "  %s \\\\\n" : "  %s\n",
                texts_join(&page->pool, row, " & "));
    }
    fprintf(stream, "%s%s", wide ? "\\end{array}\\right]" : "\\end{bmatrix}", back);
    fputs(markdown ? "\n$$\n" : page->whole_document ? "}\\]\n" : "\n\\]\n", stream);
}

static void put_html_matrix(Page *page, const char *front, Table table, Texts cells,
                            const char *back) {
    Texts rows = {0};
    for (int first = 0; first < cells.count; first += table.columns)
        texts_add(&page->pool, &rows,
                  texts_join(&page->pool, (Texts){table.columns, cells.items + first}, "&"));
    page_formula(page, "%m\\begin{bmatrix}%m\\end{bmatrix}%m", front,
                 texts_join(&page->pool, rows, "\\\\"), back);
}

/* As plain text, which is near enough for the other formats too. Columns past a page's width are
 * not written. */
static long width_of(Page *page, Table table, bool spread) {
    if (table_largest_size(table) > WIDEST || 3 * table.columns > WIDEST) return LONG_MAX / 2;
    const Notation plain = {&page->pool, SYNTAX_TEXT, page->notation.problem};
    long width = 0;
    for (int j = 0; j < table.columns && width <= WIDEST; j++) {
        const Texts cells =
            written_entries(&plain, table_pick(table, table.rows, NULL, 1, &j), spread);
        width += *texts_widths(&page->pool, cells, 1) + 2;
    }
    return width;
}

static void list_entries(Page *page, const char *name, Table table, unsigned options) {
    const bool symmetric = table_equal(table, table_transpose(table));
    int count = 0;
    for (int i = 0; i < table.rows; i++)
        for (int j = symmetric ? i : 0; j < table.columns; j++)
            count += !exact_is_zero(AT(table, i, j));
    if (count > MOST_LISTED ||
        (table_largest_size(table) > LONGEST_ENTRY && table_contains(table) & ~CONSTANT_KINDS)) {
        page_say(page, "$%m$, with %d rows, is too large for a page; --format json has it.", name,
                 table.rows);
        return;
    }
    page_say(page, "The entries of $%m$ that are not zero%s:", name,
             symmetric ? ", from the diagonal on (it is symmetric)" : "");
    for (int i = 0; i < table.rows; i++)
        for (int j = symmetric ? i : 0; j < table.columns; j++) {
            if (exact_is_zero(AT(table, i, j))) continue;
            const char *index = table.columns == 1 ? text_of(&page->pool, "%d", i + 1)
                                                   : text_of(&page->pool, "%d,%d", i + 1, j + 1);
            page_formula(page, options & DISPLAY_SPREAD ? "%m = %f" : "%m = %e",
                         text_of(&page->pool, page->tex ? "{%s}_{%s}" : "%s[%s]", name, index),
                         AT(table, i, j));
        }
}

static void put_matrix(Page *page, const char *front, Table table, Texts cells, bool turned) {
    fputc('\n', page->stream);
    (page->html  ? put_html_matrix
     : page->tex ? put_tex_matrix
                 : put_text_matrix)(page, front, table, cells, turned ? "^T" : "");
    page->after_formula = false;
}

void display_rounded(Page *page, const char *name, Table table, int digits) {
    if (page->json || !table.entries) return;
    const bool turned = table.columns == 1 && table.rows > 1;
    double largest = 0;
    for (int i = 0; i < table.rows * table.columns; i++)
        largest = fmax(largest, fabs(exact_approximate(table.entries[i])));
    /* A power of ten in front, lest zeros pass for digits. */
    int power = largest > 0 && isfinite(largest) ? (int)floor(log10(largest)) : 0;
    if (power >= -2 && power < digits) power = 0;
    Texts cells = {0};
    for (int i = 0; i < table.rows * table.columns; i++)
        texts_add(&page->pool, &cells,
                  page_decimal(page, exact_approximate(table.entries[i]) / pow(10, power), digits));
    const char *front =
        !power ? "" : text_of(&page->pool, page->tex ? "10^{%d}\\," : "1e%d ", power);
    put_matrix(page, page_math(page, "%m ≈ %m", name, front),
               turned ? table_transpose(table) : table, cells, turned);
}

/* For the cells of a mesh file and for sums over a rule's points, whose fractions are long. */
static bool show_rounded(Page *page, const char *name, Table table, long longest_kept) {
    const unsigned symbols = table_contains(table) & ~CONSTANT_KINDS;
    if (symbols & ~HAS(EXPR_PARAMETER)) return false;
    long longest = symbols ? 0 : table_largest_size(table);
    for (int i = 0; i < table.rows * table.columns; i++)
        longest = FLINT_MAX(longest, exact_size(exact_content(table.entries[i])));
    if (longest <= longest_kept) return false;
    page_say(page, "Rounded%s, since the exact numbers are long; --format json has them:",
             symbols ? " at the defaults" : "");
    display_rounded(page, name, table, TABLE_DIGITS);
    return true;
}

static bool wants_decimals(Table table) {
    bool awkward = false;
    for (int i = 0; i < table.rows * table.columns; i++)
        awkward |=
            !exact_is_whole(table.entries[i]) && exact_size(table.entries[i]) > SHORT_FRACTION;
    return awkward && !(table_contains(table) & ~CONSTANT_KINDS);
}

static bool fits_page(Page *page, Table rest, Exact factor, bool spread) {
    const long room = rest.columns <= FEW_COLUMNS || rest.rows == 1 ? WIDEST_OF_FEW : WIDEST;
    return width_of(page, rest, spread) + exact_size(factor) <= room;
}

bool display_fits(Page *page, Table table) {
    if (!table.entries) return false;
    const Exact factor = display_factor(table);
    const Table rest = table_scale(table, exact_raise(factor, -1));
    return fits_page(page, rest.columns == 1 ? table_transpose(rest) : rest, factor, false);
}

void display_table(Page *page, const char *name, Table table, unsigned options) {
    if (page->json || !table.entries) return;
    const bool whole = options & DISPLAY_WHOLE, spread = options & DISPLAY_SPREAD;
    const bool decimals = options & DISPLAY_DECIMALS;
    const bool may_round =
        whole ? decimals : FLINT_MAX(table.rows, table.columns) <= MOST_ROUNDED_COLUMNS;
    if (may_round && show_rounded(page, name, table, LONGEST_NUMBER)) return;
    Exact factor = spread ? exact_integer(table.ring, 1) : display_factor(table);
    if (options & DISPLAY_SYMBOLS && !exact_is_constant(factor))
        factor = exact_div(factor, exact_content(factor));
    ring_allow(table.ring, FACTOR_WORK);
    Table rest = table_scale(table, exact_raise(factor, -1));
    const bool turned = !whole && table.columns == 1 && table.rows > 1;
    if (turned) rest = table_transpose(rest);
    const bool wide = (!whole || may_round) && !fits_page(page, rest, factor, spread);
    if (wide && may_round && show_rounded(page, name, table, SHORT_NUMBER)) return;
    if (wide && !whole) {
        list_entries(page, name, table, options);
        return;
    }
    put_matrix(page, page_math(page, "%m = %m", name, display_in_front(page, factor)), rest,
               written_entries(&page->notation, rest, spread), turned);
    if (decimals && wants_decimals(table)) display_rounded(page, name, table, TABLE_DIGITS);
}
