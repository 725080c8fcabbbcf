/* The lowest modes of K x = lambda M x, a stage for each. Reports are of the lowest. */
#include "model/engine.h"
#include "solve/eigen/eigen.h"
#include "study/run.h"
#include "system/motions.h"

#include <string.h>

static bool assemble(FgModel *model, FgPool *pool, int rate, FgLinearOperator *op) {
    const bool lumped = rate > 0 && model->step->lumped;
    FgMatrix *matrix = FG_NEW(pool, FgMatrix, 1);
    *op = (FgLinearOperator){.symmetric = true,
                             .constrained = fg_constraints_flags(pool, &model->constraints)};
    if (!matrix || !op->constrained || !fg_matrix_create(pool, &model->context, matrix) ||
        !fg_model_matrix(model, model->step->matrices[rate], lumped, matrix))
        return false;
    fg_constraints_eliminate(&model->constraints, matrix, NULL);
    fg_operator_use_matrix(op, matrix);
    return true;
}

/* What the multigrid needs to know of the stiffness. */
static bool describe(FgModel *model, FgPool *pool, FgLinearOperator *op) {
    op->dimension = model->mesh.dimension;
    op->field_count = model->space.field_count;
    op->rough_modes = model->step->matrices[0]->reduced || model->step->matrices[2]->reduced;
    if (op->field_count > 1 || op->dimension == 1) return true;
    FgMotions motions;
    if (!fg_motions_create(pool, model, 0, &motions)) return false;
    double *modes = FG_NEW(pool, double, op->size *(size_t)motions.count);
    for (size_t k = 0; modes && k < op->size * (size_t)motions.count; k++)
        modes[k] = fg_motion_at(&motions, (int)(k / op->size), k % op->size);
    op->modes = modes;
    op->mode_count = motions.count;
    return modes && fg_from_vertices(pool, &model->space, &op->from_vertices, &op->vertex_nodes);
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
    FG_SCRATCH(scratch, model->error);
    FgLinearOperator stiffness, mass;
    FgEigenpairs *pairs = run->state = FG_NEW(&run->pool, FgEigenpairs, 1);
    if (!pairs || !assemble(model, &scratch, 0, &stiffness) || !assemble(model, &scratch, 2, &mass))
        return false;
    const FgClock before = fg_model_clock(model, FG_CLOCK_SOLVE);
    const FgSolverOptions options = {model->method, model->tolerance, true};
    const bool done =
        describe(model, &scratch, &stiffness) &&
        fg_eigen_lowest(&run->pool, &stiffness, &mass, model->step->mode_count, options, pairs);
    fg_model_clock(model, before);
    run->stages = pairs->count;
    return done && record(run, pairs);
}

static bool show(const FgRun *run, int64_t mode) {
    const FgEigenpairs *pairs = run->state;
    const size_t size = run->model->size;
    memcpy(run->model->state[0], pairs->vectors + (size_t)mode * size, size * sizeof(double));
    return true;
}

static bool advance(FgRun *run, int64_t count) { return show(run, run->done + count - 1); }

static bool conclude(FgRun *run) { return show(run, 0); }

const FgProcedure fg_modes = {.start = start, .advance = advance, .conclude = conclude};
