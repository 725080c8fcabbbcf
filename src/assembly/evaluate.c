/* A jet is a row of a table times the gathered dofs, or for the map the gathered nodes. */
#include "assembly/evaluate.h"

#include "assembly/gather.h"
#include "base/parallel.h"
#include "space/basis.h"

#include <assert.h>

/* Reals between two threads' rooms, which keep them off one line of the cache. */
enum { SPACING = 8 };

/* Sites that wait for enough others of their kind to fill a batch. */
typedef struct {
    FgBatch batch;
    int facet;
    int32_t sites[FG_LANES];
} Waiting;

/* The sum over i < count of table[point][i] * source[first + i * stride]. */
typedef struct {
    const double *table;
    int count, first, stride;
} Jet;

/* For one block. */
typedef struct {
    FgRule rule;  /* without weights */
    Jet *jets;    /* [jet_count], and then the value of the map */
    int *anchors; /* [points], the node that x is summed from */
    int first_point;
} Points;

struct FgEvaluator {
    const FgContext *context;
    FgFunction function;
    unsigned reads;
    Points blocks[FG_MAX_BLOCKS];
    int point_count;
    size_t room;                              /* a thread's share of the next */
    real *rooms;                              /* [threads][jets, then outputs] */
    const FgElement *elements[FG_MAX_BLOCKS]; /* whose dofs' terms the points are, or NULL */
    Waiting *waiting;                         /* [threads][points, through the blocks] */
};

static bool prepare_jet(FgPool *pool, const FgContext *context, int block, const FgJet *wanted,
                        const FgRule *rule, Jet *jet) {
    const FgShape shape = context->mesh->blocks[block].shape;
    const FgFunctionSpace *space = context->space->declared;
    const int slot = fg_slot_of(context->mesh->dimension, wanted->derivative);
    const int order = fg_map_order(context, block);
    const FgElement *element = NULL;
    *jet = (Jet){.count = fg_lattice_size(shape, order), .first = wanted->component, .stride = 3};
    if (wanted->rate != FG_CELL_MAP) {
        const int index = fg_component_field(space, wanted->component);
        const FgFieldSpace *field = &context->space->fields[index];
        element = field->numbering.elements[block];
        jet->count = element->dof_count;
        jet->first += field->first_local[block] - space->fields[index].first_component;
        jet->stride = field->components;
    }
    jet->table =
        fg_tabulate_basis(pool, (FgBasis){0, -1, slot, slot + 1}, element, shape, order, rule);
    return jet->table != NULL;
}

static bool prepare_block(FgPool *pool, FgEvaluator *evaluator, int block, FgRule rule) {
    const FgContext *context = evaluator->context;
    const FgFunction *function = &evaluator->function;
    Points *own = &evaluator->blocks[block];
    bool done = true;
    rule.points = FG_COPY(pool, rule.points, rule.count, &done);
    *own = (Points){rule, FG_NEW(pool, Jet, function->jet_count + 1), FG_NEW(pool, int, rule.count),
                    evaluator->point_count};
    if (!done || !own->jets || !own->anchors) return false;
    evaluator->point_count += rule.count;
    for (int point = 0; point < rule.count; point++)
        own->anchors[point] = fg_nearest_node(context->mesh->blocks[block].shape,
                                              fg_map_order(context, block), rule.points[point]);
    for (int i = 0; i <= function->jet_count; i++) {
        const FgJet *jet =
            i < function->jet_count ? &function->jets[i] : &(FgJet){.rate = FG_CELL_MAP};
        if (!prepare_jet(pool, context, block, jet, &own->rule, &own->jets[i])) return false;
        if (jet->rate != FG_CELL_MAP) evaluator->reads |= 1U << jet->rate;
    }
    return true;
}

