#include "audit/causes.h"

#include <math.h>

enum { SEARCH_STEPS = 300000, TRIAL_WORK = 3000000, MOST_SLIPPED_DOUBLINGS = 6 };

static bool all_match(const Typed *typed, Table right) {
    if (!right.entries) return false;
    for (int i = 0; i < right.rows; i++)
        for (int j = 0; j < right.columns; j++)
            if (!typed_matches(typed, i, j, AT(right, i, j))) return false;
    return true;
}

typedef struct {
    const Typed *typed;
    Table right;
    int *order; /* the right row that each typed row is */
    bool *used;
    int steps;
} Search;

static bool fits(Search *search, int row) {
    const int *order = search->order;
    if (search->right.columns == 1)
        return typed_matches(search->typed, row, 0, AT(search->right, order[row], 0));
    for (int j = row; j >= 0; j--)
        if (!typed_matches(search->typed, row, j, AT(search->right, order[row], order[j])) ||
            !typed_matches(search->typed, j, row, AT(search->right, order[j], order[row])))
            return false;
    return true;
}

static bool find_order(Search *search, int row) {
    if (row == search->right.rows) return true;
    for (int candidate = 0; candidate < search->right.rows && search->steps-- > 0; candidate++) {
        if (search->used[candidate]) continue;
        search->order[row] = candidate;
        search->used[candidate] = true;
        if (fits(search, row) && find_order(search, row + 1)) return true;
        search->used[candidate] = false;
    }
    return false;
}

/* NULL if no order of the nodes fits. */
static const char *fitting_order(FgPool *pool, const Typed *typed, Table right, const int *rows) {
    if (!right.entries || (right.columns != 1 && right.columns != right.rows)) return NULL;
    Search search = {typed, right, NEW(pool, int, right.rows), NEW(pool, bool, right.rows),
                     SEARCH_STEPS};
    if (!find_order(&search, 0)) return NULL;
    const char *text = "it has another node order: its rows are femgen's nodes";
    for (int i = 0; i < right.rows; i++)
        text = text_of(pool, "%s%s %d", text, i ? "," : "",
                       (rows ? rows[search.order[i]] : search.order[i]) + 1);
    return text_of(pool, "%s (if that is meant, list them as its `order`)", text);
}

static Expr to_one(Expr atom, void *context) {
    (void)context;
    return expr_integer(atom->algebra, 1);
}

/* From rounded entries a ratio comes out as 1.9997 h, which stands for 2 h. */
static Exact tidied(Ring *ring, Exact ratio) {
    if (!ratio || exact_evident_sign(ratio) == 0) return ratio;
    const Expr number = expr_replace(exact_expr(ratio), HAS(EXPR_SYMBOL), to_one, NULL);
    if (number->kind != EXPR_NUMBER) return ratio;
    const double size = fabs(double_of(&number->number)), large = fmax(size, 1 / size);
    for (long below = 1; below <= 6 && large < 1e6; below++) {
        const long above = lround(large * (double)below);
        if (fabs((double)above / (double)below / large - 1) > 0.01) continue;
        const long sign = fmpq_sgn(&number->number);
        const Expr simple = size < 1 ? expr_ratio(number->algebra, sign * below, above)
                                     : expr_ratio(number->algebra, sign * above, below);
        return exact_mul(ratio, exact_of(ring, expr_div(simple, number)));
    }
    return ratio;
}

/* What the right table would have to be multiplied by. Its trace does not depend on the order. */
static Exact likely_factor(const Typed *typed, Table right) {
    Exact wrong = exact_integer(right.ring, 0), good = wrong;
    for (int i = 0; i < right.rows && (right.columns == 1 || i < right.columns); i++) {
        wrong = exact_add(wrong, AT(typed->table, i, right.columns == 1 ? 0 : i));
        good = exact_add(good, AT(right, i, right.columns == 1 ? 0 : i));
    }
    for (int i = 0; i < right.rows * right.columns && exact_is_zero(good); i++) {
        wrong = typed->table.entries[i];
        good = right.entries[i];
    }
    const Exact ratio = exact_is_zero(wrong) ? NULL : exact_div(wrong, good);
    return typed_is_rounded(typed) ? tidied(right.ring, ratio) : ratio;
}

static const char *describe_factor(const Notation *notation, Exact factor,
                                   const Suspects *suspects) {
    if (exact_is_one(exact_neg(factor))) return "every entry has the opposite sign";
    const Expr e = exact_expr(factor);
    const bool power = e == suspects->length || (e->kind == EXPR_PRODUCT && e->count == 1 &&
                                                 *e->operands == suspects->length);
    const char *text =
        text_of(notation->pool, "%s: multiply the table by %s",
                power ? "the power of the length is wrong" : "a factor is missing or wrong",
                write_exact(notation, exact_raise(factor, -1)));
    const double doublings = exact_rational(factor) ? fabs(log2(exact_approximate(factor))) : 0;
    if (doublings > MOST_SLIPPED_DOUBLINGS)
        return text_of(notation->pool, "%s (a material's numbers are stated as its `factor`)",
                       text);
    if (!suspects->stretched.entries || !(doublings == 1 || doublings == 2 || doublings == 3))
        return text;
    return text_of(notation->pool, "%s (a reference interval of [-1, 1] brings in such twos)",
                   text);
}

