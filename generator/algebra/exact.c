/* The arithmetic of exact values. */
#include "algebra/ring.h"

#include <flint/fmpz_vec.h>
#include <stdlib.h>

enum { BLOCK = 1024, MAX_TERMS = 20000, MAX_DEGREE = 200, MAX_BITS = 200000 };

static struct ExactValue *new_value(Ring *ring) {
    if (ring->block_count == 0 || ring->used_in_block == BLOCK) {
        struct ExactValue *block = NEW(&ring->pool, struct ExactValue, BLOCK);
        *APPEND(&ring->pool, ring->blocks, ring->block_count) = block;
        ring->used_in_block = 0;
    }
    struct ExactValue *value = &ring->blocks[ring->block_count - 1][ring->used_in_block++];
    value->ring = ring;
    fmpq_init(&value->number);
    return value;
}

static double no_sample(Expr atom, void *context) {
    (void)atom, (void)context;
    return NAN;
}

Ring *ring_create(Algebra *algebra, Sampler sampler, void *context) {
    Ring *ring = needed(calloc(1, sizeof *ring));
    ring->pool = fg_pool(&ring->error);
    ring->algebra = algebra;
    ring->sampler = sampler ? sampler : no_sample;
    ring->context = context;
    fmpz_mpoly_ctx_init(ring->polynomials, RING_VARIABLES, ORD_LEX);
    ring->zero = new_value(ring);
    struct ExactValue *one = new_value(ring);
    fmpq_one(&one->number);
    ring->one = one;
    return ring;
}

void ring_free(Ring *ring) {
    if (!ring) return;
    for (int b = 0; b < ring->block_count; b++)
        for (int i = 0; i < (b + 1 < ring->block_count ? BLOCK : ring->used_in_block); i++) {
            fmpq_clear(&ring->blocks[b][i].number);
            if (ring->blocks[b][i].fraction) fraction_clear(ring, ring->blocks[b][i].fraction);
        }
    for (int i = 0; i < ring->variable_count; i++) fmpq_clear(&ring->variables[i].sample);
    fmpz_mpoly_ctx_clear(ring->polynomials);
    fg_pool_free(&ring->pool);
    free(ring);
}

FgPool *ring_pool(Ring *ring) { return &ring->pool; }
void ring_allow(Ring *ring, long work) { ring->work = work; }
bool ring_assumed(const Ring *ring) { return ring->assumed; }

bool ring_spend(Ring *ring, long work) {
    if (ring->work >= 0) ring->work -= work;
    return ring->work >= 0;
}

void fraction_init(Ring *ring, Fraction *fraction) {
    fmpz_mpoly_init(fraction->above, ring->polynomials);
    fmpz_mpoly_init(fraction->below, ring->polynomials);
    fmpz_mpoly_one(fraction->below, ring->polynomials);
}

void fraction_clear(Ring *ring, Fraction *fraction) {
    fmpz_mpoly_clear(fraction->above, ring->polynomials);
    fmpz_mpoly_clear(fraction->below, ring->polynomials);
}

void fraction_init_set(Fraction *fraction, Exact a) {
    const fmpz_mpoly_ctx_struct *context = a->ring->polynomials;
    fraction_init(a->ring, fraction);
    if (a->fraction) {
        fmpz_mpoly_set(fraction->above, a->fraction->above, context);
        fmpz_mpoly_set(fraction->below, a->fraction->below, context);
    } else {
        fmpz_mpoly_set_fmpz(fraction->above, fmpq_numref(&a->number), context);
        fmpz_mpoly_set_fmpz(fraction->below, fmpq_denref(&a->number), context);
    }
}

static long limbs_of(const fmpz_mpoly_t a) { return 1 + labs(fmpz_mpoly_max_bits(a)) / 128; }