FgEvaluator *fg_evaluator_create(FgPool *pool, FgContext *context, const FgFunction *function,
                                 const FgRule rules[FG_MAX_BLOCKS]) {
    FgEvaluator *evaluator = FG_NEW(pool, FgEvaluator, 1);
    if (!evaluator) return NULL;
    evaluator->context = context;
    evaluator->function = *function;
    for (int block = 0; block < context->mesh->block_count; block++)
        if (!prepare_block(pool, evaluator, block, rules[block])) return NULL;
    const int threads = context->cache->threads;
    evaluator->room = (size_t)function->jet_count + (size_t)function->output_count + SPACING;
    evaluator->rooms = FG_NEW(pool, real, (size_t)threads * evaluator->room);
    evaluator->waiting = FG_NEW(pool, Waiting, threads * evaluator->point_count);
    return evaluator->rooms && evaluator->waiting ? evaluator : NULL;
}

FgEvaluator *fg_evaluator_at_dofs(FgPool *pool, FgContext *context, const FgFunction *function,
                                  const FgNumbering *numbering) {
    FgRule rules[FG_MAX_BLOCKS] = {0};
    for (int block = 0; block < context->mesh->block_count; block++) {
        const FgElement *element = numbering->elements[block];
        FgRule *rule = &rules[block];
        for (const FgDof *dof = element->dofs; dof < element->dofs + element->dof_count; dof++) {
            if (!FG_RESERVE(pool, rule->points, rule->count + dof->term_count)) return NULL;
            for (int k = 0; k < dof->term_count; k++)
                memcpy(rule->points[rule->count++], dof->terms[k].point, sizeof *rule->points);
        }
    }
    FgEvaluator *evaluator = fg_evaluator_create(pool, context, function, rules);
    if (evaluator) memcpy(evaluator->elements, numbering->elements, sizeof evaluator->elements);
    return evaluator;
}

FgEvaluator *fg_evaluator_at_centres(FgPool *pool, FgContext *context, const FgFunction *function) {
    const FgMesh *mesh = context->mesh;
    double centres[FG_MAX_BLOCKS][3] = {{0}};
    FgRule rules[FG_MAX_BLOCKS] = {0};
    for (int block = 0; block < mesh->block_count; block++) {
        const FgShape shape = mesh->blocks[block].shape;
        fg_part_centre(shape, fg_shape(shape)->parts[mesh->dimension], centres[block]);
        rules[block] = (FgRule){1, &centres[block], NULL};
    }
    return fg_evaluator_create(pool, context, function, rules);
}

/* From the nearest node, so that on a flat side of the mesh rounding cannot carry x out of it. */
static void place_point(const Jet *map, int point, int anchor, real (*nodes)[3], real x[3]) {
    const double *weights = map->table + point * map->count;
    for (int axis = 0; axis < 3; axis++) {
        real offset = fg_all(0);
        for (int node = 0; node < map->count; node++)
            offset += weights[node] * (nodes[node][axis] - nodes[anchor][axis]);
        x[axis] = nodes[anchor][axis] + offset;
    }
}

/* out[point - first][output_count] */
static void evaluate(const FgEvaluator *evaluator, const FgBatch *batch, int facet, int first,
                     int end, real *out) {
    const FgContext *context = evaluator->context;
    const FgFunction *function = &evaluator->function;
    const Points *own = &evaluator->blocks[batch->block];
    const Jet *map = &own->jets[function->jet_count];
    const FgPlane *planes = fg_shape(context->mesh->blocks[batch->block].shape)->planes;
    const FgCell *cell = fg_gather_cell(context, batch, 0, function->uses, evaluator->reads);
    real nodes[FG_MAX_CELL_NODES][3];
    real *jets = evaluator->rooms + (size_t)fg_thread_index() * evaluator->room;
    FgPoint at = {.cell_size = cell->cell_size,
                  .jets = jets,
                  cell->data,
                  .parameters = context->parameters,
                  context->t};
    for (int r = 0; r < 3; r++) at.outward[r] = facet < 0 ? NAN : (double)planes[facet].normal[r];
    if (function->uses & FG_USES_X) fg_gather_nodes(context, batch, map->count, nodes);
    for (int point = first; point < end; point++, out += function->output_count) {
        memcpy(at.xi, own->rule.points[point], sizeof at.xi);
        if (function->uses & FG_USES_X) place_point(map, point, own->anchors[point], nodes, at.x);
        for (int i = 0; i < function->jet_count; i++) {
            const Jet *jet = &own->jets[i];
            const int rate = function->jets[i].rate;
            const real *source =
                (rate == FG_CELL_MAP ? *cell->nodes : cell->known[rate]) + jet->first;
            const double *row = jet->table + point * jet->count;
            real sum = fg_all(0);
            for (int k = 0; k < jet->count; k++) sum += row[k] * source[k * jet->stride];
            jets[i] = sum;
        }
        fg_call(function, &at, out);
    }
}

