/* The exact part of a kernel: the entries of form/tensor.h, unrolled or left to a table. */
#include "kernel/entries.h"
#include "kernel/kernel.h"

/* Past the first two a compiler labours, and tables and loops take over; past the third, those are
 * too large as well. */
enum { MOST_UNROLLED_ENTRIES = 1300, MOST_UNROLLED_TERMS = 7000, MOST_TABLE_TERMS = 60000 };

static double dof_count(const Problem *problem, FgShape shape, FgJet jet) {
    return field_of(problem, jet.component)->elements[shape]->dof_count;
}

/* From a bound on the tensor's terms, so that the hopeless cases are seen unbuilt. Zeros and
 * symmetry seldom save more than three quarters of them. */
bool exact_is_within(const Problem *problem, const Form *form, FgShape shape, long operations) {
    const int dimension = fg_shape(shape)->dimension;
    double terms = 0;
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        const int degree = degree_in(term->coefficient, HAS(EXPR_X) | HAS(EXPR_XI));
        double own = dof_count(problem, shape, term->test);
        if (form->matrix) own *= dof_count(problem, shape, term->trial);
        for (int axis = 1; axis <= dimension; axis++) own *= (double)(degree + axis) / axis;
        terms += own * (jet_order(term->test) + jet_order(term->trial) ? dimension : 1);
    }
    return terms <= 2 * MOST_TABLE_TERMS && terms <= 4.0 * (double)operations;
}

/* Gives equal factors one symbol, which adds their tables: so symmetry halves the work. */
static void name_factors(Program *program, ExactPart *exact, Tensor *tensor) {
    int *numbers = NEW(&program->pool, int, tensor->count);
    for (int i = 0; i < tensor->count; i++)
        numbers[i] = exprs_index(&program->pool, &exact->factors, tensor->parts[i].factor);
    for (int k = 0; k < exact->factors.count; k++)
        *APPEND(&program->pool, exact->symbols.items, exact->symbols.count) = program_define(
            program, exact->factors.count == 1 ? "s" : text_of(&program->pool, "s%d", k),
            exact->factors.items[k], true);
    for (int i = 0; i < tensor->count; i++)
        tensor->parts[i].factor = exact->symbols.items[numbers[i]];
}

static void unroll(Kernel *kernel, int count) {
    Program *program = &kernel->program;
    const char **targets = NEW(&program->pool, const char *, count);
    for (int e = 0; e < count; e++)
        targets[e] = kernel->rank == 2
                         ? text_of(&program->pool, "K[%d][%d]", e / kernel->size, e % kernel->size)
                         : text_of(&program->pool, "f[%d]", e);
    kernel->exact.multiply_adds = output_entries(program, count, kernel->exact.entries, targets);
}

/* What the table's numbers multiply: the symbols, and for slopes those times lengths. */
static void list_factors(Kernel *kernel, int count) {
    Program *program = &kernel->program;
    ExactPart *exact = &kernel->exact;
    SCRATCH_MAP(listed);
    exact->symbols = (Exprs){0};
    for (int e = 0; e < count; e++) {
        const Combination terms = combination_of(exact->entries + e);
        for (int i = 0; i < terms.count; i++) {
            if (map_find(&listed, terms.factors[i])) continue;
            map_put(&listed, terms.factors[i], (Remembered){0});
            program_output(program, STEP_OUTPUT, AFTER_POINTS,
                           text_of(&program->pool, "factor_of[%d]", exact->symbols.count),
                           terms.factors[i]);
            *APPEND(&program->pool, exact->symbols.items, exact->symbols.count) = terms.factors[i];
        }
    }
}

bool plan_exact(Kernel *kernel, const Form *form, const Geometry *geometry) {
    const Problem *problem = kernel->integrand->problem;
    Program *program = &kernel->program;
    ExactPart *exact = &kernel->exact;
    const Form pulled = pull_back_form(&program->pool, geometry, form);
    Tensor tensor = tensor_of(problem, &pulled, geometry);
    name_factors(program, exact, &tensor);
    const int count = tensor.rows * tensor.columns;
    exact->present = true;
    exact->entries = tensor_entries(&program->pool, problem, &tensor, geometry);
    for (int e = 0; e < count; e++)
        exact->multiply_adds += combination_of(exact->entries + e).count;
    tensor_free(&tensor);
    if (exact->multiply_adds > MOST_TABLE_TERMS) return false;
    exact->looped = exact->multiply_adds > 0 &&
                    (count > MOST_UNROLLED_ENTRIES || exact->multiply_adds > MOST_UNROLLED_TERMS);
    if (count > MOST_UNROLLED_ENTRIES && !exact->looped) return false;
    (exact->looped ? list_factors : unroll)(kernel, count);
    return true;
}
