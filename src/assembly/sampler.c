#include "assembly/sampler.h"

#include "assembly/cache.h"
#include "assembly/geometry.h"
#include "base/parallel.h"
#include "space/basis.h"

#include <string.h>

static const FgElement *element_of(const FgSampler *sampler, int field) {
    return sampler->context->space->fields[field].numbering.elements[sampler->plan.block];
}

static const FgBlock *cells_of(const FgSampler *sampler) {
    return &sampler->context->mesh->blocks[sampler->plan.block];
}

/* Preparing */

int fg_sampler_derivative(const FgSampler *sampler, const FgJet *jet) {
    int i = 0;
    while (i < sampler->derivative_count &&
           memcmp(sampler->derivatives[i].orders, jet->derivative, sizeof jet->derivative) != 0)
        i++;
    return i;
}

static bool add_derivative(FgSampler *sampler, const FgJet *jet, FgError *error) {
    if (fg_sampler_derivative(sampler, jet) < sampler->derivative_count) return true;
    const int dimension = sampler->context->mesh->dimension;
    FgDerivative *added = &sampler->derivatives[sampler->derivative_count++];
    const char *origin = sampler->plan.integrand.origin;
    if (!fg_derivative(jet->derivative, dimension, sampler->plan.affine, added))
        return fg_fail(error, FG_BAD_INPUT, "%s: a derivative of order %d cannot be taken %s",
                       origin ? origin : sampler->context->problem->spec, added->order,
                       dimension == 1 ? "along a curved line" : "in more than one dimension");
    if (added->end > sampler->slots) sampler->slots = added->end;
    return true;
}

static void add_source(FgSampler *sampler, const FgJet *jet, int parts[2]) {
    const FgStep *step = sampler->context->step;
    const int field = fg_component_field(sampler->context->space->declared, jet->component);
    parts[1] = fg_sampler_derivative(sampler, jet);
    const FgDerivative *derivative = &sampler->derivatives[parts[1]];
    const FgSource wanted = {field, jet->component - step->space->fields[field].first_component,
                             jet->rate, derivative->first, derivative->end};
    FgSource *source = sampler->sources, *end = source + sampler->source_count;
    while (source < end && (source->field != field || source->component != wanted.component ||
                            source->rate != wanted.rate))
        source++;
    if (source == end) sampler->sources[sampler->source_count++] = wanted;
    if (wanted.first < source->first) source->first = wanted.first;
    if (wanted.end > source->end) source->end = wanted.end;
    parts[0] = (int)(source - sampler->sources);
}

static bool list_derivatives(FgPool *pool, FgSampler *sampler) {
    const FgSampling *plan = &sampler->plan;
    const FgFunction *function = &plan->integrand;
    sampler->derivatives = FG_NEW(pool, FgDerivative, function->jet_count + 2 * plan->term_count);
    sampler->sources = FG_NEW(pool, FgSource, function->jet_count);
    sampler->jet_parts = fg_pool_allocate(pool, (size_t)function->jet_count, sizeof(int[2]));
    if (!sampler->derivatives || !sampler->sources || !sampler->jet_parts) return false;
    for (int i = 0; i < function->jet_count; i++) {
        if (!add_derivative(sampler, &function->jets[i], pool->error)) return false;
        add_source(sampler, &function->jets[i], sampler->jet_parts[i]);
    }
    for (int i = 0; i < plan->term_count; i++)
        if (!add_derivative(sampler, &plan->terms[i].test, pool->error) ||
            !add_derivative(sampler, &plan->terms[i].trial, pool->error))
            return false;
    return true;
}

static bool tabulate_fields(FgPool *pool, FgSampler *sampler) {
    const FgRule *rule = &sampler->plan.rule;
    const int field_count = sampler->context->space->field_count;
    sampler->tables = FG_NEW(pool, const double *, field_count);
    if (!sampler->tables) return false;
    for (int field = 0; sampler->slots > 0 && field < field_count; field++) {
        const FgElement *element = element_of(sampler, field);
        if (element->dof_count > sampler->most_dofs) sampler->most_dofs = element->dof_count;
        for (int i = 0; i < element->dof_count; i++)
            sampler->has_slopes |= element->dofs[i].derivative > 0;
        sampler->tables[field] = fg_tabulate(pool, element, sampler->slots, rule->count,
                                             (const double(*)[3])rule->points);
        if (!sampler->tables[field]) return false;
    }
    return true;
}

