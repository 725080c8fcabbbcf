/* The one driver of all three methods. It trusts no recurrence: a method runs until it claims the
 * goal or must restart, and then the residual is computed afresh from x. */
#include "solve/krylov/krylov.h"

#include "linear/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The weighted residual is a safeguard, and should not cost steps on an ordinary problem. */
#define WEIGHTED_SLACK 10

enum { MAX_IDLE_ROUNDS = 3 };

bool fg_krylov_allocate(FgPool *pool, FgKrylov *krylov) {
    krylov->work = FG_NEW(pool, double, krylov->count *(1 + fg_iteration_vectors(krylov->method)));
    return krylov->work != NULL;
}

/* b is NULL for zero. */
static double renew_residual(FgIteration *iteration, const double *b) {
    const FgKrylov *krylov = iteration->krylov;
    fg_apply(krylov->matrix, iteration->x, iteration->residual);
    fg_combine(krylov->count, b ? 1 : 0, b ? b : iteration->residual, -1, iteration->residual);
    return iteration->excess(iteration);
}

/* Restarts the method from the true residual until that is small enough or stops falling. If the
 * method converges and the truth has not moved, only round-off is left. */
static FgStop pursue(FgIteration *iteration, const double *b, double excess) {
    const double start = excess;
    for (int idle = 0; !(excess <= 1);) {
        if (!isfinite(excess) || idle == MAX_IDLE_ROUNDS ||
            iteration->steps >= iteration->krylov->max_iterations)
            return FG_INTERRUPTED;
        const double before = excess;
        const FgStop stop = fg_iterate(iteration, excess);
        excess = renew_residual(iteration, b);
        if (stop == FG_NOT_DEFINITE && !(excess <= 1)) return stop;
        if (b && stop == FG_CONVERGED && excess > 0.5 * before && excess < 4 * before) break;
        idle = excess < 0.9 * before ? 0 : idle + 1;
        /* At this pace it would need far more steps than it has. */
        if (b && stop == FG_INTERRUPTED && !(excess <= 1) &&
            iteration->steps * log(start) >
                2 * iteration->krylov->max_iterations * log(start / excess) &&
            iteration->steps * 8 > iteration->krylov->max_iterations)
            return stop;
    }
    return FG_CONVERGED;
}

typedef struct {
    double plain, weighted;
} Targets;

static double residual_excess(const FgIteration *iteration) {
    const FgKrylov *krylov = iteration->krylov;
    const Targets *targets = iteration->goal;
    const double plain = fg_norm(krylov->count, iteration->residual) / targets->plain;
    if (!krylov->preconditioner.weight || (plain > 1 && krylov->method == FG_CG)) return plain;
    const double weighted =
        fg_weighted_norm(krylov->count, krylov->preconditioner.weight, iteration->residual) /
        targets->weighted;
    return weighted > plain ? weighted : plain;
}

bool fg_krylov_solve(const FgKrylov *krylov, double tolerance, const double *b, double *x,
                     FgSolverReport *report, FgError *error) {
    const size_t count = krylov->count;
    const double load = fg_norm(count, b), aim = fmax(tolerance, DBL_EPSILON / 4);
    const Targets targets = {aim * load,
                             WEIGHTED_SLACK * aim *
                                 fg_weighted_norm(count, krylov->preconditioner.weight, b)};
    FgIteration iteration = {krylov,          x,       krylov->work, krylov->work + count, 0,
                             residual_excess, &targets};
    *report = (FgSolverReport){.method = fg_method_name(krylov->method)};
    if (!isfinite(load)) return fg_fail(error, FG_NO_ANSWER, "the right-hand side is not finite");
    double excess = load > 0 && fg_norm(count, x) > 0 ? renew_residual(&iteration, b) : INFINITY;
    if (!(excess * aim < 1e3)) { /* no guess, or one far worse than none */
        memset(x, 0, count * sizeof *x);
        if (load == 0) return true;
        memcpy(iteration.residual, b, count * sizeof *b);
        excess = 1 / aim;
    }
    report->first_residual = fmax(fg_norm(count, iteration.residual) / load, DBL_EPSILON);
    const FgStop stop = pursue(&iteration, b, excess);
    report->iterations = iteration.steps;
    report->definite = krylov->method == FG_CG && iteration.steps > 0;
    report->residual = fg_norm(count, iteration.residual) / load;
    if (stop == FG_NOT_DEFINITE) return fg_fail_indefinite(error);
    if (stop == FG_CONVERGED && report->residual <= fmax(tolerance, FG_WORST_RESIDUAL))
        return fg_accept_round_off(report->residual, tolerance, error);
    return fg_fail_because(
        error, FG_UNSUITED,
        "%s did not converge: the relative residual is %.2g after %d iterations, and the "
        "tolerance is %.2g",
        fg_method_name(krylov->method), report->residual, iteration.steps, tolerance);
}

/* What round-off leaves of A x for a null vector of length 1. */
#define NULL_RESIDUAL 1e-14

static double null_excess(const FgIteration *iteration, double length) {
    const FgKrylov *krylov = iteration->krylov;
    if (krylov->method == FG_CG) {
        const double energy = fabs(fg_dot(krylov->count, iteration->x, iteration->residual));
        return sqrt(energy / FG_NULL_ENERGY) / length;
    }
    return fg_weighted_norm(krylov->count, krylov->preconditioner.scale, iteration->residual) /
           (NULL_RESIDUAL * length);
}

static double verdict_excess(const FgIteration *iteration) {
    const double *unscale = iteration->goal;
    const double length = fg_weighted_norm(iteration->krylov->count, unscale, iteration->x);
    if (length <= FG_VANISHED) return 0;
    const double null = null_excess(iteration, length);
    /* GMRES aims at this figure blindly, and a modest one would only make it restart often. */
    return fmin(null, 100 * length / FG_VANISHED);
}

bool fg_krylov_check_regular(const FgKrylov *given, FgError *error) {
    FG_SCRATCH(scratch, error);
    FgKrylov steady = *given, *krylov = &steady;
    const size_t count = krylov->count;
    const double *scale = krylov->preconditioner.scale;
    double *x = FG_NEW(&scratch, double, count), *unscale = FG_NEW(&scratch, double, count);
    if (!x || !unscale) return false;
    if (krylov->method == FG_BICGSTAB) { /* its leaps could lose the null vector */
        krylov->method = FG_GMRES;
        if (!fg_krylov_allocate(&scratch, krylov)) return false;
    }
    FgIteration iteration = {krylov,         x,      krylov->work, krylov->work + count, 0,
                             verdict_excess, unscale};
    fg_fill_random(count, 0, x);
    for (size_t i = 0; i < count; i++) {
        x[i] *= scale[i];
        unscale[i] = scale[i] > 0 ? 1 / scale[i] : 0;
    }
    const FgStop stop = pursue(&iteration, NULL, renew_residual(&iteration, NULL));
    if (stop == FG_NOT_DEFINITE) return fg_fail_indefinite(error);
    if (stop == FG_INTERRUPTED)
        return fg_fail_because(
            error, FG_UNSUITED,
            "%s did not converge in %d iterations on a trial load (residual %.2g): the "
            "matrix may be singular",
            fg_method_name(krylov->method), iteration.steps,
            fg_weighted_norm(count, scale, iteration.residual) / sqrt((double)count));
    if (fg_weighted_norm(count, unscale, x) <= FG_VANISHED) return true;
    for (size_t i = 0; i < count; i++) x[i] *= unscale[i];
    return fg_fail_singular(error, fg_largest_entry(count, x));
}
