#include "study/scales.h"

/* A solution that has faded below this share of what it once was counts as that large still, since
 * the round-off in terms like exp(u) - 1 does not fade with it. */
#define FADED 1e-6
/* No field counts as smaller than this share of what the others could make of it. */
#define RESTING 1e-3

static void mark_field(const FgModel *model, int index, uint16_t *kinds) {
    const FgFieldSpace *field = model->space.fields + index;
    const int32_t count = field->numbering.node_count * field->components;
    for (int32_t i = 0; i < count; i++) kinds[field->first_unknown + i] = (uint16_t)(2 * index);
    if (model->mesh.dimension > 1) return;
    const FgElement *element = field->numbering.elements[0];
    const int32_t cells = fg_cell_count(&model->mesh);
    for (int dof = 0; dof < element->dof_count; dof++)
        for (int32_t cell = 0; element->dofs[dof].derivative && cell < cells; cell++)
            for (int c = 0; c < field->components; c++)
                kinds[fg_unknown_of(field, fg_node_of(&field->numbering, 0, cell, dof), c)] |= 1;
}

bool fg_yardstick_create(FgPool *pool, FgYardstick *yardstick, const FgBalance *balance) {
    const FgModel *model = balance->model;
    const int count = 2 * model->space.field_count;
    uint16_t *kinds = FG_NEW(pool, uint16_t, model->size);
    double *by_kind = FG_NEW(pool, double, 4 * count);
    double *rows = FG_NEW(pool, double, 3 * model->size);
    if (!kinds || !by_kind || !rows) return false;
    *yardstick = (FgYardstick){.balance = balance,
                               .kind_count = count,
                               .kinds = kinds,
                               .largest = by_kind,
                               .ever = by_kind + count,
                               .sums = by_kind + 2 * count,
                               .per_row = rows,
                               .work = {rows + model->size, rows + 2 * model->size}};
    for (int field = 0; field < model->space.field_count; field++) mark_field(model, field, kinds);
    return true;
}

static void magnitude(const FgYardstick *yardstick, const double *x, double *y) {
    fg_matrix_magnitude(&yardstick->balance->jacobian, x, y);
    fg_model_merge(yardstick->balance->model, y);
}

/* The rows that stand for no equation. */
static void zero_unsolved(const FgBalance *balance, double *vector) {
    fg_held_zero(balance->model, vector);
    if (balance->factoring == FG_BY_SYSTEM) fg_system_zero_pins(balance->system, vector);
}

static double larger(double a, double b) { return a > b ? a : b; }

/* In a fluid at rest the velocity is mere round-off, and so are all terms of rows such as div u =
 * 0. Those rows are held against the velocity that the forces in the others could cause. */
static void size_resting_rows(const FgYardstick *yardstick, double *typical, double *sizes) {
    const FgModel *model = yardstick->balance->model;
    const uint16_t *kinds = yardstick->kinds;
    double *diagonal = yardstick->work[1];
    double *forces = yardstick->sums, *stiffnesses = forces + yardstick->kind_count;
    fg_matrix_diagonal(&yardstick->balance->jacobian, diagonal);
    fg_model_merge(model, diagonal);
    zero_unsolved(yardstick->balance, diagonal);
    for (int kind = 0; kind < yardstick->kind_count; kind++) forces[kind] = stiffnesses[kind] = 0;
    for (size_t i = 0; i < model->size; i++) {
        if (diagonal[i] == 0 || !fg_model_owns(model, i)) continue;
        forces[kinds[i]] += sizes[i];
        stiffnesses[kinds[i]] += fabs(diagonal[i]);
    }
    fg_model_reduce(model, FG_SUM, forces, 2 * (size_t)yardstick->kind_count);
    for (size_t i = 0; i < model->size; i++) {
        typical[i] = diagonal[i] != 0 ? RESTING * forces[kinds[i]] / stiffnesses[kinds[i]] : 0;
        sizes[i] = larger(sizes[i], fabs(diagonal[i]) * typical[i]);
    }
    double *constrained = diagonal;
    magnitude(yardstick, typical, constrained);
    for (size_t i = 0; i < model->size; i++)
        if (typical[i] == 0) sizes[i] = larger(sizes[i], constrained[i]);
}

void fg_yardstick_set(FgYardstick *yardstick, const double *u, double weight,
                      const double *change) {
    const FgModel *model = yardstick->balance->model;
    double *largest = yardstick->largest, *typical = yardstick->work[0];
    double *sizes = yardstick->per_row;
    for (int kind = 0; kind < yardstick->kind_count; kind++) largest[kind] = 0;
    for (size_t i = 0; i < model->size; i++)
        largest[yardstick->kinds[i]] = larger(largest[yardstick->kinds[i]], fabs(u[i]));
    fg_model_reduce(model, FG_MAXIMUM, largest, (size_t)yardstick->kind_count);
    for (int kind = 0; kind < yardstick->kind_count; kind++) {
        yardstick->ever[kind] = larger(yardstick->ever[kind], largest[kind]);
        largest[kind] = larger(largest[kind], FADED * yardstick->ever[kind]) / weight;
    }
    for (size_t i = 0; i < model->size; i++)
        largest[yardstick->kinds[i]] = larger(largest[yardstick->kinds[i]], fabs(change[i]));
    fg_model_reduce(model, FG_MAXIMUM, largest, (size_t)yardstick->kind_count);
    for (size_t i = 0; i < model->size; i++) typical[i] = largest[yardstick->kinds[i]];
    magnitude(yardstick, typical, sizes);
    if (model->space.field_count > 1) size_resting_rows(yardstick, typical, sizes);
    for (size_t i = 0; i < model->size; i++) sizes[i] = sizes[i] >= DBL_MIN ? 1 / sizes[i] : 0;
    zero_unsolved(yardstick->balance, sizes);
}

double fg_yardstick_change(FgYardstick *yardstick, const double *change) {
    double *terms = yardstick->work[0], worst = 0;
    magnitude(yardstick, change, terms);
    for (size_t i = 0; i < yardstick->balance->model->size; i++) {
        const double share = terms[i] * yardstick->per_row[i];
        worst = isnan(share) ? HUGE_VAL : larger(worst, share);
    }
    fg_model_reduce(yardstick->balance->model, FG_MAXIMUM, &worst, 1);
    return worst;
}

double fg_yardstick_residual(FgYardstick *yardstick, const double *residual) {
    const FgModel *model = yardstick->balance->model;
    double *shares = yardstick->work[0];
    for (size_t i = 0; i < model->size; i++) shares[i] = residual[i] * yardstick->per_row[i];
    return fg_model_norm(model, shares) / sqrt((double)model->total_unknowns);
}