static bool tabulate_geometry(FgPool *pool, FgSampler *sampler) {
    const FgSampling *plan = &sampler->plan;
    const unsigned uses = plan->integrand.uses;
    const int dimension = sampler->context->mesh->dimension;
    const int count = cells_of(sampler)->nodes_per_cell;
    sampler->needs_metric = plan->rule.weights || sampler->slots > 1 || sampler->has_slopes ||
                            (uses & (FG_USES_NORMAL | FG_USES_TANGENT | FG_USES_CELL_SIZE));
    /* On a cell's border, rounding must not carry a point out of the mesh. */
    sampler->x_from_nodes =
        (uses & FG_USES_X) && (!plan->affine || !plan->rule.weights || plan->dimension < dimension);
    sampler->needs_nodes = sampler->x_from_nodes || (sampler->needs_metric && !plan->affine);
    if (!sampler->needs_nodes) return true;
    sampler->geometry_slots = fg_slot_count(dimension, sampler->slots > 1 + dimension ? 2 : 1);
    sampler->geometry =
        fg_tabulate_geometry(pool, cells_of(sampler), sampler->geometry_slots, plan->rule.count,
                             (const double(*)[3])plan->rule.points);
    sampler->anchors = FG_NEW(pool, int, plan->rule.count);
    if (!sampler->geometry || !sampler->anchors) return false;
    for (int point = 0; point < plan->rule.count; point++) {
        const double *values = sampler->geometry + point * sampler->geometry_slots * count;
        for (int node = 1; node < count; node++)
            if (values[node] > values[sampler->anchors[point]]) sampler->anchors[point] = node;
    }
    return true;
}

static bool allocate_frame(FgPool *pool, const FgSampler *sampler, FgFrame *frame) {
    const FgFunction *function = &sampler->plan.integrand;
    const int64_t points = sampler->plan.rule.count;
    real **const arrays[] = {&frame->values, &frame->weights, &frame->factors, &frame->data,
                             &frame->jets,   &frame->dofs,    &frame->slots};
    const int64_t sizes[] = {points * function->output_count,
                             points,
                             (sampler->plan.affine ? 1 : points) * sampler->derivative_count *
                                 sampler->slots,
                             sampler->context->problem->data_count,
                             function->jet_count,
                             sampler->source_count * sampler->most_dofs,
                             sampler->source_count * sampler->slots};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        *arrays[i] = FG_NEW(pool, real, sizes[i]);
        if (!*arrays[i]) return false;
    }
    frame->at.jets = frame->jets;
    frame->at.data = frame->data;
    return true;
}

FgSampler *fg_sampler_create(FgPool *pool, const FgContext *context, const FgSampling *plan) {
    FgSampler *sampler = FG_NEW(pool, FgSampler, 1);
    if (!sampler) return NULL;
    *sampler = (FgSampler){.context = context,
                           .plan = *plan,
                           .frames = FG_NEW(pool, FgFrame, context->cache->threads)};
    bool done = sampler->frames && list_derivatives(pool, sampler) &&
                tabulate_fields(pool, sampler) && tabulate_geometry(pool, sampler);
    for (int thread = 0; done && thread < context->cache->threads; thread++)
        done = allocate_frame(pool, sampler, &sampler->frames[thread]);
    return done ? sampler : NULL;
}

/* Once for each batch */

real fg_slope_scale(const FgSampler *sampler, const FgFrame *frame, const FgDof *dof) {
    real along[3];
    const double xi = dof->point[0];
    for (int i = 0; i < 3; i++)
        along[i] = sampler->plan.affine
                       ? frame->metric.J[i][0]
                       : (4 * xi - 1) * (frame->nodes[1][i] - frame->nodes[0][i]) +
                             (4 - 8 * xi) * (frame->nodes[2][i] - frame->nodes[0][i]);
    return fg_length(along[0], along[1], along[2]);
}

