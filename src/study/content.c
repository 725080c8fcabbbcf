/* Where initial values jump, or peak between the nodes, to take them at the nodes would
 * change the heat or the momentum that the body holds. There a node gets their mean instead,
 * weighted by the capacity times its shape function. */
#include "study/content.h"

#include "assembly/evaluate.h"
#include "assembly/rough.h"
#include "model/engine.h"

/* A value is taken this share of the way from a node to its cell's centre, and differs from another
 * cell's if by more than the second share of all values' range. */
static const double INWARD = 1e-8, DIFFERS = 1e-4;

/* A step that a formula gives is taken at the nodes, as books do, while that is off by no more than
 * a few percent. Regions have no value of their own on their borders. */
static const double TOLERATED = 0.07;

/* As a share of the values. The trials reach 1e12 times as far, and then find seven digits. */
static const double FIRST_SHIFT = 1e-3;
enum { BISECTIONS = 24, MOST_TRIALS = 44 };

/* Finding the nodes */

typedef struct {
    FgModel *model;
    FgPool *pool;
    int rate;
    double *uneven; /* [size], 1 at a jump or a peak */
} Search;

static const FgFunction *function_of(const Search *search) {
    return &search->model->step->initial[search->rate];
}

static FgEvaluator *just_inside(const Search *search, const FgNumbering *numbering) {
    const FgMesh *mesh = &search->model->mesh;
    FgRule rules[FG_MAX_BLOCKS] = {0};
    for (int block = 0; block < mesh->block_count; block++) {
        const FgElement *element = numbering->elements[block];
        FgRule *rule = &rules[block];
        double centre[3];
        *rule = (FgRule){
            element->dof_count,
            .points = fg_pool_allocate(search->pool, (size_t)element->dof_count, sizeof centre)};
        if (!rule->points) return NULL;
        fg_part_centre(element->shape, fg_part(element->shape, mesh->dimension, 0), centre);
        for (int k = 0; k < 3 * rule->count; k++) {
            const double own = element->dofs[k / 3].point[k % 3];
            rule->points[k / 3][k % 3] = own + INWARD * (centre[k % 3] - own);
        }
    }
    return fg_evaluator_create(search->pool, &search->model->context, function_of(search), rules);
}

/* extremes[2][size]: the greatest of the cells' values at each unknown, and minus the least. */
static bool gather_extremes(const Search *search, int index, double *extremes) {
    const FgModel *model = search->model;
    const FgFieldSpace *field = &model->space.fields[index];
    const FgEvaluator *evaluator = just_inside(search, &field->numbering);
    const int outputs = function_of(search)->output_count;
    const int first_output = 2 * model->step->space->fields[index].first_component;
    for (int block = 0; evaluator && block < model->mesh.block_count; block++) {
        const int dofs = field->numbering.elements[block]->dof_count;
        real *values = FG_NEW(search->pool, real, dofs * outputs);
        if (!values) return false;
        for (int32_t first = 0; first < model->mesh.blocks[block].count; first += FG_LANES) {
            const FgBatch batch = fg_batch(block, first, model->mesh.blocks[block].count);
            fg_evaluate_batch(evaluator, &batch, -1, values);
            for (int k = 0; k < batch.count * dofs; k++)
                for (int c = 0; c < field->components; c++) {
                    const double value =
                        values[k % dofs * outputs + first_output + 2 * c][k / dofs];
                    double *own =
                        extremes + fg_unknown_of(field,
                                                 fg_node_of(&field->numbering, block,
                                                            batch.cells[k / dofs], k % dofs),
                                                 c);
                    own[0] = fg_greater(own[0], value);
                    own[model->size] = fg_greater(own[model->size], -value);
                }
        }
    }
    return evaluator != NULL;
}

