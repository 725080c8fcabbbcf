/* Exact values from expressions, with their roots and calls, and back. */
#include "algebra/ring.h"

#include <flint/fmpz_factor.h>
#include <flint/fmpz_mpoly_factor.h>
#include <math.h>

enum { ROOT_BITS = 400, MAX_FACTORED_TERMS = 200, MAX_CALL_SIZE = 100000 };

/* Values at the samples */

static bool sample_polynomial(const Ring *ring, const fmpz_mpoly_t a, fmpq_t sum) {
    RATIONAL(term);
    RATIONAL(factor);
    fmpq_zero(sum);
    double rounded_part = 0;
    bool known = true;
    for (slong t = 0; t < a->length && known; t++) {
        ulong powers[RING_VARIABLES];
        fmpz_mpoly_get_term_exp_ui(powers, a, t, ring->polynomials);
        fmpq_one(term);
        fmpq_mul_fmpz(term, term, &a->coeffs[t]);
        bool rounded = false;
        for (int i = 0; i < ring->variable_count; i++) {
            if (!powers[i]) continue;
            known &= ring->variables[i].sampled;
            rounded |= ring->variables[i].rounded;
            fmpq_pow_si(factor, &ring->variables[i].sample, (slong)powers[i]);
            fmpq_mul(term, term, factor);
        }
        if (rounded) rounded_part += fabs(fmpq_get_d(term));
        fmpq_add(sum, sum, term);
    }
    if (isfinite(rounded_part) && fabs(fmpq_get_d(sum)) < 1e-15 * rounded_part) fmpq_zero(sum);
    return known;
}

/* False if a variable has no sample. */
static bool exact_sample(Exact a, fmpq_t value) {
    if (!a) return false;
    fmpq_set(value, &a->number);
    if (!a->fraction) return true;
    RATIONAL(below);
    const bool known = sample_polynomial(a->ring, a->fraction->above, value) &&
                       sample_polynomial(a->ring, a->fraction->below, below) &&
                       !fmpq_is_zero(below);
    if (known) fmpq_div(value, value, below);
    return known;
}

double exact_approximate(Exact a) {
    RATIONAL(value);
    return exact_sample(a, value) ? double_of(value) : NAN;
}

unsigned exact_contains(Exact a) {
    if (!a || !a->fraction) return 0;
    slong above[RING_VARIABLES], below[RING_VARIABLES];
    fmpz_mpoly_degrees_si(above, a->fraction->above, a->ring->polynomials);
    fmpz_mpoly_degrees_si(below, a->fraction->below, a->ring->polynomials);
    unsigned kinds = 0;
    for (int i = 0; i < a->ring->variable_count; i++)
        if (above[i] > 0 || below[i] > 0) kinds |= a->ring->variables[i].expr->contains;
    return kinds;
}

bool exact_is_constant(Exact a) { return a && !(exact_contains(a) & ~CONSTANT_KINDS); }

/* Back to expressions */

static Expr polynomial_expr(Ring *ring, const fmpz_mpoly_t a) {
    Expr *terms = NEW(&ring->pool, Expr, a->length);
    fmpq *weights = NEW(&ring->pool, fmpq, a->length);
    for (slong t = 0; t < a->length; t++) {
        ulong powers[RING_VARIABLES];
        fmpz_mpoly_get_term_exp_ui(powers, a, t, ring->polynomials);
        weights[t] = (fmpq){a->coeffs[t], 1};
        terms[t] = expr_integer(ring->algebra, 1);
        for (int i = 0; i < ring->variable_count; i++)
            if (powers[i])
                terms[t] = expr_mul(terms[t], expr_raise(ring->variables[i].expr, (int)powers[i]));
    }
    const Expr sum = expr_sum(ring->algebra, (int)a->length, terms, weights);
    fg_pool_release(&ring->pool, (void *)terms);
    fg_pool_release(&ring->pool, weights);
    return sum;
}

Expr exact_expr(Exact a) {
    if (!a) return NULL;
    if (!a->fraction) return expr_number(a->ring->algebra, &a->number);
    return expr_div(polynomial_expr(a->ring, a->fraction->above),
                    polynomial_expr(a->ring, a->fraction->below));
}

/* Variables */

static void sample_root(Variable *variable) {
    fmpq *sample = &variable->sample;
    variable->sampled = exact_sample(variable->operands[0], sample) && fmpq_sgn(sample) >= 0;
    if (!variable->sampled) return;
    fmpz_mul(fmpq_numref(sample), fmpq_numref(sample), fmpq_denref(sample));
    fmpz_mul_2exp(fmpq_numref(sample), fmpq_numref(sample), 2 * ROOT_BITS);
    fmpz_sqrt(fmpq_numref(sample), fmpq_numref(sample));
    fmpz_mul_2exp(fmpq_denref(sample), fmpq_denref(sample), ROOT_BITS);
    fmpq_canonicalise(sample);
}

