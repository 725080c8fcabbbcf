/* The coefficients come from the matrix's own kernel, stopped after its loop over the points. A
 * product takes the values to the points, and differentiates there by the polynomial through them.
 */
#include "assembly/pointwise.h"

#include "assembly/gather.h"
#include "assembly/loops.h"
#include "base/parallel.h"

#include <stdlib.h>

/* Keeping the coefficients */

static int compare_terms(const void *first, const void *second) {
    const FgPointTerm *a = first, *b = second;
    const int order[] = {a->test - b->test, a->test_slot - b->test_slot, a->trial - b->trial,
                         a->trial_slot - b->trial_slot};
    return order[0] ? order[0] : order[1] ? order[1] : order[2] ? order[2] : order[3];
}

static void take_rule(int count, const double (*points)[3], const double *weights, int per_axis,
                      FgPointLayer *layer) {
    layer->points.count = per_axis;
    for (int q = 0; q < per_axis; q++) {
        layer->points.at[q] = points[q][0];
        layer->weights[q] = 0;
    }
    for (int q = 0; q < count; q++) layer->weights[q % per_axis] += weights[q];
}

static bool list_terms(FgPool *pool, const FgKernel *kernel, FgPointLayer *layer) {
    bool done = true;
    FgPointTerm *terms = FG_COPY(pool, kernel->terms, kernel->term_count, &done);
    int *coefficients = FG_NEW(pool, int, kernel->term_count);
    if (!done || !coefficients) return false;
    qsort(terms, (size_t)kernel->term_count, sizeof *terms, compare_terms);
    for (int t = 0; t < kernel->term_count; t++) {
        int same = 0;
        while (terms[same].array != terms[t].array || terms[same].offset != terms[t].offset) same++;
        coefficients[t] = same < t ? coefficients[same] : layer->coefficient_count++;
    }
    layer->term_count = kernel->term_count;
    layer->terms = terms;
    layer->coefficients = coefficients;
    return true;
}

static FgMask lanes_of(const FgContext *context, const FgCellPart *part, const FgBatch *batch) {
    const FgMask straight = fg_affine_lanes(context, batch);
    return fg_lanes_in(part->inside, batch) & (part->affine ? straight : ~straight);
}

/* False if they are not finite. */
static bool keep_batch(const FgContext *context, const FgForm *form, const FgCellPart *part,
                       const FgPointLayer *layer, const FgBatch *batch, real *work, real *values) {
    const ptrdiff_t points = part->launch.tabulation.count;
    const FgMask lanes = lanes_of(context, part, batch);
    fg_launch(&part->launch, fg_gather_cell(context, batch, 0, form->uses, form->reads), work,
              NULL);
    for (int t = 0, kept = 0; t < layer->term_count; t++) {
        if (layer->coefficients[t] < kept) continue;
        const FgPointTerm *term = &layer->terms[t];
        const real *from = work + term->array * points + term->offset;
        for (ptrdiff_t q = 0; q < points; q++)
            values[kept * points + q] = (real)((FgMask)from[q * term->stride] & lanes);
        kept++;
    }
    return fg_all_finite(values, (size_t)(layer->coefficient_count * points));
}

