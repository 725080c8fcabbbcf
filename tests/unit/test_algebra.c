#include "unit.h"

#include "algebra/calculus.h"

static Algebra *algebra;
static Expr x, y;

static void set_up(void) {
    algebra = algebra_create();
    x = expr_atom(algebra, EXPR_X, 0);
    y = expr_atom(algebra, EXPR_X, 1);
}

static void tear_down(void) { algebra_free(algebra); }

static Expr ratio(long top, long bottom) { return expr_ratio(algebra, top, bottom); }

START_TEST(floats_stand_for_their_simplest_fractions) {
    ck_assert(expr_from_double(algebra, 0.2) == ratio(1, 5));
    ck_assert(expr_from_double(algebra, -1.0 / 3) == ratio(-1, 3));
    ck_assert(expr_from_double(algebra, 5.67e-8) == ratio(567, 10000000000));
    ck_assert(expr_from_double(algebra, 1e-30) == expr_raise(ratio(10, 1), -30));
    ck_assert(expr_from_double(algebra, 1e30) == expr_raise(ratio(10, 1), 30));
}
END_TEST

START_TEST(fractions_round_back_to_their_floats) {
    uint64_t seed = 1;
    for (int i = 0; i < 100; i++) {
        const double value = ldexp(next_random(&seed), _i * 20 - 200);
        ck_assert(double_of(&expr_from_double(algebra, value)->number) == value);
    }
}
END_TEST

START_TEST(identities_are_seen_without_expanding) {
    const Expr difference = expr_sub(expr_raise(x, 2), expr_raise(y, 2));
    ck_assert(expr_equal(expr_mul(expr_add(x, y), expr_sub(x, y)), difference));
    ck_assert(expr_is_zero(expr_sub(expr_div(difference, expr_add(x, y)), expr_sub(x, y))));
    ck_assert(!expr_equal(expr_call1(FN_SIN, x), expr_call1(FN_SIN, y)));
}
END_TEST

START_TEST(calls_on_numbers_are_exact) {
    const Expr pi = expr_atom(algebra, EXPR_PI, 0), root = expr_call1(FN_SQRT, ratio(2, 1));
    ck_assert(expr_call1(FN_SQRT, ratio(9, 2)) == expr_mul(ratio(3, 2), root));
    ck_assert(expr_mul(root, root) == ratio(2, 1));
    ck_assert(expr_call1(FN_SIN, expr_mul(ratio(7, 6), pi)) == ratio(-1, 2));
    ck_assert(expr_call1(FN_COS, pi) == ratio(-1, 1));
    ck_assert(expr_call2(FN_MIN, pi, ratio(3, 1)) == ratio(3, 1));
    ck_assert(expr_call2(FN_MAX, pi, ratio(3, 1)) == pi);
}
END_TEST

START_TEST(degrees_tell_polynomials_from_the_rest) {
    const Expr t = expr_atom(algebra, EXPR_TIME, 0);
    const Expr cubic = expr_div(expr_raise(expr_add(x, t), 3), expr_call1(FN_EXP, t));
    ck_assert_int_eq(degree_in(cubic, HAS(EXPR_X)), 3);
    ck_assert_int_eq(degree_in(cubic, HAS(EXPR_TIME)), -1);
}
END_TEST

static double coordinate(Expr atom, void *point) { return ((double *)point)[atom->index]; }

START_TEST(derivatives_match_differences) {
    const Function function = (Function)_i;
    const Expr a = expr_div(expr_mul(x, y), expr_add(x, ratio(1, 1))), b = expr_raise(x, 2);
    const int table = algebra_add_table(algebra, 2, (fmpq[]){{0, 1}, {1, 1}, {2, 1}, {7, 1}});
    const Expr e = function == FN_LOOKUP || function == FN_LOOKUP_SLOPE
                       ? expr_lookup(function, table, a)
                       : expr_call(function, (Expr[]){a, b, y});
    const double ahead = expr_evaluate(e, coordinate, (double[]){0.6 + 1e-6, 0.7});
    const double behind = expr_evaluate(e, coordinate, (double[]){0.6 - 1e-6, 0.7});
    ck_assert_double_eq_tol(expr_evaluate(expr_along(e, 0), coordinate, (double[]){0.6, 0.7}),
                            (ahead - behind) / 2e-6, 1e-8);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, floats_stand_for_their_simplest_fractions);
    tcase_add_loop_test(tests, fractions_round_back_to_their_floats, 0, 20);
    tcase_add_test(tests, identities_are_seen_without_expanding);
    tcase_add_test(tests, calls_on_numbers_are_exact);
    tcase_add_test(tests, degrees_tell_polynomials_from_the_rest);
    tcase_add_loop_test(tests, derivatives_match_differences, 0, FN_COUNT);
}
