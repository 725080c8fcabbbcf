#include "solve/plan.h"

#include "solve/multigrid/multigrid.h"

#include <math.h>

enum { LAST_RESORT_ITERATIONS = 5000, TRIAL_ITERATIONS = 120, POLISHING_ITERATIONS = 30 };
enum { SMALL_FOR_BAND = 10000 };

static void add(FgPlan *plan, FgMethod method, FgPreconditioner preconditioner, int iterations) {
    plan->attempts[plan->count++] = (FgAttempt){method, preconditioner, iterations};
}

/* Up to this many unknowns a sparse factorisation is about as quick, and gives every digit. */
static double direct_limit(const FgLinearOptions *options) {
    if (options->dimension == 3) return options->coupled ? 1e5 : options->many_solves ? 3e4 : 8e3;
    if (options->coupled) return INFINITY;
    return options->many_solves ? 5e5 : options->symmetric ? 3e4 : 1e5;
}

/* The iterations that take about as long as a sparse factorisation would. */
static int patience(double count, int dimension) {
    return 150 + (int)fmin(dimension == 3 ? count / 200 : sqrt(count) / 5, LAST_RESORT_ITERATIONS);
}

/* Where multigrid suits an unsymmetric or indefinite matrix at all, it is quick. */
static void add_multigrid(FgPlan *plan, const FgLinearOptions *options, FgMethod method,
                          int iterations) {
    if (method == FG_CG)
        add(plan, method, FG_MULTIGRID, iterations);
    else if (!options->coupled)
        add(plan, method, FG_MULTIGRID, options->symmetric ? iterations : TRIAL_ITERATIONS);
}

static void plan_auto(FgPlan *plan, const FgLinearOptions *options, double count) {
    const int iterations = patience(count, options->dimension);
    const FgMethod method = options->symmetric && !options->coupled ? FG_CG : FG_GMRES;
    if (count <= direct_limit(options)) {
        add(plan, FG_DIRECT, FG_COMPLETE, 0);
        if (count <= SMALL_FOR_BAND) add(plan, FG_BAND, FG_COMPLETE, 0);
    }
    add_multigrid(plan, options, method, iterations);
    /* In 3D a factorisation costs so much that a second iteration is worth a try. */
    if (options->dimension == 3 && method == FG_CG)
        add(plan, FG_GMRES, FG_MULTIGRID, TRIAL_ITERATIONS);
    if (options->dimension == 3 && method != FG_CG) add(plan, FG_GMRES, FG_INCOMPLETE, iterations);
    add(plan, FG_AUTO, FG_COMPLETE, 0);
    if (method == FG_CG) add(plan, FG_CG, FG_MULTIGRID, LAST_RESORT_ITERATIONS);
    add(plan, FG_GMRES, FG_INCOMPLETE, LAST_RESORT_ITERATIONS);
}

FgPlan fg_plan(const FgMatrix *matrix, const FgLinearOptions *options, bool band_is_cheap) {
    const double count = (double)fg_matrix_size(matrix);
    const FgMethod method = band_is_cheap ? FG_BAND : options->method;
    FgPlan plan = {0};
    if (method == FG_AUTO) {
        plan_auto(&plan, options, count);
    } else if (method == FG_BAND || method == FG_DIRECT) {
        add(&plan, method, FG_COMPLETE, 0);
    } else {
        const int iterations = 2 * patience(count, options->dimension);
        if (count > FG_SMALLEST_LEVEL) add_multigrid(&plan, options, method, iterations);
        if (method != FG_CG) add(&plan, method, FG_INCOMPLETE, iterations);
        add(&plan, method, FG_COMPLETE, POLISHING_ITERATIONS);
    }
    return plan;
}
