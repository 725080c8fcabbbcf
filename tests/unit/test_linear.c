#include "base/parallel.h"
#include "linear/vector.h"
#include "systems.h"

#include <string.h>

static bool try_solve(System *system, FgMethod method, FgSolverReport *report) {
    system->options.method = method;
    memset(system->x, 0, system->count * sizeof(double));
    FgSolver *solver = fg_planned_solver(&system->op, system->options, &system->error);
    const bool done =
        solver && fg_solver_update(solver) && solver->solve(solver, system->b, system->x);
    if (done) *report = solver->report;
    fg_solver_free(solver);
    return done;
}

static FgSolverReport solve(System *system, FgMethod method) {
    FgSolverReport report = {0};
    ck_assert_msg(try_solve(system, method, &report), "%s: %s", fg_method_name(method),
                  system->error.message);
    return report;
}

static double true_residual(System *system) {
    double *residual = FG_NEW(&system->pool, double, system->count);
    fg_matrix_multiply(&system->matrix, system->x, residual);
    fg_combine(system->count, 1, system->b, -1, residual);
    return fg_norm(system->count, residual) / fg_norm(system->count, system->b);
}

static double *keep_solution(System *system) {
    return memcpy(FG_NEW(&system->pool, double, system->count), system->x,
                  system->count * sizeof(double));
}

static double distance_from(System *system, const double *expected) {
    fg_combine(system->count, 1, expected, -1, system->x);
    return fg_norm(system->count, system->x) / fg_norm(system->count, expected);
}

/* -u'' = 1 has nodal values x (1 - x / 2) on any of these meshes. */
START_TEST(every_method_gives_the_closed_form) {
    static const Brick bricks[] = {{.cells = {1}},
                                   {.cells = {500}},
                                   {.cells = {3, 2}},
                                   {.cells = {70, 40}},
                                   {.cells = {12, 10, 9}}};
    Brick brick = bricks[_i];
    brick.stiffness = 1;
    System *system = make_system(brick);
    for (FgMethod method = FG_AUTO; method <= FG_BICGSTAB; method++) {
        const FgSolverReport report = solve(system, method);
        ck_assert(method == FG_AUTO || strcmp(report.method, fg_method_name(method)) == 0);
        ck_assert_double_le(true_residual(system), 1e-8);
        for (size_t i = 0; i < system->count; i++) {
            const double x = (double)(i % (size_t)(brick.cells[0] + 1)) / brick.cells[0];
            ck_assert(fabs(system->x[i] - x * (1 - x / 2)) < (method < FG_CG ? 1e-11 : 1e-8));
        }
    }
    free_system(system);
}

/* Random patterns, blocks and values; the first diagonal entries are zero in every third. */
START_TEST(elimination_solves_random_systems) {
    uint64_t state = (uint64_t)_i;
    const int32_t rows = 2 + (int32_t)(40 * next_random(&state)), size = 1 + _i % 4;
    System *system = make_system((Brick){.cells = {rows * size}, .free = true});
    FgMatrix *matrix = &system->matrix;
    *matrix = (FgMatrix){rows,
                         rows,
                         size,
                         matrix->start,
                         FG_NEW(&system->pool, int32_t, rows * rows),
                         FG_NEW(&system->pool, double, rows *rows *size *size)};
    system->count = fg_matrix_size(matrix);
    system->op.symmetric = _i % 2;
    fg_operator_use_matrix(&system->op, matrix);
    for (int32_t i = 0, k = 0; i < rows; matrix->start[++i] = k)
        for (int32_t j = 0; j < rows; j++) {
            if (abs(i - j) > 1 && (i * j + _i) % 7) continue;
            for (int32_t e = 0; e < size * size; e++) {
                const int32_t r = i * size + e / size, c = j * size + e % size;
                const double entry = sin(r * c + 1.7 * (r + c) + _i + (_i % 2 ? 0 : r));
                matrix->value[k * size * size + e] = r != c ? entry : _i % 3 ? 50 : r ? entry : 0;
            }
            matrix->column[k++] = j;
        }
    fg_fill_random(system->count, state, system->x);
    const double *expected = keep_solution(system);
    fg_matrix_multiply(matrix, expected, system->b);
    for (FgMethod method = FG_BAND; method <= FG_DIRECT; method++) {
        solve(system, method);
        ck_assert_double_le(distance_from(system, expected), 1e-10);
    }
    free_system(system);
}

