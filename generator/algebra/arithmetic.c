/* Sums and products in their normal form. A product has no numeric factor: 2 a b is a sum of one
 * term. */
#include "algebra/node.h"

#include <stdlib.h>

/* Longer sums and products are nested, so that building one term by term takes linear time. */
enum { LONGEST_FLATTENED = 64, MAX_POWER = 10000 };

typedef struct {
    Expr operand;
    fmpq weight;
    long power;
} Item;

static int compare_items(const void *a, const void *b) {
    return ((const Item *)a)->operand->id - ((const Item *)b)->operand->id;
}

static bool flattens(Expr e, ExprKind kind) {
    return e->kind == kind && e->count <= LONGEST_FLATTENED;
}

/* Merges like terms, and clears the items' weights. */
static Expr finish_sum(Algebra *algebra, Item *items, int count, const fmpq_t constant) {
    qsort(items, (size_t)count, sizeof *items, compare_items);
    Expr *operands = needed(malloc((size_t)(count + 1) * sizeof(Expr)));
    fmpq *weights = needed(malloc((size_t)(count + 1) * sizeof *weights));
    int kept = 0;
    for (int first = 0, next; first < count; first = next) {
        for (next = first + 1; next < count && items[next].operand == items[first].operand; next++)
            fmpq_add(&items[first].weight, &items[first].weight, &items[next].weight);
        if (fmpq_is_zero(&items[first].weight)) continue;
        operands[kept] = items[first].operand;
        weights[kept++] = items[first].weight;
    }
    const struct ExprNode draft = {.kind = EXPR_SUM,
                                   .number = *constant,
                                   .count = kept,
                                   .operands = operands,
                                   .weights = weights};
    const Expr sum = kept == 0 ? expr_number(algebra, constant)
                     : kept == 1 && fmpq_is_zero(constant) && fmpq_is_one(weights)
                         ? operands[0]
                         : node_intern(algebra, draft);
    for (int i = 0; i < count; i++) fmpq_clear(&items[i].weight);
    free(operands);
    free(weights);
    return sum;
}

Expr expr_sum(Algebra *algebra, int count, const Expr *terms, const fmpq *weights) {
    size_t room = 1;
    for (int i = 0; i < count; i++)
        room += flattens(terms[i], EXPR_SUM) ? (size_t)terms[i]->count : 1;
    Item *items = needed(malloc(room * sizeof *items));
    int used = 0;
    RATIONAL(constant);
    const fmpq *one = &(fmpq){1, 1};
    for (int i = 0; i < count; i++) {
        const fmpq *weight = weights ? weights + i : one;
        const Expr term = terms[i];
        const bool opened = term->kind == EXPR_NUMBER || flattens(term, EXPR_SUM);
        if (opened) fmpq_addmul(constant, weight, &term->number);
        for (int k = 0; k < (opened ? term->count : 1); k++) {
            Item *item = &items[used++];
            item->operand = opened ? term->operands[k] : term;
            fmpq_init(&item->weight);
            fmpq_mul(&item->weight, weight, opened ? term->weights + k : one);
        }
    }
    const Expr sum = finish_sum(algebra, items, used, constant);
    free(items);
    return sum;
}

Expr expr_add(Expr a, Expr b) {
    if (expr_is_zero(a)) return b;
    return expr_is_zero(b) ? a : expr_sum(a->algebra, 2, (Expr[]){a, b}, NULL);
}

Expr expr_sub(Expr a, Expr b) {
    return expr_sum(a->algebra, 2, (Expr[]){a, b}, (fmpq[]){{1, 1}, {-1, 1}});
}

Expr expr_neg(Expr a) { return expr_scale(a, &(fmpq){-1, 1}); }

Expr expr_scale(Expr a, const fmpq_t factor) {
    return fmpq_is_one(factor) ? a : expr_sum(a->algebra, 1, &a, factor);
}

static void multiply_by_power(Algebra *algebra, fmpq_t product, const fmpq_t base, long power) {
    if (power < 0 && fmpq_is_zero(base)) algebra_stop(algebra, "division by zero");
    if (labs(power) * (long)fmpq_height_bits(base) > 2L * MAX_NUMBER_BITS)
        algebra_stop(algebra, "an exact number has grown past the limit of %d bits",
                     MAX_NUMBER_BITS);
    RATIONAL(factor);
    fmpq_pow_si(factor, base, power);
    fmpq_mul(product, product, factor);
}

