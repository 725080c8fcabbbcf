/* The Problem that a spec becomes, and the catalog. Messages are tested through the program. */
#include "spec/catalog.h"
#include "spec/problem.h"
#include "unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    char path[32];
} Scratch;

static Scratch file_with(const char *text) {
    Scratch file = {"/tmp/femgen-test-XXXXXX"};
    const int descriptor = mkstemp(file.path);
    ck_assert_int_eq(write(descriptor, text, strlen(text)), (ssize_t)strlen(text));
    close(descriptor);
    return file;
}

static Problem *problem_of(const char *text) {
    const Scratch file = file_with(text);
    Problem *problem = problem_read(file.path, NULL);
    unlink(file.path);
    return problem;
}

static Expr jet(Algebra *algebra, ExprKind kind, uint8_t order) {
    return expr_jet(algebra, kind, (FgJet){.derivative = {order}});
}

START_TEST(section_multiplies_integrals_but_not_point_loads) {
    Problem *problem =
        problem_of("return problem{ mesh = interval{ cells = 2 }, section = 0.2,\n"
                   "  pde = function(u, v) return Dx(u, 1) * Dx(v, 1) / 3 * dx end,\n"
                   "  boundary = { flux('right', 10), point_load(point{0.5}, 7) } }");
    Algebra *algebra = problem->algebra;
    const Expr v = jet(algebra, EXPR_TEST, 0);
    const Expr slopes = expr_mul(jet(algebra, EXPR_UNKNOWN, 1), jet(algebra, EXPR_TEST, 1));
    const Expr expected[] = {[FG_OVER_CELLS] = expr_mul(expr_ratio(algebra, 1, 15), slopes),
                             [FG_OVER_BOUNDARY] = expr_mul(expr_integer(algebra, -2), v),
                             [FG_AT_POINTS] = expr_mul(expr_integer(algebra, -7), v)};
    ck_assert_int_eq(problem->measure_count, 3);
    for (int i = 0; i < 3; i++) {
        const Expr integrand = expr_diff(problem->residual, expr_atom(algebra, EXPR_MEASURE, i));
        ck_assert(expr_equal(integrand, expected[problem->measures[i].domain]));
    }
    problem_free(problem);
}
END_TEST

START_TEST(mesh_and_places_follow_the_parameters) {
    Problem *problem =
        problem_of("local n, L = param('n', 3), param('L', 1 / 4)\n"
                   "local source = div(grad(x^2))\n"
                   "return problem{ mesh = rectangle{ cells = {n, 2 * n}, to = {L, 1} },\n"
                   "  pde = stokes{ viscosity = source },\n"
                   "  boundary = { fixed(point{L, 1}, 0, 'p') } }");
    ck_assert_int_eq(problem->parameter_count, 2);
    ck_assert_int_eq(problem->component_count, 3);
    ck_assert_int_eq(problem->fields[0].elements[FG_TRIANGLE]->degree, 2);
    ck_assert_int_eq(problem->fields[1].elements[FG_TRIANGLE]->degree, 1);
    ck_assert_int_eq(problem->fixed[0].jets[0].component, 2);
    ck_assert_double_eq(problem_place(problem, problem->fixed[0].place).items[0].point[0], 0.25);
    ck_assert_int_eq(problem_source(problem).cells[0], 3);
    ck_assert_int_eq(problem_source(problem).cells[1], 6);
    problem_free(problem);
}
END_TEST

START_TEST(audit_entries_know_their_lines) {
    Algebra *algebra = algebra_create();
    Catalog *catalog = catalog_open(algebra);
    const Scratch file = file_with("return audit{\n { name = 'rod',\n table = { {1,\n 1/3} } } }");
    const Value *entry = &catalog_read_audit(catalog, file.path)->items[0];
    unlink(file.path);
    const Value *third = &value_member(entry, "table")->items[0].items[1];
    ck_assert_ptr_eq(third->number, expr_ratio(algebra, 1, 3));
    ck_assert_str_eq(strrchr(third->origin, ':'), ":4");
    ck_assert_str_eq(value_member(entry, "name")->string, "rod");
    ck_assert_int_eq(catalog_element(catalog, "Q2", FG_TRIANGLE, NULL)->dof_count, 6);
    catalog_close(catalog);
    algebra_free(algebra);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, section_multiplies_integrals_but_not_point_loads);
    tcase_add_test(tests, mesh_and_places_follow_the_parameters);
    tcase_add_test(tests, audit_entries_know_their_lines);
}