START_TEST(iterations_stay_flat_under_refinement) {
    static const Brick coarse[] = {
        {.cells = {40, 40}, .stiffness = 1},
        {.cells = {9, 9, 9}, .stiffness = 1},
        {.cells = {30, 30}, .stiffness = 1, .elastic = true, .poisson = 0.3},
        {.cells = {6, 6, 6}, .stiffness = 1, .elastic = true, .poisson = 0.3},
        {.cells = {40, 40}, .stiffness = 1, .contrast = 1e4},
        {.cells = {40, 40}, .stiffness = 1, .velocity = 10}};
    int iterations[2];
    for (int fine = 0; fine < 2; fine++) {
        Brick brick = coarse[_i];
        for (int d = 0; fine && d < 3; d++) brick.cells[d] *= brick.cells[2] ? 3 : 6;
        System *system = make_system(brick);
        system->options.tolerance = 1e-6;
        iterations[fine] = solve(system, brick.velocity != 0 ? FG_GMRES : FG_CG).iterations;
        ck_assert_double_le(true_residual(system), 1e-6);
        free_system(system);
    }
    ck_assert_int_gt(iterations[0], 3);
    ck_assert_int_le(iterations[1], iterations[0] + 8);
}

START_TEST(hard_problems_agree_with_elimination) {
    static const Brick bricks[] = {
        {.cells = {200, 2, 2}, .stiffness = 2e11, .elastic = true, .poisson = 0.3},
        {.cells = {400, 4}, .stiffness = 2e11, .elastic = true, .poisson = 0.3},
        {.cells = {7, 7, 7}, .stiffness = 1, .elastic = true, .poisson = 0.49},
        {.cells = {30, 30}, .stiffness = 1, .elastic = true, .poisson = 0.4999},
        {.cells = {48, 48}, .stiffness = 1, .contrast = 1e6},
        {.cells = {48, 48}, .stiffness = 1, .contrast = 1e-6},
        {.cells = {30, 30}, .stiffness = 1, .contrast = 1e6, .elastic = true},
        {.cells = {48, 48}, .stiffness = 1, .reaction = -500},
        {.cells = {12, 12, 12}, .stiffness = 1, .reaction = -100},
        {.cells = {48, 48}, .stiffness = 1, .velocity = 100},
        {.cells = {48, 48}, .stiffness = 1e-5, .velocity = 1},
        {.cells = {12, 12, 12}, .stiffness = 1e-3, .velocity = 1},
        {.cells = {48, 48}, .stiffness = -1},
        {.cells = {48, 48}, .reaction = 1}};
    System *system = make_system(bricks[_i]);
    solve(system, FG_DIRECT);
    const double *expected = keep_solution(system);
    for (FgMethod method = FG_AUTO; method <= FG_BICGSTAB; method++) {
        const bool definite = system->op.symmetric && bricks[_i].reaction >= 0;
        if (method == FG_BAND || method == FG_DIRECT || (method == FG_CG && !definite)) continue;
        solve(system, method);
        ck_assert_double_le(distance_from(system, expected), _i < 2 ? 1e-4 : 1e-6);
    }
    free_system(system);
}

/* A plate whose factors are cheap outright, and one that is nearly incompressible. */
static const Brick plates[] = {
    {.cells = {40, 20, 1}, .stiffness = 2e11, .elastic = true, .poisson = 0.3},
    {.cells = {44, 44, 2}, .stiffness = 1, .elastic = true, .poisson = 0.499}};

START_TEST(a_thin_solid_takes_few_steps_on_any_threads) {
    System *system = make_system(plates[_i]);
    system->options.tolerance = 1e-6;
    fg_use_threads(1);
    ck_assert_int_le(solve(system, FG_CG).iterations, 4);
    ck_assert_double_le(true_residual(system), 1e-6);
    const double *alone = keep_solution(system);
    fg_use_threads(3);
    ck_assert_int_le(solve(system, FG_CG).iterations, 4);
    ck_assert_double_le(distance_from(system, alone), 1e-7);
    free_system(system);
}

