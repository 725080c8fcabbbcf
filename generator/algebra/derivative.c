#include "algebra/calculus.h"

#include "algebra/integral.h"
#include "algebra/map.h"

#include <stdlib.h>

typedef struct {
    unsigned kinds; /* of the atoms that vary */
    Replacer of_atom;
    void *context;
    ExprMap *known;
} Derivation;

static Expr derive(Derivation *derivation, Expr e);

/* Newton's method often starts where a root's argument is 0. The slope counts as 0 there. */
static Expr away_from_zero(Expr a, Expr slope) {
    return a->contains & HAS(EXPR_UNKNOWN) ? expr_call2(FN_WHEN, a, slope) : slope;
}

/* The slope of a call along one of its operands. */
static Expr slope_of_call(Expr e, int operand) {
    Algebra *algebra = e->algebra;
    const Expr a = e->operands[0], b = e->operands[e->count > 1], one = expr_integer(algebra, 1);
    switch (e->function) {
    case FN_SQRT: return away_from_zero(a, expr_div(expr_ratio(algebra, 1, 2), e));
    case FN_SIN: return expr_call1(FN_COS, a);
    case FN_COS: return expr_neg(expr_call1(FN_SIN, a));
    case FN_TAN: return expr_add(one, expr_raise(e, 2));
    case FN_ASIN:
    case FN_ACOS:
        return expr_div(e->function == FN_ASIN ? one : expr_neg(one),
                        expr_call1(FN_SQRT, expr_sub(one, expr_raise(a, 2))));
    case FN_ATAN: return expr_div(one, expr_add(one, expr_raise(a, 2)));
    case FN_SINH: return expr_call1(FN_COSH, a);
    case FN_COSH: return expr_call1(FN_SINH, a);
    case FN_TANH: return expr_sub(one, expr_raise(e, 2));
    case FN_EXP: return e;
    case FN_LOG: return expr_raise(a, -1);
    case FN_ERF:
        return expr_div(
            expr_mul(expr_integer(algebra, 2), expr_call1(FN_EXP, expr_neg(expr_raise(a, 2)))),
            expr_call1(FN_SQRT, expr_atom(algebra, EXPR_PI, 0)));
    case FN_ABS: return expr_call1(FN_SIGN, a);
    case FN_LOOKUP: return expr_lookup(FN_LOOKUP_SLOPE, e->index, a);
    case FN_POW:
        if (operand == 1) return expr_mul(e, expr_call1(FN_LOG, a));
        return away_from_zero(a, expr_mul(b, expr_pow(a, expr_sub(b, one))));
    case FN_ATAN2:
        return expr_div(operand == 0 ? b : expr_neg(a),
                        expr_add(expr_raise(a, 2), expr_raise(b, 2)));
    default: return expr_integer(algebra, 0); /* piecewise constant */
    }
}

/* What one operand's change adds to that of a product or a call. */
static Expr contribution(Expr e, int operand, Expr change) {
    Algebra *algebra = e->algebra;
    if (e->kind == EXPR_PRODUCT) {
        const Expr others = expr_div(e, e->operands[operand]);
        return expr_mul(expr_mul(expr_integer(algebra, e->powers[operand]), others), change);
    }
    if (e->function == FN_INTEGRAL) { /* Leibniz's rule */
        if (operand == 0) return expr_integral(change, e->operands[1], e->operands[2]);
        const Expr at_limit =
            expr_substitute(e->operands[0], expr_dummy(algebra), e->operands[operand]);
        return expr_mul(operand == 1 ? expr_neg(at_limit) : at_limit, change);
    }
    if (e->function == FN_WHEN)
        return operand == 1 ? expr_call2(FN_WHEN, e->operands[0], change)
                            : expr_integer(algebra, 0);
    if (e->function == FN_MIN || e->function == FN_MAX) {
        const bool least = e->function == FN_MIN;
        const Expr second = expr_call2(FN_LESS, e->operands[least], e->operands[!least]);
        return expr_call2(FN_WHEN, operand ? second : expr_sub(expr_integer(algebra, 1), second),
                          change);
    }
    return expr_mul(slope_of_call(e, operand), change);
}

static Expr derive(Derivation *derivation, Expr e) {
    if (!(e->contains & derivation->kinds)) return expr_integer(e->algebra, 0);
    if (e->count == 0) return derivation->of_atom(e, derivation->context);
    const Remembered *known = map_find(derivation->known, e);
    if (known) return known->expr;
    Expr *terms = needed(malloc((size_t)e->count * sizeof(Expr)));
    for (int i = 0; i < e->count; i++) {
        terms[i] = derive(derivation, e->operands[i]);
        if (e->kind != EXPR_SUM && !expr_is_zero(terms[i])) terms[i] = contribution(e, i, terms[i]);
    }
    const Expr derivative = expr_sum(e->algebra, e->count, terms, e->weights);
    free(terms);
    return map_put(derivation->known, e, (Remembered){.expr = derivative}).expr;
}

Expr expr_derive(Expr e, unsigned kinds, Replacer slope, void *context) {
    SCRATCH_MAP(known);
    return derive(&(Derivation){kinds, slope, context, &known}, e);
}

static Expr by_atom(Expr atom, void *context) {
    return expr_integer(atom->algebra, atom == *(Expr *)context);
}

Expr expr_diff(Expr e, Expr atom) { return expr_derive(e, HAS(atom->kind), by_atom, &atom); }

Expr expr_diff_xi(Expr e, const uint8_t orders[3]) {
    for (int r = 0; r < 3; r++)
        for (int times = 0; times < orders[r]; times++)
            e = expr_diff(e, expr_atom(e->algebra, EXPR_XI, r));
    return e;
}

static Expr along_axis(Expr atom, void *context) {
    Algebra *algebra = atom->algebra;
    const int axis = *(int *)context;
    if (atom->kind == EXPR_X) return expr_integer(algebra, atom->index == axis);
    if (atom->kind == EXPR_XI)
        return expr_div(expr_atom(algebra, EXPR_TANGENT, axis),
                        expr_atom(algebra, EXPR_CELL_SIZE, 0));
    FgJet jet = atom->jet;
    jet.derivative[axis]++;
    return expr_jet(algebra, atom->kind, jet);
}

Expr expr_along(Expr e, int axis) {
    const unsigned kinds = HAS(EXPR_X) | HAS(EXPR_XI) | HAS(EXPR_UNKNOWN) | HAS(EXPR_TEST);
    return expr_derive(e, kinds, along_axis, &axis);
}

static Expr in_time(Expr atom, void *context) {
    (void)context;
    if (atom->kind == EXPR_TIME) return expr_integer(atom->algebra, 1);
    FgJet jet = atom->jet;
    jet.rate++;
    return expr_jet(atom->algebra, atom->kind, jet);
}

Expr expr_rate(Expr e) { return expr_derive(e, HAS(EXPR_TIME) | HAS(EXPR_UNKNOWN), in_time, NULL); }