static bool mark_borders(const Search *search) {
    const FgModel *model = search->model;
    const size_t size = model->size;
    double *extremes = FG_NEW(search->pool, double, 2 * size);
    for (size_t i = 0; extremes && i < 2 * size; i++) extremes[i] = -DBL_MAX;
    for (int index = 0; index < model->space.field_count; index++)
        if (!extremes || !gather_extremes(search, index, extremes)) return false;
    for (size_t k = 0; model->engine->merge && k < 2; k++)
        model->engine->merge(model, FG_MAXIMUM, extremes + k * size);
    for (const FgFieldSpace *field = model->space.fields;
         field < model->space.fields + model->space.field_count; field++) {
        const size_t first = (size_t)field->first_unknown,
                     end = first + (size_t)field->numbering.node_count * (size_t)field->components;
        double range[2] = {-DBL_MAX, -DBL_MAX};
        for (size_t i = first; i < end; i++)
            for (size_t k = 0; k < 2; k++) range[k] = fg_greater(range[k], extremes[k * size + i]);
        fg_model_reduce(model, FG_MAXIMUM, range, 2);
        for (size_t i = first; i < end; i++)
            if (extremes[i] + extremes[size + i] > DIFFERS * (range[0] + range[1]))
                search->uneven[i] = 1;
    }
    return true;
}

static void mark_cell(const Search *search, int block, int32_t cell) {
    const FgSpace *space = &search->model->space;
    for (const FgFieldSpace *field = space->fields; field < space->fields + space->field_count;
         field++)
        for (int dof = 0; dof < field->numbering.elements[block]->dof_count; dof++)
            for (int c = 0; c < field->components; c++)
                search->uneven[fg_unknown_of(field, fg_node_of(&field->numbering, block, cell, dof),
                                             c)] = 1;
}

static bool mark_rough_cells(const Search *search) {
    FgContext *context = &search->model->context;
    const FgTape *tape = context->step->rough_start;
    const FgRegion *region = fg_region(context, &(FgMeasure){FG_OVER_CELLS, -1});
    FgEncloser encloser;
    if (!region || !fg_encloser_create(search->pool, context, tape, &encloser)) return false;
    for (const FgPatch *patch = region->patches; patch < region->patches + region->count; patch++) {
        FgRough rough;
        if (!fg_find_rough(search->pool, context, tape, patch, &rough)) return false;
        for (const FgRoughCell *own = rough.cells; own < rough.cells + rough.count; own++)
            if (own->jumps || fg_hides_peak(&encloser, context, patch, &rough, own))
                mark_cell(search, patch->block, own->cell);
    }
    return true;
}

static bool may_jump(const Search *search) {
    static const FgOpcode switches[] = {FG_OP_FLOOR, FG_OP_SIGN, FG_OP_LOOKUP_SLOPE, FG_OP_LESS,
                                        FG_OP_BETWEEN};
    const FgTape *tape = search->model->step->rough_start;
    bool may = function_of(search)->uses & FG_USES_DATA;
    for (size_t i = 0; tape && i < sizeof switches / sizeof *switches; i++)
        may |= fg_tape_has(tape, switches[i]);
    return may;
}

/* Keeping the content */

typedef struct {
    const FgModel *model;
    const FgMatrix *mass;
    double *u;
    double *weights, *defects; /* each node's capacity, and what it holds too little */
    double *work[4];
} Content;

/* y = |mass| x, for an x of any sign. It spoils x and the last work vector. */
static void spread(const Content *content, double *x, double *y) {
    const FgModel *model = content->model;
    double *other = content->work[3];
    for (size_t i = 0; i < model->size; i++) other[i] = fg_greater(x[i], 0), x[i] -= other[i];
    fg_model_magnitude(model, content->mass, other, y);
    fg_model_magnitude(model, content->mass, x, other);
    for (size_t i = 0; i < model->size; i++) y[i] -= other[i];
}

/* A vertex of a quadratic triangle has no capacity of its own. It takes its neighbours' mean, and
 * they take over its defect. Both lists are 1 or 0 for each unknown. */
