#include "assembly/tensors.h"

#include "assembly/cache.h"
#include "assembly/geometry.h"
#include "assembly/product.h"
#include "assembly/terms.h"
#include "base/parallel.h"

#include <string.h>

/* One integral over one patch. */
typedef struct {
    FgPatch patch;
    bool outer;
    const bool *inside; /* for an integral over some of the block's cells */
    unsigned uses;
    FgCellKernel exact;
    const FgTerms *terms[2]; /* [affine] */
} Part;

typedef struct {
    real *tensor, *spare, *data;
} Room;

struct FgTensors {
    const FgContext *context;
    bool matrix, product;
    size_t sizes[FG_MAX_BLOCKS];
    unsigned exact_uses; /* what its exact kernels read */
    int part_count;
    Part *parts;
    Room *rooms; /* [threads] */
};

/* Preparing */

static bool prepare_part(FgContext *context, const FgIntegral *integral, const FgTensors *tensors,
                         Part *part) {
    FgPatchWork work = fg_form_work(integral);
    if (tensors->product && !fg_make_product(&context->pool, fg_operand(context->problem), &work))
        return false;
    const int block = part->patch.block;
    part->uses = work.integrand.uses;
    part->outer = integral->measure.domain != FG_OVER_CELLS;
    if (!part->outer && !context->force_quadrature && !tensors->product)
        part->exact = integral->exact[context->mesh->blocks[block].shape];
    if (!part->outer && integral->measure.place >= 0) {
        part->inside = fg_cells_inside(context, integral->measure.place);
        if (!part->inside) return false;
        part->inside += context->cache->blocks[block].first;
    }
    for (int affine = 0; affine < (part->exact ? 1 : 2); affine++) {
        if (!fg_block_has(context, block, affine)) continue;
        const FgSampler *sampler =
            fg_patch_sampler(&context->pool, context, &part->patch, &work, affine);
        part->terms[affine] =
            sampler ? fg_terms_create(&context->pool, sampler, tensors->matrix) : NULL;
        if (!part->terms[affine]) return false;
    }
    return true;
}

static bool add_integral(FgContext *context, const FgIntegral *integral, FgTensors *tensors) {
    FgMeasure measure = integral->measure;
    if (measure.domain == FG_OVER_CELLS) measure.place = -1; /* its place becomes a mask */
    const FgRegion *region = fg_region(context, &measure);
    if (!region) return false;
    tensors->parts =
        fg_pool_resize(&context->pool, tensors->parts,
                       (size_t)tensors->part_count + (size_t)region->count, sizeof(Part));
    if (!tensors->parts) return false;
    for (int i = 0; i < region->count; i++) {
        Part *part = &tensors->parts[tensors->part_count++];
        part->patch = region->patches[i];
        if (!prepare_part(context, integral, tensors, part)) return false;
        if (part->exact) tensors->exact_uses |= part->uses;
    }
    return true;
}

static bool allocate_rooms(FgContext *context, FgTensors *tensors) {
    size_t most = 0;
    for (int block = 0; block < context->mesh->block_count; block++) {
        const size_t n = (size_t)context->space->local_count[block];
        tensors->sizes[block] = tensors->matrix ? n * n : n;
        if (tensors->sizes[block] > most) most = tensors->sizes[block];
    }
    tensors->rooms = FG_NEW(&context->pool, Room, context->cache->threads);
    for (int thread = 0; tensors->rooms && thread < context->cache->threads; thread++) {
        real *room = FG_NEW(&context->pool, real, 2 * most + (size_t)context->problem->data_count);
        if (!room) return false;
        tensors->rooms[thread] = (Room){room, room + most, room + 2 * most};
    }
    return tensors->rooms != NULL;
}

static FgTensors *prepare(FgContext *context, const FgForm *form, bool product) {
    FgTensors *tensors = FG_NEW(&context->pool, FgTensors, 1);
    if (!tensors) return NULL;
    *tensors = (FgTensors){context, form->rank == 2 && !product, .product = product};
    if (!allocate_rooms(context, tensors)) return NULL;
    for (int i = 0; i < form->integral_count; i++)
        if (!add_integral(context, &form->integrals[i], tensors)) return NULL;
    return tensors;
}

const FgTensors *fg_tensors(FgContext *context, const FgForm *form) {
    FgTensors **kept = &context->cache->tensors[2 * form->index];
    if (!*kept) *kept = prepare(context, form, false);
    return *kept;
}

const FgTensors *fg_product_tensors(FgContext *context, const FgForm *form) {
    FgTensors **kept = &context->cache->tensors[2 * form->index + 1];
    if (!*kept) *kept = prepare(context, form, true);
    return *kept;
}

bool fg_tensors_are_uniform(const FgTensors *tensors) {
    for (int i = 0; i < tensors->part_count; i++) {
        const Part *part = &tensors->parts[i];
        if (!part->outer &&
            (part->inside || (part->uses & (FG_USES_X | FG_USES_JETS | FG_USES_DATA))))
            return false;
    }
    return true;
}