static Exact variable_for(Ring *ring, Expr e, const Exact operands[3]) {
    for (int i = 0; i < ring->variable_count; i++)
        if (ring->variables[i].expr == e) return ring->variables[i].value;
    long size = 1;
    for (int k = 0; operands && k < 3 && operands[k]; k++) size += 5 + exact_size(operands[k]);
    if (ring->variable_count == RING_VARIABLES || size > MAX_CALL_SIZE) return NULL;
    Fraction fraction;
    fraction_init(ring, &fraction);
    fmpz_mpoly_gen(fraction.above, ring->variable_count, ring->polynomials);
    const Exact value = fraction_finish(ring, &fraction);
    if (!value) return NULL;
    Variable *variable = &ring->variables[ring->variable_count++];
    *variable = (Variable){.expr = e, .value = value, .size = size};
    for (int k = 0; operands && k < 3; k++) variable->operands[k] = operands[k];
    fmpq_init(&variable->sample);
    variable->root = e->kind == EXPR_CALL && e->function == FN_SQRT && operands && operands[0] &&
                     (!operands[0]->fraction ||
                      fmpz_mpoly_is_one(operands[0]->fraction->below, ring->polynomials));
    if (variable->root) {
        sample_root(variable);
        return value;
    }
    const Exprs atoms = expr_atoms(1, &e, ~CONSTANT_KINDS);
    variable->sampled = true;
    for (int i = 0; i < atoms.count; i++)
        variable->sampled &= !isnan(ring->sampler(atoms.items[i], ring->context));
    const double sample = expr_evaluate(e, ring->sampler, ring->context);
    variable->sampled &= isfinite(sample) != 0;
    variable->rounded = e->kind == EXPR_CALL || e->kind == EXPR_PI;
    if (variable->sampled)
        fmpq_set(&variable->sample, &expr_from_double(ring->algebra, sample)->number);
    return value;
}

/* The call as a symbol, named by the normal forms of its operands. */
static Exact plain_call(Ring *ring, Function function, int table, const Exact operands[3]) {
    Expr list[3] = {0};
    for (int k = 0; k < function_arity(function); k++) {
        if (!operands[k]) return NULL;
        list[k] = exact_expr(operands[k]);
    }
    const Expr call =
        is_lookup(function) ? expr_lookup(function, table, list[0]) : expr_call(function, list);
    if (call->kind != EXPR_CALL || call->function != function) return exact_of(ring, call);
    return variable_for(ring, call, operands);
}

/* Signs */

static int sign_of(Exact a) {
    RATIONAL(value);
    return exact_sample(a, value) ? fmpq_sgn(value) : UNKNOWN_SIGN;
}

static int assume_sign(Exact a) {
    const int sign = sign_of(a);
    if (sign == UNKNOWN_SIGN || (sign == 0 && !exact_is_constant(a))) return UNKNOWN_SIGN;
    if (exact_contains(a) & HAS(EXPR_PARAMETER)) a->ring->assumed = true;
    return sign;
}

/* Square roots */

/* sqrt(base^power) for a base without square factors. */
static Exact root_of_power(Exact base, ulong power) {
    if (!base) return NULL;
    const Exact whole = exact_raise(base, (int)(power / 2));
    if (power % 2 == 0) return whole;
    return exact_mul(whole, plain_call(base->ring, FN_SQRT, 0, (Exact[3]){base}));
}

static Exact whole_number(Ring *ring, const fmpz_t n) { return exact_number(ring, &(fmpq){*n, 1}); }

/* Prime by prime, so that sqrt(10) is known to be sqrt(2) * sqrt(5). */
static Exact root_of_integer(Ring *ring, const fmpz_t n) {
    fmpz_factor_t primes;
    fmpz_factor_init(primes);
    fmpz_t rest, power;
    fmpz_init_set(rest, n);
    fmpz_init(power);
    if (fmpz_bits(n) <= 64)
        fmpz_factor(primes, n);
    else
        fmpz_factor_trial_range(primes, n, 0, 1000);
    Exact root = ring_spend(ring, 500) ? ring->one : NULL;
    for (slong i = 0; i < primes->num; i++) {
        root = exact_mul(root, root_of_power(whole_number(ring, &primes->p[i]), primes->exp[i]));
        fmpz_pow_ui(power, &primes->p[i], primes->exp[i]);
        fmpz_divexact(rest, rest, power);
    }
    root = exact_mul(root, root_of_power(whole_number(ring, rest), 1));
    fmpz_clear(rest);
    fmpz_clear(power);
    fmpz_factor_clear(primes);
    return root;
}

/* The root of the polynomial's size; NULL if a factor has no known sign. */
static Exact root_of_polynomial(Ring *ring, const fmpz_mpoly_t a) {
    if (a->length > MAX_FACTORED_TERMS || !ring_spend(ring, 200 * a->length)) return NULL;
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, ring->polynomials);
    Exact root = NULL;
    if (fmpz_mpoly_factor(factors, a, ring->polynomials)) {
        fmpz_abs(factors->constant, factors->constant);
        root = root_of_integer(ring, factors->constant);
    }
    for (slong i = 0; root && i < factors->num; i++) {
        const Exact base = exact_polynomial(ring, &factors->poly[i]);
        const ulong power = fmpz_get_ui(&factors->exp[i]);
        const int sign = sign_of(base);
        if (power > 1 && sign != UNKNOWN_SIGN) assume_sign(base);
        root = sign == UNKNOWN_SIGN || sign == 0
                   ? NULL
                   : exact_mul(root, root_of_power(sign < 0 ? exact_neg(base) : base, power));
    }
    fmpz_mpoly_factor_clear(factors, ring->polynomials);
    return root;
}

