#include "algebra/parse.h"

#include "algebra/typeset.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NESTING = 200, MAX_DECIMAL_EXPONENT = 400, LONGEST_WORD = 1000, LONGEST_RUN = 3 };

typedef struct {
    Algebra *algebra;
    const char *text, *plain, *at, *origin; /* as it was typed; in plain notation */
    int depth;
    double rounding;
    bool tight;
    Spellings known;
} Parser;

static _Noreturn void expected(const Parser *parser, const char *what) {
    char rest[24] = "";
    size_t length = 0;
    for (const char *at = parser->at; *at && (length < 20 || (*at & 0xC0) == 0x80) && length < 23;
         at++)
        if (*at != *JOINT) rest[length++] = *at;
    stop(FG_BAD_INPUT, parser->origin,
         length ? "in '%.200s': expected %s at '%s'" : "in '%.200s': expected %s at the end%s",
         parser->text, what, rest);
}

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static bool is_root(const char *at) { return strncmp(at, "√", strlen("√")) == 0; }

/* U+2000 to U+20FF and U+2180 to U+2BFF hold signs, and no letters. */
static bool is_letter(const char *at) {
    const unsigned char lead = (unsigned char)*at, next = lead ? (unsigned char)at[1] : 0;
    if (lead < 128) return isalpha(lead) || lead == '_';
    return lead != 0xC2 && (lead != 0xE2 || next == 0x84 || next == 0x85 || next > 0xAF);
}

static const char *past_blanks(const char *at) { return at + strspn(at, " \t\r\n" JOINT); }
static const char *past_joints(const char *at) { return at + strspn(at, JOINT); }

static bool take(Parser *parser, const char *word) {
    const char *at = past_blanks(parser->at);
    if (strncmp(at, word, strlen(word)) != 0) return false;
    parser->at = at + strlen(word);
    return true;
}

static bool starts_factor(const char *at) { return is_letter(at) || *at == '(' || is_root(at); }

static Expr read_sum(Parser *parser);
static Expr read_signed(Parser *parser, bool exponent);

static Expr read_number(Parser *parser) {
    RATIONAL(digits);
    long exponent = 0;
    bool point = false;
    for (; is_digit(*parser->at) || (*parser->at == '.' && !point); parser->at++) {
        if (*parser->at == '.') {
            point = true;
            continue;
        }
        fmpq_mul_si(digits, digits, 10);
        fmpq_add_si(digits, digits, *parser->at - '0');
        exponent -= point;
    }
    const char *at = parser->at;
    if ((*at == 'e' || *at == 'E') && is_digit(at[1 + (at[1] == '-' || at[1] == '+')])) {
        char *end;
        const long shift = strtol(at + 1, &end, 10);
        if (shift > MAX_DECIMAL_EXPONENT || shift < -MAX_DECIMAL_EXPONENT)
            expected(parser, "a smaller exponent");
        exponent += shift;
        parser->at = end;
    }
    if (point && !fmpq_is_zero(digits)) parser->rounding += 0.5 / fmpq_get_d(digits);
    const Expr whole = expr_number(parser->algebra, digits);
    return expr_mul(whole, expr_raise(expr_integer(parser->algebra, 10), (int)exponent));
}

static Expr read_bracketed(Parser *parser) {
    const Expr inside = read_sum(parser);
    if (!take(parser, ")")) expected(parser, "')'");
    return inside;
}

/* At most `most` bytes of a word. A subscript belongs to it even past a joint. */
static const char *read_word(Parser *parser, size_t most) {
    char word[LONGEST_WORD + 1] = "";
    for (size_t i = 0; i < most; i++) {
        if (*past_joints(parser->at) == '_') parser->at = past_joints(parser->at);
        if (!is_letter(parser->at) && !is_digit(*parser->at)) break;
        if (i == LONGEST_WORD) expected(parser, "a shorter name");
        word[i] = *parser->at++;
    }
    return text_of(algebra_pool(parser->algebra), "%s", word);
}

