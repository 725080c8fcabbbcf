/* A plan is a list of attempts, the quickest first and the sturdiest last. One child solver exists
 * at a time. It stays for new values of the matrix while it serves; a failure that another method
 * could overcome moves down the list, and after any other the list starts again. */
#include "solve/plan.h"

#include "linear/vector.h"
#include "solve/direct/direct.h"
#include "solve/iterative.h"
#include "solve/multigrid/multigrid.h"

#include <assert.h>
#include <math.h>

/* Steps: when nothing else is left, for a method that is either quick or useless, and under a
 * complete factorisation, which needs two or three. */
enum { LAST_RESORT_ITERATIONS = 5000, TRIAL_ITERATIONS = 120, POLISHING_ITERATIONS = 30 };
/* Up to this many unknowns the band stands in for a sparse solver that cannot be loaded. */
enum { SMALL_FOR_BAND = 10000 };
/* Up to this many, incomplete factors of several fields are nearly complete, and beat their blocks.
 */
enum { SMALL_FOR_FIELDS = 5000 };
/* From this many in 3D, complete factors of several fields take gigabytes. */
enum { LARGE_FOR_FIELDS = 100000 };
enum { MAX_ATTEMPTS = 8 };

typedef struct {
    FgMethod method;
    FgPreconditioning preconditioning;
    int max_iterations; /* 0 for a direct solver */
} Attempt;

typedef struct {
    FgSolver base;
    int count, current;
    Attempt attempts[MAX_ATTEMPTS];
    FgSolver *child; /* of the current attempt, or NULL */
    FgError trouble; /* the child's; the caller hears of it only if no attempt is left */
} Plan;

static void add(Plan *plan, FgMethod method, FgPreconditioning preconditioning, int iterations) {
    assert(plan->count < MAX_ATTEMPTS);
    plan->attempts[plan->count++] = (Attempt){method, preconditioning, iterations};
}

/* Up to this many unknowns a sparse factorisation is about as quick, and gives every digit. */
static double direct_limit(const FgLinearOperator *op, bool many_solves) {
    if (op->field_count > 1 && !op->blocks) return op->dimension == 3 ? LARGE_FOR_FIELDS : INFINITY;
    /* Several fields iterate slowly beside Newton's chords, which keep the factors. */
    if (op->field_count > 1) many_solves |= op->jacobian && op->in_time;
    if (op->dimension == 3) return many_solves ? 3e4 : 8e3;
    return many_solves ? 5e5 : op->symmetric || op->field_count > 1 ? 3e4 : 1e5;
}

/* The iterations that take about as long as a sparse factorisation would. */
static int iteration_budget(const FgLinearOperator *op) {
    const double count = (double)op->size;
    if (op->blocks && op->dimension == 2) return 60 + (int)(sqrt(count) / 4);
    return 150 +
           (int)fmin(op->dimension == 3 ? count / 200 : sqrt(count) / 5, LAST_RESORT_ITERATIONS);
}

/* Where multigrid suits an unsymmetric or indefinite matrix at all, it is quick. */
static void add_multigrid(Plan *plan, FgMethod method, int iterations) {
    const FgLinearOperator *op = plan->base.op;
    if (method == FG_CG || op->field_count == 1)
        add(plan, method, FG_MULTIGRID, op->symmetric ? iterations : TRIAL_ITERATIONS);
    else if (op->blocks && op->size > SMALL_FOR_FIELDS)
        add(plan, method, FG_BY_FIELDS, iterations);
}

static void plan_auto(Plan *plan) {
    const FgLinearOperator *op = plan->base.op;
    const int iterations = iteration_budget(op);
    const FgMethod method = op->symmetric && op->field_count == 1 ? FG_CG : FG_GMRES;
    const bool small = (double)op->size <= direct_limit(op, plan->base.options.many_solves);
    if (small) {
        add(plan, FG_DIRECT, FG_COMPLETE, 0);
        if (op->size <= SMALL_FOR_BAND) add(plan, FG_BAND, FG_COMPLETE, 0);
    }
    add_multigrid(plan, method, iterations);
    /* In 3D a factorisation costs so much that a second iteration is worth a try. */
    if (op->dimension == 3 && method == FG_CG) add(plan, FG_GMRES, FG_MULTIGRID, TRIAL_ITERATIONS);
    if (op->dimension == 3 && method != FG_CG &&
        (op->field_count == 1 || op->size > LARGE_FOR_FIELDS))
        add(plan, FG_GMRES, FG_INCOMPLETE, iterations);
    /* Factors serve for several of Newton's steps. In time that is left to its chords. */
    if (op->jacobian && !op->in_time && !small && method != FG_CG)
        add(plan, FG_GMRES, FG_COMPLETE, POLISHING_ITERATIONS);
    add(plan, FG_AUTO, FG_COMPLETE, 0);
    if (method == FG_CG) add(plan, FG_CG, FG_MULTIGRID, LAST_RESORT_ITERATIONS);
    if (op->blocks && !small) add(plan, FG_GMRES, FG_BY_FIELDS, LAST_RESORT_ITERATIONS);
    add(plan, FG_GMRES, FG_INCOMPLETE, LAST_RESORT_ITERATIONS);
}

