/* The lowest modes of K x = lambda M x, a stage for each. Reports are of the lowest. */
#include "linear/vector.h"
#include "model/engine.h"
#include "solve/eigen/eigen.h"
#include "study/run.h"

#include <string.h>

typedef struct {
    FgMatrix stiffness, mass;
    FgEigenpairs pairs;
} Modes;

static bool assemble(FgRun *run, Modes *modes) {
    FgModel *model = run->model;
    if (!fg_matrix_create(&run->pool, &model->context, &modes->stiffness) ||
        !fg_matrix_create(&run->pool, &model->context, &modes->mass))
        return false;
    return fg_model_matrix(model, model->step->matrices[0], false, &modes->stiffness) &&
           fg_model_matrix(model, model->step->matrices[2], model->step->lumped, &modes->mass);
}

static bool record(FgRun *run, const FgEigenpairs *pairs) {
    FgModel *model = run->model;
    if (pairs->count == 0)
        return fg_fail(model->error, FG_NO_ANSWER,
                       "there are no modes: every unknown is fixed or has no mass");
    if (pairs->count < model->step->mode_count)
        fg_model_warn(model, "this mesh has only %d of the %d modes asked for", pairs->count,
                      model->step->mode_count);
    if (pairs->values[0] < 0)
        fg_model_warn(model, "a negative eigenvalue belongs to a mode that grows and does not "
                             "swing; its frequency is given as 0");
    double *frequencies = FG_NEW(&run->pool, double, pairs->count);
    if (!frequencies) return false;
    for (int k = 0; k < pairs->count; k++)
        frequencies[k] = sqrt(fmax(pairs->values[k], 0)) / (2 * M_PI);
    model->findings.solver = pairs->method;
    model->findings.iterations = pairs->solves;
    return fg_model_record(model, "eigenvalues", pairs->values, pairs->count, true) &&
           fg_model_record(model, "frequencies", frequencies, pairs->count, true);
}

static bool start(FgRun *run) {
    FgModel *model = run->model;
    if (!fg_step_is_symmetric(model->step))
        return fg_fail(model->error, FG_BAD_INPUT,
                       "%s: `modes` needs symmetric matrices, and this equation's are not",
                       model->problem->spec);
    Modes *modes = FG_NEW(&run->pool, Modes, 1);

    run->state = modes;
    if (!modes || !assemble(run, modes)) return false;
    const FgEigenProblem problem = {&modes->stiffness, &modes->mass, &model->constraints,
                                    model->step->mode_count};
    const FgClock before = fg_model_clock(model, FG_CLOCK_SOLVE);
    const bool done = fg_eigen_lowest(&run->pool, &problem, &modes->pairs);
    fg_model_clock(model, before);
    run->stages = modes->pairs.count;
    return done && record(run, &modes->pairs);
}

static void show(const FgRun *run, int64_t mode) {
    const Modes *modes = run->state;
    const size_t size = run->model->size;
    memcpy(run->model->state[0], modes->pairs.vectors + (size_t)mode * size, size * sizeof(double));
}

static bool advance(FgRun *run, int64_t count) {
    show(run, run->done + count - 1);
    return true;
}

static bool conclude(FgRun *run) {
    const Modes *modes = run->state;
    FgModel *model = run->model;
    double *force = FG_NEW(&run->pool, double, 2 * model->size);
    if (!force) return false;
    double *inertia = force + model->size;
    show(run, 0);
    fg_model_multiply(model, &modes->stiffness, model->state[0], force);
    fg_model_multiply(model, &modes->mass, model->state[0], inertia);
    fg_combine(model->size, -modes->pairs.values[0], inertia, 1, force);
    fg_constraints_take(&model->constraints, force, model->constraints.reactions);
    fg_pool_release(&run->pool, force);
    return true;
}

const FgProcedure fg_modes = {.start = start, .advance = advance, .conclude = conclude};