static const Spelling *longest_at(Spellings known, const char *word) {
    const Spelling *best = NULL;
    size_t longest = 0;
    for (int i = 0; i < known.count; i++) {
        const size_t length = strlen(known.items[i].typed);
        if (length <= longest || strncmp(word, known.items[i].typed, length) != 0) continue;
        best = &known.items[i];
        longest = length;
    }
    return best;
}

/* NULL unless known spellings make up the whole word. */
static const Spelling *first_factor(Spellings known, const char *word) {
    for (const char *rest = word; *rest;) {
        const Spelling *next = longest_at(known, rest);
        if (!next) return NULL;
        rest += strlen(next->typed);
    }
    return longest_at(known, word);
}

static bool is_lower(char c) { return c >= 'a' && c <= 'z'; }

/* Of a word's first letter, with its subscript: "E", "rho_0", "k_xx", "x1", "Δx". */
static size_t letter_length(const char *word) {
    size_t length = greek_name_length(word);
    if (strncmp(word, "Δ", strlen("Δ")) == 0 && word[2] && strchr("xyzt", word[2])) length = 3;
    if (!length)
        for (length = 1; (word[length] & 0xC0) == 0x80;) length++;
    if (word[length] != '_' || is_digit(word[++length]))
        return length + strspn(word + length, "0123456789");
    size_t run = 0;
    while (is_lower(word[length + run])) run++;
    const bool all = run > 2 || strspn(word + length, "xyzijkm") >= run;
    return length + (all && run ? run : word[length] && !(word[length] & 0x80));
}

/* A word such as "width" is a name, where "kt" and "rhoAL" are products. */
static bool is_plain_word(const char *word) {
    int run = 0;
    for (; *word && run <= LONGEST_RUN; word += letter_length(word))
        run = is_lower(*word) && letter_length(word) == 1 ? run + 1 : 0;
    return run > LONGEST_RUN;
}

static Expr symbol_named(Parser *parser, const char *name) {
    if (strcmp(name, "pi") == 0 || strcmp(name, "π") == 0)
        return expr_atom(parser->algebra, EXPR_PI, 0);
    return expr_named(parser->algebra, EXPR_SYMBOL, 0, name);
}

/* The word's first factor, or all of it. */
static Expr read_symbol(Parser *parser, bool letters) {
    const char *start = parser->at, *word = read_word(parser, SIZE_MAX);
    const Spelling *first = first_factor(parser->known, word);
    if (!first && (!letters || is_plain_word(word))) return symbol_named(parser, word);
    if (!first) first = longest_at(parser->known, word);
    if (first && letters && strlen(first->typed) < letter_length(word) &&
        !first_factor(parser->known, word))
        first = NULL;
    parser->at = start;
    word = read_word(parser, first ? strlen(first->typed) : letter_length(word));
    return symbol_named(parser, first ? first->name : word);
}

static Expr read_exponent(Parser *parser) {
    if (!take(parser, "^") && !take(parser, "**")) return NULL;
    parser->depth++;
    const double rounding = parser->rounding;
    const Expr exponent = read_signed(parser, true);
    parser->rounding = rounding;
    parser->depth--;
    return exponent;
}

/* "cos θ", "sin²θ", "sin 2θ" and "cos(a)". NULL if the word is no such thing. */
static Expr read_sine(Parser *parser) {
    const char *at = parser->at;
    const bool sine = strncmp(at, "sin", 3) == 0;
    if (!sine && strncmp(at, "cos", 3) != 0) return NULL;
    if ((isalnum((unsigned char)at[3]) || at[3] == '_') && !greek_name_length(at + 3)) return NULL;
    parser->at += 3;
    const Expr power = read_exponent(parser);
    parser->at = past_blanks(parser->at);
    const Expr times =
        is_digit(*parser->at) ? read_number(parser) : expr_integer(parser->algebra, 1);
    parser->at = past_blanks(parser->at);
    if (*parser->at != '(' && !is_letter(parser->at)) expected(parser, "an angle");
    const Expr angle = take(parser, "(") ? read_bracketed(parser) : read_symbol(parser, true);
    const Expr value = expr_call1(sine ? FN_SIN : FN_COS, expr_mul(times, angle));
    return power ? expr_pow(value, power) : value;
}

