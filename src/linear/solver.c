#include "linear/solver.h"

#include <assert.h>
#include <float.h>

const char *fg_method_name(FgMethod method) {
    static const char *const names[] = {"auto",  "band",     "direct",     "cg",
                                        "gmres", "bicgstab", "matrix-free"};
    return names[method];
}

void *fg_solver_allocate(size_t size, FgSolver base) {
    assert(size >= sizeof base && base.update && base.solve);
    base.pool = base.value_pool = fg_pool(base.error);
    FgSolver *solver = fg_pool_allocate(&base.pool, 1, size);
    if (solver) *solver = base;
    return solver;
}

bool fg_solver_update(FgSolver *solver) {
    fg_pool_free(&solver->value_pool);
    return solver->update(solver);
}

void fg_solver_free(FgSolver *solver) {
    if (!solver) return;
    if (solver->release) solver->release(solver);
    fg_pool_free(&solver->value_pool);
    fg_pool_free(&solver->pool);
}

bool fg_accept_round_off(double residual, double tolerance, FgError *error) {
    return residual <= tolerance ||
           (tolerance >= DBL_EPSILON / 4 && residual <= FG_WORST_RESIDUAL) ||
           fg_fail_because(
               error, FG_ROUND_OFF,
               "the solver did not converge: round-off stopped the relative residual at %.2g, "
               "and the tolerance is %.2g",
               residual, tolerance);
}