static void share_with_neighbours(const Content *content, const bool *takers, const bool *givers) {
    const size_t size = content->model->size;
    double *x = content->work[0], *totals = content->work[1], *y = content->work[2];
    for (size_t i = 0; i < size; i++) x[i] = takers[i];
    spread(content, x, totals);
    for (size_t i = 0; i < size; i++) x[i] = takers[i] ? content->u[i] : 0;
    spread(content, x, y);
    for (size_t i = 0; i < size; i++) {
        x[i] = 0;
        if (!givers[i] || totals[i] == 0) continue;
        x[i] = (content->defects[i] + content->weights[i] * (content->u[i] - y[i] / totals[i])) /
               totals[i];
        content->u[i] = y[i] / totals[i];
    }
    spread(content, x, y);
    for (size_t i = 0; i < size; i++)
        if (takers[i]) content->u[i] += y[i] / content->weights[i];
}

static bool keep_content(const Search *search, Content *content) {
    const FgModel *model = search->model;
    const size_t size = model->size;
    double *diagonal = content->work[0];
    bool *flags = FG_NEW(search->pool, bool, 4 * size), *sound = flags, *poor = flags + size;
    if (!flags) return false;
    fg_matrix_diagonal(content->mass, diagonal);
    fg_model_merge(model, diagonal);
    for (size_t i = 0; i < size; i++) {
        const bool holds =
            content->weights[i] != 0 && content->weights[i] / diagonal[i] >= FG_LEAST_ROW_SUM;
        if (holds && search->uneven[i] != 0)
            content->u[i] += content->defects[i] / content->weights[i];
        sound[i] = holds;
        poor[i] = !holds && search->uneven[i] != 0;
    }
    for (const FgFieldSpace *field = model->space.fields;
         field < model->space.fields + model->space.field_count; field++)
        for (int c = 0; c < field->components; c++) {
            bool *takers = memset(flags + 2 * size, 0, 2 * size), *givers = takers + size,
                 any = false;
            for (int32_t node = 0; node < field->numbering.node_count; node++) {
                const int32_t i = fg_unknown_of(field, node, c);
                takers[i] = sound[i];
                any |= givers[i] = poor[i];
            }
            if (fg_anywhere(model, any)) share_with_neighbours(content, takers, givers);
        }
    return true;
}

/* The form is the capacity times the initial value less the operand. */
static bool measure_content(const Search *search, Content *content) {
    FgModel *model = search->model;
    const double **operand = &model->context.known[fg_operand(model->problem)];
    for (size_t i = 0; i < model->size; i++) content->work[0][i] = 1;
    bool done = fg_model_vector(model, model->step->content, content->defects);
    *operand = content->work[0];
    done = done && fg_model_vector(model, model->step->content, content->weights);
    *operand = NULL;
    for (size_t i = 0; i < model->size; i++) {
        content->weights[i] = content->defects[i] - content->weights[i];
        content->defects[i] -= content->weights[i] * content->u[i];
    }
    return done;
}

/* Compares what the nodes miss in all with how unevenly the content is spread. */
static bool misses_much(const Search *search, const Content *content) {
    const FgModel *model = search->model;
    bool much = false;
    for (const FgFieldSpace *field = model->space.fields;
         field < model->space.fields + model->space.field_count; field++)
        for (int c = 0; c < field->components; c++) {
            double sums[3] = {0}, unevenness = 0; /* of the capacity, the content and the defects */
            for (int pass = 0; pass < 2; pass++) {
                for (int32_t node = 0; node < field->numbering.node_count; node++) {
                    const size_t i = (size_t)fg_unknown_of(field, node, c);
                    const double weight = content->weights[i],
                                 held = weight * content->u[i] + content->defects[i];
                    if (!fg_model_owns(model, i)) continue;
                    if (pass) {
                        unevenness += fabs(held - weight * sums[1] / sums[0]);
                        continue;
                    }
                    sums[0] += weight;
                    sums[1] += held;
                    sums[2] += search->uneven[i] != 0 ? content->defects[i] : 0;
                }
                fg_model_reduce(model, FG_SUM, pass ? &unevenness : sums, pass ? 1 : 3);
            }
            much |= fabs(sums[2]) > TOLERATED * unevenness + DIFFERS * INWARD * fabs(sums[1]);
        }
    return much;
}

