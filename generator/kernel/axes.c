/* The plan of a sum factorisation: see assembly/contraction.h. With the terms sorted by their
 * derivatives along x, then y, then z, the streams along an axis are the runs of terms that agree
 * up to that axis. */
#include "kernel/kernel.h"

#include <stdlib.h>

static int compare_up_to(const Term *a, const Term *b, int last) {
    for (int axis = 0; axis <= last; axis++) {
        const int tests = a->test.derivative[axis] - b->test.derivative[axis];
        const int trials = a->trial.derivative[axis] - b->trial.derivative[axis];
        if (tests || trials) return tests ? tests : trials;
    }
    return 0;
}

static int compare_terms(const void *a, const void *b) { return compare_up_to(a, b, 2); }

static void plan_axis(FgPool *pool, Block *block, int axis) {
    FgFactors *factors = &block->factors;
    FgStream *streams = NEW(pool, FgStream, block->terms.count);
    int count = 0, next = -1;
    factors->folded[axis] = block->upper;
    for (const Term *term = block->terms.terms; term < block->terms.terms + block->terms.count;
         term++) {
        const int test = term->test.derivative[axis], trial = term->trial.derivative[axis];
        if (count && compare_up_to(term - 1, term, axis) == 0) continue;
        next += count == 0 || compare_up_to(term - 1, term, axis - 1) != 0;
        const int g = exprs_index(pool, &block->coefficients, term->coefficient);
        streams[count++] = (FgStream){test, trial, next, g};
        factors->folded[axis] &= test == trial || axis == factors->dimension - 1;
    }
    const int tests = factors->counts[0];
    factors->pairs[axis] =
        factors->folded[axis] ? tests * (tests + 1) / 2 : tests * factors->counts[1];
    factors->stream_counts[axis] = count;
    factors->streams[axis] = streams;
}

static const int *dofs_by_axes(FgPool *pool, const Argument *argument) {
    const Element *element = argument->element;
    int *dofs = NEW(pool, int, argument->count);
    for (int dof = 0; element && dof < argument->count; dof++) {
        int place = 0;
        for (int axis = fg_shape(element->shape)->dimension - 1; axis >= 0; axis--)
            place = place * element->line->dof_count + element_line_dof(element, dof, axis);
        dofs[place] = dof;
    }
    return dofs;
}

long plan_axes(Kernel *kernel, Block *block) {
    FgPool *pool = &kernel->program.pool;
    const Element *test = block->test.element, *trial = block->trial.element;
    const int dimension = fg_shape(kernel->shape)->dimension;
    if (dimension < 2 || kernel->integrand->measure.domain != FG_OVER_CELLS || !test->line ||
        (trial && !trial->line))
        return -1;
    qsort(block->terms.terms, (size_t)block->terms.count, sizeof(Term), compare_terms);
    block->factors =
        (FgFactors){dimension,
                    {test->line->dof_count, trial ? trial->line->dof_count : 1},
                    {dofs_by_axes(pool, &block->test), dofs_by_axes(pool, &block->trial)},
                    .pairs = {1, 1, 1}};
    long sums = kernel->points, operations = 2L * block->test.count * block->trial.count;
    for (int axis = dimension - 1; axis >= 0; axis--) {
        plan_axis(pool, block, axis);
        sums *= block->factors.pairs[axis];
        operations += block->factors.stream_counts[axis] * sums;
        sums /= kernel->per_axis;
    }
    return operations;
}
