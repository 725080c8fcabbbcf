/* The recurrences of the Krylov methods. */
#include "solve/krylov/krylov.h"

#include "base/parallel.h"
#include "linear/vector.h"

#include <math.h>
#include <string.h>

enum { RESTART = 60 };

/* Past this reduction a recurrence knows nothing more about the true residual. */
#define DEEPEST 1e-14

/* A residual that has grown by this much will not come back. */
#define DIVERGED 1e12

size_t fg_iteration_vectors(FgMethod method) {
    return method == FG_CG ? 3 : method == FG_BICGSTAB ? 5 : 2 * RESTART + 1;
}

static double *work_vector(const FgIteration *iteration, int index) {
    return iteration->work + (size_t)index * iteration->krylov->count;
}

/* x += step direction, residual -= step image. */
static void advance(FgIteration *iteration, double step, const double *direction,
                    const double *image) {
    const size_t count = iteration->krylov->count;
    double *x = iteration->x, *residual = iteration->residual;
    FG_OMP(parallel for simd if (parallel : count >= FG_LONG_VECTOR))
    for (size_t i = 0; i < count; i++) {
        x[i] += step * direction[i];
        residual[i] -= step * image[i];
    }
}

/* Each direction is made conjugate to the last explicitly, which forgives the preconditioner. */
static FgStop conjugate_gradients(FgIteration *iteration, double start) {
    const FgKrylov *krylov = iteration->krylov;
    const size_t count = krylov->count;
    double *direction = work_vector(iteration, 0), *image = work_vector(iteration, 1);
    double *smoothed = work_vector(iteration, 2), energy = 0;
    while (iteration->steps < krylov->max_iterations) {
        iteration->steps++;
        fg_apply(krylov->preconditioner.inverse, iteration->residual,
                 energy != 0 ? smoothed : direction);
        if (energy != 0)
            fg_combine(count, 1, smoothed, -fg_dot(count, smoothed, image) / energy, direction);
        fg_apply(krylov->matrix, direction, image);
        energy = fg_dot(count, direction, image);
        if (!isfinite(energy)) break;
        if (krylov->preconditioner.negative ? energy >= 0 : energy <= 0) return FG_NOT_DEFINITE;
        advance(iteration, fg_dot(count, direction, iteration->residual) / energy, direction,
                image);
        const double excess = iteration->excess(iteration);
        if (excess <= fmax(1, DEEPEST * start)) return FG_CONVERGED;
        if (!(excess < DIVERGED * start)) break;
    }
    return FG_INTERRUPTED;
}

/* y = weight^power x, for a power of 1 or -1. */
static void weigh(const FgKrylov *krylov, int power, const double *x, double *y) {
    const double *weight = krylov->preconditioner.weight;
    FG_OMP(parallel for if (krylov->count >= FG_LONG_VECTOR))
    for (size_t i = 0; i < krylov->count; i++)
        y[i] = !weight ? x[i] : power > 0 ? x[i] * weight[i] : x[i] / weight[i];
}

static FgStop bicgstab(FgIteration *iteration, double start) {
    const FgKrylov *krylov = iteration->krylov;
    const size_t count = krylov->count;
    double *shadow = work_vector(iteration, 0), *direction = work_vector(iteration, 1);
    double *image = work_vector(iteration, 2), *smoothed = work_vector(iteration, 3);
    double *second_image = work_vector(iteration, 4), *residual = iteration->residual;
    /* The residual itself, the usual shadow, breaks down when the load is on the boundary only. */
    fg_fill_random(count, (uint64_t)iteration->steps + 2, shadow);
    weigh(krylov, 1, shadow, shadow);
    memcpy(direction, residual, count * sizeof *direction);
    double overlap = fg_dot(count, shadow, residual);
    while (iteration->steps < krylov->max_iterations) {
        iteration->steps++;
        fg_apply(krylov->preconditioner.inverse, direction, smoothed);
        fg_apply(krylov->matrix, smoothed, image);
        const double projection = fg_dot(count, shadow, image);
        if (!isfinite(overlap / projection)) break;
        advance(iteration, overlap / projection, smoothed, image);
        if (iteration->excess(iteration) <= 1) return FG_CONVERGED;

        fg_apply(krylov->preconditioner.inverse, residual, smoothed);
        fg_apply(krylov->matrix, smoothed, second_image);
        const double damping =
            fg_weighted_dot(count, krylov->preconditioner.weight, second_image, residual) /
            fg_weighted_dot(count, krylov->preconditioner.weight, second_image, second_image);
        if (!isfinite(damping) || damping == 0) break;
        advance(iteration, damping, smoothed, second_image);
        const double excess = iteration->excess(iteration);
        if (excess <= fmax(1, DEEPEST * start)) return FG_CONVERGED;
        if (!(excess < DIVERGED * start)) break;

        overlap = fg_dot(count, shadow, residual);
        fg_combine(count, -damping, image, 1, direction);
        fg_combine(count, 1, residual, overlap / projection / damping, direction);
    }
    return FG_INTERRUPTED;
}

