#include "solve/eigen/pairs.h"

#include "linear/vector.h"

#include <float.h>
#include <stdlib.h>

/* An eigenvalue that is not zero, but within this many times its round-off, is refused. */
#define DOUBTFUL 50.0

double fg_pair_round_off(const FgMatrix *stiffness, const double *x, double *work) {
    double sum = 0;
    fg_matrix_magnitude(stiffness, x, work);
    for (size_t i = 0; i < fg_matrix_size(stiffness); i++)
        sum += DBL_EPSILON * fabs(x[i]) * work[i];
    return sum;
}

static int lower_first(const void *a, const void *b) {
    const FgPair *x = a, *y = b;
    return x->value != y->value ? (x->value > y->value) - (x->value < y->value)
                                : (x->index > y->index) - (x->index < y->index);
}

void fg_pairs_sort(size_t count, FgPair *pairs) { qsort(pairs, count, sizeof *pairs, lower_first); }

bool fg_pairs_hand_over(FgPool *pool, const FgFound *found, size_t wanted, FgEigenpairs *result) {
    const size_t size = found->size, total = found->count < wanted ? found->count : wanted;
    for (size_t k = 0; k < found->count; k++) {
        const FgPair pair = found->pairs[k];
        if (!fg_pair_is_zero(pair) && fabs(pair.value) < DOUBTFUL * pair.round_off)
            return fg_fail(pool->error, FG_NO_ANSWER,
                           "round-off hides the lowest eigenvalues: %.3g is uncertain by %.1g; "
                           "fewer cells or a smaller contrast would help",
                           pair.value * found->unit, pair.round_off * found->unit);
    }
    result->count = (int)total;
    result->values = FG_NEW(pool, double, total);
    result->vectors = FG_NEW(pool, double, total *size);
    if (!result->values || !result->vectors) return false;
    for (size_t k = 0; k < total; k++) {
        const FgPair pair = found->pairs[k];
        const double *x = found->vectors + pair.index * size;
        const double factor = copysign(sqrt(found->unit), x[fg_largest_entry(size, x)]);
        result->values[k] = fg_pair_is_zero(pair) ? 0 : pair.value * found->unit;
        fg_combine(size, factor, x, 1, result->vectors + k * size);
    }
    return true;
}