static void gather_source(const FgSampler *sampler, const FgBatch *batch, const FgSource *source,
                          const FgFrame *frame, real *dofs) {
    const FgFieldSpace *field = &sampler->context->space->fields[source->field];
    const FgElement *element = element_of(sampler, source->field);
    const double *state = sampler->context->known[source->rate];
    if (!state) {
        memset(dofs, 0, (size_t)element->dof_count * sizeof *dofs);
        return;
    }
    state += field->first_unknown + source->component;
    for (int dof = 0; dof < element->dof_count; dof++) {
        size_t at[FG_LANES];
#pragma GCC unroll 8
        for (int lane = 0; lane < FG_LANES; lane++)
            at[lane] =
                (size_t)fg_node_of(&field->numbering, batch->block, batch->cells[lane], dof) *
                (size_t)field->components;
        dofs[dof] = fg_gather(state, at);
    }
    for (int dof = 0; sampler->has_slopes && dof < element->dof_count; dof++)
        if (element->dofs[dof].derivative)
            dofs[dof] *= fg_slope_scale(sampler, frame, &element->dofs[dof]);
}

/* Everything that follows from the Jacobian. */
static void derive_metric(const FgSampler *sampler, int facet, FgFrame *frame, real *factors) {
    const FgSampling *plan = &sampler->plan;
    const unsigned uses = plan->integrand.uses;
    const int dimension = sampler->context->mesh->dimension;
    const FgShape shape = cells_of(sampler)->shape;
    FgMetric *metric = &frame->metric;
    frame->scale = fg_invert(dimension, metric->J, metric->inverse);
    for (int i = 0; (uses & FG_USES_TANGENT) && i < 3; i++)
        frame->at.tangent[i] = metric->J[i][0] / frame->scale;
    for (int i = 0; (uses & FG_USES_NORMAL) && i < 3; i++) frame->at.normal[i] = fg_all(NAN);
    if ((uses & FG_USES_NORMAL) && facet >= 0)
        fg_facet_normal(shape, facet, metric->inverse, frame->at.normal);
    if (plan->dimension < dimension)
        frame->scale = fg_part_scale(shape, plan->dimension, plan->index, metric->J);
    for (int i = 0; i < sampler->derivative_count; i++)
        fg_chain_rule(&sampler->derivatives[i], dimension, plan->affine, metric,
                      factors + i * sampler->slots);
}

static void load_batch(const FgSampler *sampler, const FgBatch *batch, int facet, FgFrame *frame) {
    const FgContext *context = sampler->context;
    const FgBlock *cells = cells_of(sampler);
    const unsigned uses = sampler->plan.integrand.uses;
    frame->at.parameters = context->parameters;
    frame->at.t = context->t;
    if (uses & FG_USES_DATA) fg_gather_data(context, batch, frame->data);
    if (sampler->needs_nodes) fg_gather_nodes(context, batch, cells->nodes_per_cell, frame->nodes);
    if (sampler->plan.affine && sampler->needs_metric) {
        fg_affine_cells(context, batch, uses, &frame->cell);
        memcpy(frame->metric.J, frame->cell.J, sizeof frame->cell.J);
        frame->at.cell_size = frame->cell.cell_size;
        derive_metric(sampler, facet, frame, frame->factors);
    } else if (uses & FG_USES_CELL_SIZE) {
        frame->at.cell_size = fg_diameter(fg_vertex_count(cells->shape), frame->nodes);
    }
    for (int i = 0; i < sampler->source_count; i++)
        gather_source(sampler, batch, &sampler->sources[i], frame,
                      frame->dofs + i * sampler->most_dofs);
}

/* Once for each point */

/* Sums offsets from one node, so that a small cell far from the origin keeps its digits. */
static void combine_nodes(const FgFrame *frame, int count, int anchor, const double *weights,
                          real sum[3]) {
    const real *from = frame->nodes[anchor];
    real x = fg_all(0), y = x, z = x;
    for (int node = 0; node < count; node++) {
        x += weights[node] * (frame->nodes[node][0] - from[0]);
        y += weights[node] * (frame->nodes[node][1] - from[1]);
        z += weights[node] * (frame->nodes[node][2] - from[2]);
    }
    sum[0] = x, sum[1] = y, sum[2] = z;
}