/* Adds the factors of base^power to `items`, and its number to `coefficient`. */
static int open_factor(Expr base, long power, Item *items, fmpq_t coefficient) {
    if (base->kind == EXPR_NUMBER) {
        multiply_by_power(base->algebra, coefficient, &base->number, power);
        return 0;
    }
    if (base->kind == EXPR_SUM && base->count == 1 && fmpq_is_zero(&base->number)) {
        multiply_by_power(base->algebra, coefficient, base->weights, power);
        base = base->operands[0];
    }
    if (!flattens(base, EXPR_PRODUCT)) {
        items[0] = (Item){.operand = base, .power = power};
        return 1;
    }
    for (int i = 0; i < base->count; i++)
        items[i] = (Item){.operand = base->operands[i], .power = power * base->powers[i]};
    return base->count;
}

/* a^power_of_a * b, where b may be NULL. */
static Expr product_of(Expr a, long power_of_a, Expr b) {
    Algebra *algebra = a->algebra;
    Item items[2 * LONGEST_FLATTENED];
    Expr operands[2 * LONGEST_FLATTENED], from_roots = NULL;
    int powers[2 * LONGEST_FLATTENED], kept = 0;
    RATIONAL(coefficient);
    fmpq_one(coefficient);
    int count = open_factor(a, power_of_a, items, coefficient);
    if (b) count += open_factor(b, 1, items + count, coefficient);
    qsort(items, (size_t)count, sizeof *items, compare_items);
    for (int first = 0, next; first < count; first = next) {
        const Expr base = items[first].operand;
        long power = 0;
        for (next = first; next < count && items[next].operand == base; next++)
            power += items[next].power;
        if (labs(power) > MAX_POWER)
            algebra_stop(algebra, "a power is past the limit of %d", MAX_POWER);
        if (base->kind == EXPR_CALL && base->function == FN_SQRT && labs(power) > 1) {
            from_roots = product_of(base->operands[0], power / 2, from_roots);
            power %= 2;
        }
        if (power == 0) continue;
        operands[kept] = base;
        powers[kept++] = (int)power;
    }
    const struct ExprNode draft = {
        .kind = EXPR_PRODUCT, .count = kept, .operands = operands, .powers = powers};
    const Expr core = kept == 0                     ? expr_integer(algebra, 1)
                      : kept == 1 && powers[0] == 1 ? operands[0]
                                                    : node_intern(algebra, draft);
    const Expr product = expr_scale(core, coefficient);
    return from_roots ? expr_mul(product, from_roots) : product;
}

Expr expr_mul(Expr a, Expr b) {
    if (a->kind == EXPR_NUMBER) return expr_scale(b, &a->number);
    return b->kind == EXPR_NUMBER ? expr_scale(a, &b->number) : product_of(a, 1, b);
}

Expr expr_div(Expr a, Expr b) { return product_of(b, -1, a); }

Expr expr_raise(Expr base, int power) { return power == 1 ? base : product_of(base, power, NULL); }

Expr expr_pow(Expr base, Expr exponent) {
    if (expr_is_one(base)) return base;
    if (exponent->kind == EXPR_NUMBER) {
        const fmpz *top = fmpq_numref(&exponent->number), *bottom = fmpq_denref(&exponent->number);
        const bool small = fmpz_bits(top) < 31;
        if (fmpz_is_one(bottom) && !small)
            algebra_stop(base->algebra, "a power is past the limit of %d", MAX_POWER);
        if (fmpz_is_one(bottom)) return expr_raise(base, (int)fmpz_get_si(top));
        if (small && fmpz_equal_si(bottom, 2) && (base->kind == EXPR_NUMBER || fmpz_is_pm1(top)))
            return expr_raise(expr_call1(FN_SQRT, base), (int)fmpz_get_si(top));
        if (base->kind == EXPR_NUMBER && fmpq_sgn(&base->number) < 0)
            algebra_stop(base->algebra, "a fractional power of a negative number");
        if (expr_is_zero(base) && fmpz_sgn(top) > 0) return base;
    }
    return node_intern(base->algebra, (struct ExprNode){.kind = EXPR_CALL,
                                                        .function = FN_POW,
                                                        .count = 2,
                                                        .operands = (Expr[]){base, exponent}});
}
