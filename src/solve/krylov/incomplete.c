#include "solve/krylov/incomplete.h"

#include "base/memory.h"
#include "solve/direct/ordering.h"
#include "solve/direct/sparse.h"

#include <math.h>
#include <stdlib.h>

/* In the scaled matrix, whose largest entries are about 1. */
#define DROP 2e-3
#define LEAST_PIVOT 1e-4

/* Each triangle of a row may have this many times the entries of a mean row of the matrix. */
#define FILL 3

typedef struct {
    int32_t column;
    float value;
} Entry;

typedef struct {
    int32_t count;
    FgScaling scaling;
    int32_t *unknown, *position; /* [count], from the order of elimination and to it */
    int64_t *start, *middle;     /* [count + 1], [count]: where a row's L and U begin */
    Entry *entries;
    double *inverse_pivot, *work;
} Factors;

/* A row under elimination. Columns before the diagonal wait in a heap. */
typedef struct {
    int32_t index, waiting_count, upper_count;
    int32_t *waiting, *seen_in;
    Entry *lower, *upper;
    double *value;
} Row;

static void solve(void *state, const double *b, double *x) {
    const Factors *factors = state;
    const Entry *entries = factors->entries;
    double *y = factors->work;
    for (int32_t i = 0; i < factors->count; i++) {
        double sum = b[factors->unknown[i]] * factors->scaling.row[factors->unknown[i]];
        for (int64_t k = factors->start[i]; k < factors->middle[i]; k++)
            sum -= entries[k].value * y[entries[k].column];
        y[i] = sum;
    }
    for (int32_t i = factors->count - 1; i >= 0; i--) {
        double sum = y[i];
        for (int64_t k = factors->middle[i]; k < factors->start[i + 1]; k++)
            sum -= entries[k].value * y[entries[k].column];
        y[i] = sum * factors->inverse_pivot[i];
        x[factors->unknown[i]] = y[i] * factors->scaling.column[factors->unknown[i]];
    }
}

static void add_entry(Row *row, int32_t column, double value) {
    if (row->seen_in[column] == row->index + 1) {
        row->value[column] += value;
        return;
    }
    row->seen_in[column] = row->index + 1;
    row->value[column] = value;
    if (column > row->index) row->upper[row->upper_count++].column = column;
    if (column >= row->index) return;
    int32_t at = row->waiting_count++;
    for (; at > 0 && row->waiting[(at - 1) / 2] > column; at = (at - 1) / 2)
        row->waiting[at] = row->waiting[(at - 1) / 2];
    row->waiting[at] = column;
}

static int32_t take_first_waiting(Row *row) {
    int32_t *heap = row->waiting, at = 0;
    const int32_t first = heap[0], count = --row->waiting_count, last = heap[count];
    for (int32_t child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1] < heap[child];
        if (heap[child] >= last) break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return first;
}

static int larger_first(const void *a, const void *b) {
    const Entry *x = a, *y = b;
    const int order = (fabsf(x->value) < fabsf(y->value)) - (fabsf(x->value) > fabsf(y->value));
    return order ? order : x->column - y->column;
}

static int64_t keep_largest(Entry *entries, int32_t count, int32_t limit, Entry *kept) {
    if (count > limit) qsort(entries, (size_t)count, sizeof *entries, larger_first);
    for (int32_t k = 0; k < count && k < limit; k++) kept[k] = entries[k];
    return count < limit ? count : limit;
}

static void eliminate(Factors *factors, Row *row, int32_t limit) {
    const int32_t i = row->index;
    int32_t lower_count = 0, upper_count = 0;
    while (row->waiting_count > 0) {
        const int32_t j = take_first_waiting(row);
        const double multiplier = row->value[j] * factors->inverse_pivot[j];
        if (fabs(row->value[j]) < DROP) continue;
        row->lower[lower_count++] = (Entry){j, (float)multiplier};
        for (int64_t k = factors->middle[j]; k < factors->start[j + 1]; k++)
            add_entry(row, factors->entries[k].column, -multiplier * factors->entries[k].value);
    }
    for (int32_t k = 0; k < row->upper_count; k++) {
        const int32_t j = row->upper[k].column;
        if (fabs(row->value[j]) >= DROP)
            row->upper[upper_count++] = (Entry){j, (float)row->value[j]};
    }
    int64_t at = factors->start[i];
    factors->middle[i] = at += keep_largest(row->lower, lower_count, limit, factors->entries + at);
    factors->start[i + 1] =
        at + keep_largest(row->upper, upper_count, limit, factors->entries + at);
    factors->inverse_pivot[i] = 1 / copysign(fmax(fabs(row->value[i]), LEAST_PIVOT), row->value[i]);
}

