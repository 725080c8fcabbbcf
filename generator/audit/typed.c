#include "audit/typed.h"

#include "audit/sheet.h"
#include "base/number.h"
#include "notation/symbols.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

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

/* In quotes, Lua reads the \f of "\frac" as a control character, and the \n of "\nu" too. */
static void refuse_escapes(const Value *value, bool lines) {
    static const char *const spoilt[] = {"\f",     "\b",     "\a",     "\v",    "\rho", "\right",
                                         "\tfrac", "\times", "\theta", "\text", "\nu"};
    for (size_t i = 0; i < sizeof spoilt / sizeof *spoilt - lines; i++)
        if (strstr(value->string, spoilt[i]))
            stop(FG_BAD_INPUT, value->origin,
                 "Lua has taken a backslash in this string for an escape; put LaTeX between [[ "
                 "and ]], not in quotes");
}

static Parsed read_scalar(Algebra *algebra, const Value *value, Spellings known) {
    const unsigned symbols = HAS(EXPR_PARAMETER) | HAS(EXPR_SYMBOL) | HAS(EXPR_X) | HAS(EXPR_TIME);
    if (value->kind == VALUE_STRING) {
        refuse_escapes(value, false);
        return parse_spelt(algebra, value->string, value->origin, known);
    }
    if (value->kind != VALUE_NUMBER)
        stop(FG_BAD_INPUT, value->origin, "expected a number, or a string such as \"7/(3*h)\"");
    if (value->number->contains & ~(CONSTANT_KINDS | symbols))
        stop(FG_BAD_INPUT, value->origin, "a table holds numbers and symbols only");
    return (Parsed){with_plain_symbols(algebra, value->number, NULL), 0, false};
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

/* A program prints 1e-17 for a zero, beside numbers that it gives to the last bit. */
static void clear_round_off(Typed *typed) {
    TypedEntry *const end = typed->entries + typed->rows * typed->columns;
    double largest = 0;
    for (const TypedEntry *entry = typed->entries; entry < end; entry++)
        if (is_lua_number(entry)) largest = fmax(largest, fabs(double_of(&entry->value->number)));
    for (TypedEntry *entry = typed->entries; entry < end; entry++)
        if (is_lua_number(entry) && fabs(double_of(&entry->value->number)) < 1e-15 * largest &&
            decimal_of(double_of(&entry->value->number)).digits >= DOUBLE_DIGITS)
            entry->value = expr_integer(entry->value->algebra, 0);
}

/* Lua gives 0.125 and 1/8 alike. Numbers count as rounded unless all are whole, or one is a
 * fraction that no decimal ends. */
static void allow_for_rounding(FgPool *pool, Typed *typed, int asked_digits) {
    TypedEntry *const end = typed->entries + typed->rows * typed->columns;
    int places = 0, digits = 0;
    bool fractions = false;
    clear_round_off(typed);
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

/* The layout */

static bool is_sym(const Value *cell) {
    if (cell->kind != VALUE_STRING) return false;
    for (const char *at = cell->string; *at; at++)
        if (strncasecmp(at, "sym", 3) == 0 &&
            (at == cell->string || !isalpha((unsigned char)at[-1])))
            return strspn(at + 3, "metricalMETRICALy.}) ") == strlen(at + 3);
    return false;
}

static bool is_blank(const Value *cell) {
    static const char *const marks[] = {"",  ".",   "·",       "⋅",      "\\cdot", "*",
                                        "…", "...", "\\cdots", "\\dots", "\\vdots"};
    for (size_t i = 0; cell->kind == VALUE_STRING && i < sizeof marks / sizeof *marks; i++)
        if (strcmp(cell->string + strspn(cell->string, " "), marks[i]) == 0) return true;
    return is_sym(cell);
}

typedef enum { WHOLE, UPPER, LOWER } Half;

/* Whether each row has just its part of that half. A row of full length has it in its place; in
 * those, the half may hold blanks too. */
static bool is_half(const Value *table, Half half) {
    const int size = table->count;
    for (int i = 0; i < size; i++) {
        const Value *row = &table->items[i];
        int filled = 0;
        for (int j = 0; j < row->count; j++) {
            if (is_blank(&row->items[j])) continue;
            if (row->count == size && (half == UPPER ? j < i : j > i)) return false;
            filled++;
        }
        if (row->count != size && filled != (half == UPPER ? size - i : i + 1)) return false;
    }
    return size > 1;
}

/* [rows][columns] of the cells, with NULL for a blank one. */
static const Value **lay_out(FgPool *pool, const Value *table, Typed *typed, Half *half) {
    const bool nested = table->items[0].kind == VALUE_TABLE;
    for (const Value *row = table->items; nested && row < table->items + table->count; row++)
        if (row->kind != VALUE_TABLE || !row->count || row->key_count)
            stop(FG_BAD_INPUT, row->origin, "row %d is not a list of entries",
                 (int)(row - table->items) + 1);
    *half = !nested ? WHOLE : is_half(table, UPPER) ? UPPER : is_half(table, LOWER) ? LOWER : WHOLE;
    typed->rows = table->count;
    typed->columns = *half ? table->count : nested ? table->items[0].count : 1;
    const Value **cells = NEW(pool, const Value *, (size_t)typed->rows *(size_t)typed->columns);
    for (int i = 0; i < typed->rows; i++) {
        const Value row = nested ? table->items[i] : (Value){.count = 1, .items = &table->items[i]};
        const bool placed = row.count == typed->columns;
        if (!placed && !*half)
            stop(FG_BAD_INPUT, row.origin,
                 "row %d has %d entries and the first has %d, yet this is no half of a symmetric "
                 "matrix",
                 i + 1, row.count, typed->columns);
        for (int j = 0, next = *half == UPPER ? i : 0; j < row.count; j++) {
            if (!*half && is_sym(&row.items[j]))
                stop(FG_BAD_INPUT, row.origin,
                     "row %d says 'sym', but neither half of the table is empty", i + 1);
            if (!is_blank(&row.items[j]))
                cells[i * typed->columns + (placed ? j : next++)] = &row.items[j];
        }
    }
    return cells;
}

static Typed read_rows(Algebra *algebra, const Value *table, long digits, Spellings known) {
    FgPool *pool = algebra_pool(algebra);
    Typed typed = {.front = expr_integer(algebra, 1)};
    Half half;
    const Value **cells = lay_out(pool, table, &typed, &half);
    typed.entries = NEW(pool, TypedEntry, typed.rows * typed.columns);
    bool blanks = false, sides = false;
    for (int k = 0; k < typed.rows * typed.columns; k++) {
        const int i = k / typed.columns, j = k % typed.columns;
        const bool mirrored = half == UPPER ? j < i : half == LOWER && j > i;
        const Value *cell = cells[mirrored ? j * typed.columns + i : k];
        const Parsed parsed =
            cell ? read_scalar(algebra, cell, known) : (Parsed){.value = expr_integer(algebra, 0)};
        typed.entries[k] = (TypedEntry){parsed.value,
                                        !cell                        ? "blank"
                                        : cell->kind == VALUE_STRING ? cell->string
                                                                     : NULL,
                                        (cell ? cell : &table->items[i])->origin,
                                        parsed.rounding,
                                        parsed.tight,
                                        mirrored};
        blanks |= !cell;
        sides |= cell && i != j;
    }
    if (half && sides)
        texts_add(pool, &typed.notes,
                  half == UPPER ? "the table as the upper half of a symmetric matrix"
                                : "the table as the lower half of a symmetric matrix");
    if (blanks) texts_add(pool, &typed.notes, "blank entries as 0");
    allow_for_rounding(pool, &typed, (int)digits);
    return typed;
}

void typed_as_diagonal(FgPool *pool, Typed *typed) {
    const int size = typed->rows * typed->columns;
    if (typed->rows > 1 && typed->columns > 1)
        stop(FG_BAD_INPUT, typed->entries->origin, "a diagonal is one row of entries");
    TypedEntry *entries = NEW(pool, TypedEntry, (size_t)size * (size_t)size);
    const TypedEntry zero = {.value = expr_integer(typed->front->algebra, 0),
                             .origin = typed->entries->origin};
    for (int k = 0; k < size * size; k++)
        entries[k] = k % (size + 1) ? zero : typed->entries[k / size];
    typed->entries = entries;
    typed->rows = typed->columns = size;
}

/* Rounding is relative to an entry, so the terms of a sum must be exact. */
static void add_term(Typed *sum, const Typed *term, const char *origin) {
    if (term->rows != sum->rows || term->columns != sum->columns)
        stop(FG_BAD_INPUT, origin, "the matrices of this sum differ in size");
    for (int k = 0; k < sum->rows * sum->columns; k++) {
        TypedEntry *entry = &sum->entries[k];
        const Expr value = expr_add(expr_mul(sum->front, entry->value),
                                    expr_mul(term->front, term->entries[k].value));
        *entry = (TypedEntry){value, .origin = entry->origin,
                              .mirrored = entry->mirrored && term->entries[k].mirrored};
    }
    sum->front = expr_integer(sum->front->algebra, 1);
}

Typed typed_read(Algebra *algebra, const Value *table, const char *file, const Value *digits,
                 Spellings known) {
    FgPool *pool = algebra_pool(algebra);
    const long asked = digits ? typed_count(digits, "`digits`", DOUBLE_DIGITS) : 0;
    if (table->kind == VALUE_TABLE && table->count && !table->key_count)
        return read_rows(algebra, table, asked, known);
    if (table->kind != VALUE_STRING)
        stop(FG_BAD_INPUT, table->origin, "`table` is a list of rows, a list of values, or text");
    if (!file) refuse_escapes(table, true);
    const Sheets sheets = sheets_read(algebra, table->string, table->origin, file);
    Typed sum = {0};
    for (const Sheet *sheet = sheets.items; sheet < sheets.items + sheets.count; sheet++) {
        Typed term = read_rows(algebra, &sheet->table, asked, known);
        if (sheet->diagonal) typed_as_diagonal(pool, &term);
        if (sheet->factor)
            term.front = parse_spelt(algebra, sheet->factor, table->origin, known).value;
        if (sheet == sheets.items)
            sum = term;
        else
            add_term(&sum, &term, table->origin);
    }
    for (int i = 0; i < sheets.notes.count; i++) texts_add(pool, &sum.notes, sheets.notes.items[i]);
    return sum;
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