/* Over budget it leaves `product` as it is; fraction_finish then gives NULL. */
static void multiply(Ring *ring, fmpz_mpoly_t product, const fmpz_mpoly_t a, const fmpz_mpoly_t b) {
    if (ring_spend(ring, 2 + a->length * b->length * (limbs_of(a) + limbs_of(b)) / 2))
        fmpz_mpoly_mul(product, a, b, ring->polynomials);
}

static void find_gcd(Ring *ring, fmpz_mpoly_t gcd, const fmpz_mpoly_t a, const fmpz_mpoly_t b) {
    const long terms = a->length + b->length, limbs = limbs_of(a) + limbs_of(b);
    const bool easy = a->length <= 1 || b->length <= 1;
    const long work = easy ? 10 + terms * limbs : 100 + terms * limbs * (15 + terms / 200 + limbs);
    if (ring_spend(ring, work) && fmpz_mpoly_gcd(gcd, a, b, ring->polynomials)) return;
    ring->work = -1;
    fmpz_mpoly_one(gcd, ring->polynomials);
}

/* Writes a polynomial as parts.below + parts.above * root, with no root in either. */
static void split_by_root(Ring *ring, const fmpz_mpoly_t whole, slong root, Fraction *parts) {
    const fmpz_mpoly_ctx_struct *context = ring->polynomials;
    Fraction square;
    fraction_init_set(&square, ring->variables[root].operands[0]);
    fraction_init(ring, parts);
    fmpz_mpoly_zero(parts->below, context);
    for (slong k = fmpz_mpoly_degree_si(whole, root, context); k >= 0; k--) {
        fmpz_mpoly_struct *part = k % 2 ? parts->above : parts->below;
        multiply(ring, part, part, square.above);
        fmpz_mpoly_get_coeff_vars_ui(square.below, whole, &root, (ulong[]){(ulong)k}, 1, context);
        fmpz_mpoly_add(part, part, square.below, context);
    }
    fraction_clear(ring, &square);
}

/* Lowers the powers of a root to 0 and 1, with `sign` times the root in its place. */
static void reduce_root(Ring *ring, fmpz_mpoly_t result, const fmpz_mpoly_t a, slong root,
                        int sign) {
    Fraction parts;
    split_by_root(ring, a, root, &parts);
    fmpz_mpoly_gen(result, root, ring->polynomials);
    fmpz_mpoly_scalar_mul_si(result, result, sign, ring->polynomials);
    multiply(ring, result, result, parts.above);
    fmpz_mpoly_add(result, result, parts.below, ring->polynomials);
    fraction_clear(ring, &parts);
}

static void cancel(Ring *ring, Fraction *fraction) {
    fmpz_mpoly_t gcd;
    fmpz_mpoly_init(gcd, ring->polynomials);
    find_gcd(ring, gcd, fraction->above, fraction->below);
    if (fmpz_sgn(&fraction->below->coeffs[0]) < 0) fmpz_mpoly_neg(gcd, gcd, ring->polynomials);
    if (!fmpz_mpoly_is_one(gcd, ring->polynomials)) {
        fmpz_mpoly_divides(fraction->above, fraction->above, gcd, ring->polynomials);
        fmpz_mpoly_divides(fraction->below, fraction->below, gcd, ring->polynomials);
    }
    fmpz_mpoly_clear(gcd, ring->polynomials);
}

/* A root's square holds only earlier variables, so the last is cleared first. */
static void clear_roots(Ring *ring, Fraction *fraction) {
    const fmpz_mpoly_ctx_struct *context = ring->polynomials;
    fmpz_mpoly_t conjugate;
    fmpz_mpoly_init(conjugate, context);
    for (slong root = ring->variable_count - 1; root >= 0; root--) {
        if (!ring->variables[root].root) continue;
        if (!ring_spend(ring, 1 + (fraction->above->length + fraction->below->length) / 4)) break;
        if (fmpz_mpoly_degree_si(fraction->below, root, context) > 1)
            reduce_root(ring, fraction->below, fraction->below, root, 1);
        if (fmpz_mpoly_degree_si(fraction->below, root, context) > 0) {
            reduce_root(ring, conjugate, fraction->below, root, -1);
            multiply(ring, fraction->above, fraction->above, conjugate);
            multiply(ring, fraction->below, fraction->below, conjugate);
            reduce_root(ring, fraction->below, fraction->below, root, 1);
        }
        if (fmpz_mpoly_degree_si(fraction->above, root, context) > 1)
            reduce_root(ring, fraction->above, fraction->above, root, 1);
    }
    fmpz_mpoly_clear(conjugate, context);
}

