#include "base/number.h"
#include "unit.h"

#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void expect_text(FgNumberText number, const char *expected) {
    ck_assert_str_eq(number.text, expected);
}

START_TEST(formats_as_python_does) {
    const char *const texts[] = {"0.1",    "-1",       "1e-09",  "0.0001", "1e-05",
                                 "100",    "123456.5", "1e+16",  "1e+100", "0.30000000000000004",
                                 "5e-324", "-2.5e-07", "0.0625", "0",      "1000000000000000"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        expect_text(fg_format_number(strtod(texts[i], NULL)), texts[i]);
    expect_text(fg_format_number(DBL_MAX), "1.7976931348623157e+308");
    expect_text(fg_format_number(-DBL_MIN), "-2.2250738585072014e-308");
    expect_text(fg_format_number(-0.0), "0");
    expect_text(fg_format_number(-INFINITY), "-inf");
    expect_text(fg_format_number(NAN), "nan");
}

static bool reads_back(double value) {
    const FgNumberText number = fg_format_number(value);
    double parsed;
    return strtod(number.text, NULL) == value && fg_parse_number(number.text, &parsed) &&
           parsed == value;
}

START_TEST(every_double_reads_back) {
    uint64_t state = 1;
    for (int exponent = -1074; exponent < 1024; exponent++) {
        const double power = ldexp(1, exponent);
        bool all = reads_back(power) && reads_back(nextafter(power, 0));
        for (int i = 0; i < 50; i++) all = all && reads_back(-power * (1 + next_random(&state)));
        ck_assert_msg(all, "near 2^%d", exponent);
    }
}

START_TEST(rounds_as_printf_does) {
    uint64_t state = 2;
    for (int i = 0; i < 20000; i++) {
        const double value = ldexp(next_random(&state) - 0.5, i % 200 - 100);
        const int digits = 1 + i % 15;
        char expected[40];
        snprintf(expected, sizeof expected, "%.*g", digits, value);
        if (strtod(fg_format_rounded(value, digits).text, NULL) != strtod(expected, NULL))
            ck_abort_msg("%.17g to %d digits", value, digits);
    }
    expect_text(fg_format_rounded(0.49999999999999994, 12), "0.5");
    expect_text(fg_format_rounded(999.96, 4), "1000");
}

START_TEST(parses_only_whole_finite_decimals) {
    const char *const bad[] = {
        "",   "-",   ".",    "1e",  "1e+",   "1,5", "1.2.3", " 1",
        "1 ", "nan", "0x10", "inf", "1e999", "e5",  "--1",   "1e99999999999999999999"};
    double value;
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        ck_assert_msg(!fg_parse_number(bad[i], &value), "'%s'", bad[i]);
    const char *const good[] = {"+1.", "-.5E+2", "007", "1e-999", "0e99999", "9007199254740993"};
    for (size_t i = 0; i < sizeof good / sizeof *good; i++)
        ck_assert(fg_parse_number(good[i], &value) && value == strtod(good[i], NULL));
}

START_TEST(a_far_digit_breaks_a_tie) {
    char text[1100];
    snprintf(text, sizeof text, "9007199254740993.%01000d", 1);
    double value;
    ck_assert(fg_parse_number(text, &value) && value == 9007199254740994.0);
}

#define COMMA_LOCALE "de_DE.UTF-8"

START_TEST(ignores_a_decimal_comma_locale) {
    ck_assert(setlocale(LC_NUMERIC, COMMA_LOCALE) && *localeconv()->decimal_point == ',');
    double value;
    expect_text(fg_format_number(1234.5), "1234.5");
    ck_assert(fg_parse_number("0.30000000000000004", &value) && value == 0.1 + 0.2);
    setlocale(LC_ALL, "C");
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, formats_as_python_does);
    tcase_add_test(tests, every_double_reads_back);
    tcase_add_test(tests, rounds_as_printf_does);
    tcase_add_test(tests, parses_only_whole_finite_decimals);
    tcase_add_test(tests, a_far_digit_breaks_a_tie);
    if (setlocale(LC_NUMERIC, COMMA_LOCALE))
        tcase_add_test(tests, ignores_a_decimal_comma_locale);
    else
        puts("not run: the test of a decimal comma, since there is no locale " COMMA_LOCALE);
    setlocale(LC_NUMERIC, "C");
}
