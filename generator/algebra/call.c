/* Calls of functions, worked out where that is exact. */
#include "algebra/calculus.h"
#include "algebra/integral.h"
#include "algebra/node.h"

const char *function_name(Function function) {
    static const char *const names[FN_COUNT] = {
        "sqrt", "sin",   "cos", "tan", "asin",  "acos", "atan",    "sinh",    "cosh",
        "tanh", "exp",   "log", "erf", "floor", "abs",  "sign",    "lookup",  "lookup_slope",
        "pow",  "atan2", "min", "max", "less",  "when", "between", "integral"};
    return names[function];
}

int function_arity(Function function) {
    return function < FN_POW ? 1 : function < FN_BETWEEN ? 2 : 3;
}

static Expr plain_call(Function function, int table, const Expr *operands) {
    return node_intern(operands[0]->algebra, (struct ExprNode){.kind = EXPR_CALL,
                                                               .function = function,
                                                               .index = table,
                                                               .count = function_arity(function),
                                                               .operands = operands});
}

static int sign_of(Expr e, void *unused) {
    if (e->kind == EXPR_NUMBER) return fmpq_sgn(&e->number);
    if (e->contains & ~CONSTANT_KINDS) return UNKNOWN_SIGN;
    const double value = expr_evaluate(e, NULL, unused);
    return value > 0 ? 1 : value < 0 ? -1 : UNKNOWN_SIGN;
}

/* sqrt(n/d) = sqrt(n d)/d, with squares taken out, so that equal roots are one expression. */
static Expr root_of_number(Expr a) {
    RATIONAL(outside);
    RATIONAL(inside);
    fmpz *out = fmpq_numref(outside), *in = fmpq_numref(inside);
    fmpz_mul(in, fmpq_numref(&a->number), fmpq_denref(&a->number));
    fmpz_one(out);
    for (long factor = 2; factor < 2000 && fmpz_cmp_si(in, factor * factor) >= 0; factor++)
        while (fmpz_divisible_si(in, factor * factor)) {
            fmpz_divexact_si(in, in, factor * factor);
            fmpz_mul_si(out, out, factor);
        }
    if (fmpz_is_square(in)) {
        fmpz_sqrt(in, in);
        fmpz_mul(out, out, in);
        fmpz_one(in);
    }
    fmpq_div_fmpz(outside, outside, fmpq_denref(&a->number));
    Expr root = expr_number(a->algebra, inside);
    if (!expr_is_one(root)) root = plain_call(FN_SQRT, 0, &root);
    return expr_scale(root, outside);
}

/* sin(a + shift * pi/12) for the multiples of 30 and 45 degrees, else NULL. */
static Expr known_sine(Expr a, ulong shift) {
    Algebra *algebra = a->algebra;
    if (a->contains & ~(HAS(EXPR_NUMBER) | HAS(EXPR_PI) | HAS(EXPR_SUM))) return NULL;
    const Expr steps =
        expr_div(expr_mul(expr_integer(algebra, 12), a), expr_atom(algebra, EXPR_PI, 0));
    if (steps->kind != EXPR_NUMBER || !fmpz_is_one(fmpq_denref(&steps->number))) return NULL;
    const ulong turn = (fmpz_fdiv_ui(fmpq_numref(&steps->number), 24) + shift) % 24;
    const ulong half = turn % 12, quarter = half > 6 ? 12 - half : half;
    static const long four_squares[7] = {0, -1, 1, 2, 3, -1, 4};
    if (four_squares[quarter] < 0) return NULL;
    const Expr size = root_of_number(expr_ratio(algebra, four_squares[quarter], 4));
    return turn > 12 ? expr_neg(size) : size;
}

static Expr floor_of_number(Expr a) {
    RATIONAL(whole);
    fmpz_fdiv_q(fmpq_numref(whole), fmpq_numref(&a->number), fmpq_denref(&a->number));
    return expr_number(a->algebra, whole);
}

