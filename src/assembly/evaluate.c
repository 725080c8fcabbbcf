#include "assembly/evaluate.h"

#include "assembly/cache.h"
#include "assembly/region.h"
#include "base/parallel.h"

#include <assert.h>
#include <string.h>

/* Integrals are summed in runs of this many cells, so the order of the sum is fixed. */
enum { RUN = 1024 };

/* Integrals */

typedef struct {
    const FgContext *context;
    const FgPatch *patch;
    const FgSampler *samplers[2]; /* [affine] */
    int outputs;
    double *by_cell;
} Integration;

static void integrate_batch(const Integration *job, int32_t first, real *sums) {
    const FgBatch batch = fg_patch_batch(job->patch, first);
    const FgMask straight = fg_affine_lanes(job->context, &batch);
    FgMask wanted = ~(FgMask){0};
    for (int lane = batch.count; lane < FG_LANES; lane++) wanted[lane] = 0;
    for (int affine = 0; affine < 2; affine++) {
        const FgSampler *sampler = job->samplers[affine];
        const FgMask lanes = wanted & (affine ? straight : ~straight);
        if (!sampler || !fg_any_lane(lanes)) continue;
        const FgFrame *frame = fg_sample_rule(sampler, &batch);
        for (int k = 0; k < job->outputs; k++) {
            real sum = fg_all(0);
            for (int point = 0; point < sampler->plan.rule.count; point++)
                sum += frame->weights[point] * frame->values[point * job->outputs + k];
            if (job->patch->shares) sum *= fg_patch_shares(job->patch, first);
            sum = fg_choose(lanes, sum, fg_all(0));
            sums[k] += sum;
            for (int lane = 0; job->by_cell && lane < batch.count; lane++)
                job->by_cell[(int64_t)batch.cells[lane] * job->outputs + k] += sum[lane];
        }
    }
}

static bool integrate_patch(FgPool *scratch, Integration *job, const FgPatchWork *work,
                            double *sums) {
    const FgPatch *patch = job->patch;
    for (int affine = 0; affine < 2; affine++) {
        if (!fg_block_has(job->context, patch->block, affine)) continue;
        job->samplers[affine] = fg_patch_sampler(scratch, job->context, patch, work, affine);
        if (!job->samplers[affine]) return false;
    }
    const int32_t runs = (patch->count + RUN - 1) / RUN;
    real *partial = FG_NEW(scratch, real, (int64_t)runs * job->outputs);
    if (!partial) return false;
    FG_OMP(parallel for schedule(dynamic, 4) num_threads(job->context->cache->threads) if (runs > 4))
    for (int32_t run = 0; run < runs; run++)
        for (int32_t first = run * RUN; first < (run + 1) * RUN && first < patch->count;
             first += FG_LANES)
            integrate_batch(job, first, partial + (int64_t)run * job->outputs);
    for (int k = 0; k < job->outputs; k++) {
        long double total = sums[k];
        for (int32_t run = 0; run < runs; run++)
            for (int lane = 0; lane < FG_LANES; lane++)
                total += partial[(int64_t)run * job->outputs + k][lane];
        sums[k] = (double)total;
    }
    return true;
}

bool fg_integrate(FgContext *context, const FgMeasure *measure, const int degree[FG_SHAPE_COUNT],
                  const FgFunction *integrand, double *sums, double *by_cell) {
    const FgPatchWork work = {*integrand, degree, .reduced = measure->reduced};
    const int outputs = integrand->output_count;
    const FgRegion *region = fg_region(context, measure);
    memset(sums, 0, (size_t)outputs * sizeof *sums);
    bool done = region != NULL;
    for (int i = 0; done && i < region->count; i++) {
        Integration job = {context, &region->patches[i], .outputs = outputs};
        if (by_cell)
            job.by_cell =
                by_cell + (int64_t)context->cache->blocks[job.patch->block].first * outputs;
        FgPool scratch = fg_pool(context->pool.error);
        done = integrate_patch(&scratch, &job, &work, sums);
        fg_pool_free(&scratch);
    }
    return done;
}