START_TEST(an_indefinite_plate_is_refused_by_cg_alone) {
    System *system = make_system(plates[0]);
    FgSolverReport report;
    for (size_t i = 0; i < system->count; i++)
        *fg_matrix_diagonal_entry(&system->matrix, i) *= 1 - 1e-5;
    ck_assert(!try_solve(system, FG_CG, &report));
    ck_assert_int_eq(system->error.cause, FG_INDEFINITE);
    solve(system, FG_GMRES);
    ck_assert_double_le(true_residual(system), 1e-8);
    free_system(system);
}

START_TEST(a_packed_matrix_gives_the_same_product) {
    System *system = make_system((Brick){.cells = {9, 9, 9}, .stiffness = 1, .elastic = true});
    fg_use_threads(_i);
    fg_fill_random(system->count, 1, system->b);
    fg_matrix_multiply(&system->matrix, system->b, system->x);
    const double *expected = keep_solution(system);
    fg_packed_multiply(fg_matrix_pack(&system->pool, &system->matrix), system->b, system->x);
    ck_assert_double_le(distance_from(system, expected), 1e-15);
    free_system(system);
}

START_TEST(units_change_nothing) {
    const double width = _i ? 1e-9 : 1e9, stiffness = _i ? 1e-40 : 1e40;
    Brick brick = {.cells = {6, 6, 6}, .width = 1, .stiffness = 1, .elastic = true, .poisson = 0.3};
    System *plain = make_system(brick);
    brick.width = width;
    brick.stiffness = stiffness;
    System *scaled = make_system(brick);
    for (FgMethod method = FG_AUTO; method <= FG_BICGSTAB; method++) {
        ck_assert_int_le(abs(solve(plain, method).iterations - solve(scaled, method).iterations),
                         1);
        fg_combine(plain->count, width * width / stiffness, plain->x, 0, plain->x);
        ck_assert_double_le(distance_from(scaled, plain->x), 1e-7);
    }
    free_system(plain);
    free_system(scaled);
}

/* With a load that does not balance, one that does, and none. */
START_TEST(a_singular_matrix_gives_no_number) {
    static const Brick bricks[] = {
        {.cells = {7}, .stiffness = 3, .free = true},
        {.cells = {50, 50}, .stiffness = 1e9, .free = true},
        {.cells = {230, 230}, .stiffness = 0.1, .free = true},
        {.cells = {40, 40}, .stiffness = 1, .velocity = 3, .free = true},
        {.cells = {5, 5, 5}, .stiffness = 1, .elastic = true, .poisson = 0.3, .free = true},
        {.cells = {30, 12, 1}, .stiffness = 1, .elastic = true, .poisson = 0.3, .free = true},
        {.cells = {30, 30}, .stiffness = 1, .elastic = true, .hinge = 1e-30}};
    System *system = make_system(bricks[_i]);
    const bool large = system->count > 10000;
    for (int load = 0; load < 3; load++) {
        if (load == 1) {
            fg_fill_random(system->count, 5, system->x);
            fg_constraints_restrict(&system->constraints, system->x);
            fg_matrix_multiply(&system->matrix, system->x, system->b);
        }
        if (load == 2) memset(system->b, 0, system->count * sizeof(double));
        for (FgMethod method = FG_AUTO; method <= (large ? FG_AUTO : FG_BICGSTAB); method++) {
            FgSolverReport report;
            if (method == FG_CG && !system->op.symmetric) continue;
            ck_assert_msg(!try_solve(system, method, &report), "%s", fg_method_name(method));
            ck_assert_msg(strstr(system->error.message, "is singular"), "%s",
                          system->error.message);
            ck_assert_int_eq(system->error.cause, FG_SINGULAR);
            ck_assert_int_ge(system->error.unknown, 0);
        }
    }
    free_system(system);
}

