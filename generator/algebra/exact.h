/* Rational functions in normal form: of symbols, of square roots, and of calls such as exp(1),
 * which count as symbols. Values are immutable and live as long as their ring.
 *
 * A ring has a budget of work. Past it, and on division by zero, the result is NULL; every
 * operation passes NULL on, so a caller need only look at its last result. */
#ifndef FEMGEN_ALGEBRA_EXACT_H
#define FEMGEN_ALGEBRA_EXACT_H

#include "algebra/calculus.h"

typedef struct Ring Ring;
typedef const struct ExactValue *Exact;

/* A typical value of an atom, or NAN. It settles signs: sqrt(h^2) is h where h is positive. */
typedef double (*Sampler)(Expr atom, void *context);

Ring *ring_create(Algebra *algebra, Sampler sampler, void *context); /* NULL: none has one */
void ring_free(Ring *ring);
FgPool *ring_pool(Ring *ring);

/* Starts a new budget. A million units are roughly a tenth of a second. */
void ring_allow(Ring *ring, long work);
bool ring_spend(Ring *ring, long work); /* false if that was too much */

/* Whether some result holds only while the symbols compare as their typical values do. */
bool ring_assumed(const Ring *ring);

Exact exact_of(Ring *ring, Expr e);
Exact exact_number(Ring *ring, const fmpq_t number);
Exact exact_integer(Ring *ring, long number);
Exact exact_double(Ring *ring, double number); /* its binary value; NULL unless it is finite */
Expr exact_expr(Exact a);

Exact exact_add(Exact a, Exact b);
Exact exact_sub(Exact a, Exact b);
Exact exact_neg(Exact a);
Exact exact_mul(Exact a, Exact b);
Exact exact_div(Exact a, Exact b);
Exact exact_raise(Exact a, int power);
/* start + the sum of weights[i] * terms[i] */
Exact exact_sum(Ring *ring, const fmpq_t start, int count, const Exact *terms, const fmpq *weights);

/* The simplest form of `a`, given that `unit`, a sum of squares such as c^2 + s^2, is 1. */
Exact exact_on_sphere(Exact a, Exact unit);

/* The rational number that stands in front of the symbols. */
Exact exact_content(Exact a);

/* The greatest common divisor of the numerators over the least common multiple of the denominators,
 * whole numbers included; 1 if all are zero. */
Exact exact_common_factor(Ring *ring, int count, const Exact *values);

/* These are false or NULL for NULL. */
bool exact_is_zero(Exact a);
bool exact_is_one(Exact a);
bool exact_is_whole(Exact a);
bool exact_equal(Exact a, Exact b);
const fmpq *exact_rational(Exact a);

/* HAS(kind) for the kinds of expression that it is made of. */
unsigned exact_contains(Exact a);
bool exact_is_constant(Exact a);

/* About how many characters it takes to write. */
long exact_size(Exact a);

/* At the typical values; NAN if a symbol has none. What cancels to round-off there is 0. */
double exact_approximate(Exact a);

/* 1 or -1 if it has that sign for all positive symbols because each term has; else 0. */
int exact_evident_sign(Exact a);

#endif