bool fg_assemble_number(FgContext *context, const FgForm *form, double *value) {
    assert(form->rank == 0 && form->integral_count == 1);
    const FgIntegral *only = form->integrals;
    return fg_integrate(context, &only->measure, only->degree, &only->coefficients, value, NULL);
}

/* Values at points */

/* Sites that wait for enough others of their kind to fill a batch. */
typedef struct {
    FgBatch batch;
    int facet;
    int32_t sites[FG_LANES];
} Waiting;

struct FgEvaluator {
    const FgContext *context;
    int outputs;
    const FgSampler *samplers[FG_MAX_BLOCKS];
    const FgElement *elements[FG_MAX_BLOCKS]; /* whose dofs' terms the points are, or NULL */
    int first_point[FG_MAX_BLOCKS + 1];
    Waiting *waiting; /* [threads][points, through the blocks] */
};

FgEvaluator *fg_evaluator_create(FgPool *pool, FgContext *context, const FgFunction *integrand,
                                 const int *counts, const double (*const *points)[3]) {
    FgEvaluator *evaluator = FG_NEW(pool, FgEvaluator, 1);
    if (!evaluator) return NULL;
    evaluator->context = context;
    evaluator->outputs = integrand->output_count;
    int total = 0;
    for (int block = 0; block < FG_MAX_BLOCKS && block < context->mesh->block_count; block++) {
        FgSampling plan = {*integrand, block, !fg_block_has(context, block, false),
                           context->mesh->dimension, .rule.count = counts[block]};
        plan.rule.points = fg_pool_allocate(pool, (size_t)counts[block], sizeof(double[3]));
        if (!plan.rule.points) return NULL;
        memcpy(plan.rule.points, points[block], (size_t)counts[block] * sizeof(double[3]));
        evaluator->samplers[block] = fg_sampler_create(pool, context, &plan);
        if (!evaluator->samplers[block]) return NULL;
        evaluator->first_point[block + 1] = total += counts[block];
    }
    evaluator->waiting = FG_NEW(pool, Waiting, context->cache->threads * total);
    return evaluator->waiting ? evaluator : NULL;
}

FgEvaluator *fg_evaluator_at_dofs(FgPool *pool, FgContext *context, const FgFunction *integrand,
                                  const FgNumbering *numbering) {
    int counts[FG_MAX_BLOCKS] = {0};
    const double(*points[FG_MAX_BLOCKS])[3] = {0};
    for (int block = 0; block < context->mesh->block_count; block++) {
        const FgElement *element = numbering->elements[block];
        for (int i = 0; i < element->dof_count; i++) counts[block] += element->dofs[i].term_count;
        double(*list)[3] = fg_pool_allocate(pool, (size_t)counts[block], sizeof *list);
        if (!list) return NULL;
        points[block] = (const double(*)[3])list;
        for (const FgDof *dof = element->dofs; dof < element->dofs + element->dof_count; dof++)
            for (int k = 0; k < dof->term_count; k++)
                memcpy(list++, dof->terms[k].point, sizeof *list);
    }
    FgEvaluator *evaluator = fg_evaluator_create(pool, context, integrand, counts, points);
    if (evaluator) memcpy(evaluator->elements, numbering->elements, sizeof evaluator->elements);
    return evaluator;
}

FgEvaluator *fg_evaluator_at_centres(FgPool *pool, FgContext *context,
                                     const FgFunction *integrand) {
    const FgMesh *mesh = context->mesh;
    double centres[FG_MAX_BLOCKS][3] = {{0}};
    int counts[FG_MAX_BLOCKS] = {0};
    const double(*points[FG_MAX_BLOCKS])[3] = {0};
    for (int block = 0; block < mesh->block_count; block++) {
        const FgShape shape = mesh->blocks[block].shape;
        fg_part_centre(shape, fg_shape(shape)->parts[mesh->dimension], centres[block]);
        counts[block] = 1;
        points[block] = (const double(*)[3])(centres + block);
    }
    return fg_evaluator_create(pool, context, integrand, counts, points);
}

