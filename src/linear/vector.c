#include "linear/vector.h"

#include "base/parallel.h"

#include <math.h>

enum { CHUNKS = 64 };

static double dot_chunk(size_t first, size_t end, const double *x, const double *y) {
    double sum = 0;
    FG_OMP(simd reduction(+ : sum))
    for (size_t i = first; i < end; i++) sum += x[i] * y[i];
    return sum;
}

double fg_dot(size_t count, const double *x, const double *y) {
    if (count < FG_LONG_VECTOR) return dot_chunk(0, count, x, y);
    double part[CHUNKS], sum = 0;
    FG_OMP(parallel for)
    for (size_t c = 0; c < CHUNKS; c++)
        part[c] = dot_chunk(count * c / CHUNKS, count * (c + 1) / CHUNKS, x, y);
    for (int c = 0; c < CHUNKS; c++) sum += part[c];
    return sum;
}

double fg_norm(size_t count, const double *x) {
    const double square = fg_dot(count, x, x);
    if (isnan(square) || (square > 1e-280 && square < 1e280)) return sqrt(square);
    const double factor = square < 1 ? 0x1p600 : 0x1p-600;
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += (factor * x[i]) * (factor * x[i]);
    return sqrt(sum) / factor;
}

static double weighted_sum(size_t count, double factor, const double *weight, const double *x,
                           const double *y) {
    const size_t chunks = count < FG_LONG_VECTOR ? 1 : CHUNKS;
    double part[CHUNKS], total = 0;
    FG_OMP(parallel for if (chunks > 1))
    for (size_t c = 0; c < chunks; c++) {
        const size_t end = count * (c + 1) / chunks;
        double sum = 0;
        FG_OMP(simd reduction(+ : sum))
        for (size_t i = count * c / chunks; i < end; i++)
            sum += (weight[i] * x[i] * factor) * (weight[i] * y[i] * factor);
        part[c] = sum;
    }
    for (size_t c = 0; c < chunks; c++) total += part[c];
    return total;
}

double fg_weighted_dot(size_t count, const double *weight, const double *x, const double *y) {
    return weight ? weighted_sum(count, 1, weight, x, y) : fg_dot(count, x, y);
}

double fg_weighted_norm(size_t count, const double *weight, const double *x) {
    if (!weight) return fg_norm(count, x);
    const double square = weighted_sum(count, 1, weight, x, x);
    if (isnan(square) || (square > 1e-280 && square < 1e280)) return sqrt(square);
    const double factor = square < 1 ? 0x1p600 : 0x1p-600;
    return sqrt(weighted_sum(count, factor, weight, x, x)) / factor;
}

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
