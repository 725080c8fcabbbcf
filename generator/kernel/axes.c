/* Sum factorisation: see assembly/contraction.h. The last axis is summed over first. Terms that
 * differentiate alike along the axes still to come are added as soon as they can be, into one
 * stream, and the streams that join after the next axis are kept side by side, so that one product
 * sums them all. */
#include "kernel/kernel.h"

#include <stdlib.h>
#include <string.h>

/* By the first axis, then the second: so streams that agree along the first few are neighbours. */
static int compare_streams(const void *first, const void *second) {
    const Stream *a = first, *b = second;
    for (int axis = 0; axis < 3; axis++) {
        if (a->test[axis] != b->test[axis]) return a->test[axis] - b->test[axis];
        if (a->trial[axis] != b->trial[axis]) return a->trial[axis] - b->trial[axis];
    }
    return 0;
}

static Stream without_axis(Stream stream, int axis) {
    stream.test[axis] = stream.trial[axis] = 0;
    return stream;
}

static Streams joined(FgPool *pool, Streams *streams, int axis) {
    Streams next = {0, NEW(pool, Stream, streams->count)};
    for (int i = 0; i < streams->count; i++) next.items[i] = without_axis(streams->items[i], axis);
    qsort(next.items, (size_t)streams->count, sizeof(Stream), compare_streams);
    for (int i = 0; i < streams->count; i++)
        if (next.count == 0 || compare_streams(&next.items[next.count - 1], &next.items[i]) != 0)
            next.items[next.count++] = next.items[i];
    for (Stream *stream = streams->items; stream < streams->items + streams->count; stream++) {
        const Stream key = without_axis(*stream, axis);
        stream->next = 0;
        while (compare_streams(&next.items[stream->next], &key) != 0) stream->next++;
    }
    return next;
}

int pair_count(const Block *block, int axis) {
    const int tests = block->test.element->line->dof_count;
    if (block->folded[axis]) return tests * (tests + 1) / 2;
    return tests * (block->trial.element ? block->trial.element->line->dof_count : 1);
}

long plan_axes(Kernel *kernel, Block *block) {
    FgPool *pool = &kernel->program.pool;
    const int dimension = fg_shape(kernel->shape)->dimension;
    if (dimension < 2 || kernel->integrand->measure.domain != FG_OVER_CELLS ||
        !block->test.element->line || (block->trial.element && !block->trial.element->line))
        return -1;
    Streams *terms = &block->streams[dimension];
    *terms = (Streams){block->terms.count, NEW(pool, Stream, block->terms.count)};
    for (int axis = 0; axis < dimension; axis++) block->folded[axis] = block->upper;
    for (int i = 0; i < terms->count; i++) {
        memcpy(terms->items[i].test, block->terms.terms[i].test.derivative, 3);
        memcpy(terms->items[i].trial, block->terms.terms[i].trial.derivative, 3);
        for (int axis = 0; axis < dimension - 1; axis++)
            block->folded[axis] &= terms->items[i].test[axis] == terms->items[i].trial[axis];
    }
    long sums = kernel->points, operations = 2L * block->test.count * block->trial.count;
    for (int axis = dimension - 1; axis >= 0; axis--) {
        sums *= pair_count(block, axis);
        operations += block->streams[axis + 1].count * sums;
        sums /= kernel->per_axis;
        block->streams[axis] = joined(pool, &block->streams[axis + 1], axis);
    }
    return operations;
}
