/* Builds the preconditioner, runs the Krylov driver, and searches for a null vector when the
 * preconditioner calls for it. No solution is returned while a search that is due has not passed.
 */
#include "solve/iterative.h"

#include "solve/direct/factor.h"
#include "solve/krylov/incomplete.h"
#include "solve/krylov/krylov.h"
#include "solve/multigrid/multigrid.h"

#include <assert.h>

/* A large scalar problem under multigrid is spared the search unless there is a sign of trouble:
 * its null vectors are constant on some piece, which makes the cycle's answer to a random load
 * huge, or the operator is degenerate and converges slowly. So is a matrix like one that has been
 * solved. */
enum { ALWAYS_SEARCHED = 50000, SLOW_ITERATIONS = 40 };
#define SUSPICIOUS_GROWTH 1e8

typedef struct {
    FgSolver base;
    FgPreconditioning preconditioning;
    FgKrylov krylov;
    FgFactors factors; /* for FG_COMPLETE */
    bool has_solved;
} Iterative;

/* A weak form may be written with either sign. The first free unknown tells which. */
static bool is_negative(const FgLinearOperator *op) {
    size_t first = 0;
    while (first < op->size && fg_is_constrained(op, first)) first++;
    return first < op->size && *fg_matrix_diagonal_entry(op->matrix, first) < 0;
}

static bool negate(FgPool *pool, const FgLinearOperator *op, FgMatrix *negative) {
    if (!fg_matrix_copy(pool, -1, op->matrix, negative)) return false;
    for (size_t i = 0; i < op->size; i++)
        if (fg_is_constrained(op, i)) *fg_matrix_diagonal_entry(negative, i) = 1;
    return true;
}

static bool use_multigrid(Iterative *iterative, FgPreconditioner *result, FgScaling *scaling) {
    const FgLinearOperator *op = iterative->base.op;
    FgPool *pool = &iterative->base.value_pool;
    FgMatrix positive = *op->matrix;
    FgMultigrid multigrid;
    result->negative = is_negative(op);
    if ((result->negative && !negate(pool, op, &positive)) ||
        !fg_multigrid_create(pool, &positive, op, iterative->krylov.method == FG_CG, &multigrid))
        return false;
    *scaling = (FgScaling){multigrid.scale, multigrid.scale};
    result->inverse = multigrid.cycle;
    const bool large_scalar =
        op->size > ALWAYS_SEARCHED && positive.block == 1 && op->field_count == 1;
    if (multigrid.growth < SUSPICIOUS_GROWTH && !op->rough_modes &&
        (large_scalar || iterative->has_solved))
        result->search = FG_SEARCH_ON_TROUBLE;
    return true;
}

/* One field's residuals compare best in the unknown's units; several have none in common. */
static bool precondition(Iterative *iterative, FgPreconditioner *result) {
    const FgLinearOperator *op = iterative->base.op;
    FgPool *pool = &iterative->base.value_pool;
    FgScaling scaling;
    bool done;
    *result = (FgPreconditioner){.search = FG_SEARCH_FIRST};
    switch (iterative->preconditioning) {
    case FG_MULTIGRID: done = use_multigrid(iterative, result, &scaling); break;
    case FG_INCOMPLETE:
        done = fg_equilibrate(pool, op->matrix, op->symmetric, &scaling) &&
               fg_incomplete_factor(pool, op->matrix, &scaling, &result->inverse);
        break;
    case FG_COMPLETE:
        done = fg_factor(&iterative->factors, FG_AUTO,
                         op->symmetric ? FG_SYMMETRIC : FG_UNSYMMETRIC, pool->error);
        scaling = iterative->factors.scaling;
        *result = (FgPreconditioner){iterative->factors.inverse, .search = FG_SEARCH_NEVER};
        break;
    default: *result = op->preconditioner; return true;
    }
    return done && fg_weigh_rows(pool, op, scaling, op->field_count == 1, result);
}

static bool search(Iterative *iterative) {
    if (!fg_krylov_check_regular(&iterative->krylov, iterative->base.error)) return false;
    iterative->krylov.preconditioner.search = FG_SEARCH_NEVER;
    return true;
}

/* Without a matrix there is no sturdier method, so an inconclusive search does not end the attempt.
 */
static bool update(FgSolver *solver) {
    Iterative *iterative = (Iterative *)solver;
    FgPreconditioner *preconditioner = &iterative->krylov.preconditioner;
    if (!precondition(iterative, preconditioner) ||
        !fg_krylov_allocate(&solver->value_pool, &iterative->krylov))
        return false;
    if (preconditioner->search != FG_SEARCH_FIRST || search(iterative)) return true;
    preconditioner->search = FG_SEARCH_AFTER;
    return !solver->op->matrix && solver->error->cause == FG_UNSUITED;
}

static bool solve(FgSolver *solver, const double *b, double *x) {
    Iterative *iterative = (Iterative *)solver;
    const FgNullSearch when = iterative->krylov.preconditioner.search;
    const FgSolverReport *report = &solver->report;
    const double tolerance = solver->options.tolerance;
    FgError *error = solver->error;
    if (!fg_krylov_solve(&iterative->krylov, tolerance, b, x, &solver->report, error)) {
        const FgError reason = *error;
        const bool suspect = when == FG_SEARCH_ON_TROUBLE && reason.cause != FG_INDEFINITE;
        if (!suspect || search(iterative) || error->cause != FG_SINGULAR) *error = reason;
        return false;
    }
    const bool smooth = report->iterations > 0 && report->iterations < SLOW_ITERATIONS &&
                        report->residual <= tolerance;
    if (when == FG_SEARCH_NEVER || (when == FG_SEARCH_ON_TROUBLE && smooth) || search(iterative))
        return iterative->has_solved = true;
    /* Solved, but perhaps not uniquely. */
    return when == FG_SEARCH_AFTER && error->cause == FG_UNSUITED && fg_fail_singular(error, -1);
}

static void release(FgSolver *solver) { fg_factors_free(&((Iterative *)solver)->factors); }

FgSolver *fg_iterative_solver(const FgLinearOperator *op, FgSolverOptions options,
                              FgPreconditioning preconditioning, int max_iterations,
                              FgError *error) {
    assert((preconditioning == FG_OPERATORS_OWN) == !op->matrix);
    Iterative *iterative = fg_solver_allocate(
        sizeof *iterative, (FgSolver){update, solve, release, op, options, .error = error});
    if (!iterative) return NULL;
    iterative->base.report.method = fg_method_name(options.method);
    iterative->preconditioning = preconditioning;
    iterative->krylov =
        (FgKrylov){options.method, op->size, op->action, .max_iterations = max_iterations};
    iterative->factors = (FgFactors){.matrix = op->matrix, .fixed = op->constrained};
    return &iterative->base;
}
