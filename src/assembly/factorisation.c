/* Sum factorisation: fg_contract_axes of contraction.h. Pairs run by trial function, and for each
 * by test function. While an axis is summed over, a stream is [point along that axis][points along
 * the axes before it][pairs along those after it]. */
#include "assembly/contraction.h"

#include <assert.h>

/* products[point][pair] */
static void multiply_pairs(int points, FgArgument test, int test_slot, FgArgument trial,
                           int trial_slot, bool folded, double *out) {
    const double *left = test.table, *right = trial.table;
    for (int q = 0; q < points; q++)
        for (int j = 0; j < trial.count; j++)
            for (int i = 0; i < (folded ? j + 1 : test.count); i++)
                *out++ = left[(q * test.slots + test_slot) * test.count + i] *
                         (right ? right[(q * trial.slots + trial_slot) * trial.count + j] : 1);
}

static inline int pair_of(int i, int j, int test_count, bool folded) {
    if (!folded) return j * test_count + i;
    return i <= j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j;
}

/* Where the sum for two dofs stands, given their lines' functions along each axis. */
static inline ptrdiff_t place_of(const FgFactors *factors, const int test[3], const int trial[3]) {
    ptrdiff_t place = 0;
    for (int axis = 2; axis >= 0; axis--)
        place = place * factors->pairs[axis] +
                pair_of(test[axis], trial[axis], factors->counts[0], factors->folded[axis]);
    return place;
}

/* A row of the block at a time, so that the tensor is written in order. In a symmetric block an
 * entry below the diagonal takes the sum of its mirror image. */
static void place_sums(const FgFactors *factors, const real *all_sums, FgStrided out) {
    const int a = factors->counts[0], b = factors->counts[1];
    const int rows = factors->dimension == 3 ? a * a * a : a * a,
              lines = factors->dimension == 3 ? b * b : b;
    const bool symmetric = factors->folded[factors->dimension - 1];
    for (int i = 0; i < rows; i++) {
        real *row = out.at + (ptrdiff_t)factors->dofs[0][i] * out.down;
        const int *columns = factors->dofs[1], x = i % a, test[3] = {0, i / a % a, i / a / a};
        int trial[3] = {0}, along_x[2][b]; /* [whether it is a mirror image] */
        for (int k = 0; k < b; k++) {
            along_x[0][k] = pair_of(x, k, a, factors->folded[0]);
            along_x[1][k] = pair_of(k, x, a, factors->folded[0]);
        }
        for (int line = 0; line < lines; line++) {
            const bool below_diagonal = symmetric && line < i / a;
            const int images = below_diagonal ? b : symmetric && line == i / a ? x : 0;
            const real *sums = all_sums + (below_diagonal ? place_of(factors, trial, test)
                                                          : place_of(factors, test, trial));
            for (int k = 0; k < b; k++) {
                real *entry = row + (ptrdiff_t)*columns++ * out.across;
                const real sum = sums[along_x[k < images][k]];
                *entry = out.add ? *entry + sum : sum;
            }
            if (++trial[1] == b) trial[1] = 0, trial[2]++;
        }
    }
}

/* The streams of one pair along the last axis, through the other axes. */
static void sum_streams(const FgFactors *factors, int m, double *const tables[3], const real *in,
                        real *between, real *sums) {
    int columns = factors->dimension == 3 ? m * m : m;
    for (int axis = factors->dimension - 2; axis >= 0; axis--) {
        const FgStream *streams = factors->streams[axis];
        const int pairs = factors->pairs[axis], count = factors->stream_counts[axis];
        real *out = axis ? between : sums;
        columns /= m;
        for (int first = 0, end = 0; first < count; first = end) {
            while (end < count && streams[end].next == streams[first].next) end++;
            fg_contract((end - first) * m, pairs, columns, tables[axis] + first * m * pairs,
                        in + first * m * columns,
                        (FgStrided){out + streams[first].next * columns * pairs, 1, pairs, false});
        }
        columns *= pairs;
        in = out;
    }
}

int fg_axes_work(const FgFactors *factors, int m) {
    const int last = factors->dimension - 1, *pairs = factors->pairs,
              *counts = factors->stream_counts;
    int work = pairs[last] * counts[last - 1] * (last == 2 ? m * m : m) + counts[0] * m * pairs[1] +
               pairs[0] * pairs[1] * pairs[2];
    for (int axis = 0; axis <= last; axis++) work += counts[axis] * m * pairs[axis];
    return work;
}

void fg_contract_axes(const FgFactors *factors, int m, const FgArgument *test, const void *G,
                      const FgArgument *trial, real *work, FgStrided out) {
    assert(factors->dimension == 2 || factors->dimension == 3);
    const int last = factors->dimension - 1, *pairs = factors->pairs,
              *counts = factors->stream_counts;
    const int rest = last == 2 ? m * m : m, joined = counts[last - 1] * rest;
    real *first = fg_take(&work, pairs[last] * joined),
         *between = fg_take(&work, counts[0] * m * pairs[1]);
    real *sums = fg_take(&work, pairs[0] * pairs[1] * pairs[2]);
    double *tables[3];
    for (int axis = 0; axis <= last; axis++) {
        tables[axis] = fg_take(&work, counts[axis] * m * pairs[axis]);
        for (int s = 0; s < counts[axis]; s++)
            multiply_pairs(m, test[axis], factors->streams[axis][s].test, trial[axis],
                           factors->streams[axis][s].trial, factors->folded[axis],
                           tables[axis] + s * m * pairs[axis]);
    }
    for (int t = 0; t < counts[last]; t++) {
        const FgStream *term = &factors->streams[last][t];
        fg_contract(m, pairs[last], rest, tables[last] + t * m * pairs[last],
                    (const real *)G + term->coefficient * m * rest,
                    (FgStrided){first + term->next * rest, joined, 1,
                                t > 0 && term[-1].next == term->next});
    }
    for (int pair = 0; pair < pairs[last]; pair++)
        sum_streams(factors, m, tables, first + pair * joined, between,
                    sums + pair * pairs[0] * (last == 2 ? pairs[1] : 1));
    place_sums(factors, sums, out);
}
