/* On a member d/dx_i is t_i d/ds, with t the unit tangent. So terms of the same orders are one
 * term, and in its coefficient t . t = 1 turns a bar's (t . t)^2 E A t_x^2 back into E A t_x^2. */
#include "form/member.h"

#include "algebra/exact.h"

/* A ring's work on one coefficient, some milliseconds; and the longest result that is kept, since
 * what is multiplied out can lose digits. */
enum { MOST_WORK = 50000, LONGEST_SIMPLIFIED = 300 };

static Expr along(FgJet *jet, Expr coefficient) {
    for (int axis = 0; axis < 3; axis++)
        coefficient =
            expr_mul(coefficient, expr_raise(expr_atom(coefficient->algebra, EXPR_TANGENT, axis),
                                             jet->derivative[axis]));
    *jet = (FgJet){jet->component, {(uint8_t)jet_order(*jet)}, jet->rate};
    return coefficient;
}

Expr tangent_square(const Problem *problem) {
    Expr unit = expr_integer(problem->algebra, 0);
    for (int axis = 0; axis < problem->space_dimension; axis++)
        unit = expr_add(unit, expr_raise(expr_atom(problem->algebra, EXPR_TANGENT, axis), 2));
    return unit;
}

static Expr simplified(Expr e, void *problem) {
    if (!(e->contains & HAS(EXPR_TANGENT)) ||
        e->contains & (HAS(EXPR_CALL) | HAS(EXPR_X) | HAS(EXPR_UNKNOWN)))
        return e;
    Ring *ring = ring_create(e->algebra, NULL, NULL);
    ring_allow(ring, MOST_WORK);
    const Exact simple =
        exact_on_sphere(exact_of(ring, e), exact_of(ring, tangent_square(problem)));
    if (simple && exact_size(simple) <= LONGEST_SIMPLIFIED) e = exact_expr(simple);
    ring_free(ring);
    return e;
}

Form along_member(const Problem *problem, const Form *form) {
    if (problem->dimension == problem->space_dimension || form->numbers) return *form;
    FgPool *pool = algebra_pool(problem->algebra);
    Form merged = {.matrix = form->matrix, .along_member = true};
    for (int i = 0; i < form->count; i++) {
        Term term = form->terms[i];
        term.coefficient = along(&term.test, along(&term.trial, term.coefficient));
        form_add(pool, &merged, term);
    }
    return form_with(pool, &merged, simplified, problem);
}