static Expr read_name(Parser *parser) {
    const Expr sine = read_sine(parser);
    if (sine) return sine;
    const char *start = parser->at, *name = read_word(parser, SIZE_MAX);
    for (Function function = FN_SQRT; function <= FN_SIGN; function++)
        if (strcmp(name, function_name(function)) == 0 && take(parser, "("))
            return expr_call1(function, read_bracketed(parser));
    parser->at = start;
    return read_symbol(parser, parser->known.letters);
}

static Expr read_primary(Parser *parser) {
    if (++parser->depth > MAX_NESTING) expected(parser, "less nesting");
    const char *at = parser->at = past_blanks(parser->at);
    Expr value;
    if (take(parser, "("))
        value = read_bracketed(parser);
    else if (take(parser, "√"))
        value = expr_call1(FN_SQRT, read_primary(parser));
    else if (is_digit(at[*at == '.']))
        value = read_number(parser);
    else if (is_letter(at))
        value = read_name(parser);
    else
        expected(parser, "a number, a name or '('");
    parser->depth--;
    return value;
}

static Expr read_power(Parser *parser) {
    const Expr base = read_primary(parser);
    const Expr exponent = read_exponent(parser);
    return exponent ? expr_pow(base, exponent) : base;
}

static Expr read_signed(Parser *parser, bool exponent) {
    const bool divides = parser->at > parser->plain && parser->at[-1] == '/';
    bool minus = false;
    for (;;) {
        if (take(parser, "-"))
            minus = !minus;
        else if (!take(parser, "+"))
            break;
    }
    Expr value = read_power(parser);
    while (!exponent && starts_factor(past_joints(parser->at))) {
        parser->tight |= divides && value->kind == EXPR_NUMBER;
        value = expr_mul(value, read_power(parser));
    }
    return minus ? expr_neg(value) : value;
}

static Expr read_product(Parser *parser) {
    Expr value = read_signed(parser, false);
    for (;;) {
        if (take(parser, "/"))
            value = expr_div(value, read_signed(parser, false));
        else if (take(parser, "*") || starts_factor(past_blanks(parser->at)))
            value = expr_mul(value, read_signed(parser, false));
        else
            return value;
    }
}

static Expr read_sum(Parser *parser) {
    Expr value = read_product(parser);
    for (;;) {
        if (take(parser, "+"))
            value = expr_add(value, read_product(parser));
        else if (take(parser, "-"))
            value = expr_sub(value, read_product(parser));
        else
            return value;
    }
}

Expr parse_decimal(Algebra *algebra, const char *text) {
    return read_signed(&(Parser){.algebra = algebra, .text = text, .plain = text, .at = text},
                       true);
}

Parsed parse_expression(Algebra *algebra, const char *text, const char *origin) {
    return parse_spelt(algebra, text, origin, (Spellings){0});
}

Parsed parse_spelt(Algebra *algebra, const char *text, const char *origin, Spellings known) {
    const char *plain = plain_notation(algebra_pool(algebra), text, origin);
    Parser parser = {algebra, text, plain, plain, origin, .known = known};
    algebra_locate_at(algebra, origin);
    const Expr value = read_sum(&parser);
    parser.at = past_blanks(parser.at);
    if (*parser.at == ',' && is_digit(parser.at[-1]) && is_digit(parser.at[1]))
        expected(&parser, "a number without commas (write a point for decimals, and nothing "
                          "between thousands)");
    if (*parser.at) expected(&parser, "an operator");
    return (Parsed){value, parser.rounding, parser.tight};
}