static Expr known_unary(Function function, Expr a) {
    Algebra *algebra = a->algebra;
    const int sign = sign_of(a, NULL);
    if (sign == UNKNOWN_SIGN) return NULL;
    switch (function) {
    case FN_SQRT:
        if (sign < 0) algebra_stop(algebra, "the square root of a negative number");
        return a->kind == EXPR_NUMBER ? root_of_number(a) : NULL;
    case FN_LOG:
        if (sign <= 0) algebra_stop(algebra, "the logarithm of a number that is not positive");
        return expr_is_one(a) ? expr_integer(algebra, 0) : NULL;
    case FN_SIN: return known_sine(a, 0);
    case FN_COS: return known_sine(a, 6);
    case FN_TAN: return known_sine(a, 0) ? expr_div(known_sine(a, 0), known_sine(a, 6)) : NULL;
    case FN_ACOS: return expr_is_one(a) ? expr_integer(algebra, 0) : NULL;
    case FN_COSH:
    case FN_EXP: return sign == 0 ? expr_integer(algebra, 1) : NULL;
    case FN_FLOOR: return a->kind == EXPR_NUMBER ? floor_of_number(a) : NULL;
    default: return sign == 0 ? a : NULL; /* the rest are odd */
    }
}

static Expr known_when(Expr condition, Expr value) {
    if (expr_is_zero(condition)) return condition;
    const bool repeated =
        value->kind == EXPR_CALL && value->function == FN_WHEN && value->operands[0] == condition;
    return sign_of(condition, NULL) != UNKNOWN_SIGN || repeated ? value : NULL;
}

Expr expr_branch(Function function, const Expr *operands, SignOf sign, void *context) {
    Algebra *algebra = operands[0]->algebra;
    const bool alone = function == FN_ABS || function == FN_SIGN;
    if (!alone && (function < FN_MIN || function == FN_WHEN || function == FN_INTEGRAL))
        return NULL;
    const int side = sign(alone ? operands[0] : expr_sub(operands[0], operands[1]), context);
    if (side == UNKNOWN_SIGN) return NULL;
    if (function == FN_SIGN) return expr_integer(algebra, side);
    if (function == FN_ABS) return expr_mul(expr_integer(algebra, side), operands[0]);
    if (function == FN_LESS) return expr_integer(algebra, side < 0);
    if (function != FN_BETWEEN) return operands[(side < 0) == (function == FN_MAX)];
    const int other = side < 0 ? -1 : sign(expr_sub(operands[2], operands[0]), context);
    return other == UNKNOWN_SIGN ? NULL : expr_integer(algebra, other >= 0);
}

Expr expr_call(Function function, const Expr *operands) {
    if (function == FN_POW) return expr_pow(operands[0], operands[1]);
    if (function == FN_INTEGRAL) return expr_integral(operands[0], operands[1], operands[2]);
    const Expr known = function == FN_WHEN ? known_when(operands[0], operands[1])
                       : function < FN_ABS ? known_unary(function, operands[0])
                                           : expr_branch(function, operands, sign_of, NULL);
    return known ? known : plain_call(function, 0, operands);
}

Expr expr_call1(Function function, Expr a) { return expr_call(function, (Expr[]){a, a, a}); }

Expr expr_call2(Function function, Expr a, Expr b) {
    return expr_call(function, (Expr[]){a, b, b});
}

Expr expr_lookup_piece(Function function, int table, Expr a, SignOf sign, void *context) {
    Algebra *algebra = a->algebra;
    const LookupTable rows = algebra_table(algebra, table);
    int low = -1, high = rows.count; /* the rows on either side of a */
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        const int side = sign(expr_sub(a, expr_number(algebra, rows.rows + 2 * middle)), context);
        if (side == UNKNOWN_SIGN) return NULL;
        *(side >= 0 ? &low : &high) = middle;
    }
    const fmpq *row = rows.rows + 2 * FLINT_MAX(low, 0);
    const Expr from = expr_number(algebra, row), value = expr_number(algebra, row + 1);
    const Expr slope = low < 0 || high == rows.count
                           ? expr_integer(algebra, 0)
                           : expr_div(expr_sub(expr_number(algebra, row + 3), value),
                                      expr_sub(expr_number(algebra, row + 2), from));
    return function == FN_LOOKUP_SLOPE ? slope
                                       : expr_add(value, expr_mul(slope, expr_sub(a, from)));
}

Expr expr_lookup(Function function, int table, Expr a) {
    return a->kind == EXPR_NUMBER ? expr_lookup_piece(function, table, a, sign_of, NULL)
                                  : plain_call(function, table, &a);
}
