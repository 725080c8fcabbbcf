#include "linear/solver.h"

#include "linear/band.h"

struct FgLinearSolver {
    FgPool pool, factors;
    const FgMatrix *matrix;
    FgLinearOptions options;
    FgOrdering ordering;
    FgInverse inverse;
};

const char *fg_method_name(FgMethod method) {
    static const char *const names[] = {"auto", "band", "direct", "cg", "gmres", "bicgstab"};
    return names[method];
}

FgLinearSolver *fg_linear_create(const FgMatrix *matrix, const FgLinearOptions *options,
                                 FgError *error) {
    FgPool pool = fg_pool(error);
    FgLinearSolver *solver = FG_NEW(&pool, FgLinearSolver, 1);
    if (!solver) return NULL;
    *solver = (FgLinearSolver){
        .pool = pool, .factors = fg_pool(error), .matrix = matrix, .options = *options};
    if (fg_order_band(&solver->pool, matrix, &solver->ordering) && fg_linear_refresh(solver))
        return solver;
    fg_linear_free(solver);
    return NULL;
}

bool fg_linear_refresh(FgLinearSolver *solver) {
    const FgLinearOptions *options = &solver->options;
    FgScaling scaling;
    int64_t unknown = -1;
    fg_pool_free(&solver->factors);
    if (!fg_equilibrate(&solver->factors, solver->matrix, options->symmetric, &scaling))
        return false;
    FgOutcome outcome = fg_band_factor(&solver->factors, solver->matrix, &solver->ordering,
                                       &scaling, options->symmetric ? FG_SYMMETRIC : FG_UNSYMMETRIC,
                                       &solver->inverse, &unknown);
    if (outcome == FG_DONE)
        outcome = fg_check_regular(solver->matrix, &scaling, solver->inverse, &unknown,
                                   solver->pool.error);
    if (options->singular_unknown)
        *options->singular_unknown = outcome == FG_SINGULAR ? unknown : -1;
    return outcome == FG_DONE;
}

bool fg_linear_solve(FgLinearSolver *solver, const double *b, double *x) {
    fg_apply(solver->inverse, b, x);
    return true;
}

FgLinearReport fg_linear_report(const FgLinearSolver *solver) {
    (void)solver;
    return (FgLinearReport){FG_BAND, 0};
}

void fg_linear_free(FgLinearSolver *solver) {
    if (!solver) return;
    fg_pool_free(&solver->factors);
    fg_pool_free(&solver->pool);
}
