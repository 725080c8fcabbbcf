/* The map u = T w + g, against its definition on dense copies and against closed forms. */
#include "systems.h"

#include <string.h>

/* A body that nothing fixes yet, with room for every unknown to be. */
static System *make_loose(Brick brick) {
    brick.free = true;
    System *system = make_system(brick);
    system->constraints.values[0] = FG_NEW(&system->pool, double, system->count);
    system->constraints.reactions = FG_NEW(&system->pool, double, system->count);
    return system;
}

static void fix(System *system, int32_t unknown, double value) {
    system->constraints.unknowns[system->constraints.count] = unknown;
    system->constraints.values[0][system->constraints.count++] = value;
}

static double *dense_copy(System *system) {
    const size_t n = system->count;
    double *columns = FG_NEW(&system->pool, double, n *n);
    for (size_t j = 0; j < n; j++) {
        memset(system->x, 0, n * sizeof(double));
        system->x[j] = 1;
        fg_matrix_multiply(&system->matrix, system->x, columns + j * n);
    }
    return columns;
}

static FgRemoved eliminate(System *system) {
    FgRemoved removed;
    ck_assert(fg_removed_create(&system->pool, &system->constraints, &system->matrix, &removed));
    fg_constraints_eliminate(&system->constraints, &system->matrix, &removed);
    return removed;
}

/* Unsymmetric matrices of each block size and sign, with single components fixed at random. */
START_TEST(elimination_splits_the_matrix_into_its_free_and_fixed_parts) {
    uint64_t seed = (uint64_t)_i;
    System *system = make_loose((Brick){.cells = {3, 2, _i % 3 == 2 ? 2 : 0},
                                        .elastic = _i % 3 > 0,
                                        .stiffness = _i % 2 ? -1 : 1,
                                        .velocity = 2,
                                        .poisson = 0.3});
    const size_t n = system->count;
    FgFloating floating = {.pin = (int32_t)n - 1};
    for (int32_t i = 0; i < floating.pin; i++)
        if (i == 1 || next_random(&seed) < 0.3) fix(system, i, 0);
    const int32_t *numbers = fg_constraints_numbering(&system->pool, &system->constraints);
    system->constraints.floating = &floating;
    const bool *flags = fg_constraints_flags(&system->pool, &system->constraints);
    const double *before = dense_copy(system);
    FgRemoved removed = eliminate(system);
    const double *after = dense_copy(system);
    for (size_t j = 0, free = 0; j < n; j++) {
        if (numbers[j] < 0)
            ck_assert_int_eq(system->constraints.unknowns[-1 - numbers[j]], (int32_t)j);
        else
            ck_assert_int_eq(numbers[j], (int32_t)free++);
        ck_assert(flags[j] == (numbers[j] < 0 || j == n - 1));
        memset(system->x, 0, n * sizeof(double));
        system->x[j] = 1;
        fg_removed_multiply(&removed, system->x, system->b);
        for (size_t i = 0; i < n; i++) {
            const double entry = before[j * n + i];
            ck_assert_double_eq(system->b[i], numbers[i] < 0 || numbers[j] < 0 ? entry : 0);
            ck_assert_double_eq(after[j * n + i], !flags[i] && !flags[j] ? entry
                                                  : i == j               ? fabs(entry)
                                                                         : 0);
        }
    }
    fg_constraints_eliminate(&system->constraints, &system->matrix, NULL);
    ck_assert_mem_eq(dense_copy(system), after, n * n * sizeof(double));
    free_system(system);
}

/* -u'' = 1 with u(0) = 3 and u(1) = 5 is 3 + 5 x / 2 - x^2 / 2, so the reactions are -u'(0) and
 * u'(1). */
START_TEST(a_reduced_solve_gives_the_closed_form_and_its_reactions) {
    enum { CELLS = 200 };
    System *system = make_loose((Brick){.cells = {CELLS}, .stiffness = 1});
    FgConstraints *constraints = &system->constraints;
    fix(system, 0, 3);
    fix(system, CELLS, 5);
    FgRemoved removed = eliminate(system);
    const FgLinearMap unreduced = {fg_removed_multiply, &removed};
    system->op.constrained = fg_constraints_flags(&system->pool, constraints);
    system->options = (FgSolverOptions){(FgMethod)_i, 1e-13, false};

    fg_constraints_take(constraints, system->b, constraints->reactions);
    fg_constraints_put(constraints, constraints->values[0], system->x);
    ck_assert(fg_constraints_lift(constraints, unreduced, system->x, system->b, &system->error));
    fg_constraints_restrict(constraints, system->b);
    fg_constraints_restrict(constraints, system->x);
    FgSolver *solver = fg_planned_solver(&system->op, system->options, &system->error);
    ck_assert(fg_solver_update(solver) && solver->solve(solver, system->b, system->x));
    ck_assert(system->x[0] == 0 && system->x[CELLS] == 0);
    fg_constraints_put(constraints, constraints->values[0], system->x);
    fg_constraints_react(constraints, unreduced, system->x, system->b);

    for (int i = 0; i <= CELLS; i++) {
        const double x = (double)i / CELLS;
        ck_assert_double_eq_tol(system->x[i], 3 + 2.5 * x - x * x / 2, 1e-9);
    }
    ck_assert_double_eq_tol(constraints->reactions[0], -2.5, 1e-8);
    ck_assert_double_eq_tol(constraints->reactions[1], 1.5, 1e-8);
    fg_solver_free(solver);
    free_system(system);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, elimination_splits_the_matrix_into_its_free_and_fixed_parts, 0, 12);
    tcase_add_loop_test(tests, a_reduced_solve_gives_the_closed_form_and_its_reactions, FG_AUTO,
                        FG_BICGSTAB + 1);
}
