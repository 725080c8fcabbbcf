#include "textbook/formula.h"

#include "algebra/ring.h"

#include <flint/fmpz_mpoly_factor.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_FACTORED_TERMS = 40, MAX_FACTORED_BITS = 200, MAX_FACTORED_IN_ALL = 20000 };

#define COORDINATES (HAS(EXPR_X) | HAS(EXPR_XI))

typedef struct {
    const Notation *notation;
    FgPool *pool;
    Ring *ring;
    bool tex;
    int order[RING_VARIABLES]; /* the variables as they stand in a product */
} Writer;

/* One side of a fraction: a whole number times written factors. */
typedef struct {
    fmpz number;
    Texts factors;
    const char *lone_sum, *negated_sum; /* without brackets, of the last factor that is a sum */
} Side;

typedef struct {
    slong index;
    long keys[RING_VARIABLES + 2];
} RankedTerm;

static bool is_number_root(const Variable *variable) {
    return variable->root && exact_rational(variable->operands[0]);
}

static int rank_of(const Variable *variable) {
    static const ExprKind kinds[] = {EXPR_PI,      EXPR_PARAMETER, EXPR_DATA,      EXPR_SYMBOL,
                                     EXPR_TANGENT, EXPR_NORMAL,    EXPR_CELL_SIZE, EXPR_TIME,
                                     EXPR_X,       EXPR_XI,        EXPR_CALL};
    int rank = 0;
    while (rank < (int)(sizeof kinds / sizeof *kinds) && kinds[rank] != variable->expr->kind)
        rank++;
    return is_number_root(variable) ? -1 : rank;
}

/* Books write E*A and rho*A, not the other way round. */
static bool leads(const char *name) {
    return !strcmp(name, "E") || !strcmp(name, "rho") || !strcmp(name, "ρ");
}

static bool stands_before(const Variable *a, const Variable *b) {
    if (rank_of(a) != rank_of(b)) return rank_of(a) < rank_of(b);
    if (a->expr->kind == EXPR_SYMBOL && leads(a->expr->name) != leads(b->expr->name))
        return leads(a->expr->name);
    if (a->expr->kind == EXPR_SYMBOL) return strcmp(a->expr->name, b->expr->name) < 0;
    return a->expr->index < b->expr->index;
}

static Writer writer_for(const Notation *notation, FgPool *scratch, Ring *ring) {
    Writer writer = {notation, scratch, ring, is_tex(notation->syntax), {0}};
    for (int i = 0; i < ring->variable_count; i++) {
        int at = i;
        for (; at > 0 && stands_before(&ring->variables[i], &ring->variables[writer.order[at - 1]]);
             at--)
            writer.order[at] = writer.order[at - 1];
        writer.order[at] = i;
    }
    return writer;
}

const char *write_bracketed(const Notation *notation, const char *written) {
    const bool tall = is_tex(notation->syntax) && strstr(written, "\\frac");
    return text_of(notation->pool, tall ? "\\Bigl(%s\\Bigr)" : "(%s)", written);
}

static const char *call_pattern(Syntax syntax, Function function) {
    static const char *const sympy[FN_COUNT] = {[FN_ABS] = "Abs(%s)",
                                                [FN_POW] = "((%s)**(%s))",
                                                [FN_MIN] = "Min(%s, %s)",
                                                [FN_MAX] = "Max(%s, %s)",
                                                [FN_LESS] = "Piecewise((1, %s < %s), (0, True))",
                                                [FN_WHEN] =
                                                    "Piecewise((0, Eq(%s, 0)), (%s, True))"};
    static const char *const tex[FN_COUNT] = {[FN_SQRT] = "\\sqrt{%s}",
                                              [FN_ABS] = "\\left|%s\\right|",
                                              [FN_POW] = "{\\left(%s\\right)^{%s}}"};
    if (syntax == SYNTAX_SYMPY) return sympy[function];
    return is_tex(syntax) ? tex[function] : function == FN_POW ? "((%s)^(%s))" : NULL;
}

static const char *write_variable(const Writer *writer, const Variable *variable) {
    const Notation *notation = writer->notation;
    if (variable->expr->kind != EXPR_CALL) return write_atom(notation, variable->expr);
    const Function function = variable->expr->function;
    const char *operands[3] = {"", "", ""};
    const Texts list = {function_arity(function), operands};
    for (int k = 0; k < list.count; k++) operands[k] = write_exact(notation, variable->operands[k]);
    const char *pattern = call_pattern(notation->syntax, function);
    if (pattern) return text_of(writer->pool, pattern, operands[0], operands[1]);
    const char *name =
        function == FN_LOOKUP_SLOPE && writer->tex ? "lookup'" : function_name(function);
    return text_of(writer->pool, writer->tex ? "\\operatorname{%s}%s" : "%s%s", name,
                   write_bracketed(notation, texts_join(writer->pool, list, ", ")));
}

