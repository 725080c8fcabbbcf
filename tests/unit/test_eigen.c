#include "linear/vector.h"
#include "solve/eigen/eigen.h"
#include "systems.h"

#include <string.h>

typedef struct {
    System *stiffness, *mass;
    FgMethod method;
    FgEigenpairs pairs;
} Modes;

static Modes make_modes(Brick brick, double density) {
    System *stiffness = make_system(brick);
    brick.stiffness = 0;
    brick.reaction = density;
    return (Modes){.stiffness = stiffness, .mass = make_system(brick)};
}

static bool try_find(Modes *modes, int count) {
    return fg_eigen_lowest(&modes->stiffness->pool, &modes->stiffness->op, &modes->mass->op, count,
                           (FgSolverOptions){modes->method, .tolerance = 1e-8}, &modes->pairs);
}

/* Also checks that the pairs are M-orthonormal and satisfy the equation. */
static const double *find(Modes *modes, int count, int expected_count) {
    System *stiffness = modes->stiffness, *mass = modes->mass;
    const FgEigenpairs *pairs = &modes->pairs;
    const size_t size = stiffness->count;
    ck_assert_msg(try_find(modes, count), "%s", stiffness->error.message);
    ck_assert_int_eq(pairs->count, expected_count);
    for (size_t k = 0; k < (size_t)pairs->count; k++) {
        const double *x = pairs->vectors + k * size;
        fg_matrix_multiply(&mass->matrix, x, mass->x);
        for (size_t j = 0; j <= k; j++)
            ck_assert(fabs(fg_dot(size, pairs->vectors + j * size, mass->x) - (j == k)) < 1e-10);
        fg_matrix_multiply(&stiffness->matrix, x, stiffness->x);
        fg_combine(size, -pairs->values[k], mass->x, 1, stiffness->x);
        fg_matrix_magnitude(&stiffness->matrix, x, mass->x);
        ck_assert_double_le(fg_norm(size, stiffness->x), 1e-8 * fg_norm(size, mass->x));
    }
    return pairs->values;
}

