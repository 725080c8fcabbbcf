/* The comment above a kernel: its exact tables, as a book prints them. */
#include "emit/emitter.h"

#include "kernel/contraction.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 12, MOST_TABLES = 6, MOST_TERMS = 3 };

static int width_of(const char *text) {
    int width = 0;
    for (; *text; text++) width += (*text & 0xc0) != 0x80;
    return width;
}

static const char *joined(FgPool *pool, const char *a, const char *b) {
    return text_of(pool, "%s%s%s", a, *a && *b ? " " : "", b);
}

static const char *digits_of(FgPool *pool, const fmpz_t value) {
    return fmpz_get_str(NEW(pool, char, fmpz_sizeinbase(value, 10) + 2), 10, value);
}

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
        sides[side] = fmpz_is_one(parts[side]) ? "" : digits_of(pool, parts[side]);
    if (scaled) e = e->operands[0];
    const bool product = e->kind == EXPR_PRODUCT;
    for (int i = 0; i < (product ? e->count : e->kind != EXPR_NUMBER); i++) {
        const Expr base = product ? e->operands[i] : e;
        const int power = product ? e->powers[i] : 1;
        if (!base->name && base->kind != EXPR_PI) return false;
        const char *name = base->name ? c_comment(pool, base->name) : "pi";
        if (abs(power) > 1) name = text_of(pool, "%s^%d", name, abs(power));
        sides[power < 0] = joined(pool, sides[power < 0], name);
    }
    *fraction = (Fraction){sides[0], sides[1]};
    return true;
}

static const char *jet_text(const Emitter *emitter, FgJet jet, const char *letter) {
    const Problem *problem = emitter->problem;
    const char *text = problem->component_count > 1
                           ? text_of(emitter->pool, "%s%d", letter, jet.component)
                           : letter;
    for (int axis = 0; axis < 3; axis++)
        for (int k = 0; k < jet.derivative[axis]; k++)
            text = problem->dimension == 1 ? text_of(emitter->pool, "%s'", text)
                                           : text_of(emitter->pool, "%s_%c", text, "xyz"[axis]);
    return text;
}

/* "  (k u' v') dx", or NULL if that would not be short. */
static const char *form_text(const Emitter *emitter, const Form *form) {
    FgPool *pool = emitter->pool;
    const char *text = "";
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        Fraction factor;
        if (form->count > MOST_TERMS || !fraction_of(pool, term->coefficient, &factor)) return NULL;
        const char *product =
            joined(pool, factor.above, form->matrix ? jet_text(emitter, term->trial, "u") : "");
        product = joined(pool, product, jet_text(emitter, term->test, "v"));
        if (*factor.below) product = text_of(pool, "%s / (%s)", product, factor.below);
        text = *text ? text_of(pool, "%s + %s", text, product) : product;
    }
    return text_of(pool, form->count > 1 ? "(%s) dx" : "%s dx", text);
}

static Expr symbol_value(Expr atom, void *context) {
    const CellKernel *kernel = context;
    for (int k = 0; k < kernel->symbols.count; k++)
        if (kernel->symbols.items[k] == atom) return kernel->factors.items[k];
    return NULL;
}

/* The weights of one symbol, with any lengths that slopes bring: entries such as 6 h. */
static Expr *table_of(FgPool *pool, const CellKernel *kernel, Expr symbol, fmpq_t common) {
    Expr *table = NEW(pool, Expr, kernel->rows * kernel->columns);
    for (int e = 0; e < kernel->rows * kernel->columns; e++) {
        table[e] = expr_diff(kernel->entries[e], symbol);
        if (table[e]->kind == EXPR_NUMBER)
            fmpq_gcd(common, common, &table[e]->number);
        else
            fmpq_gcd(common, common, combination_of(table + e).weights);
    }
    fmpz_one(fmpq_numref(common));
    return table;
}

static void put_centred(FILE *out, const char *text, int width) {
    const int spare = width - width_of(text);
    fprintf(out, "%*s%s%*s", spare / 2, "", text, spare - spare / 2, "");
}

static void put_table(Emitter *emitter, const CellKernel *kernel, Expr symbol, const char *lead) {
    FgPool *pool = emitter->pool;
    FILE *out = emitter->kernels;
    fmpq_t common;
    fmpq_init(common);
    const Expr *table = table_of(pool, kernel, symbol, common);
    const Expr scale = expr_number(symbol->algebra, common);
    fmpq_clear(common);
    Fraction factor = {"", ""}, entry = factor;
    if (!fraction_of(pool, expr_mul(scale, symbol_value(symbol, (void *)kernel)), &factor))
        fraction_of(pool, expr_mul(scale, symbol), &factor);
    if (!*factor.above) factor.above = "1";

    const int count = kernel->rows * kernel->columns, columns = kernel->rows,
              rows = count / columns;
    const char **cells = NEW(pool, const char *, count);
    int cell_width = 1, width = width_of(factor.above);
    for (int e = 0; e < count; e++) {
        fraction_of(pool, expr_div(table[e], scale), &entry);
        cells[e] = *entry.above ? entry.above : "1";
        if (width_of(cells[e]) > cell_width) cell_width = width_of(cells[e]);
    }
    if (width_of(factor.below) > width) width = width_of(factor.below);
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
            fprintf(out, "%*s%s\n", (width - width_of(left)) / 2, "", left);
            continue;
        }
        put_centred(out, left, width);
        fputs("  [", out);
        for (int column = 0; column < columns; column++)
            fprintf(out, " %*s ", cell_width, cells[row * columns + column]);
        fputs("]\n", out);
    }
}

void put_kernel_comment(Emitter *emitter, const CellKernel *kernel, const Form *form,
                        FgOperator target, FgShape shape) {
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    FILE *out = emitter->kernels;
    const char *elements = "", *integrand = form_text(emitter, form);
    for (int i = 0; i < problem->field_count; i++)
        elements = text_of(pool, "%s%s%s", elements, i ? ", " : "",
                           c_comment(pool, problem->fields[i].elements[shape]->name));
    fprintf(out, "\n/* Element %s", target == FG_ROW_SUMS ? "row sums" : operator_name(target));
    if (integrand) fprintf(out, " of  %s", integrand);
    if (shape == FG_INTERVAL)
        fprintf(out, ",  %s on an interval of length h.\n", elements);
    else
        fprintf(out, ",  %s on a %s x = X + J xi.\n", elements, fg_shape(shape)->name);
    const char *name = kernel->matrix ? "K  =" : "f  =";
    if (kernel->rows <= MOST_ROWS && kernel->symbols.count <= MOST_TABLES)
        for (int k = 0; k < kernel->symbols.count; k++)
            put_table(emitter, kernel, kernel->symbols.items[k], k ? "+" : name);
    fprintf(
        out,
        " *\n * Multiply-adds from the factors to the entries: %ld. Operations in all: %ld.\n */\n",
        kernel->multiply_adds,
        kernel->program.operations + (kernel->looped ? kernel->multiply_adds : 0));
}