static void add_factor(const Writer *writer, Side *side, const char *base, ulong power) {
    const Syntax syntax = writer->notation->syntax;
    const char *pattern = writer->tex ? "%s^{%lu}" : syntax == SYNTAX_SYMPY ? "%s**%lu" : "%s^%lu";
    if (power != 1) base = text_of(writer->pool, pattern, base, power);
    texts_add(writer->pool, &side->factors, base);
}

static void add_monomial(const Writer *writer, Side *side, const ulong *powers) {
    const Ring *ring = writer->ring;
    fmpz_t square;
    fmpz_init_set_ui(square, 1);
    for (int i = 0; i < ring->variable_count; i++)
        if (powers[i] && is_number_root(&ring->variables[i]))
            fmpz_mul(square, square, fmpq_numref(&ring->variables[i].operands[0]->number));
    if (!fmpz_is_one(square))
        add_factor(writer, side,
                   text_of(writer->pool, writer->tex ? "\\sqrt{%s}" : "sqrt(%s)",
                           whole_text(writer->pool, square)),
                   1);
    fmpz_clear(square);
    for (int k = 0; k < ring->variable_count; k++) {
        const Variable *variable = &ring->variables[writer->order[k]];
        const ulong power = powers[writer->order[k]];
        if (!power || is_number_root(variable)) continue;
        const char *base = write_variable(writer, variable);
        const bool derivative = variable->expr->kind == EXPR_UNKNOWN && strpbrk(base, "'/\\");
        add_factor(writer, side,
                   derivative && power > 1 ? write_bracketed(writer->notation, base) : base, power);
    }
}

static bool has_number(const Side *side) {
    return !fmpz_is_pm1(&side->number) || !side->factors.count;
}

static const char *write_side(const Writer *writer, const Side *side, bool bare) {
    if (bare && side->lone_sum && side->factors.count == 1 && !has_number(side))
        return side->lone_sum;
    const char *times = writer->tex ? "\\," : "*",
               *number = whole_text(writer->pool, &side->number);
    const char *factors = texts_join(writer->pool, side->factors, times);
    if (!has_number(side)) return factors;
    return text_of(writer->pool, "%s%s%s", number + (*number == '-'), *factors ? times : "",
                   factors);
}

/* Without its sign. Clears both sides. */
static const char *write_quotient(const Writer *writer, Side *above, Side *below, bool negative) {
    const char *text;
    if (!below->factors.count && fmpz_is_pm1(&below->number))
        text = write_side(writer, above, !negative);
    else if (writer->tex)
        text = text_of(writer->pool, "\\frac{%s}{%s}", write_side(writer, above, true),
                       write_side(writer, below, true));
    else
        text = text_of(writer->pool,
                       below->factors.count + has_number(below) > 1 ? "%s/(%s)" : "%s/%s",
                       write_side(writer, above, false), write_side(writer, below, false));
    fmpz_clear(&above->number);
    fmpz_clear(&below->number);
    return text;
}

static int by_keys(const void *first, const void *second) {
    const RankedTerm *a = first, *b = second;
    for (int i = 0; i < RING_VARIABLES + 2; i++)
        if (a->keys[i] != b->keys[i]) return a->keys[i] < b->keys[i] ? -1 : 1;
    return 0;
}

/* Rising powers of the coordinates, and of all symbols after a constant; then symbols in order. */
static RankedTerm *ranked_terms(const Writer *writer, const fmpz_mpoly_t a) {
    const Ring *ring = writer->ring;
    RankedTerm *terms = NEW(writer->pool, RankedTerm, a->length);
    bool has_constant = false;
    for (slong t = 0; t < a->length; t++) {
        ulong powers[RING_VARIABLES];
        fmpz_mpoly_get_term_exp_ui(powers, a, t, ring->polynomials);
        terms[t].index = t;
        for (int k = 0; k < ring->variable_count; k++) {
            const Variable *variable = &ring->variables[writer->order[k]];
            const long power = (long)powers[writer->order[k]];
            const bool constant = rank_of(variable) <= 0;
            if (HAS(variable->expr->kind) & COORDINATES) terms[t].keys[0] += power;
            if (!constant) terms[t].keys[1] += power;
            terms[t].keys[2 + k] = constant ? power : -power;
        }
        has_constant |= terms[t].keys[1] == 0;
    }
    for (slong t = 0; t < a->length && !has_constant; t++) terms[t].keys[1] = 0;
    qsort(terms, (size_t)a->length, sizeof *terms, by_keys);
    return terms;
}