void fg_evaluate_batch(const FgEvaluator *evaluator, const FgBatch *batch, int facet, real *out) {
    const int count = evaluator->blocks[batch->block].rule.count;
    assert(!evaluator->elements[0] || count == evaluator->elements[batch->block]->dof_count);
    evaluate(evaluator, batch, facet, 0, count, out);
}

static void flush(const FgEvaluator *evaluator, Waiting *waiting, const FgSite *sites,
                  double *out) {
    FgBatch *batch = &waiting->batch;
    if (batch->count == 0) return;
    const int point = sites[waiting->sites[0]].point, outputs = evaluator->function.output_count;
    real *values = evaluator->rooms + (size_t)fg_thread_index() * evaluator->room +
                   evaluator->function.jet_count;
    for (int lane = batch->count; lane < FG_LANES; lane++)
        batch->cells[lane] = batch->cells[lane - 1];
    const FgElement *element = evaluator->elements[batch->block];
    const FgDof *dof = element ? &element->dofs[point] : NULL;
    int first = point;
    for (int i = 0; dof && i < point; i++) first += element->dofs[i].term_count - 1;
    for (int t = 0; t < (dof ? dof->term_count : 1); t++) {
        evaluate(evaluator, batch, waiting->facet, first + t, first + t + 1, values);
        for (int lane = 0; lane < batch->count; lane++)
            for (int k = 0; k < outputs; k++) {
                double *sum = &out[(int64_t)waiting->sites[lane] * outputs + k];
                *sum = (t ? *sum : 0) + (dof ? dof->terms[t].weight : 1) * values[k][lane];
            }
    }
    batch->count = 0;
}

static void evaluate_run(const FgEvaluator *evaluator, const FgSite *sites, int32_t count,
                         double *out) {
    const int points = evaluator->point_count;
    const bool normals = evaluator->function.uses & FG_USES_NORMAL;
    Waiting *all = evaluator->waiting + fg_thread_index() * points;
    for (int32_t i = 0; i < count; i++) {
        const FgSite site = sites[i];
        Waiting *waiting = &all[evaluator->blocks[site.block].first_point + site.point];
        if (waiting->batch.count == FG_LANES || (normals && waiting->facet != site.facet))
            flush(evaluator, waiting, sites, out);
        waiting->facet = (int)site.facet;
        waiting->batch.block = site.block;
        waiting->batch.cells[waiting->batch.count] = site.cell;
        waiting->sites[waiting->batch.count++] = i;
    }
    for (int point = 0; point < points; point++) flush(evaluator, &all[point], sites, out);
}

void fg_evaluate_sites(const FgEvaluator *evaluator, const FgSite *sites, int32_t count,
                       double *out) {
    enum { SITES = 8192 }; /* worth a thread */
    if (count <= SITES) {
        evaluate_run(evaluator, sites, count, out);
        return;
    }
    FG_OMP(parallel for num_threads(evaluator->context->cache->threads))
    for (int64_t first = 0; first < count; first += SITES)
        evaluate_run(evaluator, sites + first,
                     count - first < SITES ? (int32_t)(count - first) : SITES,
                     out + first * evaluator->function.output_count);
}

bool fg_evaluate_at(FgContext *context, const FgFunction *function, const FgLocation *location,
                    double *out) {
    FG_SCRATCH(scratch, context->pool.error);
    FgRule rules[FG_MAX_BLOCKS] = {0};
    rules[location->block] = (FgRule){1, (double(*)[3])location->xi, NULL};
    const FgEvaluator *evaluator = fg_evaluator_create(&scratch, context, function, rules);
    if (evaluator)
        fg_evaluate_sites(evaluator, &(FgSite){location->cell, 0, (uint8_t)location->block, -1}, 1,
                          out);
    return evaluator != NULL;
}
