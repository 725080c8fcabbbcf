#include "solve/direct/band.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "linear/block.h"

#include <math.h>
#include <string.h>

/* Multiply-adds that would take many minutes. */
#define ABSURD_WORK 2e12

typedef struct {
    int64_t count, block;
    int64_t lower, upper; /* diagonals on each side */
    int64_t reach;        /* of the upper ones, those that row exchanges have put to use */
    const int32_t *position;
    double *entry;     /* [count][lower + 1 + upper]; pivots are stored inverted */
    int32_t *exchange; /* [count], how far below each pivot was found; NULL for L D L^T */
    double *row_scale; /* [count], so that units do not choose the pivots; NULL for L D L^T */
    double *work;      /* [count], if the nodes are renumbered */
} Band;

/* To be indexed by column. */
static inline double *row_of(const Band *band, int64_t row) {
    return band->entry + row * (band->lower + band->upper) + band->lower;
}

static inline int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }

static inline int64_t first_unknown(const Band *band, int64_t node) {
    return (band->position ? band->position[node] : node) * band->block;
}

static inline double dot(int64_t first, int64_t end, const double *x, const double *y) {
    double sum = 0;
    if (end - first < 8) {
        for (int64_t k = first; k < end; k++) sum += x[k] * y[k];
        return sum;
    }
    FG_OMP(simd reduction(+ : sum))
    for (int64_t k = first; k < end; k++) sum += x[k] * y[k];
    return sum;
}

static inline void subtract(int64_t first, int64_t end, double factor, const double *x, double *y) {
    FG_OMP(simd)
    for (int64_t k = first; k < end; k++) y[k] -= factor * x[k];
}

static void fill(Band *band, const FgMatrix *matrix, const double *row_scale) {
    const int64_t size = band->block;
    for (int64_t node = 0; node < matrix->rows; node++)
        for (int64_t r = 0, i = first_unknown(band, node); r < size; r++, i++) {
            const double scale = row_scale ? row_scale[node * size + r] : 1;
            if (row_scale) band->row_scale[i] = scale;
            double *row = row_of(band, i);
            for (int64_t k = matrix->start[node]; k < matrix->start[node + 1]; k++)
                for (int64_t c = 0, j = first_unknown(band, matrix->column[k]); c < size; c++, j++)
                    if (j <= i + band->upper)
                        row[j] = scale * matrix->value[(k * size + r) * size + c];
        }
}

/* False at the first pivot that is not positive. */
static bool factor_definite(Band *band) {
    for (int64_t i = 0; i < band->count; i++) {
        double *row = row_of(band, i), pivot = row[i];
        int64_t first = i - smaller(i, band->lower);
        while (first < i && row[first] == 0) first++;
        for (int64_t j = first + 1; j < i; j++) row[j] -= dot(first, j, row, row_of(band, j));
        for (int64_t j = first; j < i; j++) {
            const double multiplier = row[j] * row_of(band, j)[j];
            pivot -= multiplier * row[j];
            row[j] = multiplier;
        }
        if (!(pivot > 0)) return false;
        row[i] = 1 / pivot;
    }
    return true;
}

static inline void swap(double *a, double *b) {
    const double kept = *a;
    *a = *b;
    *b = kept;
}

/* Returns the first column without a pivot, or -1. */
static int64_t factor_pivoting(Band *band) {
    for (int64_t k = 0, end = 0; k < band->count; k++) {
        const int64_t below = smaller(k + band->lower + 1, band->count);
        int64_t best = k;
        for (int64_t i = k + 1; i < below; i++)
            if (fabs(row_of(band, i)[k]) > fabs(row_of(band, best)[k])) best = i;
        double *pivot_row = row_of(band, k);
        if (row_of(band, best)[k] == 0) return k;
        if (best + band->lower >= end) end = smaller(best + band->lower + 1, band->count);
        if (end - 1 - k > band->reach) band->reach = end - 1 - k;
        band->exchange[k] = (int32_t)(best - k);
        if (best != k)
            for (int64_t j = k; j < end; j++) swap(pivot_row + j, row_of(band, best) + j);
        pivot_row[k] = 1 / pivot_row[k];
        for (int64_t i = k + 1; i < below; i++) {
            double *row = row_of(band, i);
            row[k] *= pivot_row[k];
            if (row[k] != 0) subtract(k + 1, end, row[k], pivot_row, row);
        }
    }
    return -1;
}

/* Each row waits for the one before, so the last few results stay in registers. */
FG_SPECIALISED void solve_narrow_definite(int width, const Band *band, double *x) {
    double recent[FG_MAX_BLOCK + 1] = {0}, owed[FG_MAX_BLOCK + 1] = {0};
    for (int64_t i = 0; i < band->count; i++) {
        const double *row = band->entry + i * (width + 1);
        recent[width] = x[i];
        FG_UNROLL
        for (int k = 0; k < width; k++) recent[width] -= row[k] * recent[k];
        x[i] = recent[width] * row[width];
        FG_UNROLL
        for (int k = 0; k < width; k++) recent[k] = recent[k + 1];
    }
    for (int64_t i = band->count - 1; i >= 0; i--) {
        const double *row = band->entry + i * (width + 1), value = x[i] + owed[width];
        x[i] = value;
        FG_UNROLL
        for (int k = width; k > 0; k--) owed[k] = owed[k - 1] - row[k - 1] * value;
    }
}

