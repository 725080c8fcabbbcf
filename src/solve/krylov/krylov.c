#include "solve/krylov/krylov.h"

#include "linear/scaling.h"
#include "linear/vector.h"
#include "solve/krylov/iteration.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The weighted residual is a safeguard, and should not cost steps on an ordinary problem. */
#define WEIGHTED_SLACK 10

/* A residual above this is no answer, whatever its cause. */
#define WORST_ROUND_OFF 0.1

enum { MAX_IDLE_ROUNDS = 3 };

bool fg_krylov_allocate(FgPool *pool, FgKrylov *krylov) {
    krylov->work = FG_NEW(pool, double, krylov->count *(1 + fg_iteration_vectors(krylov->method)));
    return krylov->work != NULL;
}

FgOutcome fg_accept_round_off(double residual, double tolerance, FgError *error) {
    if (residual <= tolerance || (tolerance >= DBL_EPSILON / 4 && residual <= WORST_ROUND_OFF))
        return FG_DONE;
    fg_error_set(error, FG_NO_ANSWER,
                 "the solver did not converge: round-off stopped the relative residual at %.2g, "
                 "and the tolerance is %.2g",
                 residual, tolerance);
    return FG_OUT_OF_REACH;
}

/* b is NULL for zero. */
static double renew_residual(FgIteration *iteration, const double *b) {
    const FgKrylov *krylov = iteration->krylov;
    fg_apply(krylov->matrix, iteration->x, iteration->residual);
    fg_combine(krylov->count, b ? 1 : 0, b ? b : iteration->residual, -1, iteration->residual);
    return iteration->excess(iteration);
}

/* Restarts the method from the true residual until that is small enough or stops falling. If the
 * method arrives and the truth has not moved, only round-off is left. */
static FgProgress pursue(FgIteration *iteration, const double *b, double excess) {
    const double start = excess;
    for (int idle = 0; !(excess <= 1);) {
        if (!isfinite(excess) || idle == MAX_IDLE_ROUNDS ||
            iteration->steps >= iteration->krylov->max_iterations)
            return FG_INTERRUPTED;
        const double before = excess;
        const FgProgress progress = fg_iterate(iteration, excess);
        excess = renew_residual(iteration, b);
        if (progress == FG_NOT_DEFINITE && !(excess <= 1)) return progress;
        if (b && progress == FG_ARRIVED && excess > 0.5 * before && excess < 4 * before) break;
        idle = excess < 0.9 * before ? 0 : idle + 1;
        /* At this pace it would need far more steps than it has. */
        if (b && progress == FG_INTERRUPTED && !(excess <= 1) &&
            iteration->steps * log(start) >
                2 * iteration->krylov->max_iterations * log(start / excess) &&
            iteration->steps * 8 > iteration->krylov->max_iterations)
            return progress;
    }
    return FG_ARRIVED;
}

typedef struct {
    double plain, weighted;
} Targets;

static double residual_excess(const FgIteration *iteration) {
    const FgKrylov *krylov = iteration->krylov;
    const Targets *targets = iteration->goal;
    const double plain = fg_norm(krylov->count, iteration->residual) / targets->plain;
    if (!krylov->weight || (plain > 1 && krylov->method == FG_CG)) return plain;
    const double weighted =
        fg_weighted_norm(krylov->count, krylov->weight, iteration->residual) / targets->weighted;
    return weighted > plain ? weighted : plain;
}

FgOutcome fg_krylov_solve(const FgKrylov *krylov, double tolerance, const double *b, double *x,
                          FgLinearReport *report, FgError *error) {
    const size_t count = krylov->count;
    const double load = fg_norm(count, b), aim = fmax(tolerance, DBL_EPSILON / 4);
    const Targets targets = {aim * load,
                             WEIGHTED_SLACK * aim * fg_weighted_norm(count, krylov->weight, b)};
    FgIteration iteration = {krylov,          x,       krylov->work, krylov->work + count, 0,
                             residual_excess, &targets};
    *report = (FgLinearReport){.method = krylov->method};
    double excess = load > 0 && fg_norm(count, x) > 0 ? renew_residual(&iteration, b) : INFINITY;
    if (!(excess * aim < 1e3)) { /* no guess, or one far worse than none */
        memset(x, 0, count * sizeof *x);
        if (load == 0) return FG_DONE;
        memcpy(iteration.residual, b, count * sizeof *b);
        excess = 1 / aim;
    }
    const FgProgress progress = pursue(&iteration, b, excess);
    report->iterations = iteration.steps;
    report->residual = fg_norm(count, iteration.residual) / load;
    if (progress == FG_NOT_DEFINITE) return fg_indefinite(error);
    if (progress == FG_ARRIVED && report->residual <= fmax(tolerance, WORST_ROUND_OFF))
        return fg_accept_round_off(report->residual, tolerance, error);
    fg_error_set(error, FG_NO_ANSWER,
                 "%s did not converge: the relative residual is %.2g after %d iterations, and the "
                 "tolerance is %.2g",
                 fg_method_name(krylov->method), report->residual, iteration.steps, tolerance);
    return FG_FAILED;
}