/* Only the first `distinct` batches are computed; the others are like the first. */
static bool keep_layer(FgPool *pool, FgContext *context, const FgForm *form, const FgCellPart *part,
                       int32_t batches, int32_t distinct, FgPointLayer *layer) {
    const FgTabulation *rule = &part->launch.tabulation;
    const int32_t cells = context->mesh->blocks[0].count;
    const size_t work = part->launch.kernel->work;
    take_rule(rule->count, rule->points, rule->weights, rule->per_axis, layer);
    layer->values = FG_NEW(pool, const real *, batches);
    if (!layer->values || !list_terms(pool, part->launch.kernel, layer)) return false;
    FG_SCRATCH(scratch, pool->error);
    const int64_t size = (int64_t)layer->coefficient_count * rule->count;
    int32_t *wanted = FG_NEW(&scratch, int32_t, distinct), count = 0, faults = 0;
    for (int32_t index = 0; wanted && index < distinct; index++) {
        const FgBatch batch = fg_batch(0, index * FG_LANES, cells);
        if (fg_any_lane(lanes_of(context, part, &batch))) wanted[count++] = index;
    }
    real *rooms = FG_NEW(&scratch, real, work * (size_t)context->cache->threads);
    real *values = FG_NEW(pool, real, count * size);
    if (!wanted || !rooms || !values) return false;
    FG_OMP(parallel for num_threads(context->cache->threads) reduction(+ : faults))
    for (int32_t k = 0; k < count; k++) {
        const FgBatch batch = fg_batch(0, wanted[k] * FG_LANES, cells);
        layer->values[wanted[k]] = values + k * size;
        faults += !keep_batch(context, form, part, layer, &batch,
                              rooms + work * (size_t)fg_thread_index(), values + k * size);
    }
    for (int32_t index = distinct; index < batches; index++) layer->values[index] = values;
    return !faults || fg_blame_form(context, form);
}

static bool is_served(const FgCellPart *part, int dimension, int least) {
    const FgKernel *kernel = part->launch.kernel;
    const int per_axis = part->launch.tabulation.per_axis;
    for (int t = 0; t < kernel->term_count; t++)
        if (kernel->terms[t].test_slot > dimension || kernel->terms[t].trial_slot > dimension)
            return false;
    return kernel->term_count && !part->rough && per_axis >= least && per_axis <= FG_MOST_ON_LINE;
}

bool fg_pointwise_create(FgPool *pool, FgContext *context, const FgForm *form, int least,
                         FgPointwise *result) {
    const FgMesh *mesh = context->mesh;
    const FgTensors *tensors = fg_tensors(context, form);
    FG_SCRATCH(scratch, pool->error);
    FgCellPart *parts = NULL;
    *result = (FgPointwise){mesh->dimension, context->space->fields[0].components,
                            .batch_count = (mesh->blocks[0].count - 1) / FG_LANES + 1};
    if (!tensors || !fg_cell_parts(&scratch, tensors, &parts, &result->layer_count)) return false;
    bool served = result->layer_count > 0;
    for (int i = 0; i < result->layer_count; i++)
        served &= is_served(&parts[i], mesh->dimension, least);
    if (!served) return fg_fail_because(pool->error, FG_UNSUITED, "the form does not go by axes");
    const bool alike = mesh->grid.present && fg_tensors_are_uniform(tensors);
    result->layers = FG_NEW(pool, FgPointLayer, result->layer_count);
    for (int i = 0; result->layers && i < result->layer_count; i++)
        if (!keep_layer(pool, context, form, &parts[i], result->batch_count,
                        alike ? 1 : result->batch_count, &result->layers[i]))
            return false;
    return result->layers != NULL;
}

/* Each rule's weights, laid end to end, divide the line. A point hands on its coefficient, which
 * holds its weight, by how its piece overlaps those of the other rule. */
static FgLineTable overlaps(const FgPointLayer *from, const FgPointLayer *to) {
    FgLineTable table = {to->points.count, from->points.count, {{0}}};
    double low = 0;
    for (int r = 0; r < table.rows; low += to->weights[r++]) {
        double start = 0;
        for (int c = 0; c < table.columns; start += from->weights[c++]) {
            const double end = fmin(low + to->weights[r], start + from->weights[c]);
            table.at[r][c] = fmax(0, end - fmax(low, start)) / from->weights[c];
        }
    }
    return table;
}

