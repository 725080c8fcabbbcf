#include "textbook/typed.h"

#include "algebra/map.h"
#include "base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A decimal of fewer digits than this may have lost trailing zeros, as 0.500 does in Lua. */
enum { TELLING_DIGITS = 3, DOUBLE_DIGITS = 15, FRACTION_BITS = 24 };

typedef struct {
    Algebra *algebra;
    AtomNamer name_of;
    void *context;
    ExprMap known;
} Copying;

static Expr copy_of(Copying *copying, Expr e) {
    Algebra *algebra = copying->algebra;
    if (e->kind == EXPR_NUMBER) return expr_number(algebra, &e->number);
    if (e->kind == EXPR_PI) return expr_atom(algebra, EXPR_PI, 0);
    if (e->count == 0)
        return expr_named(
            algebra, EXPR_SYMBOL, 0,
            text_of(algebra_pool(algebra), "%s", copying->name_of(e, copying->context)));
    const Remembered *known = map_find(&copying->known, e);
    if (known) return known->expr;
    if (e->kind == EXPR_CALL && (e->function == FN_LOOKUP || e->function == FN_LOOKUP_SLOPE))
        stop(FG_BAD_INPUT, NULL, "a table that holds a lookup of a symbol cannot be audited");
    Expr operands[3] = {0};
    Expr result = e->kind == EXPR_SUM ? expr_number(algebra, &e->number) : expr_integer(algebra, 1);
    for (int i = 0; i < e->count; i++) {
        const Expr operand = copy_of(copying, e->operands[i]);
        if (e->kind == EXPR_SUM) result = expr_add(result, expr_scale(operand, &e->weights[i]));
        if (e->kind == EXPR_PRODUCT) result = expr_mul(result, expr_raise(operand, e->powers[i]));
        if (e->kind == EXPR_CALL) operands[i] = operand;
    }
    if (e->kind == EXPR_CALL) result = expr_call(e->function, operands);
    return map_put(&copying->known, e, (Remembered){.expr = result}).expr;
}

Expr with_plain_symbols(Algebra *algebra, Expr e, AtomNamer name_of, void *context) {
    Copying copying = {algebra, name_of, context, {0}};
    const Expr result = copy_of(&copying, e);
    map_free(&copying.known);
    return result;
}

static const char *own_name(Expr atom, void *value) {
    if (atom->name) return atom->name;
    if (atom->kind == EXPR_X) return (const char *[]){"x", "y", "z"}[atom->index];
    if (atom->kind == EXPR_TIME) return "t";
    stop(FG_BAD_INPUT, ((const Value *)value)->origin, "a table holds numbers and symbols only");
}

static Parsed read_scalar(Algebra *algebra, const Value *value, Spellings known) {
    if (value->kind == VALUE_STRING)
        return parse_spelt(algebra, value->string, value->origin, known);
    if (value->kind != VALUE_NUMBER)
        stop(FG_BAD_INPUT, value->origin, "expected a number, or a string such as \"7/(3*h)\"");
    return (Parsed){with_plain_symbols(algebra, value->number, own_name, (void *)value), 0};
}

Expr typed_scalar(Algebra *algebra, const Value *value) {
    return typed_spelt(algebra, value, (Spellings){0});
}

Expr typed_spelt(Algebra *algebra, const Value *value, Spellings known) {
    return read_scalar(algebra, value, known).value;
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

static int read_digits(const Value *digits) {
    if (!digits) return 0;
    const bool number = digits->kind == VALUE_NUMBER && digits->number->kind == EXPR_NUMBER;
    const double count = number ? double_of(&digits->number->number) : 0;
    if (count < 1 || count > DOUBLE_DIGITS || count != floor(count))
        stop(FG_BAD_INPUT, digits->origin, "`digits` is a whole number from 1 to %d",
             DOUBLE_DIGITS);
    return (int)count;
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
    allow_for_rounding(algebra_pool(algebra), &typed, read_digits(digits));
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