static void free_modes(Modes *modes) {
    free_system(modes->stiffness);
    free_system(modes->mass);
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The discrete spectrum is a sum over the axes of that of linear elements on an interval. */
static double *closed_form(const Brick *brick, System *system, int *count) {
    double *values = FG_NEW(&system->pool, double, system->count);
    const double width = brick->width != 0 ? brick->width : 1.0 / brick->cells[0];
    *count = 0;
    for (int32_t node = 0; node < system->matrix.rows; node++) {
        int at[3];
        brick_position(brick, node, at);
        if (system->op.constrained[node]) continue;
        double sum = 0;
        for (int d = 0; d < brick_dimension(brick); d++) {
            const double angle =
                M_PI * (at[d] - (d == 0 && !brick->free ? 0.5 : 0)) / brick->cells[d];
            sum += 12 * pow(sin(angle / 2) / width, 2) / (2 + cos(angle));
        }
        values[(*count)++] = brick->stiffness * sum + brick->reaction;
    }
    qsort(values, (size_t)*count, sizeof *values, ascending);
    return values;
}

static void check_spectrum(Modes *modes, const Brick *brick, double density, int wanted) {
    int count;
    const double *expected = closed_form(brick, modes->stiffness, &count);
    if (count > wanted) count = wanted;
    const double *values = find(modes, wanted, count);
    for (int k = 0; k < count; k++)
        ck_assert_double_le(fabs(values[k] * density - expected[k]), 1e-8 * fabs(expected[k]));
}

START_TEST(spectra_match_the_closed_form) {
    static const struct {
        Brick brick;
        int count;
        double density;
    } cases[] = {{{.cells = {1}, .stiffness = 1}, 1, 1},
                 {{.cells = {1}, .stiffness = 1, .free = true}, 2, 1},
                 {{.cells = {5}, .stiffness = 1}, 9, 1},
                 {{.cells = {150}, .stiffness = 1, .free = true}, 151, 1},
                 {{.cells = {3000}, .stiffness = 1}, 5, 1},
                 {{.cells = {3, 3, 3}, .stiffness = 1, .free = true}, 64, 1},
                 {{.cells = {9, 9, 9}, .stiffness = 1, .free = true}, 23, 1},
                 {{.cells = {9, 9, 9}, .stiffness = 1, .free = true}, 1, 1},
                 {{.cells = {110, 110}, .stiffness = 1, .free = true}, 6, 1},
                 {{.cells = {20, 20}, .stiffness = 1, .reaction = -70}, 12, 1},
                 {{.cells = {20, 20}, .stiffness = 1, .reaction = 1e4}, 4, 1},
                 {{.cells = {20, 20}, .width = 1e-9, .stiffness = 1e11, .free = true}, 8, 1e-9},
                 {{.cells = {20, 20}, .width = 1e9, .stiffness = 1e-11}, 8, 1e9}};
    Modes modes = make_modes(cases[_i].brick, cases[_i].density);
    check_spectrum(&modes, &cases[_i].brick, cases[_i].density, cases[_i].count);
    free_modes(&modes);
}

/* A cube's 13th and 20th values are among six and three alike. With no steps given, the iteration
 * must give way: the values are negative, or the unknowns too few. */
START_TEST(the_block_iteration_misses_no_copy) {
    static const struct {
        Brick brick;
        int count, steps;
        double density;
    } cases[] = {{{.cells = {9, 9, 9}, .stiffness = 1, .free = true}, 1, 22, 1},
                 {{.cells = {9, 9, 9}, .stiffness = 1, .free = true}, 13, 22, 1},
                 {{.cells = {9, 9, 9}, .stiffness = 1, .free = true}, 20, 22, 1},
                 {{.cells = {300, 4}, .stiffness = 1}, 5, 22, 1},
                 {{.cells = {20, 20}, .width = 1e-9, .stiffness = 1e11, .free = true}, 8, 22, 1e-9},
                 {{.cells = {20, 20}, .width = 1e9, .stiffness = 1e-11}, 8, 22, 1e9},
                 {{.cells = {20, 20}, .stiffness = 1, .reaction = -70}, 12, 0, 1},
                 {{.cells = {5, 5}, .stiffness = 1}, 3, 0, 1}};
    Modes modes = make_modes(cases[_i].brick, cases[_i].density);
    modes.method = FG_CG;
    check_spectrum(&modes, &cases[_i].brick, cases[_i].density, cases[_i].count);
    ck_assert_str_eq(modes.pairs.method, cases[_i].steps ? "cg" : "band");
    if (cases[_i].steps) ck_assert_int_le(modes.pairs.solves, cases[_i].steps);
    free_modes(&modes);
}

START_TEST(auto_iterates_on_a_bulky_body_and_not_on_a_slender_one) {
    const Brick brick = {.cells = {_i ? 1000 : 21, _i ? 2 : 21, _i ? 2 : 21}, .stiffness = 1};
    Modes modes = make_modes(brick, 1);
    check_spectrum(&modes, &brick, 1, 4);
    ck_assert_str_eq(modes.pairs.method, _i ? "band" : "cg");
    free_modes(&modes);
}

START_TEST(a_free_body_has_six_zero_modes) {
    const int cells = _i ? 5 : 1;
    Modes modes = make_modes(
        (Brick){.cells = {cells, cells, cells}, .stiffness = 2e11, .elastic = true, .free = true},
        7800);
    modes.method = _i == 2 ? FG_CG : FG_AUTO;
    const double *values = find(&modes, 9, 9);
    for (int k = 0; k < 9; k++) ck_assert(k < 6 ? values[k] == 0 : values[k] > 1e7);
    ck_assert_str_eq(modes.pairs.method, _i == 2 ? "cg" : "band");
    free_modes(&modes);
}

/* Equal masses at every `step`th node of a light rod are a chain of springs. */
START_TEST(unknowns_without_mass_add_no_modes) {
    const int masses = _i ? 300 : 3, step = 4, wanted = _i ? 10 : 3;
    Modes modes = make_modes((Brick){.cells = {masses * step}, .width = 1, .stiffness = step}, 0);
    FgMatrix *mass = &modes.mass->matrix;
    for (int i = 1; i <= masses; i++) mass->value[fg_matrix_find_diagonal(mass, i * step)] = 1;
    const double *values = find(&modes, 10, wanted);
    for (int k = 0; k < wanted; k++)
        ck_assert_double_eq_tol(values[k] / pow(2 * sin(M_PI * (k + 0.5) / (2 * masses + 1)), 2), 1,
                                1e-9);
    free_modes(&modes);
}

/* One-point integration of the mass gives a free rod's sawtooth none: lambda = (2 tan(a / 2))^2. */
START_TEST(a_singular_mass_with_a_full_diagonal) {
    const int cells = _i ? 200 : 6, wanted = _i ? 10 : 6;
    Modes modes =
        make_modes((Brick){.cells = {cells}, .width = 1, .stiffness = 1, .free = true}, 0);
    FgMatrix *mass = &modes.mass->matrix;
    for (int64_t k = 0; k < mass->start[mass->rows]; k++)
        mass->value[k] = fabs(modes.stiffness->matrix.value[k]) / 4;
    const double *values = find(&modes, 10, wanted);
    for (int k = 0; k < wanted; k++)
        ck_assert_double_le(fabs(values[k] - pow(2 * tan(M_PI * k / cells / 2), 2)),
                            1e-9 * values[k]);
    free_modes(&modes);
}

START_TEST(a_negative_mass_is_refused) {
    Modes modes = make_modes((Brick){.cells = {4}, .stiffness = 1}, -1);
    ck_assert(!try_find(&modes, 2));
    ck_assert_ptr_nonnull(strstr(modes.stiffness->error.message, "negative"));
    free_modes(&modes);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, spectra_match_the_closed_form, 0, 13);
    tcase_add_loop_test(tests, the_block_iteration_misses_no_copy, 0, 8);
    tcase_add_loop_test(tests, auto_iterates_on_a_bulky_body_and_not_on_a_slender_one, 0, 2);
    tcase_add_loop_test(tests, a_free_body_has_six_zero_modes, 0, 3);
    tcase_add_loop_test(tests, unknowns_without_mass_add_no_modes, 0, 2);
    tcase_add_loop_test(tests, a_singular_mass_with_a_full_diagonal, 0, 2);
    tcase_add_test(tests, a_negative_mass_is_refused);
}
