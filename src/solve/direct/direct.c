/* A factorisation, then iterative refinement: it wins back the digits that pivoting for sparsity,
 * or the round-off of elimination in an ill-conditioned matrix, has cost. An answer is returned
 * only with its residual checked, or from factors that have already proved accurate. */
#include "solve/direct/direct.h"

#include "base/parallel.h"
#include "linear/vector.h"
#include "solve/direct/factor.h"

#include <math.h>

enum { MAX_STEPS = 10 };

/* Corrections as shares of x: one not worth computing, and one that a long run may leave out. */
#define SETTLED 1e-15
#define HARMLESS 1e-10

/* A residual as a share of |A| |x| above which elimination, and not round-off, is to blame. */
#define UNSTABLE 1e-13

typedef struct {
    FgSolver base;
    FgFactors factors;
    double *residual, *correction; /* [size] each */
    bool accurate;                 /* the last solution had nearly every digit before refinement */
} Direct;

/* b - A x, summed in extended precision. */
static void find_residual(const FgFactors *factors, const double *b, const double *x,
                          double *residual) {
    const FgMatrix *matrix = factors->matrix;
    const int64_t size = matrix->block;
    FG_OMP(parallel for if (fg_matrix_is_large(matrix)))
    for (int64_t node = 0; node < matrix->rows; node++)
        for (int64_t r = 0, i = node * size; r < size; r++, i++) {
            long double sum = b[i];
            FG_ROW_ENTRIES (matrix, node, r, j, at) sum -= (long double)matrix->value[at] * x[j];
            residual[i] = (double)sum;
        }
}

/* The size of x without its units. */
static double scaled_size(const FgFactors *factors, const double *x) {
    double largest = 0;
    for (size_t i = 0; i < fg_matrix_size(factors->matrix); i++) {
        const double size = fabs(x[i]) / factors->scaling.column[i];
        if (size > largest) largest = size;
    }
    return largest;
}

static void refine(Direct *direct, const double *b, double *x) {
    const FgFactors *factors = &direct->factors;
    const double size = scaled_size(factors, x);
    double before = INFINITY;
    find_residual(factors, b, x, direct->residual);
    for (int step = 0; step < MAX_STEPS; step++) {
        fg_apply(factors->inverse, direct->residual, direct->correction);
        const double change = scaled_size(factors, direct->correction) / size;
        if (step == 0) direct->accurate = change <= HARMLESS && isfinite(size);
        if (!(change < before)) break;
        fg_combine(direct->base.op->size, 1, direct->correction, 1, x);
        find_residual(factors, b, x, direct->residual);
        if (change * (step ? change / before : change) <= SETTLED || change > before / 2) break;
        before = change;
    }
}

/* Whether rounding x to double precision could account for the residual. */
static bool is_round_off(const Direct *direct, const double *x) {
    const size_t count = direct->base.op->size;
    const double *weight = direct->factors.scaling.row;
    fg_matrix_magnitude(direct->factors.matrix, x, direct->correction);
    return fg_weighted_norm(count, weight, direct->residual) <=
           UNSTABLE * fg_weighted_norm(count, weight, direct->correction);
}

static bool solve(FgSolver *solver, const double *b, double *x) {
    Direct *direct = (Direct *)solver;
    fg_apply(direct->factors.inverse, b, x);
    if (direct->accurate && solver->options.many_solves) return true;
    const double load = fg_norm(solver->op->size, b), tolerance = solver->options.tolerance;
    solver->report.residual = 0;
    if (load == 0) return true;
    refine(direct, b, x);
    const double residual = solver->report.residual =
        fg_norm(solver->op->size, direct->residual) / load;
    if (residual <= tolerance) return true;
    if (!isfinite(residual))
        return fg_fail_because(solver->error, FG_UNSUITED, "the solution is not finite");
    if (is_round_off(direct, x)) return fg_accept_round_off(residual, tolerance, solver->error);
    return fg_fail_because(solver->error, FG_UNSUITED,
                           "elimination was unstable: the relative residual is %.2g", residual);
}

static bool update(FgSolver *solver) {
    Direct *direct = (Direct *)solver;
    direct->accurate = false;
    direct->residual = FG_NEW(&solver->value_pool, double, solver->op->size);
    direct->correction = FG_NEW(&solver->value_pool, double, solver->op->size);
    const bool done =
        direct->residual && direct->correction &&
        fg_factor(&direct->factors, solver->options.method,
                  solver->op->symmetric ? FG_SYMMETRIC : FG_UNSYMMETRIC, solver->error);
    solver->report.method = fg_method_name(direct->factors.method);
    solver->report.definite = done && fg_factors_are_definite(&direct->factors);
    return done;
}

static void release(FgSolver *solver) { fg_factors_free(&((Direct *)solver)->factors); }

FgSolver *fg_direct_solver(const FgLinearOperator *op, FgSolverOptions options, FgError *error) {
    Direct *direct = fg_solver_allocate(
        sizeof *direct, (FgSolver){update, solve, release, op, options, .error = error});
    if (direct) direct->factors = (FgFactors){.matrix = op->matrix, .fixed = op->constrained};
    return (FgSolver *)direct;
}

bool fg_direct_band_is_cheap(FgSolver *solver) {
    return fg_band_is_cheap(&((Direct *)solver)->factors, solver->options.many_solves,
                            solver->error);
}
