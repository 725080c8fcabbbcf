#include "linear/vector.h"

#include "base/parallel.h"

#include <math.h>

enum { CHUNKS = 64 };

static double dot_chunk(size_t first, size_t end, double factor, const double *weight,
                        const double *x, const double *y) {
    double sum = 0;
    if (weight) {
        FG_OMP(simd reduction(+ : sum))
        for (size_t i = first; i < end; i++)
            sum += (weight[i] * x[i] * factor) * (weight[i] * y[i] * factor);
    } else if (factor == 1) {
        FG_OMP(simd reduction(+ : sum))
        for (size_t i = first; i < end; i++) sum += x[i] * y[i];
    } else {
        for (size_t i = first; i < end; i++) sum += (x[i] * factor) * (y[i] * factor);
    }
    return sum;
}

static double scaled_dot(size_t count, double factor, const double *weight, const double *x,
                         const double *y) {
    if (count < FG_LONG_VECTOR) return dot_chunk(0, count, factor, weight, x, y);
    double part[CHUNKS], sum = 0;
    FG_OMP(parallel for)
    for (size_t c = 0; c < CHUNKS; c++)
        part[c] = dot_chunk(count * c / CHUNKS, count * (c + 1) / CHUNKS, factor, weight, x, y);
    for (int c = 0; c < CHUNKS; c++) sum += part[c];
    return sum;
}

double fg_weighted_dot(size_t count, const double *weight, const double *x, const double *y) {
    return scaled_dot(count, 1, weight, x, y);
}

/* A sum of squares near either end of the range of doubles is taken again, scaled by a power of 2.
 */
double fg_weighted_norm(size_t count, const double *weight, const double *x) {
    const double square = scaled_dot(count, 1, weight, x, x);
    if (isnan(square) || (square > 1e-280 && square < 1e280)) return sqrt(square);
    const double factor = square < 1 ? 0x1p600 : 0x1p-600;
    return sqrt(scaled_dot(count, factor, weight, x, x)) / factor;
}

double fg_dot(size_t count, const double *x, const double *y) {
    return scaled_dot(count, 1, NULL, x, y);
}

double fg_norm(size_t count, const double *x) { return fg_weighted_norm(count, NULL, x); }

static void combine_chunk(size_t first, size_t end, double a, const double *x, double b,
                          double *y) {
    FG_OMP(simd)
    for (size_t i = first; i < end; i++) y[i] = a * x[i] + b * y[i];
}

void fg_combine(size_t count, double a, const double *x, double b, double *y) {
    if (count < FG_LONG_VECTOR) {
        combine_chunk(0, count, a, x, b, y);
        return;
    }
    FG_OMP(parallel for)
    for (size_t c = 0; c < CHUNKS; c++)
        combine_chunk(count * c / CHUNKS, count * (c + 1) / CHUNKS, a, x, b, y);
}

static double subtract_then_dot_chunk(size_t first, size_t end, double a, const double *x,
                                      double *y, const double *z) {
    double sum = 0;
    FG_OMP(simd reduction(+ : sum))
    for (size_t i = first; i < end; i++) {
        y[i] -= a * x[i];
        sum += y[i] * z[i];
    }
    return sum;
}

double fg_subtract_then_dot(size_t count, double a, const double *x, double *y, const double *z) {
    if (count < FG_LONG_VECTOR) return subtract_then_dot_chunk(0, count, a, x, y, z);
    double part[CHUNKS], sum = 0;
    FG_OMP(parallel for)
    for (size_t c = 0; c < CHUNKS; c++)
        part[c] = subtract_then_dot_chunk(count * c / CHUNKS, count * (c + 1) / CHUNKS, a, x, y, z);
    for (int c = 0; c < CHUNKS; c++) sum += part[c];
    return sum;
}

int64_t fg_largest_entry(size_t count, const double *x) {
    size_t largest = 0;
    for (size_t i = 1; i < count; i++)
        if (fabs(x[i]) > fabs(x[largest])) largest = i;
    return (int64_t)largest;
}

/* Each entry is a hash of its index, as in SplitMix, so vectors of different seeds are unrelated.
 */
void fg_fill_random(size_t count, uint64_t seed, double *x) {
    FG_OMP(parallel for simd if (parallel : count >= FG_LONG_VECTOR))
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = ((seed << 40) + i + 1) * 0x9e3779b97f4a7c15u;
        bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9u;
        bits = (bits ^ bits >> 27) * 0x94d049bb133111ebu;
        x[i] = (double)(int64_t)(bits >> 11) * 0x1p-52 - 1;
    }
}
