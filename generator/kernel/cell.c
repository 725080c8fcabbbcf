#include "kernel/cell.h"

#include "form/degree.h"
#include "kernel/contraction.h"

/* Past the first two a compiler labours, and tables and loops take over; past the third, those are
 * too large as well. */
enum { MOST_UNROLLED_ENTRIES = 1300, MOST_UNROLLED_TERMS = 7000, MOST_TABLE_TERMS = 60000 };

static Expr input(Program *program, const char *name, const char *member) {
    return program_define(program, name, expr_named(program->algebra, EXPR_SYMBOL, 0, member));
}

static Expr local(void *program, const char *name, Expr atom, Expr value) {
    (void)atom;
    return value->count == 0 ? value : program_define(program, name, value);
}

static Geometry affine_geometry(Program *program, FgShape shape) {
    FgPool *pool = &program->pool;
    const int dimension = fg_shape(shape)->dimension;
    Geometry geometry = {.space_dimension = dimension, .name = local, .context = program};
    for (int a = 0; a < dimension; a++) {
        geometry.x[a] =
            input(program, text_of(pool, "X%d", a), text_of(pool, "cell->origin[%d]", a));
        for (int r = 0; r < dimension; r++) {
            geometry.J[a][r] = input(program, dimension == 1 ? "h" : text_of(pool, "J%d%d", a, r),
                                     text_of(pool, "cell->J[%d][%d]", a, r));
            const Expr xi = expr_atom(program->algebra, EXPR_XI, r);
            geometry.x[a] = expr_add(geometry.x[a], expr_mul(geometry.J[a][r], xi));
        }
    }
    geometry_derive(&geometry, shape);
    return geometry;
}

static long dof_count(const Problem *problem, FgShape shape, FgJet jet) {
    return field_of(problem, jet.component)->elements[shape]->dof_count;
}

/* The multiply-adds of the runtime's quadrature, roughly. */
static long quadrature_cost(const Problem *problem, const Form *form, const Measure *measure,
                            FgShape shape) {
    const int dimension = fg_shape(shape)->dimension;
    long points = 1, at_a_point = (long)local_size(problem, shape) * dimension;
    for (int axis = 0; axis < dimension; axis++)
        points *= form_degree(problem, form, measure, shape) / 2 + 1;
    Program coefficients = program_create(problem->algebra);
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        program_output(&coefficients, "out", term->coefficient);
        at_a_point += dof_count(problem, shape, term->test) *
                      (form->matrix ? dof_count(problem, shape, term->trial) : 1);
    }
    program_schedule(&coefficients);
    at_a_point += coefficients.operations + 10;
    program_free(&coefficients);
    return points * at_a_point;
}

/* A bound on the terms of the exact tensor, from which the hopeless cases are seen unbuilt. */
static double terms_at_most(const Problem *problem, const Form *form, FgShape shape) {
    const int dimension = fg_shape(shape)->dimension;
    double terms = 0;
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        const int degree = degree_in(term->coefficient, HAS(EXPR_X) | HAS(EXPR_XI));
        double own = (double)dof_count(problem, shape, term->test);
        if (form->matrix) own *= (double)dof_count(problem, shape, term->trial);
        for (int axis = 1; axis <= dimension; axis++) own *= (double)(degree + axis) / axis;
        terms += own * (jet_order(term->test) + jet_order(term->trial) ? dimension : 1);
    }
    return terms;
}

/* Gives equal factors one symbol, which adds their tables: so symmetry halves the work. */
static void name_factors(CellKernel *kernel, Tensor *tensor) {
    Program *program = &kernel->program;
    int *numbers = NEW(&program->pool, int, tensor->count);
    for (int i = 0; i < tensor->count; i++) {
        const Expr factor = tensor->parts[i].factor;
        while (numbers[i] < kernel->factors.count &&
               !expr_equal(kernel->factors.items[numbers[i]], factor))
            numbers[i]++;
        if (numbers[i] == kernel->factors.count)
            *APPEND(&program->pool, kernel->factors.items, kernel->factors.count) = factor;
    }
    for (int k = 0; k < kernel->factors.count; k++)
        *APPEND(&program->pool, kernel->symbols.items, kernel->symbols.count) = program_define(
            program, kernel->factors.count == 1 ? "s" : text_of(&program->pool, "s%d", k),
            kernel->factors.items[k]);
    for (int i = 0; i < tensor->count; i++)
        tensor->parts[i].factor = kernel->symbols.items[numbers[i]];
}

static void unroll(CellKernel *kernel) {
    Program *program = &kernel->program;
    const int count = kernel->rows * kernel->columns;
    const char **targets = NEW(&program->pool, const char *, count);
    for (int e = 0; e < count; e++)
        targets[e] = kernel->matrix ? text_of(&program->pool, "K[%d][%d]", e / kernel->columns,
                                              e % kernel->columns)
                                    : text_of(&program->pool, "f[%d]", e);
    kernel->multiply_adds = output_entries(program, count, kernel->entries, targets);
}

bool cell_kernel_create(CellKernel *kernel, const Problem *problem, const Form *form,
                        const Measure *measure, FgShape shape) {
    if (measure->domain != FG_OVER_CELLS || problem->space_dimension != problem->dimension ||
        tensor_obstacle(problem, form, measure, shape))
        return false;
    const long quadrature = quadrature_cost(problem, form, measure, shape);
    const double bound = terms_at_most(problem, form, shape);
    const bool on_a_line = shape == FG_INTERVAL;
    if (bound > 2 * MOST_TABLE_TERMS || (!on_a_line && bound > 4.0 * (double)quadrature))
        return false;

    *kernel = (CellKernel){.program = program_create(problem->algebra), .matrix = form->matrix};
    Program *program = &kernel->program;
    const Geometry geometry = affine_geometry(program, shape);
    const Form pulled = pull_back_form(&program->pool, &geometry, form);
    Tensor tensor = tensor_of(problem, &pulled, &geometry);
    name_factors(kernel, &tensor);
    kernel->rows = tensor.rows;
    kernel->columns = tensor.columns;
    const int count = tensor.rows * tensor.columns;
    const Expr *entries = tensor_entries(problem, &tensor, &geometry);
    kernel->entries = NEW(&program->pool, Expr, count);
    for (int e = 0; e < count; e++) {
        kernel->entries[e] = entries[e];
        kernel->multiply_adds += combination_of(entries + e).count;
    }
    tensor_free(&tensor);

    kernel->looped = !on_a_line &&
                     (count > MOST_UNROLLED_ENTRIES || kernel->multiply_adds > MOST_UNROLLED_TERMS);
    if (!kernel->looped) unroll(kernel);
    for (int k = 0; kernel->looped && k < kernel->factors.count; k++)
        program_output(program, text_of(&program->pool, "s[%d]", k), kernel->factors.items[k]);
    program_schedule(program);
    const long operations = program->operations + (kernel->looped ? kernel->multiply_adds : 0);
    if (operations <= MOST_TABLE_TERMS && (on_a_line || operations <= quadrature + 50)) return true;
    cell_kernel_free(kernel);
    return false;
}

void cell_kernel_free(CellKernel *kernel) { program_free(&kernel->program); }
