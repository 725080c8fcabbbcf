#include "linear/solver.h"

#include "linear/iterative.h"
#include "linear/krylov.h"
#include "linear/vector.h"

#include <float.h>
#include <math.h>

enum { MAX_REFINEMENTS = 5 };

/* Residuals as shares of |A| |x|: where refinement stops, and where elimination has failed. */
#define STABLE (2 * DBL_EPSILON)
#define UNSTABLE 1e-13

struct FgLinearSolver {
    FgPool pool, attempt_pool;
    FgError *error;
    FgError trouble; /* of the present attempt; the caller hears of it only if no other is left */
    FgLinearOptions options;
    FgPlan plan;
    int attempt;
    FgFactors factors;
    FgIterative *iterative; /* NULL for a factorisation alone */
    double *residual, *correction;
    bool has_solved, is_stable;
    int64_t singular_unknown;
    FgLinearReport report;
};

const char *fg_method_name(FgMethod method) {
    static const char *const names[] = {"auto", "band", "direct", "cg", "gmres", "bicgstab"};
    return names[method];
}

static FgOutcome prepare(FgLinearSolver *solver) {
    const FgAttempt attempt = solver->plan.attempts[solver->attempt];
    const size_t count = fg_matrix_size(solver->factors.matrix);
    fg_pool_free(&solver->attempt_pool);
    solver->iterative = NULL;
    solver->is_stable = false;
    solver->report = (FgLinearReport){.method = attempt.method};
    if (attempt.max_iterations > 0)
        return fg_iterative_create(&solver->attempt_pool, &solver->factors, &solver->options,
                                   attempt, solver->has_solved, &solver->iterative,
                                   &solver->singular_unknown);
    solver->residual = FG_NEW(&solver->attempt_pool, double, count);
    solver->correction = FG_NEW(&solver->attempt_pool, double, count);
    if (!solver->residual || !solver->correction) return FG_FAILED;
    const FgOutcome outcome = fg_factor(&solver->factors, attempt.method,
                                        solver->options.symmetric ? FG_SYMMETRIC : FG_UNSYMMETRIC,
                                        &solver->singular_unknown, &solver->trouble);
    solver->report.method = solver->factors.method;
    return outcome;
}

/* After a failure, goes down the plan to an attempt that can be set up. */
static bool recover(FgLinearSolver *solver, FgOutcome outcome) {
    FgError without_factors = {0};
    while (outcome != FG_DONE && outcome != FG_SINGULAR &&
           solver->attempt + 1 < solver->plan.count) {
        if (solver->plan.attempts[solver->attempt].max_iterations == 0)
            without_factors = solver->trouble;
        fg_factors_free(&solver->factors);
        solver->attempt++;
        solver->has_solved = false;
        outcome = prepare(solver);
    }
    if (solver->options.singular_unknown)
        *solver->options.singular_unknown = outcome == FG_SINGULAR ? solver->singular_unknown : -1;
    if (outcome == FG_DONE) return true;
    *solver->error = solver->trouble;
    if (outcome == FG_INDEFINITE)
        fg_error_append(solver->error, ", which cg needs: use the solver auto, direct or gmres");
    if (outcome != FG_SINGULAR && without_factors.status != FG_OK)
        fg_error_append(solver->error, "; %s", without_factors.message);
    return false;
}

FgLinearSolver *fg_linear_create(const FgMatrix *matrix, const FgLinearOptions *options,
                                 FgError *error) {
    if (options->method == FG_CG && !options->symmetric) {
        fg_error_set(error, FG_BAD_INPUT,
                     "cg needs a symmetric matrix, and this problem's is not: use the solver auto, "
                     "gmres, bicgstab or direct");
        return NULL;
    }
    FgPool pool = fg_pool(error);
    FgLinearSolver *solver = FG_NEW(&pool, FgLinearSolver, 1);
    if (!solver) return NULL;
    *solver = (FgLinearSolver){.pool = pool,
                               .attempt_pool = fg_pool(&solver->trouble),
                               .error = error,
                               .options = *options,
                               .factors = {.matrix = matrix, .fixed = options->fixed}};
    solver->plan =
        fg_plan(matrix, options,
                options->method == FG_AUTO &&
                    fg_band_is_cheap(&solver->factors, options->many_solves, &solver->trouble));
    if (fg_linear_refresh(solver)) return solver;
    fg_linear_free(solver);
    return NULL;
}

bool fg_linear_refresh(FgLinearSolver *solver) { return recover(solver, prepare(solver)); }