static bool is_tame(Ring *ring, const fmpz_mpoly_t a) {
    return a->length <= MAX_TERMS && labs(fmpz_mpoly_max_bits(a)) <= MAX_BITS &&
           (a->bits <= 8 || fmpz_mpoly_total_degree_si(a, ring->polynomials) <= MAX_DEGREE);
}

Exact fraction_finish(Ring *ring, Fraction *fraction) {
    const fmpz_mpoly_ctx_struct *context = ring->polynomials;
    clear_roots(ring, fraction);
    const bool sound = fraction->below->length > 0 && is_tame(ring, fraction->above) &&
                       is_tame(ring, fraction->below);
    if (sound) cancel(ring, fraction);
    if (!sound || !ring_spend(ring, 5)) {
        fraction_clear(ring, fraction);
        return NULL;
    }
    struct ExactValue *value = new_value(ring);
    if (fmpz_mpoly_is_fmpz(fraction->above, context) &&
        fmpz_mpoly_is_fmpz(fraction->below, context)) {
        fmpz_mpoly_get_fmpz(fmpq_numref(&value->number), fraction->above, context);
        fmpz_mpoly_get_fmpz(fmpq_denref(&value->number), fraction->below, context);
        fraction_clear(ring, fraction);
    } else {
        value->fraction = NEW(&ring->pool, Fraction, 1);
        *value->fraction = *fraction;
    }
    return value;
}

Exact exact_polynomial(Ring *ring, const fmpz_mpoly_t polynomial) {
    Fraction fraction;
    fraction_init(ring, &fraction);
    fmpz_mpoly_set(fraction.above, polynomial, ring->polynomials);
    return fraction_finish(ring, &fraction);
}

Exact exact_number(Ring *ring, const fmpq_t number) {
    if (fmpq_is_zero(number)) return ring->zero;
    struct ExactValue *value = new_value(ring);
    fmpq_set(&value->number, number);
    return value;
}

Exact exact_integer(Ring *ring, long number) {
    if (number == 0 || number == 1) return number ? ring->one : ring->zero;
    struct ExactValue *value = new_value(ring);
    fmpq_set_si(&value->number, number, 1);
    return value;
}

Exact exact_double(Ring *ring, double number) {
    if (!isfinite(number)) return NULL;
    int exponent;
    RATIONAL(value);
    fmpz_set_d(fmpq_numref(value), ldexp(frexp(number, &exponent), DBL_MANT_DIG));
    exponent -= DBL_MANT_DIG;
    (exponent < 0 ? fmpq_div_2exp : fmpq_mul_2exp)(value, value, (ulong)abs(exponent));
    return exact_number(ring, value);
}

static Exact of_rationals(void (*operation)(fmpq *, const fmpq *, const fmpq *), Exact a, Exact b) {
    const long bits = (long)(fmpq_height_bits(&a->number) + fmpq_height_bits(&b->number));
    if (bits > MAX_BITS || !ring_spend(a->ring, 1 + bits / 16)) return NULL;
    struct ExactValue *value = new_value(a->ring);
    operation(&value->number, &a->number, &b->number);
    return value;
}