void fg_evaluate_batch(const FgEvaluator *evaluator, const FgBatch *batch, int facet, real *out) {
    const FgSampler *sampler = evaluator->samplers[batch->block];
    const int count = sampler->plan.rule.count;
    assert(!evaluator->elements[0] || count == evaluator->elements[batch->block]->dof_count);
    memcpy(out, fg_sample(sampler, batch, facet, 0, count)->values,
           (size_t)count * (size_t)evaluator->outputs * sizeof *out);
}

static void flush(const FgEvaluator *evaluator, Waiting *waiting, const FgSite *sites,
                  double *out) {
    FgBatch *batch = &waiting->batch;
    if (batch->count == 0) return;
    const int point = sites[waiting->sites[0]].point, outputs = evaluator->outputs;
    for (int lane = batch->count; lane < FG_LANES; lane++)
        batch->cells[lane] = batch->cells[lane - 1];
    const FgElement *element = evaluator->elements[batch->block];
    const FgDof *dof = element ? &element->dofs[point] : NULL;
    int first = point;
    for (int i = 0; dof && i < point; i++) first += element->dofs[i].term_count - 1;
    const int terms = dof ? dof->term_count : 1;
    const FgFrame *frame =
        fg_sample(evaluator->samplers[batch->block], batch, waiting->facet, first, first + terms);
    for (int k = 0; k < outputs; k++) {
        real sum = fg_all(0);
        for (int t = 0; t < terms; t++)
            sum += (dof ? dof->terms[t].weight : 1) * frame->values[(first + t) * outputs + k];
        for (int lane = 0; lane < batch->count; lane++)
            out[(int64_t)waiting->sites[lane] * outputs + k] = sum[lane];
    }
    batch->count = 0;
}

static void evaluate_run(const FgEvaluator *evaluator, const FgSite *sites, int32_t count,
                         double *out) {
    const int points = evaluator->first_point[evaluator->context->mesh->block_count];
    const bool normals = evaluator->samplers[0]->plan.integrand.uses & FG_USES_NORMAL;
    Waiting *all = evaluator->waiting + fg_thread_index() * points;
    for (int32_t i = 0; i < count; i++) {
        const FgSite site = sites[i];
        Waiting *waiting = &all[evaluator->first_point[site.block] + site.point];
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
    enum { SITES = 8 * RUN };
    if (count <= SITES) {
        evaluate_run(evaluator, sites, count, out);
        return;
    }
    FG_OMP(parallel for num_threads(evaluator->context->cache->threads))
    for (int64_t first = 0; first < count; first += SITES)
        evaluate_run(evaluator, sites + first,
                     count - first < SITES ? (int32_t)(count - first) : SITES,
                     out + first * evaluator->outputs);
}

bool fg_evaluate_at(FgContext *context, const FgFunction *integrand, const FgLocation *location,
                    double *out) {
    FgPool scratch = fg_pool(context->pool.error);
    int counts[FG_MAX_BLOCKS] = {0};
    const double(*points[FG_MAX_BLOCKS])[3];
    for (int block = 0; block < FG_MAX_BLOCKS; block++) points[block] = &location->xi;
    counts[location->block] = 1;
    const FgEvaluator *evaluator =
        fg_evaluator_create(&scratch, context, integrand, counts, points);
    if (evaluator)
        fg_evaluate_sites(evaluator, &(FgSite){location->cell, 0, (uint8_t)location->block, -1}, 1,
                          out);
    fg_pool_free(&scratch);
    return evaluator != NULL;
}
