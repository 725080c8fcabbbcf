#include "solve/eigen/dense.h"

#include "linear/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { STEPS_PER_VALUE = 60 };

/* Turns x into the v of a reflection I - v v^T that takes x to the first axis, and returns where on
 * that axis. */
static double make_reflection(size_t count, double *x) {
    const double image = -copysign(fg_norm(count, x), x[0]);
    if (image == 0) return 0;
    fg_combine(count, 1 / image, x, 0, x);
    x[0] -= 1;
    fg_combine(count, 1 / sqrt(-x[0]), x, 0, x);
    return image;
}

/* Householder's reduction to T = Q A Q^T, with `beside` next to the diagonal. */
static void tridiagonalise(size_t size, double *matrix, double *beside, double *q, double *w) {
    for (size_t k = 0; k + 1 < size; k++) {
        const size_t count = size - k - 1;
        double *v = matrix + k * size + k + 1, *rest = v + size, *rows = q + (k + 1) * size;
        beside[k] = make_reflection(count, v);
        for (size_t i = 0; i < count; i++) w[i] = fg_dot(count, rest + i * size, v);
        fg_combine(count, -fg_dot(count, v, w) / 2, v, 1, w);
        for (size_t i = 0; i < count; i++)
            for (size_t j = 0; j < count; j++) rest[i * size + j] -= v[i] * w[j] + w[i] * v[j];
        memset(w, 0, size * sizeof *w);
        for (size_t i = 0; i < count; i++) fg_combine(size, v[i], rows + i * size, 1, w);
        for (size_t i = 0; i < count; i++) fg_combine(size, -v[i], w, 1, rows + i * size);
    }
}

/* One implicit QR step with Wilkinson's shift on rows first to last of the tridiagonal matrix. */
static void chase_bulge(size_t size, size_t first, size_t last, double *diagonal, double *beside,
                        double *q) {
    const double half = (diagonal[last - 1] - diagonal[last]) / 2, link = beside[last - 1];
    const double shift =
        diagonal[last] - link * (link / (half + copysign(hypot(half, link), half)));
    double x = diagonal[first] - shift, bulge = beside[first];
    for (size_t k = first; k < last; k++) {
        const double length = hypot(x, bulge);
        const double c = length > 0 ? x / length : 1, s = length > 0 ? bulge / length : 0;
        if (k > first) beside[k - 1] = length;
        const double turn = s * (diagonal[k + 1] - diagonal[k]) + 2 * c * beside[k];
        diagonal[k] += s * turn;
        diagonal[k + 1] -= s * turn;
        x = beside[k] = c * turn - beside[k];
        if (k + 1 < last) {
            bulge = s * beside[k + 1];
            beside[k + 1] *= c;
        }
        for (double *upper = q + k * size; upper < q + (k + 1) * size; upper++) {
            const double kept = *upper;
            *upper = c * kept + s * upper[size];
            upper[size] = c * upper[size] - s * kept;
        }
    }
}

bool fg_dense_eigen(size_t size, double *matrix, double *values, double *vectors, double *work) {
    double *beside = work;
    const double negligible = DBL_EPSILON * DBL_EPSILON * fg_norm(size * size, matrix);
    if (!isfinite(negligible)) return false;
    for (size_t i = 0; i < size * size; i++) vectors[i] = i % (size + 1) == 0;
    tridiagonalise(size, matrix, beside, vectors, work + size);
    for (size_t i = 0; i < size; i++) values[i] = matrix[i * (size + 1)];
    for (size_t end = size, steps = 0; end > 1;) {
        size_t first = end - 1;
        while (first > 0 &&
               fabs(beside[first - 1]) >
                   negligible + DBL_EPSILON * (fabs(values[first - 1]) + fabs(values[first])))
            first--;
        if (first == end - 1)
            end--;
        else if (steps++ < STEPS_PER_VALUE * size)
            chase_bulge(size, first, end - 1, values, beside, vectors);
        else
            return false;
    }
    return true;
}

void fg_dense_exchange(size_t size, size_t i, size_t j, double *values, double *vectors,
                       double *work) {
    const double value = values[i];
    values[i] = values[j];
    values[j] = value;
    memcpy(work, vectors + i * size, size * sizeof *work);
    memmove(vectors + i * size, vectors + j * size, size * sizeof *work);
    memcpy(vectors + j * size, work, size * sizeof *work);
}
