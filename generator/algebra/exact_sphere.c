/* Polynomials in direction cosines. */
#include "algebra/ring.h"

#include <string.h>

/* A term's degree in the cosines, and the powers of all else. */
typedef struct {
    ulong degree, others[RING_VARIABLES];
} Pattern;

static Pattern pattern_of(const Ring *ring, const fmpz_mpoly_t a, slong term,
                          const slong *in_unit) {
    Pattern pattern = {0};
    fmpz_mpoly_get_term_exp_ui(pattern.others, a, term, ring->polynomials);
    for (int i = 0; i < RING_VARIABLES; i++)
        if (in_unit[i] > 0) {
            pattern.degree += pattern.others[i];
            pattern.others[i] = 0;
        }
    return pattern;
}

/* Terms that differ only by an even degree in the cosines are brought to one degree with powers of
 * the unit. What is left once the unit no longer divides them is unique. */
static void simplify(Ring *ring, fmpz_mpoly_t a, const fmpz_mpoly_t unit) {
    const fmpz_mpoly_ctx_struct *context = ring->polynomials;
    slong in_unit[RING_VARIABLES];
    fmpz_mpoly_degrees_si(in_unit, unit, context);
    Fraction rest, work;
    fraction_init(ring, &rest);
    fraction_init(ring, &work);
    fmpz_mpoly_struct *group = work.above, *term = work.below;
    fmpz_mpoly_swap(rest.above, a, context);
    while (rest.above->length && ring_spend(ring, 20 * rest.above->length)) {
        Pattern first = pattern_of(ring, rest.above, 0, in_unit);
        fmpz_mpoly_zero(group, context);
        fmpz_mpoly_zero(rest.below, context);
        for (slong t = 0; t < rest.above->length; t++) {
            const Pattern own = pattern_of(ring, rest.above, t, in_unit);
            fmpz_mpoly_get_term(term, rest.above, t, context);
            if ((own.degree + first.degree) % 2 ||
                memcmp(own.others, first.others, sizeof own.others) != 0) {
                fmpz_mpoly_add(rest.below, rest.below, term, context);
                continue;
            }
            for (; first.degree < own.degree; first.degree += 2)
                fmpz_mpoly_mul(group, group, unit, context);
            for (ulong k = own.degree; k < first.degree; k += 2)
                fmpz_mpoly_mul(term, term, unit, context);
            fmpz_mpoly_add(group, group, term, context);
        }
        while (group->length && fmpz_mpoly_divides(term, group, unit, context))
            fmpz_mpoly_swap(group, term, context);
        fmpz_mpoly_add(a, a, group, context);
        fmpz_mpoly_swap(rest.above, rest.below, context);
    }
    fraction_clear(ring, &rest);
    fraction_clear(ring, &work);
}

Exact exact_on_sphere(Exact a, Exact unit) {
    if (!a || !unit || !a->fraction || !unit->fraction) return a;
    Fraction fraction;
    fraction_init_set(&fraction, a);
    simplify(a->ring, fraction.above, unit->fraction->above);
    simplify(a->ring, fraction.below, unit->fraction->above);
    return fraction_finish(a->ring, &fraction);
}