START_TEST(round_off_is_reported_and_an_absurd_tolerance_refused) {
    System *system = make_system((Brick){.cells = {60, 60}, .stiffness = 1});
    for (FgMethod method = FG_DIRECT; method <= FG_BICGSTAB; method++) {
        system->options.tolerance = 1e-15;
        FgSolverReport report = solve(system, method);
        ck_assert_double_le(true_residual(system), 1e-11);
        ck_assert(report.residual > 1e-15 && report.residual < 1e-11);
        system->options.tolerance = 1e-30;
        ck_assert(!try_solve(system, method, &report));
        ck_assert_ptr_nonnull(strstr(system->error.message, "residual"));
        ck_assert_int_ne(system->error.cause, FG_SINGULAR);
    }
    free_system(system);
}

static void divide_by_diagonal(void *matrix, const double *b, double *x) {
    for (size_t i = 0; i < fg_matrix_size(matrix); i++)
        x[i] = b[i] / *fg_matrix_diagonal_entry(matrix, i);
}

static void hide_matrix(System *system, FgNullSearch search) {
    double *scale = FG_NEW(&system->pool, double, system->count);
    for (size_t i = 0; i < system->count; i++) scale[i] = !system->op.constrained[i];
    system->op.matrix = NULL;
    system->op.preconditioner =
        (FgPreconditioner){{divide_by_diagonal, &system->matrix}, .search = search, .scale = scale};
    system->op.max_iterations = 2000;
}

/* Definite, unsymmetric, and indefinite, where the first method gives way to GMRES. */
START_TEST(an_operator_needs_no_matrix) {
    static const char *const methods[] = {"cg", "bicgstab", "gmres"};
    System *system = make_system((Brick){
        .cells = {6, 6}, .stiffness = 1, .velocity = _i == 1, .reaction = _i == 2 ? -8 : 0});
    solve(system, FG_BAND);
    const double *expected = keep_solution(system);
    hide_matrix(system, FG_SEARCH_FIRST);
    ck_assert_str_eq(solve(system, FG_MATRIX_FREE).method, methods[_i]);
    ck_assert_double_le(distance_from(system, expected), 1e-7);
    free_system(system);
}

/* The load is consistent, so the iteration itself converges, though not quickly. */
START_TEST(a_singular_operator_without_a_matrix_gives_no_number) {
    System *system = make_system((Brick){.cells = {30, 30}, .stiffness = 1, .free = true});
    FgSolverReport report;
    fg_fill_random(system->count, 5, system->x);
    fg_matrix_multiply(&system->matrix, system->x, system->b);
    hide_matrix(system, FG_SEARCH_NEVER);
    solve(system, FG_MATRIX_FREE);
    hide_matrix(system, (FgNullSearch)_i);
    ck_assert(!try_solve(system, FG_MATRIX_FREE, &report));
    ck_assert_int_eq(system->error.cause, FG_SINGULAR);
    free_system(system);
}

START_TEST(a_failure_tells_its_cause_and_leaves_the_solver_usable) {
    System *system = make_system((Brick){.cells = {30, 30}, .stiffness = 1, .reaction = -50});
    System *sound = make_system((Brick){.cells = {30, 30}, .stiffness = 1});
    system->options.method = FG_CG;
    FgSolver *solver = fg_planned_solver(&system->op, system->options, &system->error);
    ck_assert(!fg_solver_update(solver));
    ck_assert_int_eq(system->error.cause, FG_INDEFINITE);
    system->matrix.value = sound->matrix.value;
    ck_assert(fg_solver_update(solver) && solver->solve(solver, system->b, system->x));
    ck_assert_double_eq_tol(system->x[30], 0.5, 1e-8);
    system->b[30] = INFINITY;
    ck_assert(!solver->solve(solver, system->b, system->x));
    ck_assert_str_eq(system->error.message, "the right-hand side is not finite");
    fg_solver_free(solver);
    free_system(sound);
    free_system(system);
}

