/* The quadrature part of a kernel, a pair of components at a time. A pair with no terms has no
 * block, and of a symmetric form only the blocks on and above the diagonal are computed. */
#include "kernel/kernel.h"

#include "space/basis.h"

#include <assert.h>

/* Sums of few terms each reach about two thirds of the speed of one long product. */
static const double AXES_PENALTY = 1.5;

static Argument argument_of(const Kernel *kernel, FgJet jet) {
    const Problem *problem = kernel->integrand->problem;
    const Field *field = field_of(problem, jet.component);
    const Element *element = field->elements[kernel->shape];
    const int slot = fg_slot_of(problem->dimension, jet.derivative);
    return (Argument){jet.component,      element,
                      element->dof_count, slot,
                      slot + 1,           local_index(problem, kernel->shape, jet.component, 0),
                      field->components};
}

static void widen(Argument *argument, Argument other) {
    if (other.first < argument->first) argument->first = other.first;
    if (other.end > argument->end) argument->end = other.end;
}

static void add_term(Kernel *kernel, const Term *term, bool symmetric) {
    FgPool *pool = &kernel->program.pool;
    assert(
        !(term->coefficient->contains & (HAS(EXPR_NORMAL) | HAS(EXPR_TANGENT) | HAS(EXPR_TEST))));
    const Argument test = argument_of(kernel, term->test);
    const Argument trial =
        kernel->rank == 2 ? argument_of(kernel, term->trial) : (Argument){.count = 1, .end = 1};
    if (symmetric && test.component > trial.component) return;
    int at = 0;
    while (at < kernel->block_count && (kernel->blocks[at].test.component != test.component ||
                                        kernel->blocks[at].trial.component != trial.component))
        at++;
    if (at == kernel->block_count)
        *APPEND(pool, kernel->blocks, kernel->block_count) =
            (Block){test, trial, symmetric && test.component == trial.component,
                    .mirrored = symmetric && test.component < trial.component};
    Block *block = &kernel->blocks[at];
    widen(&block->test, test);
    widen(&block->trial, trial);
    *APPEND(pool, block->terms.terms, block->terms.count) = *term;
    exprs_index(pool, &block->coefficients, term->coefficient);
}

static long by_tables(const Kernel *kernel, const Block *block) {
    const long tests = block->test.end - block->test.first, n = block->trial.count;
    const long trials = kernel->rank == 2 ? block->trial.end - block->trial.first : 0;
    return kernel->points * tests * n * (trials + (block->upper ? (n + 1) / 2 : block->test.count));
}

/* G[test slot][trial slot], with its zeros. */
static Exprs dense_coefficients(Kernel *kernel, const Block *block) {
    const int dimension = kernel->integrand->problem->dimension;
    const int width = block->trial.end - block->trial.first;
    Exprs dense = {.count = (block->test.end - block->test.first) * width};
    dense.items = NEW(&kernel->program.pool, Expr, dense.count);
    for (int i = 0; i < dense.count; i++) dense.items[i] = expr_integer(kernel->program.algebra, 0);
    for (const Term *term = block->terms.terms; term < block->terms.terms + block->terms.count;
         term++)
        dense.items[(fg_slot_of(dimension, term->test.derivative) - block->test.first) * width +
                    fg_slot_of(dimension, term->trial.derivative) - block->trial.first] =
            term->coefficient;
    return dense;
}

static void choose_method(Kernel *kernel, Block *block) {
    block->operations = by_tables(kernel, block);
    const long by_axes = plan_axes(kernel, block);
    if (by_axes >= 0 && AXES_PENALTY * (double)by_axes < (double)block->operations) {
        block->method = BY_AXES;
        block->operations = by_axes;
    }
    const long by_moments = plan_moments(kernel, block, block->operations);
    if (by_moments >= 0) {
        block->method = BY_MOMENTS;
        block->operations = by_moments;
    }
    if (block->method == BY_TABLES) block->coefficients = dense_coefficients(kernel, block);
}

void plan_blocks(Kernel *kernel, const Form *pulled, Expr weight) {
    Program *program = &kernel->program;
    const bool symmetric = kernel->rank == 2 && form_is_symmetric(&kernel->integrand->form);
    const int components = kernel->integrand->problem->component_count;
    for (int i = 0; i < pulled->count; i++) add_term(kernel, &pulled->terms[i], symmetric);
    kernel->scaled = has_slopes(kernel->integrand->problem, kernel->shape);
    int written = 0;
    for (int b = 0; b < kernel->block_count; b++) written += 1 + kernel->blocks[b].mirrored;
    kernel->covered = !kernel->exact.present &&
                      written == (kernel->rank == 2 ? components * components : components);
    for (int b = 0; b < kernel->block_count; b++) {
        Block *block = &kernel->blocks[b];
        choose_method(kernel, block);
        for (int g = 0; g < block->coefficients.count; g++)
            program_output(program, STEP_OUTPUT, PER_POINT,
                           text_of(&program->pool,
                                   block->method == BY_AXES ? "G%d[%d][iq]" : "G%d[iq][%d]", b, g),
                           expr_mul(weight, block->coefficients.items[g]));
    }
}