/* The least-squares problem of GMRES, kept triangular by plane rotations. */
typedef struct {
    double column[RESTART][RESTART + 1], cosine[RESTART], sine[RESTART], rest[RESTART + 1];
} Hessenberg;

static bool rotate_column(Hessenberg *h, int j) {
    double *column = h->column[j];
    for (int i = 0; i < j; i++) {
        const double upper = h->cosine[i] * column[i] + h->sine[i] * column[i + 1];
        column[i + 1] = h->cosine[i] * column[i + 1] - h->sine[i] * column[i];
        column[i] = upper;
    }
    const double length = hypot(column[j], column[j + 1]);
    if (!(length > 0) || !isfinite(length)) return false;
    h->cosine[j] = column[j] / length;
    h->sine[j] = column[j + 1] / length;
    column[j] = length;
    h->rest[j + 1] = -h->sine[j] * h->rest[j];
    h->rest[j] *= h->cosine[j];
    return true;
}

/* One cycle of flexible GMRES on the weighted residual. Basis vector j is work vector 2 j, and the
 * preconditioned one follows it, so a short run touches little memory. */
static FgStop gmres(FgIteration *iteration, double start) {
    const FgKrylov *krylov = iteration->krylov;
    const size_t count = krylov->count;
    Hessenberg h;
    weigh(krylov, 1, iteration->residual, iteration->work);
    double length = h.rest[0] = fg_norm(count, iteration->work);
    const double target = length * fmax(0.5 / start, DEEPEST);
    int size = 0;
    for (;
         size < RESTART && iteration->steps < krylov->max_iterations && fabs(h.rest[size]) > target;
         size++) {
        double *basis = work_vector(iteration, 2 * size), *next = basis + 2 * count;
        iteration->steps++;
        fg_combine(count, 1 / length, basis, 0, basis);
        weigh(krylov, -1, basis, next);
        fg_apply(krylov->preconditioner.inverse, next, basis + count);
        fg_apply(krylov->matrix, basis + count, next);
        weigh(krylov, 1, next, next);
        double *shares = h.column[size];
        shares[0] = fg_dot(count, iteration->work, next);
        for (int i = 0; i < size; i++)
            shares[i + 1] = fg_subtract_then_dot(count, shares[i], work_vector(iteration, 2 * i),
                                                 next, work_vector(iteration, 2 * i + 2));
        fg_combine(count, -shares[size], basis, 1, next);
        length = shares[size + 1] = fg_norm(count, next);
        if (!rotate_column(&h, size)) break;
    }
    const bool converged = fabs(h.rest[size]) <= target;
    for (int j = size - 1; j >= 0; j--) {
        const double step = h.rest[j] / h.column[j][j];
        for (int i = 0; i < j; i++) h.rest[i] -= step * h.column[j][i];
        fg_combine(count, step, work_vector(iteration, 2 * j + 1), 1, iteration->x);
    }
    return converged ? FG_CONVERGED : FG_INTERRUPTED;
}

FgStop fg_iterate(FgIteration *iteration, double excess) {
    switch (iteration->krylov->method) {
    case FG_CG: return conjugate_gradients(iteration, excess);
    case FG_BICGSTAB: return bicgstab(iteration, excess);
    default: return gmres(iteration, excess);
    }
}