static void solve_definite(const Band *band, double *x) {
    if (band->lower >= 1 && band->lower <= FG_MAX_BLOCK) {
        FG_BY_BLOCK(band->lower, solve_narrow_definite, band, x);
        return;
    }
    for (int64_t i = 0; i < band->count; i++)
        x[i] -= dot(i - smaller(i, band->lower), i, row_of(band, i), x);
    for (int64_t i = 0; i < band->count; i++) x[i] *= row_of(band, i)[i];
    for (int64_t i = band->count - 1; i > 0; i--)
        subtract(i - smaller(i, band->lower), i, x[i], row_of(band, i), x);
}

static void solve_pivoted(const Band *band, double *x) {
    for (int64_t i = 0; i < band->count; i++) x[i] *= band->row_scale[i];
    for (int64_t k = 0; k < band->count; k++) {
        if (band->exchange[k]) swap(x + k, x + k + band->exchange[k]);
        const double value = x[k];
        const int64_t below = smaller(k + band->lower + 1, band->count);
        for (int64_t i = k + 1; i < below; i++) x[i] -= row_of(band, i)[k] * value;
    }
    for (int64_t i = band->count - 1; i >= 0; i--) {
        const double *row = row_of(band, i);
        x[i] = (x[i] - dot(i + 1, smaller(i + band->reach + 1, band->count), row, x)) * row[i];
    }
}

static void solve(void *state, const double *b, double *x) {
    const Band *band = state;
    const int64_t size = band->block, nodes = band->position ? band->count / size : 0;
    double *ordered = band->position ? band->work : memcpy(x, b, (size_t)band->count * sizeof *x);
    for (int64_t c = 0; c < size; c++)
        for (int64_t i = 0; i < nodes; i++) ordered[first_unknown(band, i) + c] = b[i * size + c];
    (band->exchange ? solve_pivoted : solve_definite)(band, ordered);
    for (int64_t c = 0; c < size; c++)
        for (int64_t i = 0; i < nodes; i++) x[i * size + c] = ordered[first_unknown(band, i) + c];
}

static bool allocate_entries(FgPool *pool, Band *band, int64_t upper) {
    const double count = (double)band->count, width = (double)band->lower;
    band->upper = upper;
    if (count * width * width > ABSURD_WORK)
        return fg_fail(pool->error, FG_NO_ANSWER,
                       "the matrix is too wide for the band solver: %.0f unknowns, %.0f diagonals",
                       count, 2 * width + 1);
    if (!fg_fits_memory(count * (width + 1 + (double)upper) * 8, "the band solver", pool->error))
        return false;
    band->entry = FG_NEW(pool, double, band->count *(band->lower + 1 + upper));
    return band->entry != NULL;
}

static int64_t original_unknown(const Band *band, int64_t unknown) {
    int64_t node = 0;
    while (first_unknown(band, node) != unknown - unknown % band->block) node++;
    return node * band->block + unknown % band->block;
}

bool fg_band_factor(FgPool *pool, const FgMatrix *matrix, const FgOrdering *ordering,
                    const FgScaling *scaling, FgSymmetry symmetry, FgLinearMap *inverse) {
    const int64_t count = (int64_t)fg_matrix_size(matrix);
    Band *band = FG_NEW(pool, Band, 1);
    double *work = FG_NEW(pool, double, ordering->position ? count : 0);
    if (!band || !work) return false;
    *band = (Band){.count = count,
                   .block = matrix->block,
                   .lower = ordering->width,
                   .position = ordering->position,
                   .work = work};
    *inverse = (FgLinearMap){solve, band};
    if (symmetry != FG_UNSYMMETRIC) {
        if (!allocate_entries(pool, band, 0)) return false;
        fill(band, matrix, NULL);
        if (factor_definite(band)) return true;
        if (symmetry == FG_DEFINITE_ONLY) return fg_fail_indefinite(pool->error);
        fg_pool_release(pool, band->entry);
    }
    band->exchange = FG_NEW(pool, int32_t, count);
    band->row_scale = FG_NEW(pool, double, count);
    if (!band->exchange || !band->row_scale || !allocate_entries(pool, band, 2 * band->lower))
        return false;
    fill(band, matrix, scaling->row);
    const int64_t stuck = factor_pivoting(band);
    return stuck < 0 || fg_fail_singular(pool->error, original_unknown(band, stuck));
}

bool fg_band_is_definite(FgLinearMap inverse) { return !((const Band *)inverse.state)->exchange; }
