/* Gauss's rules of up to three points, and those on simplices up to degree 2, or 5 on a triangle,
 * hold only numbers (a + b sqrt(d)) / q with small whole a, b and q. Each of the runtime's doubles
 * is searched for in that form, so no rule is typed in a second time. */
#include "textbook/rule.h"

#include "space/quadrature.h"

#include <float.h>
#include <math.h>

/* The weights of 3 x 3 x 3 points are over 18^3, and those of 7 on a triangle over 2400. */
enum { LARGEST_DENOMINATOR = 5832, MOST_SURD_POINTS = 27 };

static Expr in_surds(Algebra *algebra, double value) {
    static const struct { int b, d; } roots[] = {{0, 1}, {1, 3}, {1, 5}, {3, 5}, {1, 15}, {2, 15}};
    for (long q = 1; q <= LARGEST_DENOMINATOR; q++)
        for (size_t i = 0; i < 2 * sizeof roots / sizeof *roots; i++) {
            const int b = i % 2 ? -roots[i / 2].b : roots[i / 2].b, d = roots[i / 2].d;
            const double a = value * (double)q - b * sqrt(d);
            if (fabs(a - round(a)) > 2 * DBL_EPSILON * ((double)q + fabs(a))) continue;
            const Expr root = expr_call1(FN_SQRT, expr_integer(algebra, d));
            return expr_add(expr_ratio(algebra, lround(a), q),
                            expr_mul(expr_ratio(algebra, b, q), root));
        }
    return NULL;
}

static Expr number_of(Algebra *algebra, Rule *rule, double value) {
    const Expr exact = rule->rounded ? NULL : in_surds(algebra, value);
    rule->rounded = !exact;
    return exact ? exact : expr_from_double(algebra, value);
}

Rule rule_on_part(FgPool *pool, const Geometry *geometry, int degree) {
    Algebra *algebra = geometry->measure->algebra;
    FgRule own;
    if (!fg_rule_on_part(pool, geometry->shape, geometry->part_dimension, geometry->part_index,
                         degree, &own))
        needed(NULL);
    Rule rule = {own.count, NEW(pool, Point, own.count), NEW(pool, Expr, own.count),
                 own.count > MOST_SURD_POINTS};
    /* The second pass leaves no surd among rounded numbers. */
    for (int pass = 0; pass <= rule.rounded; pass++)
        for (int k = 0; k < rule.count; k++) {
            for (int r = 0; r < 3; r++)
                rule.points[k].at[r] = number_of(algebra, &rule, own.points[k][r]);
            rule.weights[k] = number_of(algebra, &rule, own.weights[k]);
        }
    return rule;
}
