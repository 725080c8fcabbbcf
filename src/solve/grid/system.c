#include "solve/grid/system.h"

#include "linear/vector.h"

#include <string.h>

static void put_fixed(const FgFreeSystem *system, const double *values, double *vector) {
    for (int32_t i = 0; i < system->fixed_count; i++)
        vector[system->fixed[i]] = values ? values[i] : 0;
}

/* Moves the fixed values to the right side, and keeps the load of their rows in the reactions. */
static void lift(const FgFreeSystem *system, double *f, double *u, double *spare) {
    bool any = false;
    for (int32_t i = 0; i < system->fixed_count; i++) {
        system->reactions[i] = -f[system->fixed[i]];
        any |= system->values[i] != 0;
    }
    if (any) {
        put_fixed(system, system->values, u);
        fg_apply(system->whole, u, spare);
        fg_combine(system->count, -1, spare, 1, f);
        put_fixed(system, NULL, u);
    }
    put_fixed(system, NULL, f);
}

/* A singular system hides behind a load that balances, and with any other it wanders until the
 * iterations run out. So where many are allowed, the check comes before the solve. */
static FgOutcome iterate(const FgFreeSystem *system, const FgKrylov *krylov, const double *f,
                         double *u, FgLinearReport *report, FgError *error) {
    FgError verdict = {0};
    FgOutcome regular = FG_DONE;
    int64_t unknown;
    if (system->scale && system->persist)
        regular = fg_krylov_check_regular(krylov, system->scale, &unknown, &verdict);
    if (regular != FG_SINGULAR) {
        const int earlier = report->iterations;
        const FgOutcome outcome = fg_krylov_solve(krylov, system->tolerance, f, u, report, error);
        report->iterations += earlier;
        if (outcome != FG_DONE) return outcome;
        if (system->scale && !system->persist)
            regular = fg_krylov_check_regular(krylov, system->scale, &unknown, &verdict);
    }
    if (regular != FG_DONE) *error = verdict;
    return regular == FG_FAILED ? FG_SINGULAR : regular; /* solved, but perhaps not uniquely */
}

FgOutcome fg_free_system_solve(const FgFreeSystem *system, double *f, double *u,
                               FgLinearReport *report, FgError *error) {
    FgPool scratch = fg_pool(error);
    FgKrylov krylov = {.method = system->symmetric ? FG_CG : FG_BICGSTAB,
                       .count = system->count,
                       .matrix = system->eliminated,
                       .preconditioner = system->preconditioner,
                       .weight = system->weight,
                       .max_iterations = system->max_iterations};
    FgOutcome outcome = FG_FAILED;
    *report = (FgLinearReport){0};
    if (fg_krylov_allocate(&scratch, &krylov)) {
        lift(system, f, u, krylov.work);
        outcome = iterate(system, &krylov, f, u, report, error);
        const bool hope = outcome == (system->symmetric ? FG_INDEFINITE : FG_FAILED);
        krylov.method = FG_GMRES;
        if (hope && system->persist && fg_krylov_allocate(&scratch, &krylov)) {
            memset(u, 0, system->count * sizeof *u);
            outcome = iterate(system, &krylov, f, u, report, error);
        }
    }
    if (outcome == FG_DONE) {
        put_fixed(system, system->values, u);
        fg_apply(system->whole, u, f);
        for (int32_t i = 0; i < system->fixed_count; i++)
            system->reactions[i] += f[system->fixed[i]];
    }
    fg_pool_free(&scratch);
    return outcome;
}