static const char *write_term(const Writer *writer, const fmpz_mpoly_t a, slong index,
                              const fmpz_mpoly_t divisor) {
    ulong up[RING_VARIABLES], down[RING_VARIABLES] = {0};
    fmpq_t ratio;
    fmpq_init(ratio);
    fmpz_mpoly_get_term_exp_ui(up, a, index, writer->ring->polynomials);
    if (divisor) fmpz_mpoly_get_term_exp_ui(down, divisor, 0, writer->ring->polynomials);
    fmpq_set_fmpz_frac(ratio, &a->coeffs[index], divisor ? &divisor->coeffs[0] : &(fmpz){1});
    for (int i = 0; i < RING_VARIABLES; i++) {
        const ulong shared = FLINT_MIN(up[i], down[i]);
        up[i] -= shared;
        down[i] -= shared;
    }
    Side above = {.number = *fmpq_numref(ratio)}, below = {.number = *fmpq_denref(ratio)};
    add_monomial(writer, &above, up);
    add_monomial(writer, &below, down);
    return write_quotient(writer, &above, &below, false);
}

/* Their terms keep the order that the spec gives them, down a whole table. */
static bool has_parameters(const Ring *ring) {
    for (int i = 0; i < ring->variable_count; i++)
        if (ring->variables[i].expr->kind == EXPR_PARAMETER) return true;
    return false;
}

/* sign * a / divisor, term by term: b - a rather than -a + b. The divisor may be NULL. */
static const char *write_sum(const Writer *writer, const fmpz_mpoly_t a, int sign,
                             const fmpz_mpoly_t divisor) {
    const RankedTerm *terms = ranked_terms(writer, a);
    slong first = 0;
    while (first < a->length && sign * fmpz_sgn(&a->coeffs[terms[first].index]) < 0) first++;
    if (first == a->length || a->length > 2 ||
        (divisor && has_parameters(writer->ring) && !terms[a->length - 1].keys[0]))
        first = 0;
    FgBuffer buffer;
    FILE *stream = buffer_open(&buffer);
    for (slong k = 0; k < a->length; k++) {
        const slong index = terms[k == 0 ? first : k <= first ? k - 1 : k].index;
        const bool negative = sign * fmpz_sgn(&a->coeffs[index]) < 0;
        fputs(k == 0 ? (negative ? "-" : "") : negative ? " - " : " + ", stream);
        fputs(write_term(writer, a, index, divisor), stream);
    }
    return buffer_close(&buffer, writer->pool);
}

static int natural_sign(const Writer *writer, const fmpz_mpoly_t a) {
    return fmpz_sgn(&a->coeffs[ranked_terms(writer, a)[0].index]);
}

static void add_sum(const Writer *writer, Side *side, const fmpz_mpoly_t a, ulong power) {
    const int sign = natural_sign(writer, a);
    const char *sum = write_sum(writer, a, sign, NULL);
    if (power % 2) fmpz_mul_si(&side->number, &side->number, sign);
    add_factor(writer, side, write_bracketed(writer->notation, sum), power);
    if (power > 1) return;
    side->lone_sum = sum;
    const char *negated = write_sum(writer, a, -sign, NULL);
    side->negated_sum = *negated == '-' ? NULL : negated;
}

static bool add_factors(const Writer *writer, Side *side, const fmpz_mpoly_t a, bool shape) {
    const fmpz_mpoly_ctx_struct *context = writer->ring->polynomials;
    if (a->length > (shape ? 8 : 1) * MAX_FACTORED_TERMS ||
        labs(fmpz_mpoly_max_bits(a)) > MAX_FACTORED_BITS ||
        writer->notation->syntax == SYNTAX_SYMPY || fmpz_mpoly_total_degree_si(a, context) < 2)
        return false;
    writer->ring->terms_factored += a->length;
    if (writer->ring->terms_factored > MAX_FACTORED_IN_ALL) return false;
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, context);
    bool better = fmpz_mpoly_factor(factors, a, context);
    slong terms = 0;
    for (slong i = 0; better && i < factors->num; i++) terms += factors->poly[i].length;
    better &= shape || terms <= a->length + 1;
    if (better) fmpz_mul(&side->number, &side->number, factors->constant);
    for (slong i = 0; better && i < factors->num; i++)
        add_sum(writer, side, &factors->poly[i], fmpz_get_ui(&factors->exp[i]));
    fmpz_mpoly_factor_clear(factors, context);
    return better;
}

