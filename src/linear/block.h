/* Small dense blocks, and loops compiled once for each common block size. */
#ifndef FG_LINEAR_BLOCK_H
#define FG_LINEAR_BLOCK_H

#include "base/lanes.h"
#include "linear/matrix.h"

enum { FG_MAX_BLOCK = 3, FG_MAX_AREA = FG_MAX_BLOCK * FG_MAX_BLOCK };

#define FG_UNROLL _Pragma("GCC unroll 9")

/* Calls kernel(size, ...) with a constant size of at most FG_MAX_BLOCK. OpenMP lifts a parallel
 * region out before constants reach it, so the region belongs around this call. */
#define FG_BY_BLOCK(size, kernel, ...)                                                             \
    ((size) == 1   ? kernel(1, __VA_ARGS__)                                                        \
     : (size) == 2 ? kernel(2, __VA_ARGS__)                                                        \
                   : kernel(3, __VA_ARGS__))

/* Asks for some cache lines, `distance` bytes from `at`. The processor's own prefetcher falls
 * behind in loops over rows of uneven length, which it mispredicts. */
FG_SPECIALISED void fg_prefetch(const void *at, int64_t distance, int lines) {
    for (int line = 0; line < lines; line++) // NOLINTNEXTLINE(performance-no-int-to-ptr)
        __builtin_prefetch((const void *)((uintptr_t)at + (uintptr_t)(distance + 64 * line)));
}

enum { FG_AHEAD = 2048 };

/* For a pass that has come to the row whose first block is k. */
FG_SPECIALISED void fg_prefetch_rows(int size, const FgMatrix *matrix, int64_t k) {
    fg_prefetch(matrix->column + k, FG_AHEAD, 2);
    fg_prefetch(matrix->value + k * size * size, size * FG_AHEAD, 4 * size);
}

/* One of `parts` nearly equal runs of `count` rows. */
static inline FgSlice fg_slice(int32_t count, int part, int parts) {
    return (FgSlice){(int32_t)((int64_t)count * part / parts),
                     (int32_t)((int64_t)count * (part + 1) / parts)};
}

/* c += a b */
FG_SPECIALISED void fg_block_add_product(int size, const double *restrict a,
                                         const double *restrict b, double *restrict c) {
    FG_UNROLL
    for (int e = 0; e < size * size; e++) {
        double sum = c[e];
        FG_UNROLL
        for (int k = 0; k < size; k++) sum += a[e / size * size + k] * b[k * size + e % size];
        c[e] = sum;
    }
}

/* Gauss-Jordan without row exchanges, in place, with rows `stride` apart. Given a copy of the
 * `original`, a pivot that is lost to cancellation is replaced. */
FG_SPECIALISED void fg_dense_invert(int size, int stride, double *a, const double *original) {
    for (int p = 0; p < size; p++) {
        double *pivot_row = a + p * stride;
        const bool lost = original && !(pivot_row[p] > 1e-6 * original[p * stride + p]);
        const double factor = 1 / (lost ? 1e-6 * original[p * stride + p] : pivot_row[p]);
        pivot_row[p] = 1;
        for (int c = 0; c < size; c++) pivot_row[c] *= factor;
        for (int r = 0; r < size; r++) {
            const double multiple = a[r * stride + p];
            if (r == p || multiple == 0) continue;
            a[r * stride + p] = 0;
            for (int c = 0; c < size; c++) a[r * stride + c] -= multiple * pivot_row[c];
        }
    }
}

/* For diagonal blocks. The result can always serve in a preconditioner. */
FG_SPECIALISED void fg_block_invert(int size, const double *block, double *inverse) {
    for (int e = 0; e < size * size; e++) inverse[e] = block[e];
    fg_dense_invert(size, size, inverse, block);
}

#endif