/* The norm of b in the rows that are not fixed. */
static double free_load(const FgLinearSolver *solver, const double *b) {
    const size_t count = fg_matrix_size(solver->factors.matrix);
    const bool *fixed = solver->options.fixed;
    for (size_t i = 0; i < count; i++) solver->correction[i] = fixed && fixed[i] ? 0 : b[i];
    return fg_norm(count, solver->correction);
}

/* Leaves b - A x in `residual`, and returns its share of |A| |x|. */
static double backward_error(FgLinearSolver *solver, const double *b, const double *x) {
    const FgMatrix *matrix = solver->factors.matrix;
    const size_t count = fg_matrix_size(matrix);
    const bool *fixed = solver->options.fixed;
    const double *weight = solver->factors.scaling.row;
    double *residual = solver->residual, *magnitude = solver->correction;
    fg_matrix_multiply(matrix, x, residual);
    fg_matrix_magnitude(matrix, x, magnitude);
    for (size_t i = 0; i < count; i++) {
        residual[i] = b[i] - residual[i];
        if (fixed && fixed[i]) residual[i] = magnitude[i] = 0;
    }
    return fg_weighted_norm(count, weight, residual) / fg_weighted_norm(count, weight, magnitude);
}

/* Pivoting for sparsity can lose digits, and refinement wins them back. Factors that needed none
 * are trusted for the later steps of a long run. */
static FgOutcome solve_by_factors(FgLinearSolver *solver, const double *b, double *x) {
    const size_t count = fg_matrix_size(solver->factors.matrix);
    fg_apply(solver->factors.inverse, b, x);
    if (solver->is_stable && solver->options.many_solves) return FG_DONE;
    const double load = free_load(solver, b);
    if (load == 0) return FG_DONE;
    double share = backward_error(solver, b, x), before = INFINITY;
    solver->is_stable = share <= 8 * STABLE;
    for (int step = 0; step < MAX_REFINEMENTS && share > STABLE && share < before / 2; step++) {
        fg_apply(solver->factors.inverse, solver->residual, solver->correction);
        fg_combine(count, 1, solver->correction, 1, x);
        before = share;
        share = backward_error(solver, b, x);
    }
    const double residual = solver->report.residual = fg_norm(count, solver->residual) / load;
    const double tolerance = solver->options.tolerance;
    if (residual <= tolerance) return FG_DONE;
    if (share <= UNSTABLE)
        return fg_accept_round_off(residual, tolerance, &solver->trouble) ? FG_DONE : FG_FAILED;
    fg_error_set(&solver->trouble, FG_NO_ANSWER,
                 isfinite(residual) ? "elimination was unstable: the relative residual is %.2g"
                                    : "the solution is not finite (the residual is %g)",
                 residual);
    return FG_FAILED;
}

static FgOutcome solve_by_iteration(FgLinearSolver *solver, const double *b, double *x) {
    const FgMatrix *matrix = solver->factors.matrix;
    const FgOutcome outcome =
        fg_iterative_solve(solver->iterative, b, x, &solver->report, &solver->singular_unknown);
    for (size_t i = 0; solver->options.fixed && i < fg_matrix_size(matrix); i++)
        if (solver->options.fixed[i] && b[i] != 0)
            x[i] = b[i] / *fg_matrix_diagonal_entry(matrix, i);
    return outcome;
}

bool fg_linear_solve(FgLinearSolver *solver, const double *b, double *x) {
    const bool trusted = solver->is_stable && solver->options.many_solves;
    if (!trusted && !isfinite(fg_norm(fg_matrix_size(solver->factors.matrix), b))) {
        recover(solver, FG_DONE);
        return fg_fail(solver->error, FG_NO_ANSWER, "the right-hand side is not finite");
    }
    for (;;) {
        const FgOutcome outcome =
            (solver->iterative ? solve_by_iteration : solve_by_factors)(solver, b, x);
        /* No other method will do better than round-off. */
        if (outcome == FG_FAILED && solver->report.residual < 1e-8 &&
            solver->options.tolerance < DBL_EPSILON)
            solver->plan.count = solver->attempt + 1;
        if (!recover(solver, outcome)) return false;
        if (outcome == FG_DONE) return solver->has_solved = true;
    }
}

FgLinearReport fg_linear_report(const FgLinearSolver *solver) { return solver->report; }

void fg_linear_free(FgLinearSolver *solver) {
    if (!solver) return;
    fg_factors_free(&solver->factors);
    fg_pool_free(&solver->attempt_pool);
    fg_pool_free(&solver->pool);
}
