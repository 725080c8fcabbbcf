#include "system/floating.h"

#include "assembly/evaluate.h"

bool fg_floating_has(const FgModel *model, const FgFloating *floating, size_t unknown) {
    const FgFieldSpace *field = &model->space.fields[floating->field];
    const int32_t offset = (int32_t)unknown - field->first_unknown;
    return offset >= 0 && offset / field->components < field->numbering.node_count &&
           offset % field->components == floating->component &&
           fg_piece_of(floating->pieces, unknown) == floating->piece;
}

bool fg_floating_choose_pin(const FgModel *model, FgFloating *floating) {
    size_t first = 0;
    while (first < model->size && !fg_floating_has(model, floating, first)) first++;
    floating->pin = first < model->size ? (int32_t)first : -1;
    if (!model->engine->merge) return true;

    FgPool scratch = fg_pool(model->error);
    double *marks = FG_NEW(&scratch, double, model->size);
    if (!marks) return false;
    double chooser = floating->pin >= 0 ? model->engine->rank : -1;
    fg_model_reduce(model, FG_MAXIMUM, &chooser, 1);
    if (chooser == model->engine->rank) marks[first] = 1;
    fg_model_merge(model, marks);
    floating->pin = -1;
    for (size_t i = 0; i < model->size; i++)
        if (marks[i] > 0) floating->pin = (int32_t)i;
    fg_pool_free(&scratch);
    return true;
}

static void shift(const FgModel *model, const FgFloating *floating, double by, double *x) {
    for (size_t i = 0; i < model->size; i++)
        if (fg_floating_has(model, floating, i)) x[i] += by;
}

void fg_floating_balance(const FgModel *model, const FgFloating *floating, double *b) {
    double sums[2] = {0};
    for (size_t i = 0; i < model->size; i++)
        if (fg_floating_has(model, floating, i) && fg_model_owns(model, i)) {
            sums[0] += b[i];
            sums[1]++;
        }
    fg_model_reduce(model, FG_SUM, sums, 2);
    shift(model, floating, -sums[0] / sums[1], b);
}

static void copy_value(const void *user, const FgPoint *at, real *out) {
    (void)user;
    *out = at->jets[0];
}

static bool integrate_component(FgModel *model, const FgFloating *floating, const double *x,
                                double *integral) {
    const FgField *field = &model->step->space->fields[floating->field];
    const int operand = fg_operand(model->problem);
    const FgJet jet = {.component = field->first_component + floating->component,
                       .rate = (uint8_t)operand};
    const FgFunction integrand = {copy_value, .output_count = 1, .uses = FG_USES_JETS,
                                  .jet_count = 1, .jets = &jet};
    const FgMeasure cells = {FG_OVER_CELLS, -1, false};
    int degree[FG_SHAPE_COUNT] = {0};
    for (int shape = 0; shape < FG_SHAPE_COUNT; shape++)
        if (field->elements[shape]) degree[shape] = field->elements[shape]->degree;
    model->context.known[operand] = x;
    const bool done = fg_integrate(&model->context, &cells, degree, &integrand, integral, NULL);
    model->context.known[operand] = NULL;
    return done;
}

bool fg_floating_centre(FgModel *model, const FgFloating *floating, double *x) {
    FgPool scratch = fg_pool(model->error);
    double *part = FG_NEW(&scratch, double, model->size), integrals[2] = {0};
    bool done = part != NULL;
    for (int pass = 0; done && pass < 2; pass++) {
        for (size_t i = 0; i < model->size; i++)
            if (fg_floating_has(model, floating, i)) part[i] = pass == 0 ? x[i] : 1;
        done = integrate_component(model, floating, part, &integrals[pass]);
    }
    fg_pool_free(&scratch);
    if (!done) return false;
    fg_model_reduce(model, FG_SUM, integrals, 2);
    shift(model, floating, -integrals[0] / integrals[1], x);
    return true;
}
