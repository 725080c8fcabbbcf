/* Interval arithmetic, without directed rounding: its users allow for round-off themselves. */
#ifndef FG_TAPE_RANGE_H
#define FG_TAPE_RANGE_H

#include "contract/tape.h"

typedef struct {
    double low, high;
} FgRange;

#define FG_ANY_NUMBER ((FgRange){-HUGE_VAL, HUGE_VAL})

/* Unlike fmin and fmax, these are inlined. */
static inline double fg_lesser(double a, double b) { return b < a ? b : a; }
static inline double fg_greater(double a, double b) { return b > a ? b : a; }

static inline FgRange fg_hull(FgRange a, FgRange b) {
    return (FgRange){fg_lesser(a.low, b.low), fg_greater(a.high, b.high)};
}

static inline double fg_range_size(FgRange a) { return fg_greater(-a.low, a.high); }

FgRange fg_range_times(FgRange a, FgRange b);
FgRange fg_range_power(FgRange a, double power);

/* Of a function of one number, up to FG_OP_ABS. */
FgRange fg_range_of(FgOpcode code, FgRange a);

/* How many of its own features a function passes while its argument runs over a range: radians of
 * a sine, or the like. For a power, the code is FG_OP_POW. It is infinite at a pole. */
double fg_features(FgOpcode code, double power, FgRange a);

#endif