/* As Newton's line search does, which goes on after a trial solve has failed. */
START_TEST(a_solve_may_follow_one_that_failed) {
    System *system = make_system((Brick){.cells = {30, 30}, .stiffness = 1});
    system->options = (FgSolverOptions){(FgMethod)_i, 1e-30, false};
    FgSolver *solver = fg_planned_solver(&system->op, system->options, &system->error);
    ck_assert(fg_solver_update(solver) && !solver->solve(solver, system->b, system->x));
    memset(system->b, 0, system->count * sizeof(double));
    ck_assert(solver->solve(solver, system->b, system->x));
    ck_assert_double_eq(fg_norm(system->count, system->x), 0);
    fg_solver_free(solver);
    free_system(system);
}

START_TEST(several_fields_keep_auto_from_multigrid) {
    System *system = make_system((Brick){.cells = {180, 180}, .stiffness = 1});
    const FgSlice fields[] = {{0, 100}, {100, (int32_t)system->count}};
    ck_assert_str_eq(solve(system, FG_AUTO).method, "cg");
    system->op.field_count = 2;
    system->op.fields = fields;
    ck_assert_str_eq(solve(system, FG_AUTO).method, "direct");
    free_system(system);
}

START_TEST(results_repeat_and_agree_across_threads) {
    System *system = make_system((Brick){.cells = {12, 12, 12}, .stiffness = 1, .elastic = true});
    fg_use_threads(1);
    solve(system, FG_CG);
    const double *alone = keep_solution(system);
    fg_use_threads(3);
    solve(system, FG_CG);
    const double *first = keep_solution(system);
    solve(system, FG_CG);
    ck_assert_mem_eq(first, system->x, system->count * sizeof(double));
    ck_assert_double_le(distance_from(system, alone), 1e-8);
    free_system(system);
}

START_TEST(refreshing_takes_up_new_values) {
    System *system = make_system((Brick){.cells = {30, 30}, .stiffness = 1});
    system->options.method = (FgMethod)_i;
    FgSolver *solver = fg_planned_solver(&system->op, system->options, &system->error);
    double *value = system->matrix.value;
    for (int round = 0; round < 3; round++) {
        ck_assert(fg_solver_update(solver) && solver->solve(solver, system->b, system->x));
        ck_assert_double_eq_tol(system->x[30], 0.5 / pow(-2, round), 1e-8);
        fg_combine(fg_matrix_value_count(&system->matrix), -2, value, 0, value);
    }
    ck_assert_int_eq(system->error.status, FG_OK);
    fg_solver_free(solver);
    free_system(system);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_method_gives_the_closed_form, 0, 5);
    tcase_add_loop_test(tests, elimination_solves_random_systems, 0, 24);
    tcase_add_loop_test(tests, iterations_stay_flat_under_refinement, 0, 6);
    tcase_add_loop_test(tests, hard_problems_agree_with_elimination, 0, 14);
    tcase_add_loop_test(tests, a_thin_solid_takes_few_steps_on_any_threads, 0, 2);
    tcase_add_test(tests, an_indefinite_plate_is_refused_by_cg_alone);
    tcase_add_loop_test(tests, a_packed_matrix_gives_the_same_product, 1, 4);
    tcase_add_loop_test(tests, units_change_nothing, 0, 2);
    tcase_add_loop_test(tests, a_singular_matrix_gives_no_number, 0, 7);
    tcase_add_test(tests, round_off_is_reported_and_an_absurd_tolerance_refused);
    tcase_add_loop_test(tests, an_operator_needs_no_matrix, 0, 3);
    tcase_add_loop_test(tests, a_singular_operator_without_a_matrix_gives_no_number,
                        FG_SEARCH_ON_TROUBLE, FG_SEARCH_FIRST + 1);
    tcase_add_test(tests, a_failure_tells_its_cause_and_leaves_the_solver_usable);
    tcase_add_loop_test(tests, a_solve_may_follow_one_that_failed, FG_AUTO, FG_CG + 1);
    tcase_add_test(tests, several_fields_keep_auto_from_multigrid);
    tcase_add_test(tests, results_repeat_and_agree_across_threads);
    tcase_add_loop_test(tests, refreshing_takes_up_new_values, FG_AUTO, FG_BICGSTAB + 1);
}