real *fg_tensor_room(const FgTensors *tensors) { return tensors->rooms[fg_thread_index()].tensor; }

/* Evaluating */

/* A batch, and its affine geometry once a kernel has asked for that. */
typedef struct {
    const FgBatch *batch;
    unsigned uses; /* of all who will ask */
    bool mapped;
    FgCell cell;
} Visit;

static inline void run_part(const FgTensors *tensors, const Part *part, bool affine, Visit *visit,
                            real *tensor) {
    if (!affine || !part->exact) {
        fg_terms_integrate(part->terms[affine], visit->batch, tensor);
        return;
    }
    if (!visit->mapped) {
        const FgContext *context = tensors->context;
        real *data = visit->uses & FG_USES_DATA ? tensors->rooms[fg_thread_index()].data : NULL;
        fg_affine_cells(context, visit->batch, visit->uses, &visit->cell);
        if (data) fg_gather_data(context, visit->batch, data);
        visit->cell.data = data;
        visit->cell.parameters = context->parameters;
        visit->cell.t = context->t;
        visit->mapped = true;
    }
    part->exact(&visit->cell, tensor);
}

/* Leaves the cell unset: it is large. */
static inline void start_visit(Visit *visit, const FgBatch *batch, unsigned uses) {
    visit->batch = batch;
    visit->uses = uses;
    visit->mapped = false;
}

/* Adds the part to `tensor`, which holds nothing yet unless `begun`. Returns whether it does now.
 * Each cell gets the rule of its own kind, whatever cells share its batch. */
static bool add_part(const FgTensors *tensors, const Part *part, Visit *visit, bool begun,
                     real *tensor) {
    const FgContext *context = tensors->context;
    const FgBatch *batch = visit->batch;
    const FgBlockFacts *facts = &context->cache->blocks[batch->block];
    if (!begun && !part->inside && !facts->affine) {
        run_part(tensors, part, facts->affine_count > 0, visit, tensor);
        return true;
    }
    const FgMask wanted = fg_lanes_in(part->inside, batch);
    const FgMask straight = fg_affine_lanes(context, batch);
    real *spare = tensors->rooms[fg_thread_index()].spare;
    for (int affine = 0; affine < 2; affine++) {
        const FgMask lanes = wanted & (affine ? straight : ~straight);
        if (!fg_any_lane(lanes)) continue;
        real *target = begun ? spare : tensor;
        run_part(tensors, part, affine, visit, target);
        const size_t size = begun || fg_any_lane(~lanes) ? tensors->sizes[batch->block] : 0;
        for (size_t k = 0; k < size; k++)
            tensor[k] = fg_choose(lanes, target[k], fg_all(0)) + (begun ? tensor[k] : fg_all(0));
        begun = true;
    }
    return begun;
}

static void add_cell_parts(const FgTensors *tensors, Visit *visit, real *tensor) {
    const int block = visit->batch->block;
    bool begun = false;
    for (int i = 0; i < tensors->part_count; i++) {
        const Part *part = &tensors->parts[i];
        if (!part->outer && part->patch.block == block)
            begun = add_part(tensors, part, visit, begun, tensor);
    }
    if (!begun) memset(tensor, 0, tensors->sizes[block] * sizeof *tensor);
}

void fg_cell_tensors(const FgTensors *tensors, const FgBatch *batch, real *tensor) {
    Visit visit;
    start_visit(&visit, batch, tensors->exact_uses);
    add_cell_parts(tensors, &visit, tensor);
}

void fg_cell_tensors_together(const FgTensors *const *tensors, int count, const FgBatch *batch) {
    const int thread = fg_thread_index();
    Visit visit;
    start_visit(&visit, batch, 0);
    for (int i = 0; i < count; i++) visit.uses |= tensors[i]->exact_uses;
    for (int i = 0; i < count; i++)
        add_cell_parts(tensors[i], &visit, tensors[i]->rooms[thread].tensor);
}

bool fg_has_cell_tensors(const FgTensors *tensors) {
    for (int i = 0; i < tensors->part_count; i++)
        if (!tensors->parts[i].outer) return true;
    return false;
}

void fg_visit_outer_tensors(const FgTensors *tensors, FgTensorVisitor *visit, void *user) {
    real *tensor = fg_tensor_room(tensors);
    for (int i = 0; i < tensors->part_count; i++) {
        const Part *part = &tensors->parts[i];
        for (int32_t first = 0; part->outer && first < part->patch.count; first += FG_LANES) {
            const FgBatch batch = fg_patch_batch(&part->patch, first);
            Visit outer;
            start_visit(&outer, &batch, 0);
            if (!add_part(tensors, part, &outer, false, tensor)) continue;
            const real shares = fg_patch_shares(&part->patch, first);
            for (size_t k = 0; part->patch.shares && k < tensors->sizes[batch.block]; k++)
                tensor[k] *= shares;
            visit(user, &batch, tensor);
        }
    }
}