static bool varies(Exact factor) {
    const Expr e = exact_expr(factor);
    return !expr_is_zero(expr_diff(e, expr_named(e->algebra, EXPR_SYMBOL, 0, "x")));
}

/* Tries the table, times a factor if `scaled`, in another node order if `reordered`. */
static const char *try_changes(const Notation *notation, const Typed *typed, Table table,
                               const char *cause, bool scaled, bool reordered,
                               const Suspects *suspects) {
    if (!table.entries || table.rows != typed->rows || table.columns != typed->columns) return NULL;
    ring_allow(table.ring, TRIAL_WORK);
    if (scaled) {
        const Exact factor = likely_factor(typed, table);
        if (!factor || exact_is_one(factor) || varies(factor)) return NULL;
        table = table_scale(table, factor);
        cause = text_joined(notation->pool, cause, ", and ",
                            describe_factor(notation, factor, suspects));
    }
    if (!reordered) return all_match(typed, table) ? cause : NULL;
    const char *order = fitting_order(notation->pool, typed, table, suspects->rows);
    return order ? text_joined(notation->pool, cause, ", and ", order) : NULL;
}

static const char *try_symbols(const Notation *notation, const Typed *typed, Table right) {
    if (table_contains(right) & HAS(EXPR_CALL)) return NULL;
    const int count = right.rows * right.columns;
    const Expr *entries = table_exprs(right);
    const Exprs symbols = expr_atoms(count, entries, HAS(EXPR_SYMBOL));
    for (int k = 0; k < symbols.count; k++) {
        const Expr symbol = symbols.items[k], zero = expr_integer(symbol->algebra, 0);
        bool linear = true;
        for (int i = 0; i < count; i++)
            linear &= expr_is_zero(expr_diff(expr_diff(entries[i], symbol), symbol));
        ring_allow(right.ring, TRIAL_WORK);
        if (all_match(typed, table_substitute(right, symbol, expr_neg(symbol))))
            return text_of(notation->pool, "the terms in %s have the opposite sign", symbol->name);
        if (linear && all_match(typed, table_substitute(right, symbol, zero)))
            return text_of(notation->pool, "the terms in %s are left out", symbol->name);
        if (linear && all_match(typed, table_substitute(right, symbol, to_one(symbol, NULL))))
            return text_of(notation->pool, "the factor %s is left out of its terms", symbol->name);
    }
    return NULL;
}

const char *cause_of_table(const Notation *notation, const Typed *typed, Table right,
                           Suspects suspects) {
    for (const Suspect *other = suspects.others; other < suspects.others + suspects.count; other++)
        if (try_changes(notation, typed, other->table, other->cause, false, false, &suspects))
            return other->cause;
    const Table tables[] = {right, table_transpose(right), suspects.stretched};
    static const char *const causes[] = {NULL,
                                         "it is the transpose: rows belong to the test function",
                                         "it is the table for a reference interval of [-1, 1]"};
    /* The simplest accounts first. The stretched table takes no factor: one that led to it would
     * not mend the typed table. */
    static const struct {
        int table;
        bool scaled, reordered;
    } trials[] = {{1, false, false}, {2, false, false}, {0, true, false}, {0, false, true},
                  {1, true, false},  {0, true, true},   {1, false, true}, {2, false, true}};
    for (size_t i = 0; i < sizeof trials / sizeof *trials; i++) {
        const char *cause =
            try_changes(notation, typed, tables[trials[i].table], causes[trials[i].table],
                        trials[i].scaled, trials[i].reordered, &suspects);
        if (cause) return cause;
    }
    return try_symbols(notation, typed, right);
}

const char *cause_of_entry(const Notation *notation, const Typed *typed, Table right, int row,
                           int column) {
    const Exact value = AT(typed->table, row, column), good = AT(right, row, column);
    ring_allow(right.ring, TRIAL_WORK);
    if (exact_is_zero(value)) return "left out";
    if (typed_matches(typed, row, column, exact_neg(good))) return "the wrong sign";
    for (long times = 2; times <= 4; times++) {
        const Exact factor = exact_integer(right.ring, times);
        if (typed_matches(typed, row, column, exact_div(good, factor)))
            return text_of(notation->pool, "too small by a factor of %ld", times);
        if (typed_matches(typed, row, column, exact_mul(good, factor)))
            return text_of(notation->pool, "too large by a factor of %ld", times);
    }
    const Exact ratio = exact_div(value, good);
    const double slack = typed->entries[row * typed->columns + column].slack;
    const double off = exact_is_constant(ratio) ? fabs(1 / exact_approximate(ratio) - 1) : HUGE_VAL;
    /* The slack is half a unit of the last digit, and cutting digits off loses under a whole one.
     */
    if (off < 2 * slack) return "not rounded to the nearest";
    if (off < 0.01 && slack == 0) return "near; a rounded value among fractions goes in quotes";
    for (int j = 0; j < right.columns && !exact_is_constant(value); j++)
        if (exact_equal(value, AT(right, row, j)))
            return text_of(notation->pool, "the value of column %d; a wrong index?", j + 1);
    return NULL;
}
