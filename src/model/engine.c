#include "model/engine.h"

#include "linear/vector.h"

static bool create_mesh(FgModel *model, const FgMeshSource *source) {
    return fg_mesh_create(&model->mesh, source, model->error);
}

static bool create_space(FgModel *model) {
    if (!fg_space_create(&model->space, &model->mesh, model->step->space,
                         model->step->periodic_count, model->step->periodic, model->places,
                         model->error))
        return false;
    model->total_unknowns = model->space.unknown_count;
    model->total_cells = fg_cell_count(&model->mesh);
    return true;
}

static void *create_solver(FgModel *model, const FgMatrix *matrix, const FgLinearOptions *options) {
    return fg_linear_create(matrix, options, model->error);
}

static bool refresh_solver(void *solver) { return fg_linear_refresh(solver); }

static bool solve(FgModel *model, void *solver, const double *b, double *x) {
    const bool done = fg_linear_solve(solver, b, x);
    const FgLinearReport report = fg_linear_report(solver);
    model->findings.solver = fg_method_name(report.method);
    model->findings.iterations += report.iterations;
    model->findings.residual = report.residual;
    return done;
}

static void free_solver(void *solver) { fg_linear_free(solver); }

const FgEngine fg_one_process = {.rank_count = 1,
                                 .create_mesh = create_mesh,
                                 .create_space = create_space,
                                 .create_solver = create_solver,
                                 .refresh_solver = refresh_solver,
                                 .solve = solve,
                                 .free_solver = free_solver};

bool fg_model_matrix(FgModel *model, const FgForm *form, FgMatrix *matrix) {
    const FgClock earlier = fg_model_clock(model, FG_CLOCK_ASSEMBLE);
    const bool done =
        fg_model_agree(model, fg_assemble_matrix(&model->context, form, matrix), model->error);
    fg_model_clock(model, earlier);
    return done;
}

bool fg_model_load(FgModel *model, double *load) {
    const FgClock earlier = fg_model_clock(model, FG_CLOCK_ASSEMBLE);
    const bool done = fg_model_agree(
        model, fg_assemble_vector(&model->context, model->step->load, load), model->error);
    if (done) fg_model_merge(model, load);
    fg_model_clock(model, earlier);
    return done;
}

bool fg_model_stiffness_and_load(FgModel *model, FgMatrix *stiffness, double *load) {
    const FgClock earlier = fg_model_clock(model, FG_CLOCK_ASSEMBLE);
    const bool done = fg_assemble_system(&model->context, model->step->matrices[0], stiffness,
                                         model->step->load, load);
    if (done) fg_model_merge(model, load);
    fg_model_clock(model, earlier);
    return done;
}

void fg_model_multiply(const FgModel *model, const FgMatrix *matrix, const double *x, double *y) {
    fg_matrix_multiply(matrix, x, y);
    fg_model_merge(model, y);
}

void fg_model_merge(const FgModel *model, double *vector) {
    if (model->engine->merge) model->engine->merge(model, FG_SUM, vector);
}

void fg_model_reduce(const FgModel *model, FgReduction how, double *values, size_t count) {
    if (model->engine->reduce) model->engine->reduce(model, how, values, count);
}

bool fg_model_agree(const FgModel *model, bool done, FgError *error) {
    return model->engine->agree ? model->engine->agree(model, done, error) : done;
}

double fg_model_dot(const FgModel *model, const double *x, const double *y) {
    if (!model->owned) return fg_dot(model->size, x, y);
    double sum = 0;
    for (size_t i = 0; i < model->size; i++)
        if (model->owned[i]) sum += x[i] * y[i];
    fg_model_reduce(model, FG_SUM, &sum, 1);
    return sum;
}

double fg_model_norm(const FgModel *model, const double *x) {
    return model->owned ? sqrt(fg_model_dot(model, x, x)) : fg_norm(model->size, x);
}
