/* K u = f */
#include "base/number.h"
#include "solve/grid/solve.h"
#include "solve/line/chain.h"
#include "study/datum.h"
#include "study/run.h"
#include "system/system.h"

#include <string.h>

static const double NOTABLE_RESIDUAL = 1e-4;

static bool start(FgRun *run) {
    (void)run;
    return true;
}

/* The solve has reached its tolerance, or else the floor that round-off sets. */
static bool judge(FgModel *model) {
    const double residual = model->findings.residual, asked = model->request.tolerance;
    if (!isfinite(fg_model_norm(model, model->state[0])))
        return fg_fail(model->error, FG_NO_ANSWER, "the solution is too large for a double");
    if (residual > (asked > 0 ? asked : NOTABLE_RESIDUAL))
        fg_model_warn(model,
                      "round-off stops the relative residual at %s, above the tolerance of %s",
                      fg_format_rounded(residual, 2).text, fg_format_number(model->tolerance).text);
    return model->findings.iterations == 0 ||
           fg_model_record(model, "residual", &residual, 1, false);
}

static bool solve(FgModel *model, FgPool *scratch) {
    FgMatrix stiffness;
    double *u = model->state[0], *load = FG_NEW(scratch, double, model->size);
    fg_model_clock(model, FG_CLOCK_SETUP);
    if (!load || !fg_matrix_create(scratch, &model->context, &stiffness) ||
        !fg_model_stiffness_and_load(model, &stiffness, load))
        return false;
    fg_model_clock(model, FG_CLOCK_SOLVE);
    fg_held_put(model, 0, u);
    FgSystem *system = fg_system_create(model, &stiffness, false);
    const bool done = system && fg_system_solve(system, load, u);
    if (done) fg_system_take_residuals(system, load, u);
    fg_system_free(system);
    return done && judge(model);
}

/* The chain assembles as it eliminates, so all its time counts as the solve's. */
static bool try_chain(FgModel *model, bool *solved) {
    const FgHeld *held = &model->held;
    const FgChainFixed fixed = {held->count, held->unknowns, held->values[0], held->residuals};
    *solved = false;
    if (!model->step->chain || model->matrix_free || model->engine->merge ||
        (model->method != FG_AUTO && model->method != FG_BAND))
        return true;
    if (!fg_chain_solve(&model->context, &fixed, model->state[0], solved)) return false;
    if (*solved)
        model->findings.solver = fg_method_name(FG_BAND);
    else
        memset(model->state[0], 0, model->size * sizeof(double));
    return true;
}

/* It too assembles as it solves. What seems singular is left to the matrix, which can say why. */
static bool try_matrix_free(FgModel *model, bool *solved) {
    const FgHeld *held = &model->held;
    if (model->engine != &fg_one_process || (model->method != FG_AUTO && !model->matrix_free))
        return true;
    FgMatrixFree job = {&model->context, model->matrix_free,  model->tolerance,
                        held->count,     held->unknowns,      held->values[0],
                        held->residuals, .u = model->state[0]};
    const FgMatrixFreeOutcome outcome = fg_solve_matrix_free(&job);
    if (outcome != FG_SOLVED) return outcome == FG_DECLINED;
    model->findings.solver = "matrix-free";
    model->findings.iterations += job.report.iterations;
    model->findings.residual = job.report.residual;
    *solved = true;
    return judge(model);
}

static bool solve_somehow(FgRun *run) {
    bool solved;
    if (!try_chain(run->model, &solved)) return false;
    if (!solved && !try_matrix_free(run->model, &solved)) return false;
    if (solved) return true;
    FgPool scratch = fg_pool(run->model->error);
    const bool done = solve(run->model, &scratch);
    fg_pool_free(&scratch);
    if (done && run->model->matrix_free)
        fg_model_warn(run->model, "the matrix was assembled after all: matrix-free methods cannot "
                                  "tell it from a singular one");
    return done;
}

static bool advance(FgRun *run, int64_t count) {
    (void)count;
    FgModel *model = run->model;
    double datum;
    if (!fg_choose_datum(model, &datum)) return false;
    if (datum == 0) return solve_somehow(run);
    for (int32_t k = 0; k < model->held.count; k++) model->held.values[0][k] -= datum;
    memset(model->state[0], 0, model->size * sizeof(double));
    if (!solve_somehow(run) || !fg_held_at(model, model->context.t)) return false;
    for (size_t i = 0; i < model->size; i++) model->state[0][i] += datum;
    fg_held_put(model, 0, model->state[0]);
    return true;
}

const FgProcedure fg_steady_linear = {.start = start, .advance = advance};