static bool reduce_layer(FgPool *pool, const FgPointwise *full, const FgPointLayer *from, int count,
                         FgPointLayer *to) {
    FG_SCRATCH(scratch, pool->error);
    FgRule rule;
    if (!fg_rule_create(&scratch, FG_INTERVAL, 2 * count - 1, &rule)) return false;
    take_rule(rule.count, (const double(*)[3])rule.points, rule.weights, rule.count, to);
    const FgLineTable table = overlaps(from, to);
    const int64_t many = fg_power(table.columns, full->dimension);
    const int64_t few = fg_power(table.rows, full->dimension), size = few * to->coefficient_count;
    const int32_t batches = full->batch_count;
    const bool alike = from->values[0] && from->values[0] == from->values[batches - 1];
    int32_t *places = FG_NEW(&scratch, int32_t, batches), kept = 0;
    for (int32_t k = 0; places && k < (alike ? 1 : batches); k++)
        if (from->values[k]) places[k] = kept++;
    real *values = FG_NEW(pool, real, kept * size);
    real *rooms = FG_NEW(&scratch, real, 2 * many * fg_thread_limit());
    to->values = FG_NEW(pool, const real *, batches);
    if (!places || !values || !rooms || !to->values) return false;
    FG_OMP(parallel for)
    for (int32_t k = 0; k < batches; k++) {
        if (!from->values[k]) continue;
        to->values[k] = values + places[k] * size;
        for (int g = 0; (k == 0 || !alike) && g < to->coefficient_count; g++)
            fg_along_axes(full->dimension, (const FgLineTable *[]){&table, &table, &table},
                          from->values[k] + g * many, false, rooms + 2 * many * fg_thread_index(),
                          values + places[k] * size + g * few);
    }
    return true;
}

bool fg_pointwise_reduce(FgPool *pool, const FgPointwise *full, int count, FgPointwise *reduced) {
    bool done = true;
    *reduced = *full;
    reduced->layers = FG_COPY(pool, full->layers, full->layer_count, &done);
    for (int i = 0; done && i < full->layer_count; i++)
        if (full->layers[i].points.count > count)
            done = reduce_layer(pool, full, &full->layers[i], count, &reduced->layers[i]);
    return done;
}

/* The action */

typedef struct {
    FgLineTable values[2], slopes[2]; /* to the points and among them; then their transposes */
    FgLineTable squares[3];           /* [node][point], by how many of the two are slopes */
} Tables;

struct FgPointAction {
    const FgPointwise *matrix;
    int node_count; /* of a cell */
    Tables *tables; /* [layer_count] */
};

FgPointAction *fg_point_action(FgPool *pool, const FgPointwise *matrix, const FgLinePoints *nodes) {
    FgPointAction *action = FG_NEW(pool, FgPointAction, 1);
    Tables *all = FG_NEW(pool, Tables, matrix->layer_count);
    if (!action || !all) return NULL;
    *action = (FgPointAction){matrix, fg_power(nodes->count, matrix->dimension), all};
    for (Tables *own = all; own < all + matrix->layer_count; own++) {
        const FgLinePoints *points = &matrix->layers[own - all].points;
        const FgLineTable both[2] = {fg_line_table(nodes, points, false),
                                     fg_line_table(nodes, points, true)};
        own->values[0] = both[0];
        own->slopes[0] = fg_line_table(points, points, true);
        own->values[1] = fg_line_transpose(own->values);
        own->slopes[1] = fg_line_transpose(own->slopes);
        for (int k = 0; k < 3; k++) {
            own->squares[k] = own->values[1];
            for (int i = 0; i < nodes->count; i++)
                for (int q = 0; q < points->count; q++)
                    own->squares[k].at[i][q] = both[k > 0].at[q][i] * both[k > 1].at[q][i];
        }
    }
    return action;
}

size_t fg_point_work(const FgPointwise *matrix) {
    int most = 0;
    for (int i = 0; i < matrix->layer_count; i++)
        if (matrix->layers[i].points.count > most) most = matrix->layers[i].points.count;
    return (size_t)fg_power(most, matrix->dimension) *
           (size_t)(matrix->components * (matrix->dimension + 1) + 3);
}

