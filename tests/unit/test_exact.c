#include "algebra/exact_matrix.h"
#include "algebra/parse.h"
#include "unit.h"

#include <math.h>

static Algebra *algebra;
static Ring *ring;

static double sample_of(Expr atom, void *context) {
    (void)context;
    return 0.25 + 0.125 * (atom->name[0] - 'a');
}

static void open_ring(void) {
    algebra = algebra_create();
    ring = ring_create(algebra, sample_of, NULL);
    ring_allow(ring, 100000000);
}

static void close_ring(void) {
    ring_free(ring);
    algebra_free(algebra);
}

static Exact value(const char *text) {
    return exact_of(ring, parse_expression(algebra, text, "test").value);
}

static const char *const identities[][2] = {
    {"sqrt(2) sqrt(5)", "sqrt(10)"},
    {"1/(1 + sqrt(2) + sqrt(3))", "(2 + sqrt(2) - sqrt(6))/4"},
    {"sqrt(4a^2 + 4b^2)^3/(a^2 + b^2)", "8 sqrt(a^2 + b^2)"},
    {"sqrt(a^2 - 2a b + b^2)", "b - a"},
    {"sin(pi/5) - cos(3pi/10)", "0"},
    {"l/2h", "l/(2*h)"},
    {"-2^2 a² · 1.5e-1", "−3a^2/5"}};

START_TEST(equal_values_have_one_form) {
    ck_assert(exact_equal(value(identities[_i][0]), value(identities[_i][1])));
}
END_TEST

static Exact random_value(uint64_t *state) {
    static const char *const parts[] = {"1", "a", "b", "sqrt(2)", "sqrt(6)", "1/3", "-2", "5/a"};
    return exact_add(value(parts[(int)(8 * next_random(state))]),
                     value(parts[(int)(8 * next_random(state))]));
}

START_TEST(solutions_satisfy_their_systems) {
    uint64_t state = (uint64_t)_i + 1;
    const Table a = table_zero(ring, 3, 3), b = table_zero(ring, 3, 1);
    for (int i = 0; i < 9; i++) a.entries[i] = random_value(&state);
    for (int i = 0; i < 3; i++) b.entries[i] = random_value(&state);
    int column;
    ck_assert(table_equal(table_mul(a, table_solve(a, b, &column)), b));
    double determinant = 0, m[9];
    for (int i = 0; i < 9; i++) m[i] = exact_approximate(a.entries[i]);
    for (int j = 0; j < 3; j++)
        determinant += m[j] * (m[3 + (j + 1) % 3] * m[6 + (j + 2) % 3] -
                               m[3 + (j + 2) % 3] * m[6 + (j + 1) % 3]);
    ck_assert_double_eq_tol(exact_approximate(table_determinant(a)), determinant, 1e-9);
}
END_TEST

START_TEST(cosines_are_simplified) {
    const Exact found =
        exact_on_sphere(value("k (c^4 - s^4) + (c^2 + s^2) - 1"), value("c^2 + s^2"));
    ck_assert(exact_equal(found, value("k (c^2 - s^2)")));
}
END_TEST

START_TEST(work_past_the_budget_gives_nothing) {
    ring_allow(ring, 10000);
    ck_assert_ptr_null(value("(a + b + c + d)^40"));
    ring_allow(ring, 10000);
    ck_assert_ptr_nonnull(value("(a + b + c + d)^2"));
    ck_assert_ptr_null(exact_add(value("a"), exact_div(value("a"), value("0"))));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, open_ring, close_ring);
    tcase_add_loop_test(tests, equal_values_have_one_form, 0,
                        sizeof identities / sizeof *identities);
    tcase_add_loop_test(tests, solutions_satisfy_their_systems, 0, 8);
    tcase_add_test(tests, cosines_are_simplified);
    tcase_add_test(tests, work_past_the_budget_gives_nothing);
}