/* sum += term, which is spoilt. */
static void accumulate(Ring *ring, Fraction *sum, Fraction *term) {
    const fmpz_mpoly_ctx_struct *context = ring->polynomials;
    if (!fmpz_mpoly_equal(sum->below, term->below, context)) {
        Fraction ratio;
        fraction_init(ring, &ratio);
        fmpz_mpoly_set(ratio.above, term->below, context);
        fmpz_mpoly_set(ratio.below, sum->below, context);
        cancel(ring, &ratio);
        multiply(ring, sum->above, sum->above, ratio.above);
        multiply(ring, sum->below, sum->below, ratio.above);
        multiply(ring, term->above, term->above, ratio.below);
        fraction_clear(ring, &ratio);
    }
    fmpz_mpoly_add(sum->above, sum->above, term->above, context);
}

Exact exact_sum(Ring *ring, const fmpq_t start, int count, const Exact *terms,
                const fmpq *weights) {
    for (int i = 0; i < count; i++)
        if (!terms[i]) return NULL;
    Fraction sum, term;
    fraction_init(ring, &sum);
    fmpz_mpoly_set_fmpz(sum.above, fmpq_numref(start), ring->polynomials);
    fmpz_mpoly_set_fmpz(sum.below, fmpq_denref(start), ring->polynomials);
    for (int i = 0; i < count && ring_spend(ring, 5 + sum.above->length / 4); i++) {
        fraction_init_set(&term, terms[i]);
        fmpz_mpoly_scalar_mul_fmpz(term.above, term.above, fmpq_numref(&weights[i]),
                                   ring->polynomials);
        fmpz_mpoly_scalar_mul_fmpz(term.below, term.below, fmpq_denref(&weights[i]),
                                   ring->polynomials);
        accumulate(ring, &sum, &term);
        fraction_clear(ring, &term);
    }
    return fraction_finish(ring, &sum);
}

static Exact add_or_subtract(Exact a, Exact b, bool subtract) {
    if (!a || !b) return NULL;
    if (exact_is_zero(b)) return a;
    if (exact_is_zero(a) && !subtract) return b;
    if (!a->fraction && !b->fraction) return of_rationals(subtract ? fmpq_sub : fmpq_add, a, b);
    Fraction sum, term;
    fraction_init_set(&sum, a);
    fraction_init_set(&term, b);
    if (subtract) fmpz_mpoly_neg(term.above, term.above, a->ring->polynomials);
    accumulate(a->ring, &sum, &term);
    fraction_clear(a->ring, &term);
    return fraction_finish(a->ring, &sum);
}

Exact exact_add(Exact a, Exact b) { return add_or_subtract(a, b, false); }
Exact exact_sub(Exact a, Exact b) { return add_or_subtract(a, b, true); }
Exact exact_neg(Exact a) { return a ? add_or_subtract(a->ring->zero, a, true) : NULL; }

static Exact multiply_or_divide(Exact a, Exact b, bool divide) {
    if (!a || !b || (divide && exact_is_zero(b))) return NULL;
    if (exact_is_zero(a) || exact_is_one(b)) return a;
    if (!divide && (exact_is_zero(b) || exact_is_one(a))) return b;
    if (!a->fraction && !b->fraction) return of_rationals(divide ? fmpq_div : fmpq_mul, a, b);
    Fraction product, factor;
    fraction_init_set(&product, a);
    fraction_init_set(&factor, b);
    multiply(a->ring, product.above, product.above, divide ? factor.below : factor.above);
    multiply(a->ring, product.below, product.below, divide ? factor.above : factor.below);
    fraction_clear(a->ring, &factor);
    return fraction_finish(a->ring, &product);
}

Exact exact_mul(Exact a, Exact b) { return multiply_or_divide(a, b, false); }
Exact exact_div(Exact a, Exact b) { return multiply_or_divide(a, b, true); }

Exact exact_raise(Exact a, int power) {
    if (!a || power == 1) return a;
    if (power == 0) return a->ring->one;
    if (power == -1) return exact_div(a->ring->one, a);
    const Exact half = exact_raise(a, power / 2);
    return exact_mul(exact_mul(half, half), exact_raise(a, power % 2));
}

