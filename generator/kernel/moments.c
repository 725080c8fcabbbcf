/* Contraction by moments. A shape function's derivative is a polynomial with few terms, so
 *
 *     K[i][j] = sum of B[a][m][i] M[a][b][m + n] B[b][n][j],   M[a][b][k] = sum of G[a][b] xi^k
 *
 * over the slots a, b and the powers m, n; the second sum is over the points. Only M is taken by
 * quadrature. B holds exact fractions, mostly zeros, and is unrolled a row at a time. */
#include "kernel/kernel.h"

#include "space/basis.h"

#include <string.h>

/* Past this degree of a product, the coefficients of monomials cost two digits. Past that many
 * dofs there is too much to unroll. */
enum { HIGHEST_DEGREE = 4, MOST_DOFS = 12 };

/* [slot - first][dof] */
static Polynomial *derivatives_of(Kernel *kernel, const Argument *argument) {
    Algebra *algebra = kernel->program.algebra;
    const int slots = argument->end - argument->first;
    Polynomial *all = NEW(&kernel->program.pool, Polynomial, slots * argument->count);
    const Expr xi[3] = {expr_atom(algebra, EXPR_XI, 0), expr_atom(algebra, EXPR_XI, 1),
                        expr_atom(algebra, EXPR_XI, 2)};
    for (int k = 0; k < slots * argument->count; k++) {
        uint8_t orders[3];
        fg_slot_derivative(fg_shape(kernel->shape)->dimension,
                           argument->first + k / argument->count, orders);
        const Expr function = element_function(argument->element, k % argument->count, xi);
        all[k] = polynomial_of(&kernel->program.pool, expr_diff_xi(function, orders));
    }
    return all;
}

static int monomial_index(FgPool *pool, Polynomial *list, const uint8_t a[3], const uint8_t b[3]) {
    const Monomial product = {{a[0] + b[0], a[1] + b[1], a[2] + b[2]}, NULL};
    int index = 0;
    while (index < list->count && memcmp(list->items[index].powers, product.powers, 3) != 0)
        index++;
    if (index == list->count) *APPEND(pool, list->items, list->count) = product;
    return index;
}

/* The sum over a and m for one row, one trial slot and one power, under a name if it is a sum. */
static Expr row_sum(Kernel *kernel, Block *block, const Polynomial *tests, int row, int slot,
                    const uint8_t power[3]) {
    Program *program = block->from_moments;
    const int dimension = fg_shape(kernel->shape)->dimension;
    Expr sum = expr_integer(program->algebra, 0);
    for (const Term *term = block->terms.terms; term < block->terms.terms + block->terms.count;
         term++) {
        if (fg_slot_of(dimension, term->trial.derivative) != slot) continue;
        const int a = fg_slot_of(dimension, term->test.derivative) - block->test.first;
        const int g = exprs_index(&kernel->program.pool, &block->coefficients, term->coefficient);
        const Polynomial *test = &tests[a * block->test.count + row];
        for (const Monomial *m = test->items; m < test->items + test->count; m++) {
            const int k =
                monomial_index(&kernel->program.pool, &block->monomials, m->powers, power);
            const char *moment = text_of(&program->pool, "M[%d][%d]", k, g);
            sum =
                expr_add(sum, expr_mul(m->coefficient, program_symbol(program, moment, PER_CELL)));
        }
    }
    return sum->count > 1
               ? program_define(program, text_of(&program->pool, "row%d", row), sum, false)
               : sum;
}

static void plan_entries(Kernel *kernel, Block *block) {
    Program *program = block->from_moments;
    const Argument *trial = &block->trial;
    const Polynomial *tests = derivatives_of(kernel, &block->test);
    const Polynomial *trials = derivatives_of(kernel, trial);
    for (int i = 0; i < block->test.count; i++)
        for (int j = block->upper ? i : 0; j < trial->count; j++) {
            Expr entry = expr_integer(program->algebra, 0);
            for (int slot = trial->first; slot < trial->end; slot++) {
                const Polynomial *own = &trials[(slot - trial->first) * trial->count + j];
                for (const Monomial *n = own->items; n < own->items + own->count; n++)
                    entry = expr_add(entry, expr_mul(n->coefficient, row_sum(kernel, block, tests,
                                                                             i, slot, n->powers)));
            }
            program_output(
                program, kernel->covered ? STEP_OUTPUT : STEP_SUM, PER_CELL,
                text_of(&program->pool, "K[%d][%d]", i * block->test.stride, j * trial->stride),
                entry);
        }
    program_schedule(program);
}

static int degree_of(const Kernel *kernel, const Argument *argument) {
    const int dimension = fg_shape(kernel->shape)->dimension;
    const bool simplex = fg_shape(kernel->shape)->simplex;
    return argument->element->degree * (simplex ? 1 : dimension) - (argument->first > 0);
}

long plan_moments(Kernel *kernel, Block *block, long at_most) {
    if (kernel_is_general(kernel) || kernel->rank < 2 ||
        kernel->integrand->measure.domain != FG_OVER_CELLS || block->test.count > MOST_DOFS ||
        block->trial.count > MOST_DOFS ||
        degree_of(kernel, &block->test) + degree_of(kernel, &block->trial) > HIGHEST_DEGREE)
        return -1;
    block->from_moments = NEW(&kernel->program.pool, Program, 1);
    *block->from_moments = program_create(kernel->program.algebra);
    plan_entries(kernel, block);
    const long operations =
        block->from_moments->operations[PER_CELL] +
        (long)kernel->points * block->monomials.count * block->coefficients.count;
    return operations < at_most && block->monomials.count > 0 ? operations : -1;
}
