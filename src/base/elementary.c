/* The commonest functions of lanes.h, on all lanes at once: the argument is reduced, and a Taylor
 * series does the rest to within two units in the last place. A lane outside the range that the
 * reduction serves goes to the C library, so no lane's result depends on another's. */
#include "base/lanes.h"

typedef uint64_t Bits __attribute__((vector_size(sizeof(real))));

/* Adding this rounds to a whole number, and leaves that in the lowest bits. */
static const double ROUNDER = 0x1.8p52;

/* Each as a sum. The first parts have 33 bits, so their small multiples are exact. */
static const double HALF_PI[] = {0x1.921fb544p+0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};
static const double LOG_TWO[] = {0x1.62e42fefp-1, 0x1.473de6af278edp-34};

static const double INVERSE_FACTORIALS[] = {1,
                                            1,
                                            1.0 / 2,
                                            1.0 / 6,
                                            1.0 / 24,
                                            1.0 / 120,
                                            1.0 / 720,
                                            1.0 / 5040,
                                            1.0 / 40320,
                                            1.0 / 362880,
                                            1.0 / 3628800,
                                            1.0 / 39916800,
                                            1.0 / 479001600,
                                            1.0 / 6227020800,
                                            1.0 / 87178291200,
                                            1.0 / 1307674368000,
                                            1.0 / 20922789888000,
                                            1.0 / 355687428096000};

/* The sum of x^k / (first + k step)!, up to last!. The terms go in fours, by Estrin's scheme, so
 * that few operations wait for each other; their count is a multiple of four. */
static inline real series(real x, int first, int last, int step) {
    const real square = x * x, fourth = square * square;
    real sum = fg_all(0);
#pragma GCC unroll 4
    for (int n = last - 3 * step; n >= first; n -= 4 * step) {
        const double *c = INVERSE_FACTORIALS + n;
        const real four = c[0] + x * c[step] + square * (c[2 * step] + x * c[3 * step]);
        sum = n + 3 * step == last ? four : four + fourth * sum;
    }
    return sum;
}

static inline real mend(FgMask served, real result, real a, double (*function)(double)) {
    if (!fg_any_lane(~served)) return result;
    for (int lane = 0; lane < FG_LANES; lane++)
        if (!served[lane]) result[lane] = function(a[lane]);
    return result;
}

/* sin(a + quarters pi / 2) */
static inline real sine(real a, uint64_t quarters) {
    const real rounded = a * M_2_PI + ROUNDER, k = rounded - ROUNDER;
    const real r = a - k * HALF_PI[0] - k * HALF_PI[1] - k * HALF_PI[2], square = -r * r;
    const Bits quarter = (Bits)rounded + quarters;
    const real value = fg_choose(-(FgMask)(quarter & 1), 1 + square * series(square, 2, 16, 2),
                                 r + r * square * series(square, 3, 17, 2));
    return (real)((Bits)value ^ (quarter & 2) << 62);
}

real fg_sin(real a) { return mend((FgMask)(fg_abs(a) < 1e5), sine(a, 0), a, sin); }
real fg_cos(real a) { return mend((FgMask)(fg_abs(a) < 1e5), sine(a, 1), a, cos); }

/* Far below zero, as in the tail of a bell curve, it is 0. */
real fg_exp(real a) {
    const real rounded = a * M_LOG2E + ROUNDER, k = rounded - ROUNDER;
    const real r = a - k * LOG_TWO[0] - k * LOG_TWO[1];
    const Bits value = (Bits)(1 + (r + r * r * series(r, 2, 13, 1))) + ((Bits)rounded << 52);
    const FgMask served = (FgMask)(fg_abs(a) < 700.0), vanishes = (FgMask)(a < -750.0);
    if (!fg_any_lane(~served)) return (real)value;
    return mend(served | vanishes, (real)((FgMask)value & ~vanishes), a, exp);
}

/* With a = 2^k (1 + f) and s = f / (2 + f), log(1 + f) = 2 atanh(s), and 2 s = f - s f. */
real fg_log(real a) {
    const Bits one = (Bits)fg_all(1), biased = ((Bits)a + one - (Bits)fg_all(M_SQRT1_2)) >> 52;
    const real f = (real)((Bits)a + one - (biased << 52)) - 1, s = f / (2 + f), square = s * s;
    const real k = (real)((Bits)fg_all(ROUNDER) + biased) - (ROUNDER + 1023);
    real rest = fg_all(0);
#pragma GCC unroll 16
    for (int n = 21; n >= 3; n -= 2) rest = (rest + 2.0 / n) * square;
    const real value = k * LOG_TWO[0] + (f - (s * (f - rest) - k * LOG_TWO[1]));
    return mend((FgMask)(a > 1e-300) & (FgMask)(a < 1e300), value, a, log);
}
