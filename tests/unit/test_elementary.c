#include "base/lanes.h"
#include "unit.h"

static const struct {
    real (*ours)(real);
    long double (*precise)(long double);
    double (*plain)(double);
} functions[] = {
    {fg_sin, sinl, sin}, {fg_cos, cosl, cos}, {fg_exp, expl, exp}, {fg_log, logl, log}};

enum { FUNCTION_COUNT = sizeof functions / sizeof *functions };

START_TEST(is_within_two_units_of_the_last_place) {
    uint64_t state = 1;
    for (int round = 0; round < 40000; round++) {
        real a = {0};
        for (int lane = 0; lane < FG_LANES; lane++) {
            const double size = pow(10, 12 * next_random(&state) - 6);
            const double choices[] = {size, -size, 1 + 1e-6 * size, round * M_PI_2};
            a[lane] = choices[(round + lane) % 4];
        }
        const real values = functions[_i].ours(a);
        for (int lane = 0; lane < FG_LANES; lane++) {
            const long double wanted = functions[_i].precise(a[lane]);
            if (isfinite((double)wanted) &&
                !(fabsl(values[lane] - wanted) <= 2 * DBL_EPSILON * fabsl(wanted) + DBL_TRUE_MIN))
                ck_abort_msg("function %d at %a: %a for %La", _i, a[lane], values[lane], wanted);
        }
    }
}

START_TEST(special_arguments_give_what_the_library_gives) {
    const double arguments[] = {0, INFINITY, -INFINITY, NAN, -1e300, DBL_MAX, DBL_TRUE_MIN};
    for (size_t k = 0; k < sizeof arguments / sizeof *arguments; k++) {
        const double wanted = functions[_i].plain(arguments[k]);
        const double value = functions[_i].ours(fg_all(arguments[k]))[1];
        ck_assert(value == wanted || (isnan(value) && isnan(wanted)));
    }
    ck_assert(fg_log(fg_all(1))[0] == 0);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, is_within_two_units_of_the_last_place, 0, FUNCTION_COUNT);
    tcase_add_loop_test(tests, special_arguments_give_what_the_library_gives, 0, FUNCTION_COUNT);
}
