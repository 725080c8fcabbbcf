#include "solve/solver.h"

#include "linear/vector.h"
#include "solve/direct/refine.h"
#include "solve/iterative.h"
#include "solve/krylov/krylov.h"

#include <math.h>

struct FgLinearSolver {
    FgPool pool, attempt_pool;
    FgError *error;
    FgError trouble; /* of the present attempt; the caller hears of it only if no other is left */
    FgLinearOptions options;
    FgPlan plan;
    int attempt;
    FgFactors factors;
    FgIterative *iterative; /* NULL for a factorisation alone */
    double *work;           /* for refinement */
    bool has_solved, has_failed, is_stable;
    int64_t singular_unknown;
    FgLinearReport report;
};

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
    solver->work = FG_NEW(&solver->attempt_pool, double, 2 * count);
    if (!solver->work) return FG_FAILED;
    const FgOutcome outcome = fg_factor(&solver->factors, attempt.method,
                                        solver->options.symmetric ? FG_SYMMETRIC : FG_UNSYMMETRIC,
                                        &solver->singular_unknown, &solver->trouble);
    solver->report.method = solver->factors.method;
    return outcome;
}

/* After a failure, goes down the plan to an attempt that can be set up. */
static bool recover(FgLinearSolver *solver, FgOutcome outcome) {
    FgError without_factors = {0};
    const bool needs_definite = solver->options.method == FG_CG;
    while ((outcome == FG_FAILED || (outcome == FG_INDEFINITE && !needs_definite)) &&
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
    solver->has_failed = true;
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

/* An attempt that has served is kept for the new values. After a failure the plan starts again. */
bool fg_linear_refresh(FgLinearSolver *solver) {
    if (solver->has_failed) {
        solver->attempt = 0;
        solver->has_solved = solver->has_failed = false;
    }
    return recover(solver, prepare(solver));
}

/* Factors that needed no refinement are trusted for the later steps of a long run. */
static FgOutcome solve_by_factors(FgLinearSolver *solver, const double *b, double *x) {
    fg_apply(solver->factors.inverse, b, x);
    if (solver->is_stable && solver->options.many_solves) return FG_DONE;
    const FgRefinement refinement = fg_refine(&solver->factors, b, x, solver->work);
    const double residual = solver->report.residual = refinement.residual;
    const double tolerance = solver->options.tolerance;
    solver->is_stable = refinement.was_accurate;
    if (residual <= tolerance) return FG_DONE;
    if (refinement.at_round_off) return fg_accept_round_off(residual, tolerance, &solver->trouble);
    if (isfinite(residual))
        fg_error_set(&solver->trouble, FG_NO_ANSWER,
                     "elimination was unstable: the relative residual is %.2g", residual);
    else
        fg_error_set(&solver->trouble, FG_NO_ANSWER, "the solution is not finite");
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