/* A random start of entries near 1 has a part near 1 along any null vector, and that part stays.
 * It is below this once in a few hundred matrices. */
#define VANISHED 2e-3

/* What round-off leaves of A x and of x . A x for a null vector of length 1. */
#define NULL_RESIDUAL 1e-14
#define NULL_ENERGY 1e-15

typedef struct {
    const double *unscale, *row_scale;
} Units;

static double null_excess(const FgIteration *iteration, double length) {
    const FgKrylov *krylov = iteration->krylov;
    const Units *units = iteration->goal;
    if (krylov->method == FG_CG) {
        const double energy = fabs(fg_dot(krylov->count, iteration->x, iteration->residual));
        return sqrt(energy / NULL_ENERGY) / length;
    }
    return fg_weighted_norm(krylov->count, units->row_scale, iteration->residual) /
           (NULL_RESIDUAL * length);
}

static double verdict_excess(const FgIteration *iteration) {
    const Units *units = iteration->goal;
    const double length = fg_weighted_norm(iteration->krylov->count, units->unscale, iteration->x);
    if (length <= VANISHED) return 0;
    const double null = null_excess(iteration, length);
    /* GMRES aims at this figure blindly, and a modest one would only make it restart often. */
    return fmin(null, 100 * length / VANISHED);
}

static FgOutcome seek_null_vector(const FgKrylov *krylov, const double *scale, double *unscale,
                                  double *x, int64_t *unknown, FgError *error) {
    const size_t count = krylov->count;
    const Units units = {unscale, scale};
    FgIteration iteration = {krylov,         x,     krylov->work, krylov->work + count, 0,
                             verdict_excess, &units};
    fg_fill_random(count, 0, x);
    for (size_t i = 0; i < count; i++) {
        x[i] *= scale[i];
        unscale[i] = scale[i] > 0 ? 1 / scale[i] : 0;
    }
    const FgProgress progress = pursue(&iteration, NULL, renew_residual(&iteration, NULL));
    if (progress == FG_NOT_DEFINITE) return fg_indefinite(error);
    if (progress == FG_INTERRUPTED) {
        fg_error_set(error, FG_NO_ANSWER,
                     "%s did not converge in %d iterations on a trial load (residual %.2g): the "
                     "matrix may be singular",
                     fg_method_name(krylov->method), iteration.steps,
                     fg_weighted_norm(count, scale, iteration.residual) / sqrt((double)count));
        return FG_FAILED;
    }
    if (fg_weighted_norm(count, unscale, x) <= VANISHED) return FG_DONE;
    for (size_t i = 0; i < count; i++) x[i] *= unscale[i];
    *unknown = fg_largest_entry(count, x);
    return fg_singular(error);
}

FgOutcome fg_krylov_check_regular(const FgKrylov *krylov, const double *scale, int64_t *unknown,
                                  FgError *error) {
    FgPool scratch = fg_pool(error);
    FgKrylov steady = *krylov;
    double *x = FG_NEW(&scratch, double, krylov->count);
    double *unscale = FG_NEW(&scratch, double, krylov->count);
    bool ready = x && unscale;
    if (ready && krylov->method == FG_BICGSTAB) { /* its leaps could lose the null vector */
        steady.method = FG_GMRES;
        ready = fg_krylov_allocate(&scratch, &steady);
    }
    const FgOutcome outcome =
        ready ? seek_null_vector(&steady, scale, unscale, x, unknown, error) : FG_FAILED;
    fg_pool_free(&scratch);
    return outcome;
}
