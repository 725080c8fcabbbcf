/* Kernels work on several cells at once: a `real` holds one number for each. */
#ifndef FG_BASE_LANES_H
#define FG_BASE_LANES_H

#include <float.h>
#include <math.h>
#include <stdint.h>

#if defined(__AVX512F__)
#define FG_LANES 8
#elif defined(__AVX__)
#define FG_LANES 4
#else
#define FG_LANES 2
#endif

typedef double real __attribute__((vector_size(8 * FG_LANES)));
typedef int64_t FgMask __attribute__((vector_size(8 * FG_LANES)));

/* For a loop that is compiled anew wherever its sizes are constants. */
#define FG_SPECIALISED __attribute__((always_inline)) static inline

static inline real fg_all(double value) { return value - (real){0}; }

static inline real fg_choose(FgMask mask, real yes, real no) {
    return (real)((mask & (FgMask)yes) | (~mask & (FgMask)no));
}

static inline int fg_any_lane(FgMask mask) {
#if FG_LANES == 4
    typedef long long Words __attribute__((vector_size(32)));
    return !__builtin_ia32_ptestz256((Words)mask, (Words)mask);
#else
    int64_t any = 0;
#pragma GCC unroll 8
    for (int lane = 0; lane < FG_LANES; lane++) any |= mask[lane];
    return any != 0;
#endif
}

static inline real fg_abs(real a) { return (real)((FgMask)a & INT64_MAX); }

/* Like arithmetic, and unlike fmin and fmax, these pass on what is not a number. */
static inline real fg_min(real a, real b) {
    return fg_choose((FgMask)(a < b) | ~(FgMask)(fg_abs(a) >= 0.0), a, b);
}
static inline real fg_max(real a, real b) { return -fg_min(-a, -b); }

static inline real fg_less(real a, real b) {
    return fg_choose((FgMask)(a < b), fg_all(1), fg_all(0));
}
static inline real fg_sign(real a) { return fg_less(fg_all(0), a) - fg_less(a, fg_all(0)); }

/* Zero where the condition is zero, even if the value there is not finite. */
static inline real fg_when(real condition, real value) {
    return fg_choose((FgMask)(condition != 0.0), value, fg_all(0));
}

/* The ends count as inside, also where a node's coordinate was rounded past them. */
static inline real fg_between(real a, real low, real high) {
    const real slack = 4 * DBL_EPSILON * fg_abs(a);
    return fg_choose((FgMask)(a + slack >= low) & (FgMask)(a - slack <= high), fg_all(1), 0.0 * a);
}

real fg_sin(real a);
real fg_cos(real a);
real fg_exp(real a);
real fg_log(real a);

#define FG_EACH_LANE(name)                                                                         \
    static inline real fg_##name(real a) {                                                         \
        for (int lane = 0; lane < FG_LANES; lane++) a[lane] = name(a[lane]);                       \
        return a;                                                                                  \
    }
FG_EACH_LANE(sqrt)
FG_EACH_LANE(tan)
FG_EACH_LANE(asin)
FG_EACH_LANE(acos)
FG_EACH_LANE(atan)
FG_EACH_LANE(sinh)
FG_EACH_LANE(cosh)
FG_EACH_LANE(tanh)
FG_EACH_LANE(erf)
FG_EACH_LANE(floor)

static inline real fg_pow(real a, real b) {
    for (int lane = 0; lane < FG_LANES; lane++) a[lane] = pow(a[lane], b[lane]);
    return a;
}

static inline real fg_atan2(real y, real x) {
    for (int lane = 0; lane < FG_LANES; lane++) y[lane] = atan2(y[lane], x[lane]);
    return y;
}

/* The last row at or before `a`, for a within the table. */
static inline int fg_lookup_row(double a, int count, const double rows[][2]) {
    int low = 0, high = count - 1;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(rows[middle][0] <= a ? &low : &high) = middle;
    }
    return low;
}

static inline real fg_lookup_slope(real a, int count, const double rows[][2]) {
    real slope = fg_all(0);
    for (int lane = 0; lane < FG_LANES; lane++) {
        if (!(a[lane] >= rows[0][0] && a[lane] < rows[count - 1][0])) continue;
        const double(*row)[2] = rows + fg_lookup_row(a[lane], count, rows);
        slope[lane] = (row[1][1] - row[0][1]) / (row[1][0] - row[0][0]);
    }
    return slope;
}

/* Linear between the rows, constant beyond them. */
static inline real fg_lookup(real a, int count, const double rows[][2]) {
    for (int lane = 0; lane < FG_LANES; lane++) {
        if (a[lane] <= rows[0][0]) {
            a[lane] = rows[0][1];
        } else if (a[lane] >= rows[count - 1][0]) {
            a[lane] = rows[count - 1][1];
        } else if (!isnan(a[lane])) {
            const double(*row)[2] = rows + fg_lookup_row(a[lane], count, rows);
            const double share = (a[lane] - row[0][0]) / (row[1][0] - row[0][0]);
            a[lane] = row[0][1] + share * (row[1][1] - row[0][1]);
        }
    }
    return a;
}

#endif
