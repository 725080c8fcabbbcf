/* Builds the preconditioner, runs the Krylov driver, and searches for a null vector when the
 * preconditioner calls for it. No solution is returned while a search that is due has not passed.
 *
 * A preconditioner is kept for new values of the matrix until the steps that it has wasted would
 * have paid for a new one. Whatever goes wrong under an old one is tried again under a new one. */
#include "solve/iterative.h"

#include "solve/block/block.h"
#include "solve/direct/factor.h"
#include "solve/krylov/incomplete.h"
#include "solve/krylov/krylov.h"
#include "solve/multigrid/multigrid.h"

#include <assert.h>
#include <float.h>
#include <math.h>

/* A large scalar problem under multigrid is spared the search unless there is a sign of trouble:
 * its null vectors are constant on some piece, which makes the cycle's answer to a random load
 * huge, or the operator is degenerate and converges slowly. So is a matrix like one that has been
 * solved. */
enum { ALWAYS_SEARCHED = 50000, SLOW_ITERATIONS = 40, SLOW_BY_FIELDS = 150 };
#define SUSPICIOUS_GROWTH 1e8

/* What it costs to build a preconditioner, in steps under it: measured for a multigrid, and for
 * sparse factors in 2D. */
enum { MULTIGRID_COST = 8, FACTORS_COST = 30 };
/* A solve under an old one is broken off at this many times the steps that it should take. */
enum { PATIENCE = 3 };
/* A smaller problem has a new preconditioner for each matrix. */
enum { WORTH_KEEPING = 5000 };