static FgSolver *create_child(Plan *plan, Attempt attempt) {
    FgSolverOptions options = plan->base.options;
    options.method = attempt.method;
    if (attempt.max_iterations == 0)
        return fg_direct_solver(plan->base.op, options, &plan->trouble);
    return fg_iterative_solver(plan->base.op, options, attempt.preconditioning,
                               attempt.max_iterations, &plan->trouble);
}

static void drop_child(FgSolver *solver) {
    Plan *plan = (Plan *)solver;
    fg_solver_free(plan->child);
    plan->child = NULL;
}

/* If it is, the child that found out is kept, with its ordering. */
static bool band_is_cheap(Plan *plan) {
    plan->child = create_child(plan, (Attempt){.method = FG_BAND});
    if (plan->child && fg_direct_band_is_cheap(plan->child)) return true;
    drop_child(&plan->base);
    return false;
}

static void make_plan(Plan *plan) {
    const FgLinearOperator *op = plan->base.op;
    const FgMethod method = plan->base.options.method;
    if (!op->matrix) {
        add(plan, op->symmetric ? FG_CG : FG_BICGSTAB, FG_OPERATORS_OWN, op->max_iterations);
        if (method == FG_MATRIX_FREE) add(plan, FG_GMRES, FG_OPERATORS_OWN, op->max_iterations);
    } else if (method == FG_BAND || method == FG_DIRECT) {
        add(plan, method, FG_COMPLETE, 0);
    } else if (method != FG_AUTO && method != FG_MATRIX_FREE) {
        const int iterations = 2 * iteration_budget(op);
        if (op->size > FG_SMALLEST_LEVEL) add_multigrid(plan, method, iterations);
        if (method != FG_CG) add(plan, method, FG_INCOMPLETE, iterations);
        add(plan, method, FG_COMPLETE, POLISHING_ITERATIONS);
    } else if (band_is_cheap(plan)) {
        add(plan, FG_BAND, FG_COMPLETE, 0);
    } else {
        plan_auto(plan);
    }
}

static bool update_child(Plan *plan) {
    if (!plan->child) plan->child = create_child(plan, plan->attempts[plan->current]);
    if (!plan->child) return false;
    plan->child->renew = plan->base.renew;
    if (!fg_solver_update(plan->child)) return false;
    plan->base.report = plan->child->report;
    return true;
}

static bool is_final(const Plan *plan) {
    const FgCause cause = plan->trouble.cause;
    return plan->current + 1 == plan->count || cause == FG_SINGULAR || cause == FG_ROUND_OFF ||
           (cause == FG_INDEFINITE && plan->base.options.method == FG_CG);
}

/* After a failure, goes down the list to an attempt that can be set up. */
static bool fall_back(Plan *plan) {
    FgError *error = plan->base.error, without_factors = {0};
    for (drop_child(&plan->base); !is_final(plan); drop_child(&plan->base)) {
        if (plan->attempts[plan->current++].max_iterations == 0) without_factors = plan->trouble;
        if (update_child(plan)) return true;
    }
    plan->current = 0;
    *error = plan->trouble;
    if (error->cause == FG_INDEFINITE)
        fg_error_append(error, ", which cg needs: use the solver auto, direct or gmres");
    if (error->cause != FG_SINGULAR && without_factors.status != FG_OK)
        fg_error_append(error, "; %s", without_factors.message);
    return false;
}

static bool update(FgSolver *solver) {
    return update_child((Plan *)solver) || fall_back((Plan *)solver);
}

static bool solve_by_child(Plan *plan, const double *b, double *x) {
    plan->child->forcing = plan->base.forcing;
    return plan->child->solve(plan->child, b, x);
}

static bool solve(FgSolver *solver, const double *b, double *x) {
    Plan *plan = (Plan *)solver;
    if (!plan->child && !update(solver)) return false; /* the last solve failed */
    while (!solve_by_child(plan, b, x)) {
        if (!isfinite(fg_norm(solver->op->size, b)))
            return fg_fail(solver->error, FG_NO_ANSWER, "the right-hand side is not finite");
        if (!fall_back(plan)) return false;
    }
    solver->report = plan->child->report;
    return true;
}

FgSolver *fg_planned_solver(const FgLinearOperator *op, FgSolverOptions options, FgError *error) {
    assert(options.method != FG_CG || op->symmetric);
    Plan *plan = fg_solver_allocate(
        sizeof *plan, (FgSolver){update, solve, drop_child, op, options, .error = error});
    if (plan) make_plan(plan);
    return (FgSolver *)plan;
}
