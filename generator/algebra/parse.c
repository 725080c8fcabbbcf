#include "algebra/parse.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NESTING = 200, MAX_DECIMAL_EXPONENT = 400 };

typedef struct {
    Algebra *algebra;
    const char *text, *at, *origin;
    int depth;
    double rounding;
    Spellings known;
} Parser;

static const char *const superscripts[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
static const char *const subscripts[] = {"₀", "₁", "₂", "₃", "₄", "₅", "₆", "₇", "₈", "₉"};
static const char *const operators[] = {"−", "·", "×", "√"};

static _Noreturn void expected(const Parser *parser, const char *what) {
    if (!*parser->at)
        stop(FG_BAD_INPUT, parser->origin, "in '%.200s': expected %s at the end", parser->text,
             what);
    stop(FG_BAD_INPUT, parser->origin, "in '%.200s': expected %s at '%.20s'", parser->text, what,
         parser->at);
}

static int which_of(const char *at, const char *const *words, int count) {
    for (int i = 0; i < count; i++)
        if (strncmp(at, words[i], strlen(words[i])) == 0) return i;
    return -1;
}

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static bool is_letter(const char *at) {
    if ((unsigned char)*at < 128) return isalpha((unsigned char)*at) || *at == '_';
    return which_of(at, superscripts, 10) < 0 && which_of(at, operators, 4) < 0;
}

static const char *past_blanks(const char *at) { return at + strspn(at, " \t\r\n"); }

static bool take(Parser *parser, const char *word) {
    const char *at = past_blanks(parser->at);
    if (strncmp(at, word, strlen(word)) != 0) return false;
    parser->at = at + strlen(word);
    return true;
}

static bool starts_factor(const char *at) {
    return is_letter(at) || *at == '(' || which_of(at, operators, 4) == 3;
}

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

/* At most `most` bytes of a word, with its subscripts as plain digits. */
static const char *read_word(Parser *parser, size_t most) {
    char *word = NEW(algebra_pool(parser->algebra), char, most + 1);
    for (size_t i = 0; i < most && (is_letter(parser->at) || is_digit(*parser->at)); i++) {
        const int digit = which_of(parser->at, subscripts, 10);
        word[i] = (char)(digit < 0 ? *parser->at : '0' + digit);
        parser->at += digit < 0 ? 1 : strlen(subscripts[digit]);
    }
    return word;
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

static Expr read_name(Parser *parser) {
    const char *start = parser->at, *name = read_word(parser, strlen(start));
    for (Function function = FN_SQRT; function <= FN_SIGN; function++)
        if (strcmp(name, function_name(function)) == 0 && take(parser, "("))
            return expr_call1(function, read_bracketed(parser));
    if (strcmp(name, "pi") == 0 || strcmp(name, "π") == 0)
        return expr_atom(parser->algebra, EXPR_PI, 0);
    const Spelling *first = first_factor(parser->known, name);
    if (first) {
        parser->at = start;
        read_word(parser, strlen(first->typed));
        name = first->name;
    }
    return expr_named(parser->algebra, EXPR_SYMBOL, 0, name);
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
    int power = -1, digit;
    while (power < 1000 && (digit = which_of(parser->at, superscripts, 10)) >= 0) {
        power = 10 * FLINT_MAX(power, 0) + digit;
        parser->at += strlen(superscripts[digit]);
    }
    if (power >= 0) return expr_raise(base, power);
    if (!take(parser, "^") && !take(parser, "**")) return base;
    parser->depth++;
    const double rounding = parser->rounding;
    const Expr exponent = read_signed(parser, true);
    parser->rounding = rounding;
    parser->depth--;
    return expr_pow(base, exponent);
}

static Expr read_signed(Parser *parser, bool exponent) {
    bool minus = false;
    for (;;) {
        if (take(parser, "-") || take(parser, "−"))
            minus = !minus;
        else if (!take(parser, "+"))
            break;
    }
    Expr value = read_power(parser);
    while (!exponent && starts_factor(parser->at)) value = expr_mul(value, read_power(parser));
    return minus ? expr_neg(value) : value;
}

static Expr read_product(Parser *parser) {
    Expr value = read_signed(parser, false);
    for (;;) {
        if (take(parser, "/"))
            value = expr_div(value, read_signed(parser, false));
        else if (take(parser, "*") || take(parser, "·") || take(parser, "×") ||
                 starts_factor(past_blanks(parser->at)))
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
        else if (take(parser, "-") || take(parser, "−"))
            value = expr_sub(value, read_product(parser));
        else
            return value;
    }
}

Expr parse_decimal(Algebra *algebra, const char *text) {
    return read_signed(&(Parser){.algebra = algebra, .text = text, .at = text}, true);
}

Parsed parse_expression(Algebra *algebra, const char *text, const char *origin) {
    return parse_spelt(algebra, text, origin, (Spellings){0});
}

Parsed parse_spelt(Algebra *algebra, const char *text, const char *origin, Spellings known) {
    Parser parser = {
        .algebra = algebra, .text = text, .at = text, .origin = origin, .known = known};
    algebra_locate_at(algebra, origin);
    const Expr value = read_sum(&parser);
    parser.at = past_blanks(parser.at);
    if (*parser.at) expected(&parser, "an operator");
    return (Parsed){value, parser.rounding};
}