typedef struct {
    FgSolver base;
    FgPreconditioning preconditioning;
    FgKrylov krylov;
    FgFactors factors; /* for FG_COMPLETE */
    FgBlocks blocks;   /* for FG_BY_FIELDS */
    double *balanced;  /* [size], the weights for one load; NULL if the preconditioner's serve */
    bool has_solved;
    FgPool kept;   /* the preconditioner and the work vectors */
    double pace;   /* steps for each digit while it was new; 0 if that is not known */
    double credit; /* the steps that it may still waste */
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

/* Until the next update, which brings other values. */
static bool use_packed(Iterative *iterative) {
    FgPackedMatrix *packed =
        fg_matrix_pack(&iterative->base.value_pool, iterative->base.op->matrix);
    if (packed) iterative->krylov.matrix = (FgLinearMap){fg_packed_multiply, packed};
    return packed != NULL;
}

static bool use_multigrid(Iterative *iterative, FgPreconditioner *result, FgScaling *scaling) {
    const FgLinearOperator *op = iterative->base.op;
    FgPool *pool = &iterative->kept;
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
    const bool many_steps = !multigrid.factored && (result->search == FG_SEARCH_FIRST ||
                                                    iterative->base.options.many_solves);
    return !many_steps || !op->symmetric || !fg_packing_pays(op->matrix) || use_packed(iterative);
}

static bool use_fields(Iterative *iterative, FgPreconditioner *result, FgScaling *scaling) {
    const FgLinearOperator *op = iterative->base.op;
    FgBlocks blocks;
    if (!fg_blocks_create(&iterative->kept, op, !iterative->has_solved, &blocks)) return false;
    iterative->blocks = blocks;
    if (!blocks.paired && !(iterative->balanced = FG_NEW(&iterative->kept, double, op->size)))
        return false;
    *scaling = (FgScaling){blocks.scale, blocks.scale};
    result->inverse = blocks.inverse;
    if (blocks.regular ||
        (iterative->has_solved && blocks.growth < SUSPICIOUS_GROWTH && !op->rough_modes))
        result->search = FG_SEARCH_ON_TROUBLE;
    return true;
}

/* One field's residuals compare best in the unknown's units; several have none in common. */
static bool precondition(Iterative *iterative, FgPreconditioner *result) {
    const FgLinearOperator *op = iterative->base.op;
    FgPool *pool = &iterative->kept;
    FgScaling scaling;
    bool done;
    *result = (FgPreconditioner){.search = FG_SEARCH_FIRST};
    switch (iterative->preconditioning) {
    case FG_MULTIGRID: done = use_multigrid(iterative, result, &scaling); break;
    case FG_BY_FIELDS: done = use_fields(iterative, result, &scaling); break;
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
static bool build(Iterative *iterative) {
    FgSolver *solver = &iterative->base;
    FgPreconditioner *preconditioner = &iterative->krylov.preconditioner;
    fg_pool_free(&iterative->kept);
    iterative->balanced = NULL;
    solver->report.stale = false;
    iterative->pace = 0;
    iterative->credit = iterative->preconditioning == FG_COMPLETE ? FACTORS_COST : MULTIGRID_COST;
    if (!precondition(iterative, preconditioner) ||
        !fg_krylov_allocate(&iterative->kept, &iterative->krylov))
        return false;
    if (preconditioner->search != FG_SEARCH_FIRST || search(iterative)) return true;
    preconditioner->search = FG_SEARCH_AFTER;
    return !solver->op->matrix && solver->error->cause == FG_UNSUITED;
}

static bool update(FgSolver *solver) {
    Iterative *iterative = (Iterative *)solver;
    const FgLinearOperator *op = solver->op;
    const bool keepable = op->matrix && op->size > WORTH_KEEPING && !solver->renew;
    iterative->krylov.matrix = op->action;
    if (!keepable || iterative->pace == 0 || iterative->credit <= 0) return build(iterative);
    return solver->report.stale = true;
}

/* The digits that the last solve won, and at least one. */
static double digits_won(const FgSolverReport *report) {
    return fmax(log10(report->first_residual / fmax(report->residual, DBL_EPSILON)), 1);
}

static bool is_smooth(const Iterative *iterative, double tolerance) {
    const FgSolverReport *report = &iterative->base.report;
    const int slow = iterative->preconditioning == FG_BY_FIELDS ? SLOW_BY_FIELDS : SLOW_ITERATIONS;
    const bool tried =
        report->iterations > 0 || (iterative->has_solved && report->first_residual > 0);
    return tried && report->iterations < slow && report->residual <= tolerance;
}

static FgKrylov krylov_for(const Iterative *iterative, const double *b) {
    FgKrylov krylov = iterative->krylov;
    if (!iterative->balanced) return krylov;
    fg_blocks_balance(&iterative->blocks, iterative->base.op, b, krylov.work, iterative->balanced);
    krylov.preconditioner.weight = iterative->balanced;
    return krylov;
}

static bool solves_as_kept(Iterative *iterative, double tolerance, const double *b, double *x) {
    FgSolverReport *report = &iterative->base.report;
    FgKrylov krylov = krylov_for(iterative, b);
    FgError ignored;
    krylov.max_iterations = (int)fmin(
        krylov.max_iterations, PATIENCE * (iterative->credit - iterative->pace * log10(tolerance)));
    const bool solved = fg_krylov_solve(&krylov, tolerance, b, x, report, &ignored);
    report->stale = true;
    iterative->credit -= fmax(0, report->iterations - iterative->pace * digits_won(report));
    return solved && is_smooth(iterative, tolerance);
}

static bool solve_as_new(Iterative *iterative, double tolerance, const double *b, double *x) {
    FgSolver *solver = &iterative->base;
    const FgNullSearch when = iterative->krylov.preconditioner.search;
    const FgSolverReport *report = &solver->report;
    FgError *error = solver->error;
    const FgKrylov krylov = krylov_for(iterative, b);
    if (!fg_krylov_solve(&krylov, tolerance, b, x, &solver->report, error)) {
        const FgError reason = *error;
        const bool suspect = when == FG_SEARCH_ON_TROUBLE && reason.cause != FG_INDEFINITE;
        if (!suspect || search(iterative) || error->cause != FG_SINGULAR) *error = reason;
        return false;
    }
    if (report->iterations > 0 && iterative->pace == 0)
        iterative->pace = report->iterations / digits_won(report);
    const bool smooth = is_smooth(iterative, tolerance);
    if (when == FG_SEARCH_NEVER || (when == FG_SEARCH_ON_TROUBLE && smooth) || search(iterative))
        return iterative->has_solved = true;
    /* Solved, but perhaps not uniquely. */
    return when == FG_SEARCH_AFTER && error->cause == FG_UNSUITED && fg_fail_singular(error, -1);
}

static bool solve(FgSolver *solver, const double *b, double *x) {
    Iterative *iterative = (Iterative *)solver;
    const double tolerance = fmax(solver->options.tolerance, solver->forcing);
    if (!solver->report.stale) return solve_as_new(iterative, tolerance, b, x);
    const bool tried = iterative->credit > 0;
    if (tried && solves_as_kept(iterative, tolerance, b, x)) return true;
    const int spent = tried ? solver->report.iterations : 0;
    if (!build(iterative) || !solve_as_new(iterative, tolerance, b, x)) return false;
    solver->report.iterations += spent;
    return true;
}

static void release(FgSolver *solver) {
    fg_factors_free(&((Iterative *)solver)->factors);
    fg_pool_free(&((Iterative *)solver)->kept);
}

FgSolver *fg_iterative_solver(const FgLinearOperator *op, FgSolverOptions options,
                              FgPreconditioning preconditioning, int max_iterations,
                              FgError *error) {
    assert((preconditioning == FG_OPERATORS_OWN) == !op->matrix);
    Iterative *iterative = fg_solver_allocate(
        sizeof *iterative, (FgSolver){update, solve, release, op, options, .error = error});
    if (!iterative) return NULL;
    iterative->base.report.method = fg_method_name(options.method);
    iterative->preconditioning = preconditioning;
    iterative->kept = fg_pool(error);
    iterative->krylov =
        (FgKrylov){options.method, op->size, op->action, .max_iterations = max_iterations};
    iterative->factors = (FgFactors){.matrix = op->matrix, .fixed = op->constrained};
    return &iterative->base;
}