/* flux = the sum of the terms from `first` to before `end`, three at a time where there are. */
static void sum_terms(const FgPointLayer *layer, int first, int end, int slots, ptrdiff_t points,
                      const real *values, const real *jets, real *restrict flux) {
    for (int t = first; t < end;) {
        const int count = end - t >= 3 ? 3 : 1;
        const bool add = t > first;
        const real *G[3], *u[3];
        for (int k = 0; k < count; k++, t++) {
            G[k] = values + layer->coefficients[t] * points;
            u[k] = jets + (layer->terms[t].trial * slots + layer->terms[t].trial_slot) * points;
        }
        for (ptrdiff_t q = 0; count == 1 && q < points; q++)
            flux[q] = (add ? flux[q] : fg_all(0)) + G[0][q] * u[0][q];
        for (ptrdiff_t q = 0; count == 3 && q < points; q++)
            flux[q] = (add ? flux[q] : fg_all(0)) + G[0][q] * u[0][q] + G[1][q] * u[1][q] +
                      G[2][q] * u[2][q];
    }
}

static void add_layer(const FgPointAction *action, int index, const real *values, const real *x,
                      real *work, real *y) {
    const FgPointLayer *layer = &action->matrix->layers[index];
    const Tables *tables = &action->tables[index];
    const FgLineTable *to = tables->values, *back = to + 1;
    const int dimension = action->matrix->dimension, slots = dimension + 1, m = layer->points.count;
    const ptrdiff_t points = fg_power(m, dimension), n = action->node_count;
    real *sum = work, *flux = work + points, *jets = work + 3 * points;
    for (int c = 0; c < action->matrix->components; c++) {
        real *own = jets + c * slots * points;
        fg_along_axes(dimension, (const FgLineTable *[]){to, to, to}, x + c * n, false, flux, own);
        for (int axis = 0; axis < dimension; axis++)
            fg_along_axis(tables->slopes, fg_power(m, axis), fg_power(m, dimension - 1 - axis), own,
                          false, own + (axis + 1) * points);
    }
    const FgPointTerm *terms = layer->terms;
    for (int first = 0, end = 0; first < layer->term_count; first = end) {
        const int test = terms[first].test, axis = terms[first].test_slot - 1;
        while (end < layer->term_count && terms[end].test == test &&
               terms[end].test_slot == axis + 1)
            end++;
        sum_terms(layer, first, end, slots, points, values, jets, axis < 0 ? sum : flux);
        if (axis >= 0)
            fg_along_axis(tables->slopes + 1, fg_power(m, axis), fg_power(m, dimension - 1 - axis),
                          flux, first > 0 && terms[first - 1].test == test, sum);
        if (end == layer->term_count || terms[end].test != test)
            fg_along_axes(dimension, (const FgLineTable *[]){back, back, back}, sum, true, flux,
                          y + test * n);
    }
}

void fg_point_multiply(const FgPointAction *action, int32_t batch, const real *x, real *work,
                       real *y) {
    const FgPointwise *matrix = action->matrix;
    memset(y, 0, (size_t)(matrix->components * action->node_count) * sizeof *y);
    for (int i = 0; i < matrix->layer_count; i++)
        if (matrix->layers[i].values[batch])
            add_layer(action, i, matrix->layers[i].values[batch], x, work, y);
}

void fg_point_diagonal(const FgPointAction *action, int32_t batch, real *work, real *diagonal) {
    const FgPointwise *matrix = action->matrix;
    memset(diagonal, 0, (size_t)(matrix->components * action->node_count) * sizeof *diagonal);
    for (int i = 0; i < matrix->layer_count; i++) {
        const FgPointLayer *layer = &matrix->layers[i];
        const ptrdiff_t points = fg_power(layer->points.count, matrix->dimension);
        for (int t = 0; layer->values[batch] && t < layer->term_count; t++) {
            const FgPointTerm *term = &layer->terms[t];
            if (term->test != term->trial) continue;
            const FgLineTable *tables[3];
            for (int slot = 1; slot <= 3; slot++)
                tables[slot - 1] = action->tables[i].squares + (term->test_slot == slot) +
                                   (term->trial_slot == slot);
            fg_along_axes(matrix->dimension, tables,
                          layer->values[batch] + layer->coefficients[t] * points, true, work,
                          diagonal + term->test * action->node_count);
        }
    }
}