/* A stored amount
 *
 * It is not linear in the nodes' values, but grows with them. So all uneven nodes of a component
 * are raised or lowered alike until its total is right, by bisection. */

typedef struct {
    const Search *search;
    const FgFieldSpace *field;
    int component;
    double *u, *lack, shift;
} Shift;

/* Sets `total` to what the component lacks under another shift. */
static bool try_shift(Shift *state, double shift, double *total) {
    FgModel *model = state->search->model;
    const double **operand = &model->context.known[fg_operand(model->problem)];
    for (int32_t node = 0; node < state->field->numbering.node_count; node++) {
        const int32_t i = fg_unknown_of(state->field, node, state->component);
        if (state->search->uneven[i] != 0) state->u[i] += shift - state->shift;
    }
    state->shift = shift;
    *operand = state->u;
    const bool done = fg_model_vector(model, model->step->content, state->lack);
    *operand = NULL;
    *total = 0;
    for (int32_t node = 0; node < state->field->numbering.node_count; node++) {
        const size_t i = (size_t)fg_unknown_of(state->field, node, state->component);
        if (fg_model_owns(model, i)) *total += state->lack[i];
    }
    fg_model_reduce(model, FG_SUM, total, 1);
    return done;
}

static bool shift_component(Shift *state) {
    const FgModel *model = state->search->model;
    double first, total, near = 0, far = 0;
    for (int32_t node = 0; node < state->field->numbering.node_count; node++)
        far = fg_greater(far, fabs(state->u[fg_unknown_of(state->field, node, state->component)]));
    fg_model_reduce(model, FG_MAXIMUM, &far, 1);
    if (!try_shift(state, 0, &first)) return false;
    far = copysign(far > 0 ? FIRST_SHIFT * far : FIRST_SHIFT, first);
    bool passed = false;
    for (int k = 0, halvings = 0; first != 0 && k < MOST_TRIALS && halvings < BISECTIONS; k++) {
        const double shift = passed ? (near + far) / 2 : far;
        if (!try_shift(state, shift, &total))
            return fg_error_dismiss(model->error) && try_shift(state, near, &total);
        halvings += passed;
        passed |= total * first <= 0;
        *(total * first > 0 ? &near : &far) = shift;
        if (!passed) far *= 4;
    }
    return passed || try_shift(state, 0, &total);
}

static bool keep_stored(const Search *search) {
    const FgSpace *space = &search->model->space;
    double *lack = FG_NEW(search->pool, double, search->model->size);
    for (const FgFieldSpace *field = space->fields;
         lack && field < space->fields + space->field_count; field++)
        for (int c = 0; c < field->components; c++)
            if (!shift_component(&(Shift){search, field, c, search->model->state[0], lack, 0}))
                return false;
    return lack != NULL;
}

bool fg_keep_initial_content(FgModel *model) {
    const int order = model->step->time_order;
    if (!model->step->content) return true;
    FG_SCRATCH(scratch, model->error);
    const Search search = {model, &scratch, order - 1, FG_NEW(&scratch, double, model->size)};
    if (!search.uneven || (may_jump(&search) && !mark_borders(&search)) ||
        (model->step->rough_start && !mark_rough_cells(&search)))
        return false;
    fg_model_merge(model, search.uneven);
    if (fg_model_norm(model, search.uneven) == 0) return true;
    if (model->step->stored && order == 1) return keep_stored(&search);
    double *vectors = FG_NEW(&scratch, double, 6 * model->size);
    if (!vectors) return false;
    FgMatrix mass;
    Content content = {model, &mass, model->state[order - 1], vectors,
                       .defects = vectors + model->size};
    for (size_t k = 0; k < 4; k++) content.work[k] = vectors + (2 + k) * model->size;
    if (!measure_content(&search, &content)) return false;
    if (!(model->step->content->uses & FG_USES_DATA) && !misses_much(&search, &content))
        return true;
    return fg_matrix_create(&scratch, &model->context, &mass) &&
           fg_model_matrix(model, model->step->matrices[order], false, &mass) &&
           keep_content(&search, &content);
}
