/* The material's factor in front of a standard table. A symbol that has no other meaning belongs to
 * it if it stands to the same power in the entries. The factor never holds a number or a length, so
 * a slip in those stays a slip. */
#include "audit/reader.h"

#include "textbook/formula.h"

enum { MOST_POWER = 6, FACTOR_WORK = 1000000 };

/* The power of a symbol in most entries; NULL if in most it is no factor at all. */
static Expr usual_power(const Reading *reading, Expr symbol) {
    FgPool *pool = pool_of(reading);
    Exprs powers = {0};
    int *votes = NEW(pool, int, reading->entries.count), best = 0, entries = 0;
    for (int i = 0; i < reading->entries.count; i++) {
        const Expr entry = reading->entries.items[i],
                   slope = expr_mul(symbol, expr_diff(entry, symbol));
        entries += !expr_is_zero(entry);
        for (int power = -MOST_POWER; power <= MOST_POWER && !expr_is_zero(entry); power++) {
            const Expr own = expr_integer(symbol->algebra, power);
            if (!expr_equal(slope, expr_mul(own, entry))) continue;
            const int k = exprs_index(pool, &powers, own);
            if (++votes[k] > votes[best] || (votes[k] == votes[best] && power)) best = k;
        }
    }
    if (!entries) return expr_integer(symbol->algebra, 0);
    return powers.count && 2 * votes[best] >= entries ? powers.items[best] : NULL;
}

static bool is_absent(const Reading *reading, Expr symbol) {
    return exprs_find(expr_atoms(reading->entries.count, reading->entries.items, HAS(EXPR_SYMBOL)),
                      symbol) < 0;
}

static bool may_be_factor(const Reader *reader, Expr symbol) {
    const Standard *standard = reader->standard;
    const Name name = name_parts(symbol);
    const int dimension = standard->problem->dimension;
    if (is_form(standard->kind, "shape") || standard->part >= PART_B) return false;
    if (is_form(standard->kind, "elasticity"))
        return standard->plane != AXISYMMETRIC &&
               is_called(symbol, (const char *[]){"A", "t h b", ""}[dimension - 1]);
    if (standard->kind->equation || is_among(name.stem, "x y z ξ η ζ") || side_axis(name) >= 0)
        return false;
    return !is_length_name(symbol->name) || is_called(symbol, "h");
}

/* What the table may lack only because a symbol holds it. */
static void excuse_totals(Reader *reader, Exprs factors) {
    static const char *const materials =
        "E A I G J ρ λ k κ K c C q Q f F w W p P t m M μ α β γ σ ε u U v T N g ω D S";
    Reading *reading = reader->reading;
    const Standard *standard = reader->standard;
    const StandardForm *kind = standard->kind;
    const bool line = standard->problem->dimension == 1;
    if (reading->length || typed_as(reading, size_names(standard->element->shape))) return;
    for (int i = 0; i < factors.count; i++) {
        const Expr symbol = factors.items[i];
        const char *whole =
            is_called(symbol, "m M") && (is_form(kind, "mass") || standard->part == PART_MASS)
                ? (line ? "rho A L" : "rho t A")
            : is_called(symbol, "W P F") && is_form(kind, "load") ? (line ? "q L" : "q A")
            : is_called(symbol, "k K") && is_form(kind, "stiffness") &&
                    standard->element->dof_count == 2
                ? "E A/L"
                : NULL;
        if (whole && factors.count == 1)
            reading->excuse = text_of(pool_of(reading),
                                      "the table lacks the cell's size, unless %s is that of the "
                                      "whole cell; if so, add where = { %s = \"%s\" }",
                                      symbol->name, symbol->name, whole);
        if (line && !reader->placed && !is_among(name_parts(symbol).stem, materials))
            reading->excuse = text_of(pool_of(reading),
                                      "the table has no usual name for the length; if it is %s, "
                                      "add length = \"%s\", and if twice that, "
                                      "vertices = \"0 2%s\"",
                                      symbol->name, symbol->name, symbol->name);
    }
}

static const char *written(Expr e) {
    Ring *ring = ring_create(e->algebra, NULL, NULL);
    ring_allow(ring, FACTOR_WORK);
    const char *text =
        write_exact(&(Notation){algebra_pool(e->algebra), SYNTAX_TEXT, NULL}, exact_of(ring, e));
    ring_free(ring);
    return text;
}

void read_factor(Reader *reader) {
    Reading *reading = reader->reading;
    FgPool *pool = pool_of(reading);
    const Standard *standard = reader->standard;
    Expr factor = expr_integer(standard->problem->algebra, 1), odd = NULL;
    Exprs free = {0};
    FOR_UNREAD(symbol, reader) {
        /* A number in `where` for a symbol that the table has not may be that of its material. */
        const bool absent = is_absent(reading, symbol);
        const Expr power = absent ? expr_integer(symbol->algebra, 1) : usual_power(reading, symbol);
        const bool counts = reading->other || (absent && standard->kind->equation);
        const bool given = is_given(reading, symbol), fits = power && may_be_factor(reader, symbol);
        reading->has_other |= given && fits && !expr_is_zero(power);
        if (absent && !(counts && fits)) say_taken(reading, symbol->name, "unused");
        if (given && !(counts && fits)) continue;
        exprs_index(pool, &free, symbol);
        if (power && expr_is_zero(power)) continue;
        if (!fits)
            raise_doubt(reading,
                        text_of(pool,
                                "%s is no symbol of this table, and no factor in front of it; give "
                                "its meaning in `where`, or audit the table of a `spec`",
                                symbol->name));
        else if (!expr_is_one(power) &&
                 !(is_called(symbol, "c ω k κ") && double_of(&power->number) == 2))
            odd = symbol;
        if (fits) factor = expr_mul(factor, expr_pow(symbol, power));
    }
    excuse_totals(reader, free);
    if (reading->excuse && (reading->doubt || odd)) reading->doubt = reading->excuse;
    const char *text = written(factor);
    if (odd)
        reading->caveat = text_of(
            pool, "%s stands to an unusual power; if the coefficient is %s, add factor = \"%s\"",
            odd->name, text, text);
    if (is_form(standard->kind, "bending") && typed_as(reading, "E") && typed_as(reading, "A") &&
        !typed_as(reading, "I"))
        reading->caveat = text_of(
            pool, "%s is no bending stiffness, as E*I is; if it is meant, add factor = \"%s\"",
            text, text);
    const Term *term = standard->form.terms;
    const int dimension = standard->problem->dimension;
    if (!expr_is_one(factor) && !reader->placed &&
        dimension != jet_order(term->test) + jet_order(term->trial) &&
        !(standard->cell.geometry.measure->contains & HAS(EXPR_SYMBOL)))
        reading->caveat =
            "the table has a material's factor but not the cell's size; if it is meant for the "
            "reference cell, give that cell's vertices";
    reading->factor = factor;
    if (!expr_is_one(factor)) say_taken(reading, text, "a constant factor");
}