/* The band's order, but an unknown without a diagonal entry waits for its neighbours, whose
 * elimination gives it one. */
static bool choose_order(FgPool *scratch, const FgMatrix *matrix, const FgScalarRows *rows,
                         Factors *factors) {
    FgOrdering ordering;
    const int32_t count = factors->count, size = matrix->block;
    int32_t *turn = FG_NEW(scratch, int32_t, count),
            *first = FG_NEW(scratch, int32_t, 2 * (size_t)count + 1);
    if (!turn || !first || !fg_order_band(scratch, matrix, &ordering)) return false;
    int32_t *banded = factors->position;
    for (int32_t i = 0; i < count; i++)
        banded[i] = ordering.position ? ordering.position[i / size] * size + i % size : i;
    for (int32_t i = 0; i < count; i++) {
        int32_t last = banded[i];
        bool has_diagonal = false;
        for (int64_t k = rows->start[i]; k < rows->start[i + 1]; k++) {
            if (fabs(rows->value[k]) < DROP) continue;
            has_diagonal |= rows->index[k] == i;
            if (banded[rows->index[k]] > last) last = banded[rows->index[k]];
        }
        turn[i] = has_diagonal ? 2 * banded[i] : 2 * last + 1;
        first[turn[i] + 1]++;
    }
    for (int32_t t = 0; t < 2 * count; t++) first[t + 1] += first[t];
    for (int32_t i = 0; i < count; i++)
        factors->unknown[factors->position[i] = first[turn[i]]++] = i;
    return true;
}

static bool factor(const FgMatrix *matrix, int32_t limit, Factors *factors, FgError *error) {
    FG_SCRATCH(scratch, error);
    const int32_t count = factors->count;
    FgScalarRows rows;
    Row row = {.waiting = FG_NEW(&scratch, int32_t, count),
               .seen_in = FG_NEW(&scratch, int32_t, count),
               .lower = FG_NEW(&scratch, Entry, count),
               .upper = FG_NEW(&scratch, Entry, count),
               .value = factors->work};
    if (!row.waiting || !row.seen_in || !row.lower || !row.upper ||
        !fg_scalar_rows(&scratch, matrix, NULL, &factors->scaling, false, &rows) ||
        !choose_order(&scratch, matrix, &rows, factors))
        return false;
    for (; row.index < count; row.index++) {
        const int32_t unknown = factors->unknown[row.index];
        row.upper_count = 0;
        for (int64_t k = rows.start[unknown]; k < rows.start[unknown + 1]; k++)
            add_entry(&row, factors->position[rows.index[k]], rows.value[k]);
        eliminate(factors, &row, limit);
    }
    return true;
}

bool fg_incomplete_factor(FgPool *pool, const FgMatrix *matrix, const FgScaling *scaling,
                          FgLinearMap *inverse) {
    const size_t count = fg_matrix_size(matrix);
    if (count > INT32_MAX / 2)
        return fg_fail(pool->error, FG_NO_ANSWER,
                       "too many unknowns for an incomplete factorisation");
    const size_t limit = 10 + (size_t)FILL * fg_matrix_value_count(matrix) / count;
    Factors *factors = FG_NEW(pool, Factors, 1);
    if (!factors || !fg_fits_memory((double)(2 * limit * count * sizeof(Entry)),
                                    "the incomplete factorisation", pool->error))
        return false;
    *factors = (Factors){.count = (int32_t)count,
                         .scaling = *scaling,
                         .unknown = FG_NEW(pool, int32_t, count),
                         .position = FG_NEW(pool, int32_t, count),
                         .start = FG_NEW(pool, int64_t, count + 1),
                         .middle = FG_NEW(pool, int64_t, count),
                         .entries = FG_NEW(pool, Entry, 2 * limit * count),
                         .inverse_pivot = FG_NEW(pool, double, count),
                         .work = FG_NEW(pool, double, count)};
    *inverse = (FgLinearMap){solve, factors};
    return factors->unknown && factors->position && factors->start && factors->middle &&
           factors->entries && factors->inverse_pivot && factors->work &&
           factor(matrix, (int32_t)limit, factors, pool->error);
}
