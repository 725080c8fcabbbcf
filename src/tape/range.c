#include "tape/range.h"

#include "tape/operate.h"

#include <stdbool.h>

/* Below exp(-this) a peak has died away. */
static const double FADED = 30;
/* Lower powers are polynomials that the rules integrate exactly, or at worst have a mild root. */
static const double STEEP_POWER = 12;

static FgRange ordered(double a, double b) {
    return isnan(a) || isnan(b) ? FG_ANY_NUMBER : (FgRange){fg_lesser(a, b), fg_greater(a, b)};
}

static double times(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

FgRange fg_range_times(FgRange a, FgRange b) {
    return fg_hull(ordered(times(a.low, b.low), times(a.low, b.high)),
                   ordered(times(a.high, b.low), times(a.high, b.high)));
}

static FgRange magnitude(FgRange a) {
    return (FgRange){fg_greater(0, fg_greater(a.low, -a.high)), fg_range_size(a)};
}

FgRange fg_range_power(FgRange a, double power) {
    if (power == 1) return a;
    const bool odd = fabs(fmod(power, 2)) == 1;
    const FgRange size = magnitude(a);
    if (power == 2) return (FgRange){size.low * size.low, size.high * size.high};
    const FgRange raised = ordered(pow(size.low, power), pow(size.high, power));
    if (!odd || a.low >= 0) return raised;
    if (a.high <= 0) return (FgRange){-raised.high, -raised.low};
    return power < 0 ? FG_ANY_NUMBER : ordered(pow(a.low, power), pow(a.high, power));
}

static bool holds_multiple(FgRange a, double first, double period) {
    return floor((a.high - first) / period) >= ceil((a.low - first) / period);
}

FgRange fg_range_of(FgOpcode code, FgRange a) {
    if (code == FG_OP_ABS || code == FG_OP_COSH) a = magnitude(a);
    if (code == FG_OP_SQRT || code == FG_OP_LOG) a.low = fg_greater(a.low, 0);
    if (code == FG_OP_ASIN || code == FG_OP_ACOS)
        a = (FgRange){fg_greater(a.low, -1), fg_lesser(a.high, 1)};
    if (code == FG_OP_TAN && holds_multiple(a, M_PI / 2, M_PI)) return FG_ANY_NUMBER;
    FgRange ends = ordered(fg_function_of(code, a.low), fg_function_of(code, a.high));
    if (code != FG_OP_SIN && code != FG_OP_COS) return ends;
    const double crest = code == FG_OP_SIN ? M_PI / 2 : 0;
    if (holds_multiple(a, crest, 2 * M_PI)) ends.high = 1;
    if (holds_multiple(a, crest + M_PI, 2 * M_PI)) ends.low = -1;
    return ends;
}

/* A Gaussian exp(-s^2) has its features along s, however fast the exponent falls. */
static double along_peak(double exponent) {
    return exponent > -1 ? fg_lesser(exponent, 700) : 1 - 2 * sqrt(fg_lesser(-exponent, FADED));
}

static double along_front(double a, double faded) {
    return 2 * asinh(fg_greater(-faded, fg_lesser(a, faded)));
}

double fg_features(FgOpcode code, double power, FgRange a) {
    const FgRange size = magnitude(a);
    switch (code) {
    case FG_OP_SIN:
    case FG_OP_COS:
    case FG_OP_TAN: return a.high - a.low;
    case FG_OP_EXP: return along_peak(a.high) - along_peak(a.low);
    case FG_OP_SINH:
    case FG_OP_COSH:
    case FG_OP_TANH:
    case FG_OP_ERF: return along_front(a.high, FADED) - along_front(a.low, FADED);
    case FG_OP_ATAN: return along_front(a.high, 1e9) - along_front(a.low, 1e9);
    case FG_OP_POW: break;
    default: return 0;
    }
    if (power < 0) return size.low == 0 ? HUGE_VAL : sqrt(-4 * power) * log(size.high / size.low);
    if (power < STEEP_POWER) return 0;
    return along_peak(fg_lesser(0, power * log(size.high))) -
           along_peak(fg_lesser(0, power * log(size.low)));
}
