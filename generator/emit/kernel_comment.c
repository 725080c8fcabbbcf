/* The comment above a kernel: its weak form, its exact tables as a book prints them or the command
 * that does, and its rule and operation count. */
#include "emit/emitter.h"

#include "emit/weak_form.h"
#include "kernel/entries.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 12, MOST_TABLES = 6, LONGEST_IN_A_SENTENCE = 40 };

typedef struct {
    const char *above, *below; /* empty for 1 */
} Fraction;

/* False unless `e` is a number times powers of names. */
static bool fraction_of(FgPool *pool, Expr e, Fraction *fraction) {
    const bool scaled = e->kind == EXPR_SUM && e->count == 1 && fmpq_is_zero(&e->number);
    const fmpq *number = scaled ? e->weights : e->kind == EXPR_NUMBER ? &e->number : &(fmpq){1, 1};
    const fmpz *parts[2] = {fmpq_numref(number), fmpq_denref(number)};
    const char *sides[2];
    for (int side = 0; side < 2; side++)
        sides[side] = fmpz_is_one(parts[side]) ? "" : whole_text(pool, parts[side]);
    if (scaled) e = e->operands[0];
    const bool product = e->kind == EXPR_PRODUCT;
    for (int i = 0; i < (product ? e->count : e->kind != EXPR_NUMBER); i++) {
        const Expr base = product ? e->operands[i] : e;
        const int power = product ? e->powers[i] : 1;
        if (!base->name && base->kind != EXPR_PI) return false;
        const char *name = base->name ? c_comment(pool, base->name) : "pi";
        if (abs(power) > 1) name = text_of(pool, "%s^%d", name, abs(power));
        sides[power < 0] = text_joined(pool, sides[power < 0], " ", name);
    }
    *fraction = (Fraction){sides[0], sides[1]};
    return true;
}

static Expr symbol_value(Expr atom, void *context) {
    const ExactPart *exact = context;
    for (int k = 0; k < exact->symbols.count; k++)
        if (exact->symbols.items[k] == atom) return exact->factors.items[k];
    return NULL;
}

/* The weights of one symbol, with any lengths that slopes bring: entries such as 6 h. */
static Expr *table_of(FgPool *pool, const Kernel *kernel, Expr symbol, fmpq_t common) {
    Expr *table = NEW(pool, Expr, entry_count(kernel));
    for (int e = 0; e < entry_count(kernel); e++) {
        table[e] = expr_diff(kernel->exact.entries[e], symbol);
        if (table[e]->kind == EXPR_NUMBER)
            fmpq_gcd(common, common, &table[e]->number);
        else
            fmpq_gcd(common, common, combination_of(table + e).weights);
    }
    fmpz_one(fmpq_numref(common));
    return table;
}

static void put_centred(FILE *out, const char *text, int width) {
    const int spare = width - fg_text_width(text);
    fprintf(out, "%*s%s%*s", spare / 2, "", text, spare - spare / 2, "");
}

static void put_table(FILE *out, FgPool *pool, const Kernel *kernel, Expr symbol,
                      const char *lead) {
    RATIONAL(common);
    const Expr *table = table_of(pool, kernel, symbol, common);
    const Expr scale = expr_number(symbol->algebra, common);
    Fraction factor = {"", ""}, entry = factor;
    if (!fraction_of(pool, expr_mul(scale, symbol_value(symbol, (void *)&kernel->exact)), &factor))
        fraction_of(pool, expr_mul(scale, symbol), &factor);
    if (!*factor.above) factor.above = "1";

    const int count = entry_count(kernel), columns = kernel->size, rows = count / columns;
    const char **cells = NEW(pool, const char *, count);
    int cell_width = 1, width = fg_text_width(factor.above);
    for (int e = 0; e < count; e++) {
        fraction_of(pool, expr_div(table[e], scale), &entry);
        cells[e] = *entry.above ? entry.above : "1";
        if (fg_text_width(cells[e]) > cell_width) cell_width = fg_text_width(cells[e]);
    }
    if (fg_text_width(factor.below) > width) width = fg_text_width(factor.below);
    char *rule = memset(NEW(pool, char, width + 1), '-', (size_t)width);
    const int middle = rows / 2, reach = *factor.below ? 1 : 0;
    fputs(" *\n", out);
    for (int row = middle < reach ? -1 : 0; row < rows || row <= middle + reach; row++) {
        const char *left = row == middle - reach   ? factor.above
                           : row == middle         ? rule
                           : row == middle + reach ? factor.below
                                                   : "";
        fprintf(out, " *   %4s  ", row == middle ? lead : "");
        if (row < 0 || row >= rows) {
            fprintf(out, "%*s%s\n", (width - fg_text_width(left)) / 2, "", left);
            continue;
        }
        put_centred(out, left, width);
        fputs("  [", out);
        for (int column = 0; column < columns; column++)
            fprintf(out, " %*s ", cell_width, cells[row * columns + column]);
        fputs("]\n", out);
    }
}

