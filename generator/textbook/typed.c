#include "textbook/typed.h"

#include "base/number.h"
#include "notation/symbols.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A decimal of fewer digits than this may have lost trailing zeros, as 0.500 does in Lua. */
enum { TELLING_DIGITS = 3, DOUBLE_DIGITS = 15, FRACTION_BITS = 24 };

typedef struct {
    Algebra *algebra;
    const Problem *problem;
} Copying;

static Expr plain_atom(Expr atom, void *context) {
    const Copying *to = context;
    if (atom->kind == EXPR_NUMBER) return expr_number(to->algebra, &atom->number);
    if (atom->kind == EXPR_PI) return expr_atom(to->algebra, EXPR_PI, 0);
    const Notation plain = {algebra_pool(to->algebra), SYNTAX_TEXT, to->problem};
    return expr_named(to->algebra, EXPR_SYMBOL, 0, write_atom(&plain, atom));
}

static Expr refuse_lookup(Expr call, void *context) {
    if (is_lookup(call->function))
        stop(FG_BAD_INPUT, context, "a table that holds a lookup of a symbol cannot be audited");
    return NULL;
}

Expr with_plain_symbols(Algebra *algebra, Expr e, const Problem *problem) {
    expr_replace_calls(e, HAS(EXPR_CALL), refuse_lookup, NULL);
    return expr_replace(e, ~0u, plain_atom, &(Copying){algebra, problem});
}

static Parsed read_scalar(Algebra *algebra, const Value *value, Spellings known) {
    const unsigned symbols = HAS(EXPR_PARAMETER) | HAS(EXPR_SYMBOL) | HAS(EXPR_X) | HAS(EXPR_TIME);
    if (value->kind == VALUE_STRING)
        return parse_spelt(algebra, value->string, value->origin, known);
    if (value->kind != VALUE_NUMBER)
        stop(FG_BAD_INPUT, value->origin, "expected a number, or a string such as \"7/(3*h)\"");
    if (value->number->contains & ~(CONSTANT_KINDS | symbols))
        stop(FG_BAD_INPUT, value->origin, "a table holds numbers and symbols only");
    return (Parsed){with_plain_symbols(algebra, value->number, NULL), 0};
}

Expr typed_scalar(Algebra *algebra, const Value *value, Spellings known) {
    return read_scalar(algebra, value, known).value;
}

long typed_count(const Value *value, const char *what, long most) {
    const bool number = value->kind == VALUE_NUMBER && value->number->kind == EXPR_NUMBER;
    const double count = number ? double_of(&value->number->number) : 0;
    if (count < 1 || count > (double)most || count != floor(count))
        stop(FG_BAD_INPUT, value->origin, "%s must be a whole number from 1 to %ld", what, most);
    return (long)count;
}

/* A Lua number's shortest decimal. */
typedef struct {
    int digits, places, leading; /* 0.0133 has 3, 4 and -2 */
} Decimal;

static Decimal decimal_of(double value) {
    char text[40];
    int digits = 0;
    do snprintf(text, sizeof text, "%.*e", digits++, value);
    while (digits < 17 && strtod(text, NULL) != value);
    const int leading = (int)strtol(strchr(text, 'e') + 1, NULL, 10);
    return (Decimal){digits, digits - 1 - leading, leading};
}

static bool is_lua_number(const TypedEntry *entry) {
    return !entry->text && entry->value->kind == EXPR_NUMBER;
}

static void allow(TypedEntry *entry, int places) {
    const double value = fabs(double_of(&entry->value->number));
    entry->slack = 0.5 * pow(10, -places) / (value > 0 ? value : 1);
}

/* Lua gives 0.125 and 1/8 alike. Numbers count as rounded unless all are whole, or one is a
 * fraction that no decimal ends. */
