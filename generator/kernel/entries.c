/* Many entries are a multiple of another, or differ from one in few terms. Taking always the
 * cheapest entry next gives a minimum spanning tree over those relations (Kirby, Knepley, Logg and
 * Scott, "Optimizing the evaluation of finite element matrices", 2005). */
#include "kernel/entries.h"

Combination combination_of(const Expr *entry) {
    static const fmpq one = {1, 1};
    if (expr_is_zero(*entry)) return (Combination){0};
    if ((*entry)->kind != EXPR_SUM) return (Combination){1, entry, &one};
    return (Combination){(*entry)->count, (*entry)->operands, (*entry)->weights};
}

typedef struct {
    Combination terms;
    Expr direction,
        symbol;  /* the entry scaled to a first weight of 1; its name once it is computed */
    bool joined; /* to the tree */
    int cost, source, sign; /* sign 0: a multiple of the source */
} Entry;

static bool opposite(const fmpq *a, const fmpq *b) {
    return fmpq_sgn(a) == -fmpq_sgn(b) && fmpz_cmpabs(fmpq_numref(a), fmpq_numref(b)) == 0 &&
           fmpz_equal(fmpq_denref(a), fmpq_denref(b));
}

/* A source with a factor that the entry lacks is no use: that factor may be far the larger, and
 * taking it out again would cost the entry its digits. */
static void offer(Entry *entry, const Entry *source, int index) {
    const Combination own = entry->terms, other = source->terms;
    if (other.count < 2 || other.count > own.count) return;
    int same = 0, negated = 0;
    for (int i = 0, k = 0; k < other.count; k++) {
        while (i < own.count && own.factors[i] != other.factors[k]) i++;
        if (i == own.count) return;
        same += fmpq_equal(own.weights + i, other.weights + k);
        negated += opposite(own.weights + i, other.weights + k);
    }
    int sign = same >= negated ? 1 : -1, cost = own.count - (sign > 0 ? same : negated);
    if (cost > 1 && entry->direction == source->direction) sign = 0, cost = 1;
    if (cost >= entry->cost) return;
    entry->cost = cost;
    entry->source = index;
    entry->sign = sign;
}

static Expr from_source(const Entry *entry, Expr value, const Entry *source, Expr source_value) {
    Algebra *algebra = value->algebra;
    const Expr scale = entry->sign ? expr_integer(algebra, entry->sign)
                                   : expr_div(expr_number(algebra, entry->terms.weights),
                                              expr_number(algebra, source->terms.weights));
    return expr_add(expr_mul(scale, source->symbol),
                    expr_sub(value, expr_mul(scale, source_value)));
}

/* Prim's algorithm. Returns the multiply-adds. */
static long span_entries(Entry *all, int count, const Expr *entries) {
    /* Two terms are as quickly computed as looked up, and are easier to audit. */
    bool related = false;
    for (int i = 0; i < count; i++) related |= all[i].cost > 2;
    long total = 0;
    SCRATCH_MAP(computed);
    for (int done = 0; done < count; done++) {
        int next = related ? -1 : done;
        for (int i = 0; related && i < count; i++)
            if (!all[i].joined && (next < 0 || all[i].cost < all[next].cost)) next = i;
        all[next].joined = true;
        if (!map_find(&computed, entries[next])) total += all[next].cost;
        map_put(&computed, entries[next], (Remembered){0});
        for (int i = 0; related && i < count; i++)
            if (!all[i].joined && all[i].cost > 0) offer(&all[i], &all[next], next);
    }
    return total;
}

/* An entry that is needed before its turn is computed into a local, K_3_4 for K[3][4]. */
static Expr value_of(Program *program, Entry *all, const Expr *entries, const char *const *targets,
                     int index) {
    const int from = all[index].source;
    if (from < 0) return entries[index];
    if (!all[from].symbol) {
        char *name = text_of(&program->pool, "%s", targets[from]), *end = name;
        for (const char *c = targets[from]; *c; c++)
            if (*c != ']') *end++ = (char)(*c == '[' ? '_' : *c);
        *end = '\0';
        all[from].symbol =
            program_define(program, name, value_of(program, all, entries, targets, from), false);
    }
    return from_source(&all[index], entries[index], &all[from], entries[from]);
}

long output_entries(Program *program, int count, const Expr *entries, const char *const *targets) {
    Entry *all = NEW(&program->pool, Entry, count);
    for (int i = 0; i < count; i++) {
        const Combination terms = combination_of(entries + i);
        all[i] = (Entry){.terms = terms, .cost = terms.count, .source = -1};
        if (terms.count > 1)
            all[i].direction = expr_div(entries[i], expr_number(program->algebra, terms.weights));
    }
    const long total = span_entries(all, count, entries);
    for (int i = 0; i < count; i++) {
        const Expr value =
            all[i].symbol ? all[i].symbol : value_of(program, all, entries, targets, i);
        const Expr stored = program_output(program, STEP_OUTPUT, AFTER_POINTS, targets[i], value);
        if (!all[i].symbol) all[i].symbol = stored;
    }
    return total;
}
