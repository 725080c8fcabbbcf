#include "form/degree.h"

#include "algebra/map.h"

/* A function that is no polynomial counts as one of this much more than its operands' degree. */
enum { BEYOND_POLYNOMIALS = 3, HIGHEST_COEFFICIENT_DEGREE = 12 };

typedef struct {
    const Problem *problem;
    FgShape shape;
    ExprMap known;
} Estimate;

static int smaller(int a, int b) { return a < b ? a : b; }
static int larger(int a, int b) { return a > b ? a : b; }

static int jet_degree(const Problem *problem, FgShape shape, FgJet jet) {
    const int degree = field_of(problem, jet.component)->elements[shape]->degree;
    const bool falls = fg_shape(shape)->simplex || shape == FG_INTERVAL;
    return larger(0, degree - (falls ? jet_order(jet) : 0));
}

static int estimated_degree(Estimate *estimate, Expr e) {
    if (e->kind == EXPR_X || e->kind == EXPR_XI) return 1;
    if (e->kind == EXPR_UNKNOWN) return jet_degree(estimate->problem, estimate->shape, e->jet);
    if (e->count == 0) return 0;
    const Remembered *known = map_find(&estimate->known, e);
    if (known) return known->integer;
    int degree = 0;
    for (int i = 0; i < e->count; i++) {
        const int own = estimated_degree(estimate, e->operands[i]);
        const int curved = own ? own + BEYOND_POLYNOMIALS : 0;
        if (e->kind == EXPR_PRODUCT)
            degree += e->powers[i] > 0 ? own * e->powers[i] : curved;
        else
            degree = larger(degree, e->kind == EXPR_SUM || e->function == FN_WHEN ? own : curved);
        degree = smaller(degree, 1000);
    }
    return map_put(&estimate->known, e, (Remembered){.integer = degree}).integer;
}

static bool is_polynomial(Expr e) {
    return degree_in(e, HAS(EXPR_X) | HAS(EXPR_XI) | HAS(EXPR_UNKNOWN)) >= 0;
}

int highest_degree(const Problem *problem, FgShape shape) {
    int degree = 0;
    for (int i = 0; i < problem->field_count; i++)
        degree = larger(degree, problem->fields[i].elements[shape]->degree);
    return degree;
}

static int degree_needed(const Problem *problem, Expr integrand, FgShape shape) {
    Estimate estimate = {problem, shape, {0}};
    const int degree = estimated_degree(&estimate, integrand);
    map_free(&estimate.known);
    const int element_degree = highest_degree(problem, shape);
    if (is_polynomial(integrand))
        return smaller(degree, larger(HIGHEST_COEFFICIENT_DEGREE, 4 * element_degree) *
                                   (shape == FG_INTERVAL ? 4 : 1));
    /* Points are cheap on a line. Elsewhere, more than this no longer shows in the error. */
    if (shape == FG_INTERVAL)
        return smaller(degree, HIGHEST_COEFFICIENT_DEGREE) + element_degree + 4;
    const int in_unknowns = integrand->contains & HAS(EXPR_UNKNOWN) ? element_degree : 0;
    return element_degree + in_unknowns + 2;
}

/* A reported integral has no shape functions whose degree would add to the rule's. */
int quantity_degree(const Problem *problem, const Quantity *quantity, FgShape shape) {
    if (quantity->measure.degree >= 0) return quantity->measure.degree;
    return degree_needed(problem, quantity->value, shape) +
           (is_polynomial(quantity->value) ? 0 : BEYOND_POLYNOMIALS);
}

int form_degree(const Problem *problem, const Form *form, const Measure *measure, FgShape shape) {
    if (measure->degree >= 0) return measure->degree;
    int degree = 0;
    for (const Term *term = form->terms; term < form->terms + form->count; term++)
        degree = larger(degree, degree_needed(problem, term->coefficient, shape) +
                                    jet_degree(problem, shape, term->test) +
                                    (form->matrix ? jet_degree(problem, shape, term->trial) : 0));
    return degree;
}

int integral_degree(const Problem *problem, const Integral *integral, FgShape shape) {
    int degree = 0;
    for (int op = 0; op < FG_OPERATOR_COUNT; op++)
        degree =
            larger(degree, form_degree(problem, integral->forms + op, &integral->measure, shape));
    return degree;
}

/* The determinant is a polynomial and is counted in full. Between two gradients it cancels, which
 * leaves a ratio: there the usual rule, which passes the patch test, is enough. A length or an area
 * has a root, and gets a margin. */
int extra_degree(const Form *form, const Measure *measure, FgShape shape, FgCellKind kind) {
    if (kind <= FG_AFFINE_CELL || measure->degree >= 0) return 0;
    const FgShapeInfo *info = fg_shape(shape);
    const int order = kind == FG_QUADRATIC_CELL ? 2 : 1, dimension = info->dimension;
    if (measure->domain != FG_OVER_CELLS || dimension == 1) return 4 * order - 2;
    bool gradients = true;
    int position = 0;
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        gradients &= jet_order(term->test) > 0 && jet_order(term->trial) > 0;
        if (term->coefficient->contains & HAS(EXPR_X)) position = 2 * (order - 1);
    }
    if (gradients) return order + position;
    return (info->simplex ? dimension * (order - 1) : dimension * order - 1) + position;
}