static void allow_for_rounding(FgPool *pool, Typed *typed, int asked_digits) {
    TypedEntry *const end = typed->entries + typed->rows * typed->columns;
    int places = 0, digits = 0;
    bool fractions = false;
    for (TypedEntry *entry = typed->entries; entry < end; entry++) {
        if (!is_lua_number(entry) || expr_is_zero(entry->value)) continue;
        const Decimal own = decimal_of(double_of(&entry->value->number));
        const bool endless = own.digits > DOUBLE_DIGITS && own.places > 0;
        if (endless && fmpz_bits(fmpq_denref(&entry->value->number)) <= FRACTION_BITS)
            fractions = true;
        places = FLINT_MAX(places, own.places);
        digits = FLINT_MAX(digits, own.digits);
    }
    const bool rounded = asked_digits > 0 || (!fractions && places > 0);
    for (TypedEntry *entry = typed->entries; entry < end; entry++) {
        if (!is_lua_number(entry)) continue;
        const double value = double_of(&entry->value->number);
        const Decimal own = decimal_of(value);
        int good = FLINT_MIN(places, digits - 1 - own.leading);
        if (value == 0) good = places;
        if (own.digits >= TELLING_DIGITS && own.places > 0) good = FLINT_MIN(good, own.places);
        if (asked_digits && value != 0) good = asked_digits - 1 - own.leading;
        if (rounded) allow(entry, good);
        if (own.digits >= DOUBLE_DIGITS &&
            fmpz_bits(fmpq_denref(&entry->value->number)) > FRACTION_BITS)
            entry->slack = fmax(entry->slack, 1e-14);
        if (entry->slack > 0) entry->text = text_of(pool, "%s", fg_format_number(value).text);
    }
}

Typed typed_read(Algebra *algebra, const Value *table, const Value *digits, Spellings known) {
    if (table->kind != VALUE_TABLE || table->count == 0 || table->key_count)
        stop(FG_BAD_INPUT, table->origin, "`table` is a list of rows, or a list of values");
    const bool nested = table->items[0].kind == VALUE_TABLE;
    Typed typed = {.rows = table->count, .columns = nested ? table->items[0].count : 1};
    for (const Value *row = table->items; nested && row < table->items + typed.rows; row++)
        if (row->kind != VALUE_TABLE || row->count != typed.columns || !row->count ||
            row->key_count)
            stop(FG_BAD_INPUT, row->origin, "row %d is not a list of %d entries, like the first",
                 (int)(row - table->items) + 1, FLINT_MAX(typed.columns, 1));
    typed.entries = NEW(algebra_pool(algebra), TypedEntry, typed.rows * typed.columns);
    for (int i = 0; i < typed.rows; i++)
        for (int j = 0; j < typed.columns; j++) {
            const Value *value = nested ? &table->items[i].items[j] : &table->items[i];
            const Parsed parsed = read_scalar(algebra, value, known);
            typed.entries[i * typed.columns + j] =
                (TypedEntry){parsed.value, value->kind == VALUE_STRING ? value->string : NULL,
                             value->origin, parsed.rounding};
        }
    const long asked = digits ? typed_count(digits, "`digits`", DOUBLE_DIGITS) : 0;
    allow_for_rounding(algebra_pool(algebra), &typed, (int)asked);
    return typed;
}

bool typed_matches(const Typed *typed, int row, int column, Exact right) {
    const Exact value = AT(typed->table, row, column);
    const double slack = typed->entries[row * typed->columns + column].slack * (1 + 1e-9);
    if (exact_equal(value, right)) return true;
    if (slack == 0) return false;
    Exact error = exact_sub(right, value);
    if (!exact_is_zero(value)) error = exact_div(error, value);
    return exact_is_constant(error) && fabs(exact_approximate(error)) <= slack;
}

bool typed_is_rounded(const Typed *typed) {
    for (int i = 0; i < typed->rows * typed->columns; i++)
        if (typed->entries[i].slack > 0) return true;
    return false;
}
