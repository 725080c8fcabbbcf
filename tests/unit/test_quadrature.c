#include "space/quadrature.h"
#include "unit.h"

#include <math.h>

/* a! b! c! / (a + b + c + d)! on a simplex; on other cells, a product of 1 / (a + 1). */
static double monomial_integral(const FgShapeInfo *info, const int powers[3]) {
    double value = 1;
    int count = 0;
    for (int axis = 0; axis < info->dimension; axis++) {
        if (!info->simplex) count = 0;
        for (int k = 1; k <= powers[axis]; k++) value *= (double)k / ++count;
        value /= ++count;
    }
    return value;
}

static void expect_exact(const FgShapeInfo *info, const FgRule *rule, const int powers[3]) {
    long double sum = 0;
    for (int i = 0; i < rule->count; i++) {
        double term = rule->weights[i];
        for (int axis = 0; axis < 3; axis++)
            for (int k = 0; k < powers[axis]; k++) term *= rule->points[i][axis];
        sum += term;
    }
    const double exact = monomial_integral(info, powers);
    if (!(fabs((double)sum - exact) <= 4e-15 * exact))
        ck_abort_msg("%s, %d points, powers %d %d %d: %.17g for %.17g", info->name, rule->count,
                     powers[0], powers[1], powers[2], (double)sum, exact);
}

START_TEST(rules_are_exact_to_their_degree) {
    const FgShape shape = (FgShape)_i;
    const FgShapeInfo *info = fg_shape(shape);
    FgError error;
    FgPool pool = fg_pool(&error);
    for (int degree = 0; degree <= (const int[]){1, 60, 24, 12}[info->dimension]; degree++) {
        FgRule rule;
        ck_assert(fg_rule_create(&pool, shape, degree, &rule));
        ck_assert(degree > 1 || rule.count == 1);
        bool positive = true;
        for (int i = 0; i < rule.count; i++) positive &= rule.weights[i] > 0;
        ck_assert(positive);
        const int count = fg_lattice_size(shape, degree);
        int(*powers)[3] = fg_pool_allocate(&pool, (size_t)count, sizeof *powers);
        fg_lattice(shape, degree, powers);
        for (int i = 0; i < count; i++) expect_exact(info, &rule, powers[i]);
    }
    fg_pool_free(&pool);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, rules_are_exact_to_their_degree, 0, FG_SHAPE_COUNT);
}
