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
    const FgElement *element = field->numbering.elements[0]; /* slopes are on intervals only */
    const int32_t cells = fg_cell_count(&model->mesh);
    for (int dof = 0; dof < element->dof_count; dof++)
        for (int32_t cell = 0; element->dofs[dof].derivative && cell < cells; cell++)
            for (int c = 0; c < field->components; c++)
                kinds[fg_unknown_of(field, fg_node_of(&field->numbering, 0, cell, dof), c)] |= 1;
}

bool fg_scales_create(FgPool *pool, FgScales *scales, const FgEquation *equation) {
    const FgModel *model = equation->model;
    const int count = 2 * model->space.field_count;
    uint16_t *kinds = FG_NEW(pool, uint16_t, model->size);
    double *by_kind = FG_NEW(pool, double, 4 * count);
    double *rows = FG_NEW(pool, double, 3 * model->size);
    if (!kinds || !by_kind || !rows) return false;
    *scales = (FgScales){.equation = equation,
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

static double larger(double a, double b) { return a > b ? a : b; }

/* In a fluid at rest the velocity is mere round-off, and so are all terms of rows such as div u =
 * 0. Those rows are measured against the velocity that the forces in the others could cause. */
static void size_resting_rows(const FgScales *scales, double *typical, double *sizes) {
    const FgModel *model = scales->equation->model;
    const uint16_t *kinds = scales->kinds;
    double *diagonal = scales->work[1];
    double *forces = scales->sums, *stiffnesses = forces + scales->kind_count;
    fg_matrix_diagonal(scales->equation->jacobian, diagonal);
    fg_model_merge(model, diagonal);
    fg_constraints_restrict(&model->constraints, diagonal);
    for (int kind = 0; kind < scales->kind_count; kind++) forces[kind] = stiffnesses[kind] = 0;
    for (size_t i = 0; i < model->size; i++) {
        if (diagonal[i] == 0 || !fg_model_owns(model, i)) continue;
        forces[kinds[i]] += sizes[i];
        stiffnesses[kinds[i]] += fabs(diagonal[i]);
    }
    fg_model_reduce(model, FG_SUM, forces, 2 * (size_t)scales->kind_count);
    for (size_t i = 0; i < model->size; i++) {
        typical[i] = diagonal[i] != 0 ? RESTING * forces[kinds[i]] / stiffnesses[kinds[i]] : 0;
        sizes[i] = larger(sizes[i], fabs(diagonal[i]) * typical[i]);
    }
    double *constrained = diagonal;
    fg_model_magnitude(model, scales->equation->jacobian, typical, constrained);
    for (size_t i = 0; i < model->size; i++)
        if (typical[i] == 0) sizes[i] = larger(sizes[i], constrained[i]);
}

void fg_scales_set(FgScales *scales, const double *u, double weight, const double *change) {
    const FgModel *model = scales->equation->model;
    double *largest = scales->largest, *typical = scales->work[0];
    double *sizes = scales->per_row;
    for (int kind = 0; kind < scales->kind_count; kind++) largest[kind] = 0;
    for (size_t i = 0; i < model->size; i++)
        largest[scales->kinds[i]] = larger(largest[scales->kinds[i]], fabs(u[i]));
    fg_model_reduce(model, FG_MAXIMUM, largest, (size_t)scales->kind_count);
    for (int kind = 0; kind < scales->kind_count; kind++) {
        scales->ever[kind] = larger(scales->ever[kind], largest[kind]);
        largest[kind] = larger(largest[kind], FADED * scales->ever[kind]) / weight;
    }
    for (size_t i = 0; i < model->size; i++)
        largest[scales->kinds[i]] = larger(largest[scales->kinds[i]], fabs(change[i]));
    fg_model_reduce(model, FG_MAXIMUM, largest, (size_t)scales->kind_count);
    for (size_t i = 0; i < model->size; i++) typical[i] = largest[scales->kinds[i]];
    fg_model_magnitude(model, scales->equation->jacobian, typical, sizes);
    if (model->space.field_count > 1) size_resting_rows(scales, typical, sizes);
    for (size_t i = 0; i < model->size; i++) sizes[i] = sizes[i] >= DBL_MIN ? 1 / sizes[i] : 0;
    fg_constraints_restrict(&model->constraints, sizes);
}

double fg_scales_change(FgScales *scales, const double *change) {
    const FgModel *model = scales->equation->model;
    double *terms = scales->work[0], worst = 0;
    fg_model_magnitude(model, scales->equation->jacobian, change, terms);
    for (size_t i = 0; i < model->size; i++) {
        const double share = terms[i] * scales->per_row[i];
        worst = isnan(share) ? HUGE_VAL : larger(worst, share);
    }
    fg_model_reduce(model, FG_MAXIMUM, &worst, 1);
    return worst;
}

double fg_scales_residual(FgScales *scales, const double *residual) {
    const FgModel *model = scales->equation->model;
    double *shares = scales->work[0];
    for (size_t i = 0; i < model->size; i++) shares[i] = residual[i] * scales->per_row[i];
    return fg_model_norm(model, shares) / sqrt((double)model->total_unknowns);
}
