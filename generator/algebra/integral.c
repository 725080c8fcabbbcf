#include "algebra/integral.h"

#include "algebra/calculus.h"
#include "algebra/map.h"
#include "algebra/node.h"

/* Past this a polynomial that is multiplied out loses more digits than quadrature does. */
enum { HIGHEST_WORKED_DEGREE = 12 };

Expr expr_dummy(Algebra *algebra) { return expr_named(algebra, EXPR_DUMMY, 0, "s"); }

/* By Taylor's series about the lower limit. */
static Expr polynomial_integral(Expr f, Expr from, Expr to) {
    const Expr s = expr_dummy(f->algebra), length = expr_sub(to, from);
    Expr sum = expr_integer(f->algebra, 0), power = length;
    for (int k = 2; !expr_is_zero(f); k++, f = expr_diff(f, s)) {
        sum = expr_add(sum, expr_mul(expr_substitute(f, s, from), power));
        power = expr_div(expr_mul(power, length), expr_integer(f->algebra, k));
    }
    return sum;
}

Expr expr_integral(Expr integrand, Expr from, Expr to) {
    const int degree = degree_in(integrand, HAS(EXPR_DUMMY));
    if (expr_equal(from, to)) return expr_integer(from->algebra, 0);
    if (degree >= 0 && degree <= HIGHEST_WORKED_DEGREE)
        return polynomial_integral(integrand, from, to);
    return node_intern(from->algebra, (struct ExprNode){.kind = EXPR_CALL,
                                                        .function = FN_INTEGRAL,
                                                        .count = 3,
                                                        .operands = (Expr[]){integrand, from, to}});
}

typedef struct {
    Exprs operands; /* the limits, and then the inputs */
    ExprMap known;
} Lowering;

/* With x for the variable, and parameters for the inputs. */
static Expr generic(Lowering *lowering, Expr e) {
    Algebra *algebra = e->algebra;
    FgPool *pool = algebra_pool(algebra);
    if (e->kind == EXPR_NUMBER) return e;
    if (e->kind == EXPR_DUMMY) return expr_atom(algebra, EXPR_X, 0);
    if (map_find(&lowering->known, e)) return map_find(&lowering->known, e)->expr;
    if (e->function == FN_INTEGRAL) algebra_stop(algebra, "an integral lies within another");
    Expr result = expr_atom(algebra, EXPR_PARAMETER, lowering->operands.count - 2);
    if (e->contains & HAS(EXPR_DUMMY)) {
        Expr *operands = NEW(pool, Expr, e->count);
        for (int i = 0; i < e->count; i++) operands[i] = generic(lowering, e->operands[i]);
        result = expr_rebuilt(e, operands);
    } else {
        *APPEND(pool, lowering->operands.items, lowering->operands.count) = e;
    }
    return map_put(&lowering->known, e, (Remembered){.expr = result}).expr;
}

static Expr lowered(Expr call, void *unused) {
    (void)unused;
    if (call->function != FN_INTEGRAL) return NULL;
    Algebra *algebra = call->algebra;
    Lowering lowering = {0};
    for (int limit = 1; limit <= 2; limit++)
        *APPEND(algebra_pool(algebra), lowering.operands.items, lowering.operands.count) =
            call->operands[limit];
    const Expr integrand = generic(&lowering, call->operands[0]);
    map_free(&lowering.known);
    return node_intern(algebra, (struct ExprNode){.kind = EXPR_CALL,
                                                  .function = FN_INTEGRAL,
                                                  .index = algebra_keep(algebra, integrand),
                                                  .count = lowering.operands.count,
                                                  .operands = lowering.operands.items});
}

Expr expr_lower_integrals(Expr e) { return expr_replace_calls(e, HAS(EXPR_DUMMY), lowered, NULL); }

const Tape *integrand_tape(Expr lowered) {
    const Expr integrand = algebra_kept(lowered->algebra, lowered->index);
    const Tape *tape = tape_create(algebra_pool(lowered->algebra), 1, &integrand);
    if (tape->plain.count > FG_LONGEST_INTEGRAND)
        algebra_stop(lowered->algebra,
                     "a load or a capacity has more than %d operations; give it by lookup",
                     FG_LONGEST_INTEGRAND);
    return tape;
}
