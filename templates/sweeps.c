/* The loops of a time step on intervals, for this element's bandwidth. Each vector lane works
 * through its own part of the chain; solve/line/sweeps.h has the layout. */
#include "solve/line/sweeps.h"

#include <stdbool.h>
#include <stddef.h>

enum { W = @HALF_BAND@, WIDTH = 2 * W + 1 };

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")

INLINE void copy_neighbours(const FgParts *parts, real *x) {
    double *all = (double *)x, *after = (double *)(x + parts->inner + 2 * W);
    for (int k = 0; k < W * FG_LANES; k++) {
        all[k] = all[parts->before[k]];
        after[k] = all[parts->after[k]];
    }
}

INLINE real left_over_product(const FgParts *parts, const real *matrix, const real *x) {
    const real *row = matrix + (parts->inner + W) * WIDTH;
    real sum = {0};
    for (int r = 0; r < parts->left_over; r++)
        for (int k = 0; k < WIDTH; k++)
            sum[r] += row[k][r] * ((const double *)x)[parts->around[r * WIDTH + k]];
    return sum;
}

static void subtract_product(const FgParts *parts, const real *matrix, real *x, real *y) {
    copy_neighbours(parts, x);
    for (int64_t i = 0; i < parts->inner + W; i++) {
        real sum = y[W + i];
        UNROLL
        for (int k = 0; k < WIDTH; k++) sum -= matrix[i * WIDTH + k] * x[i + k];
        y[W + i] = sum;
    }
    y[parts->inner + 3 * W] -= left_over_product(parts, matrix, x);
}

/* What a forward sweep carries from row to row, in registers. */
typedef struct {
    real old[WIDTH]; /* x about this row, as it was before the sweep */
    real recent[W];  /* the last results */
    real owed[W];    /* to the separator before the part */
} Carried;

/* Without `product` the right side is x itself. */
INLINE real forward_row(const FgPartFactors *factors, bool product, const real *matrix,
                        const real *load, int64_t i, const real *x, Carried *carried) {
    real sum;
    if (product) {
        UNROLL
        for (int k = 0; k < 2 * W; k++) carried->old[k] = carried->old[k + 1];
        carried->old[2 * W] = x[i + 2 * W];
        sum = load ? load[W + i] : fg_all(0);
        UNROLL
        for (int k = 0; k < WIDTH; k++) sum += matrix[i * WIDTH + k] * carried->old[k];
    } else {
        sum = factors->scale[i] * x[W + i];
    }
    UNROLL
    for (int k = 0; k < W; k++) sum -= factors->lower[i * W + k] * carried->recent[k];
    UNROLL
    for (int k = 0; k + 1 < W; k++) carried->recent[k] = carried->recent[k + 1];
    return carried->recent[W - 1] = sum;
}

INLINE void forward(const FgParts *parts, const FgPartFactors *factors, bool product,
                    const real *matrix, const real *load, real *x, real owed[W]) {
    const int64_t rows = parts->inner + W;
    Carried carried = {0};
    for (int k = 0; product && k < 2 * W; k++) carried.old[k + 1] = x[k];
    for (int64_t i = 0; i < factors->reach; i++) {
        const real value = forward_row(factors, product, matrix, load, i, x, &carried);
        x[W + i] = value;
        UNROLL
        for (int k = 0; k < W; k++) carried.owed[k] += factors->fill_rows[i * W + k] * value;
    }
    for (int64_t i = factors->reach; i < rows; i++)
        x[W + i] = forward_row(factors, product, matrix, load, i, x, &carried);
    for (int k = 0; k < W; k++) owed[k] = carried.owed[k];
}

INLINE void solve_separators(const FgParts *parts, const FgPartFactors *factors, const real owed[W],
                             real *x) {
    real *separators = x + parts->inner + W, *left_over = separators + 2 * W;
    real right_side[W + 1], sum[W + 1] = {0};
    double *entry = (double *)right_side;
    for (int k = 0; k < W; k++) right_side[k] = separators[k];
    right_side[W] = *left_over;
    for (int k = 0; k < W * FG_LANES; k++)
        entry[factors->separator_before[k]] -= ((const double *)owed)[k];
    for (int j = 0; j < W * FG_LANES + parts->left_over; j++) {
        UNROLL
        for (int k = 0; k <= W; k++) sum[k] += factors->inverse[j * (W + 1) + k] * entry[j];
    }
    for (int k = 0; k < W; k++) separators[k] = sum[k];
    *left_over = sum[W];
    for (int k = 0; k < W * FG_LANES; k++) ((double *)x)[k] = ((double *)x)[parts->before[k]];
}

INLINE real backward_row(const real *upper, real sum, real recent[W]) {
    UNROLL
    for (int k = W - 1; k >= 0; k--) sum -= upper[k] * recent[k];
    UNROLL
    for (int k = W - 1; k > 0; k--) recent[k] = recent[k - 1];
    return recent[0] = sum;
}

INLINE void backward(const FgParts *parts, const FgPartFactors *factors, real *x) {
    real recent[W];
    for (int k = 0; k < W; k++) recent[k] = x[W + parts->inner + k];
    for (int64_t i = parts->inner - 1; i >= factors->reach; i--)
        x[W + i] = backward_row(factors->upper + i * W, x[W + i], recent);
    for (int64_t i = factors->reach - 1; i >= 0; i--) {
        real sum = x[W + i];
        UNROLL
        for (int k = 0; k < W; k++) sum -= factors->fill_columns[i * W + k] * x[k];
        x[W + i] = backward_row(factors->upper + i * W, sum, recent);
    }
}

/* The factors are copied so that the compiler knows that no store changes them. */
static void solve(const FgParts *parts, const FgPartFactors *shared, real *x) {
    const FgPartFactors factors = *shared;
    real owed[W];
    forward(parts, &factors, false, NULL, NULL, x, owed);
    solve_separators(parts, &factors, owed, x);
    backward(parts, &factors, x);
}

static void march(const FgParts *parts, const FgPartFactors *shared, const real *matrix,
                  const real *load, int64_t steps, real *x) {
    const FgPartFactors factors = *shared;
    const int64_t last = parts->inner + 3 * W;
    for (int64_t step = 0; step < steps; step++) {
        real owed[W];
        copy_neighbours(parts, x);
        x[last] = left_over_product(parts, matrix, x) + (load ? load[last] : fg_all(0));
        forward(parts, &factors, true, matrix, load, x, owed);
        solve_separators(parts, &factors, owed, x);
        backward(parts, &factors, x);
    }
}

const struct FgSweeps @PREFIX@_sweeps = {W, subtract_product, solve, march};
