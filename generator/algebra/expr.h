/* Scalar expressions with exact numbers. Equal constructions give the same pointer.
 *
 * Sums and products are flat and sorted; products of sums are not multiplied out. Every expression
 * also carries its value at a random point modulo a large prime, so one that is zero as a rational
 * function of its atoms and calls becomes the number 0, and expr_equal sees through any such
 * rearrangement. */
#ifndef FEMGEN_ALGEBRA_EXPR_H
#define FEMGEN_ALGEBRA_EXPR_H

#include "contract.h"
#include "support/texts.h"

#include <flint/fmpq.h>
#include <flint/fmpz.h>

/* Declares a number that starts as 0, and is cleared when its scope is left, as FG_SCRATCH is. */
static inline void clear_rational(fmpq_t *number) { fmpq_clear(*number); }
#define RATIONAL(name) __attribute__((cleanup(clear_rational))) fmpq_t name = {{0, 1}}

typedef struct Algebra Algebra;
typedef const struct ExprNode *Expr;

typedef enum {
    EXPR_NUMBER,
    EXPR_PI,
    EXPR_PARAMETER, /* index, name */
    EXPR_SYMBOL,    /* name; index is free for its maker's use */
    EXPR_TIME,
    EXPR_DATA, /* index into Problem.data */
    EXPR_CELL_SIZE,
    EXPR_TANGENT, /* index is the axis, from 0, here and in the next three */
    EXPR_NORMAL,
    EXPR_X,
    EXPR_XI,
    EXPR_UNKNOWN,  /* jet */
    EXPR_TEST,     /* jet */
    EXPR_MEASURE,  /* index into Problem.measures: a form is a sum of integrand * measure */
    EXPR_MEASURED, /* index into Problem.quantities */
    EXPR_DUMMY,    /* the variable of FN_INTEGRAL */
    EXPR_MAP,      /* jet: a derivative along xi of the coordinate `component` of the cell's map */
    EXPR_AXIS,     /* index 3 k + r: how xi_r changes along axis k of a part of the cell */
    EXPR_OUTWARD,  /* a facet's normal on the reference cell */
    EXPR_WEIGHT,   /* of a quadrature rule at its point */
    EXPR_SUM,      /* number + the sum of weights[i] * operands[i] */
    EXPR_PRODUCT,  /* the product of operands[i] ^ powers[i] */
    EXPR_CALL      /* function(operands); for lookups, index is the table */
} ExprKind;

/* The bit of Expr.contains for a kind. */
#define HAS(kind) (1u << (kind))
#define COMPOUND_KINDS (HAS(EXPR_SUM) | HAS(EXPR_PRODUCT) | HAS(EXPR_CALL))
#define CONSTANT_KINDS (HAS(EXPR_NUMBER) | HAS(EXPR_PI) | COMPOUND_KINDS)

typedef enum {
    FN_SQRT,
    FN_SIN,
    FN_COS,
    FN_TAN,
    FN_ASIN,
    FN_ACOS,
    FN_ATAN,
    FN_SINH,
    FN_COSH,
    FN_TANH,
    FN_EXP,
    FN_LOG,
    FN_ERF,
    FN_FLOOR,
    FN_ABS,
    FN_SIGN,
    FN_LOOKUP,
    FN_LOOKUP_SLOPE,
    FN_POW, /* of two operands from here */
    FN_ATAN2,
    FN_MIN,
    FN_MAX,
    FN_LESS,     /* 1 if a < b, else 0 */
    FN_WHEN,     /* b where a is not 0, else 0 even if b is not finite; a is piecewise constant */
    FN_BETWEEN,  /* of three */
    FN_INTEGRAL, /* of the first from the second to the third; see integral.h */
    FN_COUNT
} Function;

struct ExprNode {
    Algebra *algebra;
    ExprKind kind;
    unsigned contains; /* HAS(kind) for this node and all below it */
    int id, depth;     /* ids count from 0 in the order of making */
    int index;
    const char *name;
    FgJet jet;
    Function function;
    fmpq number;
    int count;
    const Expr *operands;
    const fmpq *weights;
    const int *powers;
    ulong fingerprint;
    Expr older, older_equal; /* the node made before it, and the last such with its fingerprint */
};