static Exact square_root(Exact a) {
    if (!a || exact_is_zero(a)) return a;
    Fraction fraction;
    fraction_init_set(&fraction, a);
    const Exact root = sign_of(a) != 1 ? NULL
                                       : exact_div(root_of_polynomial(a->ring, fraction.above),
                                                   root_of_polynomial(a->ring, fraction.below));
    fraction_clear(a->ring, &fraction);
    if (root || exact_rational(a)) return root;
    return plain_call(a->ring, FN_SQRT, 0, (Exact[3]){a});
}

/* Calls */

/* sin(angle + quarter_turns * pi / 2) as the sine of an acute angle, for a rational multiple of pi.
 */
static Exact sine_of_turn(Exact angle, int quarter_turns) {
    Ring *ring = angle->ring;
    if (!(exact_contains(angle) & HAS(EXPR_PI))) return NULL;
    const Exact pi = exact_of(ring, expr_atom(ring->algebra, EXPR_PI, 0));
    const fmpq *turn = exact_rational(exact_div(angle, pi));
    if (!turn || fmpq_height_bits(turn) > 28) return NULL;
    const long half = 2 * fmpz_get_si(fmpq_denref(turn));
    long at = (2 * fmpz_get_si(fmpq_numref(turn)) + quarter_turns * half / 2) % (2 * half);
    if (at < 0) at += 2 * half;
    const Exact sign = exact_integer(ring, at < half ? 1 : -1);
    at = FLINT_MIN(at % half, half - at % half);
    const Exact first = exact_mul(pi, exact_of(ring, expr_ratio(ring->algebra, at, half)));
    return exact_mul(sign, plain_call(ring, FN_SIN, 0, (Exact[3]){first}));
}

static int assumed_sign(Expr e, void *ring) { return assume_sign(exact_of(ring, e)); }

/* The value of a call that has a simpler form, else NULL. `a` is its first operand. */
static Exact simplified_call(Expr call, Exact a) {
    const Function function = call->function;
    if (function == FN_SIN || function == FN_COS) return sine_of_turn(a, function == FN_COS);
    if (function == FN_TAN) return exact_div(sine_of_turn(a, 0), sine_of_turn(a, 1));
    return exact_of(a->ring, expr_branch(function, call->operands, assumed_sign, a->ring));
}

/* Whether a condition is either 0 or 1. Those on data are the marks of regions. */
static bool is_switch(Expr e) {
    return e->kind == EXPR_DATA ||
           (e->kind == EXPR_CALL && (e->function == FN_LESS || e->function == FN_BETWEEN));
}

static Exact call_of(Ring *ring, Expr e) {
    Exact operands[3] = {0};
    for (int k = 0; k < e->count; k++) {
        operands[k] = exact_of(ring, e->operands[k]);
        if (!operands[k]) return NULL;
        if (e->function == FN_WHEN && exact_is_zero(operands[0])) return ring->zero;
    }
    if (!operands[0]) return NULL;
    if (e->function == FN_SQRT) return square_root(operands[0]);
    if (e->function == FN_WHEN && exact_is_constant(operands[0])) return operands[1];
    if (e->function == FN_WHEN && is_switch(e->operands[0]))
        return exact_mul(operands[0], operands[1]);
    const Exact simpler = simplified_call(e, operands[0]);
    return simpler ? simpler : plain_call(ring, e->function, e->index, operands);
}

static Exact sum_of(Ring *ring, Expr e) {
    Exact *terms = NEW(&ring->pool, Exact, e->count);
    int made = 0;
    while (made < e->count && (terms[made] = exact_of(ring, e->operands[made]))) made++;
    const Exact sum = exact_sum(ring, &e->number, e->count, terms, e->weights);
    fg_pool_release(&ring->pool, (void *)terms);
    return sum;
}

static Exact convert(Ring *ring, Expr e) {
    if (e->kind == EXPR_NUMBER) return exact_number(ring, &e->number);
    if (e->kind == EXPR_SUM) return sum_of(ring, e);
    if (e->kind == EXPR_CALL) return call_of(ring, e);
    if (e->kind != EXPR_PRODUCT) return variable_for(ring, e, NULL);
    Exact product = ring->one;
    for (int i = 0; i < e->count && product; i++)
        product = exact_mul(product, exact_raise(exact_of(ring, e->operands[i]), e->powers[i]));
    return product;
}

Exact exact_of(Ring *ring, Expr e) {
    if (!e) return NULL;
    if (!FG_RESERVE(&ring->pool, ring->known, e->id + 1)) needed(NULL);
    if (ring->known[e->id]) return ring->known[e->id];
    const Exact value = convert(ring, e);
    return ring->known[e->id] = value;
}
