/* What exact values are made of, for the code that builds and prints them. */
#ifndef FEMGEN_ALGEBRA_RING_H
#define FEMGEN_ALGEBRA_RING_H

#include "algebra/exact.h"

#include <flint/fmpz_mpoly.h>

enum { RING_VARIABLES = 48 };

/* In lowest terms. Roots stand only above, to the first power; `below` leads with a plus. */
typedef struct {
    fmpz_mpoly_t above, below;
} Fraction;

struct ExactValue {
    Ring *ring;
    fmpq number;
    Fraction *fraction; /* NULL for a rational number */
};

typedef struct {
    Expr expr;         /* an atom or a call */
    Exact operands[3]; /* of a call; for a root, a prime or an irreducible polynomial */
    bool root, sampled, rounded;
    fmpq sample;
    long size; /* as exact_size */
    Exact value;
} Variable;

struct Ring {
    FgPool pool;
    FgError error;
    Algebra *algebra;
    Sampler sampler;
    void *context;
    fmpz_mpoly_ctx_t polynomials;
    long work;
    long terms_factored; /* for printing, which has an allowance of its own */
    bool assumed;
    int variable_count;
    Variable variables[RING_VARIABLES];
    int block_count, used_in_block;
    struct ExactValue **blocks;
    Exact *known; /* by the id of an expression */
    Exact zero, one;
};

void fraction_init(Ring *ring, Fraction *fraction); /* to 0 */
void fraction_clear(Ring *ring, Fraction *fraction);
void fraction_init_set(Fraction *fraction, Exact a);

/* Brings the fraction to normal form, and clears it. */
Exact fraction_finish(Ring *ring, Fraction *fraction);

Exact exact_polynomial(Ring *ring, const fmpz_mpoly_t polynomial);

#endif