static const char *cell_text(FgPool *pool, const Kernel *kernel) {
    static const char *const kinds[] = {"an upright", "an affine", "a multilinear", "a curved",
                                        "any"};
    const FgDomain domain = kernel->integrand->measure.domain;
    const char *where = domain == FG_OVER_CELLS  ? "on"
                        : domain == FG_AT_POINTS ? "at a point of"
                                                 : "on a side of";
    if (kernel->shape == FG_INTERVAL && kernel->kind == FG_AFFINE_CELL)
        return text_of(pool, "%s an interval of length h", where);
    return text_of(pool, "%s %s %s%s", where, kinds[kernel->kind], fg_shape(kernel->shape)->name,
                   kernel->kind <= FG_AFFINE_CELL ? " x = X + J xi" : "");
}

static void put_weak_form(FILE *out, FgPool *pool, const Kernel *kernel) {
    const Integrand *integrand = kernel->integrand;
    const Problem *problem = integrand->problem;
    const char *elements = "", *form = c_comment(pool, weak_form_text(pool, integrand));
    for (int i = 0; i < problem->field_count; i++)
        elements = text_joined(pool, elements, ", ",
                               c_comment(pool, problem->fields[i].elements[kernel->shape]->name));
    const char *cell = text_of(pool, "%s %s", elements, cell_text(pool, kernel));
    if (fg_text_width(form) <= LONGEST_IN_A_SENTENCE) {
        fprintf(out, "\n/* Element %s of  %s,  %s.\n", integrand->title, form, cell);
        return;
    }
    fprintf(out, "\n/* Element %s, %s, of\n *\n", integrand->title, cell);
    put_lines(out, " *", 3, AS_CODE, form);
}

static void put_tables(FILE *out, FgPool *pool, const Kernel *kernel, bool nonlinear) {
    const Integrand *integrand = kernel->integrand;
    const ExactPart *exact = &kernel->exact;
    const char *spec = c_comment(pool, without_folders(integrand->problem->path));
    const bool fits = kernel->size <= MOST_ROWS && exact->symbols.count <= MOST_TABLES;
    for (int k = 0; exact->present && fits && k < exact->symbols.count; k++)
        put_table(out, pool, kernel, exact->symbols.items[k],
                  k                   ? "+"
                  : kernel->rank == 2 ? "K  ="
                                      : "f  =");
    const bool whole = exact->present && kernel->block_count == 0;
    if (kernel->rank == 0 || (whole && fits)) return;
    const char *obstacle = kernel->kind == FG_MULTILINEAR_CELL || kernel->kind == FG_QUADRATIC_CELL
                               ? "the cell is not affine"
                               : tensor_obstacle(integrand->problem, &integrand->form,
                                                 &integrand->measure, kernel->shape);
    const char *part =
        !exact->present || whole ? ""
        : fits                   ? "That is the exact part; the other terms are added to it. "
               : "Its exact part is written first, and the other terms are added to it. ";
    const char *why = obstacle ? text_of(pool, "It has no exact table, as %s. ", obstacle) : "";
    const char *prints =
        obstacle || nonlinear ? "` prints the form and the shape functions"
        : is_over_all_cells(&integrand->measure)
            ? " --format json` prints its exact table for a cell"
            : " --format json` prints its exact table as part of the system, if the mesh is small";
    fputs(" *\n", out);
    put_lines(out, " *", 1, AS_PROSE,
              text_of(pool, "%s%s`femgen explain %s%s.", part, why, spec, prints));
}

static void put_rule(FILE *out, FgPool *pool, const Kernel *kernel) {
    const char *rule = text_of(
        pool, "Rule: %sdegree %d, %d point%s%s.", kernel_is_general(kernel) ? "at most " : "",
        kernel->degree, kernel->points, kernel->points > 1 ? "s" : "",
        kernel->means.count && !kernel->block_count ? ", for the means of the coefficients" : "");
    if (kernel->degree == FG_AT_VERTICES) rule = "Rule: the vertices, which lumps it.";
    if (kernel->points == 0) rule = "Rule: exact.";
    if (kernel->integrand->measure.domain == FG_AT_POINTS) rule = "Rule: the value at the point.";
    fprintf(out, " *\n * %s\n * ", rule);
    if (kernel->exact.present)
        fprintf(out, "Multiply-adds from the factors to the entries: %ld. ",
                kernel->exact.multiply_adds);
    fprintf(out, "Operations in all: %ld.\n", kernel->operations);
}

void put_kernel_comment(FILE *out, FgPool *pool, const Kernel *kernel, bool nonlinear) {
    put_weak_form(out, pool, kernel);
    put_tables(out, pool, kernel, nonlinear);
    put_rule(out, pool, kernel);
    fputs(" */\n", out);
}