static Side side_of(const Writer *writer, const fmpz_mpoly_t a, bool shape) {
    const fmpz_mpoly_ctx_struct *context = writer->ring->polynomials;
    Side side = {0};
    fmpz_mpoly_t content, rest;
    fmpz_mpoly_init(content, context);
    fmpz_mpoly_init(rest, context);
    fmpz_mpoly_term_content(content, a, context);
    fmpz_mpoly_divides(rest, a, content, context);
    ulong powers[RING_VARIABLES];
    fmpz_mpoly_get_term_exp_ui(powers, content, 0, context);
    add_monomial(writer, &side, powers);
    fmpz_set(&side.number, rest->length > 1 ? &content->coeffs[0] : &a->coeffs[0]);
    if (rest->length > 1 && !add_factors(writer, &side, rest, shape))
        add_sum(writer, &side, rest, 1);
    fmpz_mpoly_clear(content, context);
    fmpz_mpoly_clear(rest, context);
    return side;
}

static const char *write_fraction(const Writer *writer, Exact a) {
    Side above = side_of(writer, a->fraction->above, (exact_contains(a) & HAS(EXPR_XI)) != 0);
    Side below = side_of(writer, a->fraction->below, false);
    bool negative = fmpz_sgn(&above.number) != fmpz_sgn(&below.number);
    const char **last = above.negated_sum ? &above.factors.items[above.factors.count - 1] : NULL;
    if (negative && last && strcmp(*last, write_bracketed(writer->notation, above.lone_sum)) == 0) {
        above.lone_sum = above.negated_sum;
        *last = write_bracketed(writer->notation, above.lone_sum);
        negative = false;
    }
    return text_of(writer->pool, "%s%s", negative ? "-" : "",
                   write_quotient(writer, &above, &below, negative));
}

static const char *write_rational(const Notation *notation, const fmpq_t a) {
    FgPool *pool = notation->pool;
    if (!is_tex(notation->syntax) || fmpz_is_one(fmpq_denref(a))) return rational_text(pool, a);
    const bool negative = fmpq_sgn(a) < 0;
    return text_of(pool, "%s\\frac{%s}{%s}", negative ? "-" : "",
                   whole_text(pool, fmpq_numref(a)) + negative, whole_text(pool, fmpq_denref(a)));
}

static const char *write_value(const Notation *notation, Exact a, bool spread) {
    if (!a) return is_tex(notation->syntax) ? "\\text{(too long)}" : "(too long)";
    if (!a->fraction) return write_rational(notation, &a->number);
    FG_SCRATCH(scratch, notation->pool->error);
    const Notation local = {&scratch, notation->syntax, notation->problem};
    const Writer writer = writer_for(&local, &scratch, a->ring);
    const char *text = spread && a->fraction->below->length == 1
                           ? write_sum(&writer, a->fraction->above, 1, a->fraction->below)
                           : write_fraction(&writer, a);
    return needed(fg_pool_string(notation->pool, text));
}

const char *write_exact(const Notation *notation, Exact a) {
    return write_value(notation, a, false);
}

const char *write_spread(const Notation *notation, Exact a) {
    return write_value(notation, a, true);
}

/* Whether a written value has a plus or a minus outside all brackets. */
static bool is_sum(const char *text) {
    int depth = 0;
    for (const char *at = text; *at; at++) {
        depth += (*at == '(' || *at == '{') - (*at == ')' || *at == '}');
        if (depth == 0 && *at == ' ' && (at[1] == '+' || at[1] == '-')) return true;
    }
    return false;
}

const char *write_combination(const Notation *notation, const Exact *coefficients, Texts labels) {
    const char *times = is_tex(notation->syntax) ? "\\," : " ", *sum = "0";
    for (int i = 0; i < labels.count; i++) {
        if (exact_is_zero(coefficients[i])) continue;
        const char *text = write_exact(notation, coefficients[i]), *label = labels.items[i];
        if (is_sum(text) && *label) text = write_bracketed(notation, text);
        sum = text_plus(notation->pool, sum, text_times(notation->pool, text, times, label));
    }
    return sum;
}
