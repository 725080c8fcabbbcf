/* The constant is a null vector of the matrix and, as for a pressure, of its transpose. So a
 * right-hand side that sums to zero over the members has a solution, and the pin's own equation
 * follows from the others. Every process chooses the same pin. */
#include "system/floating.h"

#include "system/leak.h"

static bool choose_pin(const FgModel *model, FgFloating *floating) {
    size_t first = 0;
    while (first < model->size && !floating->members[first]) first++;
    floating->pin = first < model->size ? (int32_t)first : -1;
    if (!model->engine->merge) return true;

    FG_SCRATCH(scratch, model->error);
    double *marks = FG_NEW(&scratch, double, model->size);
    if (!marks) return false;
    double chooser = floating->pin >= 0 ? model->engine->rank : -1;
    fg_model_reduce(model, FG_MAXIMUM, &chooser, 1);
    if (chooser == model->engine->rank) marks[first] = 1;
    fg_model_merge(model, marks);
    floating->pin = -1;
    for (size_t i = 0; i < model->size; i++)
        if (marks[i] > 0) floating->pin = (int32_t)i;
    return true;
}

bool fg_floating_add(FgModel *model, const FgRemoved *removed, const FgPieces *pieces,
                     int32_t piece, int field, int component) {
    FgConstraints *constraints = &model->constraints;
    const FgFieldSpace *space = &model->space.fields[field];
    FgFloating *floating = FG_NEW(&constraints->floating_pool, FgFloating, 1);
    bool *members = FG_NEW(&constraints->floating_pool, bool, model->size);
    if (!floating || !members) return false;
    for (int32_t node = 0; node < space->numbering.node_count; node++) {
        const int32_t unknown = fg_unknown_of(space, node, component);
        members[unknown] = fg_piece_of(pieces, (size_t)unknown) == piece;
    }
    *floating = (FgFloating){constraints->floating, field, component, -1, members};
    constraints->floating = floating;
    /* A nonlinear problem's load is its whole residual, where a source cannot be told apart. */
    const bool has_source = !model->step->nonlinear && model->step->load->tests[field];
    return choose_pin(model, floating) &&
           (has_source || fg_check_net_flow(model, removed, floating));
}

static void shift(const FgModel *model, const FgFloating *floating, double by, double *x) {
    for (size_t i = 0; i < model->size; i++)
        if (floating->members[i]) x[i] += by;
}

void fg_floating_project(const FgModel *model, double *b) {
    for (const FgFloating *floating = model->constraints.floating; floating;
         floating = floating->next) {
        double sums[2] = {0};
        for (size_t i = 0; i < model->size; i++)
            if (floating->members[i] && fg_model_owns(model, i)) {
                sums[0] += b[i];
                sums[1]++;
            }
        fg_model_reduce(model, FG_SUM, sums, 2);
        shift(model, floating, -sums[0] / sums[1], b);
    }
}

static bool centre(FgModel *model, const FgFloating *floating, double *x) {
    const FgStep *step = model->step;
    const int component =
        step->space->fields[floating->field].first_component + floating->component;
    FG_SCRATCH(scratch, model->error);
    double *part = FG_NEW(&scratch, double, model->size);
    double totals[step->totals->number_count], integrals[2]; /* of x, and of 1 */
    if (!part) return false;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < model->size; i++)
            if (floating->members[i]) part[i] = pass == 0 ? x[i] : 1;
        model->context.known[fg_operand(model->problem)] = part;
        const bool done = fg_integrate(&model->context, step->totals, totals, NULL);
        model->context.known[fg_operand(model->problem)] = NULL;
        if (!done) return false;
        integrals[pass] = totals[component];
    }
    fg_model_reduce(model, FG_SUM, integrals, 2);
    shift(model, floating, -integrals[0] / integrals[1], x);
    return true;
}

bool fg_floating_centre(FgModel *model, double *x) {
    for (const FgFloating *floating = model->constraints.floating; floating;
         floating = floating->next)
        if (!centre(model, floating, x)) return false;
    return true;
}