typedef struct {
    int count;
    const fmpq *rows; /* [count][2], ascending in the first column */
} LookupTable;

enum { MAX_EXPR_DEPTH = 2000, MAX_EXPR_COUNT = 4000000, MAX_NUMBER_BITS = 100000 };

/* FLINT and GMP would otherwise abort. Call it before any other use of them. */
void stop_when_libraries_lack_memory(void);

Algebra *algebra_create(void);
void algebra_free(Algebra *algebra);
FgPool *algebra_pool(Algebra *algebra); /* for anything that lives as long as the expressions */

/* Division by zero, the root of a negative number and a passed limit stop the program. The message
 * then starts with what `where` returns, or with the origin last given. */
void algebra_locate_with(Algebra *algebra, const char *(*where)(void *), void *context);
void algebra_locate_at(Algebra *algebra, const char *origin);

int algebra_add_table(Algebra *algebra, int count, const fmpq *rows); /* copies them */
LookupTable algebra_table(const Algebra *algebra, int index);

/* An index by which a node can refer to an expression that is none of its operands. */
int algebra_keep(Algebra *algebra, Expr e);
Expr algebra_kept(const Algebra *algebra, int index);

Expr expr_number(Algebra *algebra, const fmpq_t value);
Expr expr_ratio(Algebra *algebra, long numerator, long denominator);
Expr expr_integer(Algebra *algebra, long value);
/* The simplest fraction that rounds to `value`, which is finite. */
Expr expr_from_double(Algebra *algebra, double value);
Expr expr_atom(Algebra *algebra, ExprKind kind, int index);
Expr expr_named(Algebra *algebra, ExprKind kind, int index, const char *name);
Expr expr_jet(Algebra *algebra, ExprKind kind, FgJet jet);

Expr expr_add(Expr a, Expr b);
Expr expr_sub(Expr a, Expr b);
Expr expr_neg(Expr a);
Expr expr_mul(Expr a, Expr b);
Expr expr_div(Expr a, Expr b);
Expr expr_scale(Expr a, const fmpq_t factor);
Expr expr_raise(Expr base, int power);
Expr expr_pow(Expr base, Expr exponent);
/* The sum of weights[i] * terms[i]; NULL weights are all 1. Quicker than adding one by one. */
Expr expr_sum(Algebra *algebra, int count, const Expr *terms, const fmpq *weights);

/* Calls on numbers are worked out where the result is rational. */
Expr expr_call(Function function, const Expr *operands);
Expr expr_call1(Function function, Expr a);
Expr expr_call2(Function function, Expr a, Expr b);
Expr expr_lookup(Function function, int table, Expr a);
const char *function_name(Function function); /* "sqrt" */
int function_arity(Function function);

typedef int (*SignOf)(Expr e, void *context);

/* The branch that a call of abs, sign, min, max, less or between takes, given the signs of its
 * operands' differences: -1, 0, 1 or UNKNOWN_SIGN. NULL if they leave it open, or for other calls.
 */
enum { UNKNOWN_SIGN = 2 };
Expr expr_branch(Function function, const Expr *operands, SignOf sign, void *context);

/* Likewise the linear piece of a lookup, given on which side of its rows `a` lies. */
Expr expr_lookup_piece(Function function, int table, Expr a, SignOf sign, void *context);

static inline bool is_lookup(Function f) { return f == FN_LOOKUP || f == FN_LOOKUP_SLOPE; }

static inline bool expr_is_zero(Expr a) {
    return a->kind == EXPR_NUMBER && fmpq_is_zero(&a->number);
}
static inline bool expr_is_one(Expr a) { return a->kind == EXPR_NUMBER && fmpq_is_one(&a->number); }
static inline bool expr_equal(Expr a, Expr b) { return a->fingerprint == b->fingerprint; }

/* "-7/3", and "12". */
const char *rational_text(FgPool *pool, const fmpq_t value);
const char *whole_text(FgPool *pool, const fmpz_t value);

/* The nearest double. */
double double_of(const fmpq_t value);

#endif
