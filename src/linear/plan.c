#include "linear/plan.h"

#include <math.h>

enum { LAST_RESORT_ITERATIONS = 5000, POLISHING_ITERATIONS = 30 };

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

static void add_iterations(FgPlan *plan, const FgLinearOptions *options, FgMethod method,
                           int iterations) {
    /* Where multigrid suits an unsymmetric matrix at all, it is quick. */
    const int trial = options->symmetric ? iterations : 120;
    if (method == FG_CG || !options->coupled) add(plan, method, FG_MULTIGRID, trial);
    if (method != FG_CG) add(plan, method, FG_INCOMPLETE, iterations);
}

FgPlan fg_plan(const FgMatrix *matrix, const FgLinearOptions *options, bool band_is_cheap) {
    const double count = (double)fg_matrix_size(matrix);
    const int iterations = patience(count, options->dimension);
    const FgMethod method = options->method;
    FgPlan plan = {0};
    if (method == FG_BAND || method == FG_DIRECT) {
        add(&plan, method, FG_COMPLETE, 0);
    } else if (method != FG_AUTO) {
        add_iterations(&plan, options, method, 3 * iterations);
        add(&plan, method, FG_COMPLETE, POLISHING_ITERATIONS);
    } else if (band_is_cheap) {
        add(&plan, FG_BAND, FG_COMPLETE, 0);
    } else {
        const FgMethod krylov = options->symmetric && !options->coupled ? FG_CG : FG_GMRES;
        const bool small = count <= direct_limit(options);
        if (small) add(&plan, FG_DIRECT, FG_COMPLETE, 0);
        if (small && count <= 1e4) add(&plan, FG_BAND, FG_COMPLETE, 0);
        add_iterations(&plan, options, krylov, iterations);
        /* A large indefinite problem in 3D is mostly a definite one with a few low modes. */
        if (krylov == FG_CG && options->dimension == 3) add(&plan, FG_GMRES, FG_MULTIGRID, 240);
        add(&plan, FG_AUTO, FG_COMPLETE, 0);
        if (krylov == FG_CG) add(&plan, FG_CG, FG_MULTIGRID, LAST_RESORT_ITERATIONS);
        add(&plan, FG_GMRES, FG_INCOMPLETE, LAST_RESORT_ITERATIONS);
    }
    return plan;
}