Exact exact_content(Exact a) {
    if (!a || !a->fraction) return a;
    struct ExactValue *value = new_value(a->ring);
    _fmpz_vec_content(fmpq_numref(&value->number), a->fraction->above->coeffs,
                      a->fraction->above->length);
    _fmpz_vec_content(fmpq_denref(&value->number), a->fraction->below->coeffs,
                      a->fraction->below->length);
    return value;
}

Exact exact_common_factor(Ring *ring, int count, const Exact *values) {
    RATIONAL(rational);
    for (int i = 0; i < count; i++)
        if (values[i] && !values[i]->fraction) fmpq_gcd(rational, rational, &values[i]->number);
    Fraction common, next;
    fraction_init_set(&common, exact_number(ring, rational));
    for (int i = 0; i < count && ring_spend(ring, 1); i++) {
        if (!values[i] || !values[i]->fraction) continue;
        fraction_init_set(&next, values[i]);
        find_gcd(ring, common.above, common.above, next.above);
        fmpz_mpoly_set(next.above, common.below, ring->polynomials);
        cancel(ring, &next);
        multiply(ring, common.below, common.below, next.below);
        fraction_clear(ring, &next);
    }
    const Exact factor = fraction_finish(ring, &common);
    return exact_is_zero(factor) ? ring->one : factor;
}

const fmpq *exact_rational(Exact a) { return a && !a->fraction ? &a->number : NULL; }
bool exact_is_zero(Exact a) { return a && !a->fraction && fmpq_is_zero(&a->number); }
bool exact_is_one(Exact a) { return a && !a->fraction && fmpq_is_one(&a->number); }

bool exact_is_whole(Exact a) { return exact_rational(a) && fmpz_is_one(fmpq_denref(&a->number)); }

bool exact_equal(Exact a, Exact b) {
    if (!a || !b || !a->fraction != !b->fraction) return false;
    if (!a->fraction) return fmpq_equal(&a->number, &b->number);
    return fmpz_mpoly_equal(a->fraction->above, b->fraction->above, a->ring->polynomials) &&
           fmpz_mpoly_equal(a->fraction->below, b->fraction->below, a->ring->polynomials);
}

static long written_size(const Ring *ring, const fmpz_mpoly_t a) {
    long size = 0;
    for (slong term = 0; term < a->length; term++) {
        ulong powers[RING_VARIABLES];
        fmpz_mpoly_get_term_exp_ui(powers, a, term, ring->polynomials);
        size += 2 + (long)fmpz_sizeinbase(&a->coeffs[term], 10);
        for (int i = 0; i < ring->variable_count; i++) {
            if (!powers[i]) continue;
            size += ring->variables[i].size + (powers[i] > 1 ? 3 : 1);
        }
    }
    return size;
}

long exact_size(Exact a) {
    if (!a) return 0;
    if (a->fraction)
        return written_size(a->ring, a->fraction->above) +
               written_size(a->ring, a->fraction->below) - 3;
    const fmpz *below = fmpq_denref(&a->number);
    return (long)(fmpz_sizeinbase(fmpq_numref(&a->number), 10) +
                  (fmpz_is_one(below) ? 0 : 1 + fmpz_sizeinbase(below, 10)));
}

static int common_sign(const fmpz_mpoly_t a) {
    for (slong term = 1; term < a->length; term++)
        if (fmpz_sgn(&a->coeffs[term]) != fmpz_sgn(&a->coeffs[0])) return 0;
    return fmpz_sgn(&a->coeffs[0]);
}

int exact_evident_sign(Exact a) {
    if (!a) return 0;
    if (!a->fraction) return fmpq_sgn(&a->number);
    return common_sign(a->fraction->above) * common_sign(a->fraction->below);
}
