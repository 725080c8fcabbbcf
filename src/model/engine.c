#include "model/engine.h"

#include "linear/vector.h"

const FgEngine fg_one_process = {.rank_count = 1};

static bool finish_assembly(FgModel *model, FgClock earlier, bool done, double *vector) {
    done = fg_model_agree(model, done, model->error);
    if (done && vector) fg_model_merge(model, vector);
    fg_model_clock(model, earlier);
    return done;
}

bool fg_model_matrix(FgModel *model, const FgForm *form, bool lumped, FgMatrix *matrix) {
    const FgClock earlier = fg_model_clock(model, FG_CLOCK_ASSEMBLE);
    const bool done = fg_assemble_matrix(&model->context, form, lumped, matrix);
    return finish_assembly(model, earlier, done, NULL);
}

bool fg_model_vector(FgModel *model, const FgForm *form, double *vector) {
    const FgClock earlier = fg_model_clock(model, FG_CLOCK_ASSEMBLE);
    return finish_assembly(model, earlier, fg_assemble_vector(&model->context, form, vector),
                           vector);
}

bool fg_model_matrix_and_vector(FgModel *model, const FgForm *bilinear, FgMatrix *matrix,
                                const FgForm *linear, double *vector) {
    const FgClock earlier = fg_model_clock(model, FG_CLOCK_ASSEMBLE);
    const bool done = fg_assemble_system(&model->context, bilinear, matrix, linear, vector);
    return finish_assembly(model, earlier, done, vector);
}

bool fg_model_is_diagonal(const FgModel *model, const FgMatrix *matrix, double *diagonal) {
    bool beside = false;
    for (int32_t row = 0; row < matrix->rows && !beside; row++)
        for (int r = 0; r < matrix->block; r++)
            FG_ROW_ENTRIES (matrix, row, r, j, at)
                beside |= matrix->value[at] != 0 && j != row * matrix->block + r;
    if (fg_anywhere(model, beside)) return false;
    fg_matrix_diagonal(matrix, diagonal);
    fg_model_merge(model, diagonal);
    return true;
}

void fg_model_multiply(const FgModel *model, const FgMatrix *matrix, const double *x, double *y) {
    fg_matrix_multiply(matrix, x, y);
    fg_model_merge(model, y);
}

void fg_model_magnitude(const FgModel *model, const FgMatrix *matrix, const double *x, double *y) {
    fg_matrix_magnitude(matrix, x, y);
    fg_model_merge(model, y);
}

void fg_model_merge(const FgModel *model, double *vector) {
    if (model->engine->merge) model->engine->merge(model, FG_SUM, vector);
}

void fg_model_reduce(const FgModel *model, FgReduction how, double *values, size_t count) {
    if (model->engine->reduce) model->engine->reduce(model, how, values, count);
}

bool fg_anywhere(const FgModel *model, bool verdict) {
    double value = verdict;
    fg_model_reduce(model, FG_MAXIMUM, &value, 1);
    return value > 0;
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