static void place_point(const FgSampler *sampler, int point, FgFrame *frame) {
    const unsigned uses = sampler->plan.integrand.uses;
    const double *xi = sampler->plan.rule.points[point];
    for (int i = 0; (uses & FG_USES_XI) && i < 3; i++) frame->at.xi[i] = fg_all(xi[i]);
    if (sampler->x_from_nodes) {
        const int count = cells_of(sampler)->nodes_per_cell, anchor = sampler->anchors[point];
        combine_nodes(frame, count, anchor,
                      sampler->geometry + point * sampler->geometry_slots * count, frame->at.x);
        for (int i = 0; i < 3; i++) frame->at.x[i] += frame->nodes[anchor][i];
    } else if (uses & FG_USES_X) {
        for (int i = 0; i < 3; i++) {
            const real *row = frame->cell.J[i];
            frame->at.x[i] =
                frame->cell.origin[i] + (row[0] * xi[0] + row[1] * xi[1] + row[2] * xi[2]);
        }
    }
}

static void differentiate_map(const FgSampler *sampler, int point, FgFrame *frame) {
    const int dimension = sampler->context->mesh->dimension;
    const int count = cells_of(sampler)->nodes_per_cell;
    const double *table = sampler->geometry + point * sampler->geometry_slots * count;
    for (int slot = 1; slot < sampler->geometry_slots; slot++) {
        real sum[3];
        combine_nodes(frame, count, 0, table + slot * count, sum);
        for (int i = 0; i < 3; i++)
            if (slot <= dimension)
                frame->metric.J[i][slot - 1] = sum[i];
            else
                frame->metric.second[slot - 1 - dimension][i] = sum[i];
    }
}

static void find_jets(const FgSampler *sampler, int point, const real *factors, FgFrame *frame) {
    const int slots = sampler->slots;
    for (int i = 0; i < sampler->source_count; i++) {
        const FgSource *source = &sampler->sources[i];
        const int count = element_of(sampler, source->field)->dof_count;
        const real *dofs = frame->dofs + i * sampler->most_dofs;
        for (int slot = source->first; slot < source->end; slot++) {
            const double *row = sampler->tables[source->field] +
                                ((size_t)point * (size_t)slots + (size_t)slot) * (size_t)count;
            real even = fg_all(0), odd = count % 2 ? row[count - 1] * dofs[count - 1] : even;
            for (int dof = 0; dof + 1 < count; dof += 2) {
                even += row[dof] * dofs[dof];
                odd += row[dof + 1] * dofs[dof + 1];
            }
            frame->slots[i * slots + slot] = even + odd;
        }
    }
    for (int i = 0; i < sampler->plan.integrand.jet_count; i++) {
        const int *parts = sampler->jet_parts[i];
        const FgDerivative *derivative = &sampler->derivatives[parts[1]];
        const real *values = frame->slots + parts[0] * slots, *row = factors + parts[1] * slots;
        real sum = derivative->order ? fg_all(0) : values[0];
        for (int slot = derivative->first; derivative->order && slot < derivative->end; slot++)
            sum += row[slot] * values[slot];
        frame->jets[i] = sum;
    }
}

const FgFrame *fg_sample(const FgSampler *sampler, const FgBatch *batch, int facet, int first,
                         int end) {
    const FgSampling *plan = &sampler->plan;
    const FgFunction *integrand = &plan->integrand;
    FgFrame *frame = &sampler->frames[fg_thread_index()];
    load_batch(sampler, batch, facet, frame);
    for (int point = first; point < end; point++) {
        real *factors = frame->factors;
        place_point(sampler, point, frame);
        if (!plan->affine) factors += point * sampler->derivative_count * sampler->slots;
        if (!plan->affine && sampler->needs_metric) {
            differentiate_map(sampler, point, frame);
            derive_metric(sampler, facet, frame, factors);
        }
        if (plan->rule.weights) frame->weights[point] = frame->scale * plan->rule.weights[point];
        if (sampler->source_count) find_jets(sampler, point, factors, frame);
        real *out = frame->values + point * integrand->output_count;
        fg_call(integrand, &frame->at, out);
    }
    return frame;
}

const FgFrame *fg_sample_rule(const FgSampler *sampler, const FgBatch *batch) {
    const FgSampling *plan = &sampler->plan;
    const bool on_facet = plan->dimension == sampler->context->mesh->dimension - 1;
    return fg_sample(sampler, batch, on_facet ? plan->index : -1, 0, plan->rule.count);
}
