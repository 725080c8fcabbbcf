/* An integral is resolved into parts, one for each patch, and a part has a kernel for its affine
 * cells and one for the others. Each cell gets the kernel of its own kind, whatever cells share its
 * batch, so no result depends on how cells fall into batches. */
#include "assembly/tensors.h"

#include "assembly/composite.h"
#include "assembly/gather.h"
#include "base/parallel.h"

#include <assert.h>

/* Numbers are summed in runs of this many cells, so the order of the sum is fixed. */
enum { RUN = 1024 };

typedef struct {
    FgPatch patch;
    const FgIntegral *integral;
    bool outer;             /* over a boundary or at points */
    const bool *inside;     /* for an integral over some of the block's cells */
    FgLaunch launches[2];   /* [affine] */
    FgComposite *composite; /* for its rough cells, or NULL */
} Part;

typedef struct {
    real *tensor, *spare, *work;
} Room;

struct FgTensors {
    const FgContext *context;
    const FgForm *form;
    size_t sizes[FG_MAX_BLOCKS];
    size_t work;
    unsigned cell_uses; /* of the integrals over cells */
    bool composite;     /* some part is */
    int part_count;
    Part *parts;
    Room *rooms; /* [threads] */
};

/* Preparing */

static bool prepare_part(FgContext *context, const FgIntegral *integral, FgTensors *tensors,
                         Part *part) {
    const int block = part->patch.block;
    if (!fg_check_normal(context, &part->patch, integral->uses, integral->origin)) return false;
    part->outer = integral->measure.domain != FG_OVER_CELLS;
    if (!part->outer) tensors->cell_uses |= integral->uses;
    if (!part->outer && !part->patch.cells && integral->measure.place >= 0) {
        part->inside = fg_cells_inside(context, integral->measure.place);
        if (!part->inside) return false;
        part->inside += context->cache->blocks[block].first;
    }
    for (int affine = 0; affine < 2; affine++) {
        FgLaunch *launch = &part->launches[affine];
        if (!fg_block_has(context, block, affine)) continue;
        if (!fg_launch_create(&context->pool, context, integral, &part->patch, affine,
                              context->force_quadrature, launch))
            return false;
        if (launch->kernel->work > tensors->work) tensors->work = launch->kernel->work;
    }
    if (!integral->tape || part->patch.dimension == 0) return true;
    const size_t work = integral->kernels[context->mesh->blocks[block].shape]->general.work;
    if (work > tensors->work) tensors->work = work;
    tensors->composite = true;
    return (part->composite = fg_composite_create(context, integral, &part->patch)) != NULL;
}

/* A vector or a matrix is summed batch by batch over all cells, so there a place becomes a mask. */
static bool add_integral(FgContext *context, const FgIntegral *integral, FgTensors *tensors) {
    FgMeasure measure = integral->measure;
    if (measure.domain == FG_OVER_CELLS && tensors->form->rank > 0) measure.place = -1;
    const FgRegion *region = fg_region(context, &measure);
    if (!region || !FG_RESERVE(&context->pool, tensors->parts, tensors->part_count + region->count))
        return false;
    for (int i = 0; i < region->count; i++) {
        Part *part = &tensors->parts[tensors->part_count++];
        *part = (Part){.patch = region->patches[i], integral};
        if (!prepare_part(context, integral, tensors, part)) return false;
    }
    return true;
}

static bool allocate_rooms(FgContext *context, FgTensors *tensors) {
    const FgForm *form = tensors->form;
    size_t most = 0;
    for (int block = 0; block < context->mesh->block_count; block++) {
        const size_t n = (size_t)context->space->local_count[block];
        tensors->sizes[block] = form->rank == 2 ? n * n
                                : form->rank    ? n
                                                : (size_t)form->number_count;
        if (tensors->sizes[block] > most) most = tensors->sizes[block];
    }
    if (tensors->composite) tensors->work += most;
    tensors->rooms = FG_NEW(&context->pool, Room, context->cache->threads);
    for (int thread = 0; tensors->rooms && thread < context->cache->threads; thread++) {
        real *room = FG_NEW(&context->pool, real, 2 * most + tensors->work);
        if (!room) return false;
        tensors->rooms[thread] = (Room){room, room + most + tensors->work, room + most};
    }
    return tensors->rooms != NULL;
}

static FgTensors *create_tensors(FgContext *context, const FgForm *form) {
    FgTensors *tensors = FG_NEW(&context->pool, FgTensors, 1);
    if (!tensors) return NULL;
    *tensors = (FgTensors){.context = context, form};
    for (int i = 0; i < form->integral_count; i++)
        if (!add_integral(context, &form->integrals[i], tensors)) return NULL;
    return allocate_rooms(context, tensors) ? tensors : NULL;
}

const FgTensors *fg_tensors(FgContext *context, const FgForm *form) {
    FgTensors **kept = &context->cache->tensors[form->index];
    if (!*kept) *kept = create_tensors(context, form);
    for (int i = 0; *kept && (*kept)->composite && i < (*kept)->part_count; i++) {
        FgComposite *composite = (*kept)->parts[i].composite;
        if (composite && !fg_composite_update(context, composite)) return NULL;
    }
    return *kept;
}

const char *fg_find_unresolved(const FgTensors *tensors, const FgPatch **patch, int32_t *cell) {
    for (const Part *part = tensors->parts; part < tensors->parts + tensors->part_count; part++)
        for (int32_t i = 0; part->composite && i < part->composite->rough.count; i++) {
            const FgRoughCell *own = &part->composite->rough.cells[i];
            *patch = &part->patch;
            *cell = own->cell;
            if (own->unresolved) return part->composite->integral->origin;
        }
    return NULL;
}

bool fg_tensors_are_uniform(const FgTensors *tensors) {
    for (const Part *part = tensors->parts; part < tensors->parts + tensors->part_count; part++)
        if (part->inside) return false;
    return !(tensors->cell_uses & (FG_USES_X | FG_USES_JETS | FG_USES_DATA));
}

bool fg_has_cell_tensors(const FgTensors *tensors) {
    for (int i = 0; i < tensors->part_count; i++)
        if (!tensors->parts[i].outer) return true;
    return false;
}

bool fg_cell_parts(FgPool *pool, const FgTensors *tensors, FgCellPart **parts, int *count) {
    *parts = FG_NEW(pool, FgCellPart, 2 * tensors->part_count);
    *count = 0;
    for (int i = 0; *parts && i < 2 * tensors->part_count; i++) {
        const Part *part = &tensors->parts[i / 2];
        const bool affine = i % 2;
        if (part->outer || !part->launches[affine].kernel) continue;
        FgCellPart *own = *parts + (*count)++;
        *own = (FgCellPart){part->launches[affine], affine,
                            part->composite && part->composite->rough.count > 0, part->inside};
        if (!own->launch.kernel->term_count &&
            !fg_launch_create(pool, tensors->context, part->integral, &part->patch, affine, true,
                              &own->launch))
            return false;
    }
    return *parts != NULL;
}

/* Evaluating */

/* Adds the part to `tensor`, which holds nothing yet unless `begun`. Returns whether it does now.
 */
static inline bool add_part(const FgTensors *tensors, const Part *part, const FgBatch *batch,
                            FgCell *cell, bool begun, const Room *room, real *tensor) {
    const FgBlockFacts *facts = &tensors->context->cache->blocks[batch->block];
    if (!begun && !part->inside && !facts->affine && !part->composite) {
        fg_launch(&part->launches[facts->affine_count > 0], cell, room->work, tensor);
        return true;
    }
    const FgMask wanted = fg_lanes_in(part->inside, batch);
    const FgMask straight = fg_affine_lanes(tensors->context, batch);
    for (int affine = 0; affine < 2; affine++) {
        const FgMask lanes = wanted & (affine ? straight : ~straight);
        if (!fg_any_lane(lanes)) continue;
        real *target = begun ? room->spare : tensor;
        fg_launch(&part->launches[affine], cell, room->work, target);
        if (part->composite)
            fg_composite_mend(part->composite, batch, lanes, cell, tensors->sizes[batch->block],
                              room->work, target);
        const size_t size = begun || fg_any_lane(~lanes) ? tensors->sizes[batch->block] : 0;
        for (size_t k = 0; k < size; k++)
            tensor[k] = fg_choose(lanes, target[k], fg_all(0)) + (begun ? tensor[k] : fg_all(0));
        begun = true;
    }
    return begun;
}

void fg_cell_tensors(const FgTensors *const *all, int count, const FgBatch *batch, real **results) {
    const int thread = fg_thread_index();
    unsigned uses = 0, reads = 0;
    for (int i = 0; i < count; i++) uses |= all[i]->cell_uses, reads |= all[i]->form->reads;
    FgCell *cell = fg_gather_cell(all[0]->context, batch, 0, uses, reads);
    for (int i = 0; i < count; i++) {
        const FgTensors *tensors = all[i];
        const Room *room = &tensors->rooms[thread];
        if (!results[i]) results[i] = room->tensor;
        bool begun = false;
        for (const Part *part = tensors->parts; part < tensors->parts + tensors->part_count; part++)
            if (!part->outer && part->patch.block == batch->block)
                begun = add_part(tensors, part, batch, cell, begun, room, results[i]);
        if (!begun) memset(results[i], 0, tensors->sizes[batch->block] * sizeof(real));
    }
}

/* The part's cells from its `first` on, each with its share. */
static real *patch_tensors(const FgTensors *tensors, const Part *part, int32_t first,
                           FgBatch *batch) {
    const FgForm *form = tensors->form;
    const Room *room = &tensors->rooms[fg_thread_index()];
    const int anchor = part->launches[part->launches[1].kernel != NULL].anchor;
    *batch = fg_patch_batch(&part->patch, first);
    FgCell *cell = fg_gather_cell(tensors->context, batch, anchor, form->uses, form->reads);
    add_part(tensors, part, batch, cell, false, room, room->tensor);
    const real shares = fg_patch_shares(&part->patch, first);
    for (size_t k = 0; part->patch.shares && k < tensors->sizes[batch->block]; k++)
        room->tensor[k] *= shares;
    return room->tensor;
}

void fg_visit_outer_tensors(const FgTensors *tensors, FgTensorVisitor *visit, void *user) {
    for (const Part *part = tensors->parts; part < tensors->parts + tensors->part_count; part++)
        for (int32_t first = 0; part->outer && first < part->patch.count; first += FG_LANES) {
            FgBatch batch;
            real *tensor = patch_tensors(tensors, part, first, &batch);
            visit(user, &batch, tensor);
        }
}

/* Numbers */

static void sum_run(const FgTensors *tensors, const Part *part, int32_t run, real *sums,
                    double *by_cell) {
    const int count = tensors->form->number_count;
    for (int32_t first = run * RUN; first < (run + 1) * RUN && first < part->patch.count;
         first += FG_LANES) {
        FgBatch batch;
        real *numbers = patch_tensors(tensors, part, first, &batch);
        for (int k = 0; k < count; k++) {
            for (int lane = batch.count; lane < FG_LANES; lane++) numbers[k][lane] = 0;
            sums[k] += numbers[k];
            for (int lane = 0; by_cell && lane < batch.count; lane++)
                by_cell[(int64_t)batch.cells[lane] * count + k] += numbers[k][lane];
        }
    }
}

bool fg_integrate(FgContext *context, const FgForm *form, double *sums, double *by_cell) {
    assert(form->rank == 0);
    const FgTensors *tensors = fg_tensors(context, form);
    const int64_t count = form->number_count;
    memset(sums, 0, (size_t)count * sizeof *sums);
    for (int i = 0; tensors && i < tensors->part_count; i++) {
        const Part *part = &tensors->parts[i];
        const int32_t runs = (part->patch.count + RUN - 1) / RUN;
        const int64_t first = context->cache->blocks[part->patch.block].first;
        real *partial = FG_NEW(&context->pool, real, runs * count);
        if (!partial) return false;
        FG_OMP(parallel for schedule(dynamic, 4) num_threads(context->cache->threads) if (runs > 4))
        for (int32_t run = 0; run < runs; run++)
            sum_run(tensors, part, run, partial + run * count,
                    by_cell ? by_cell + first * count : NULL);
        for (int k = 0; k < count; k++) {
            long double total = sums[k];
            for (int32_t run = 0; run < runs; run++)
                for (int lane = 0; lane < FG_LANES; lane++) total += partial[run * count + k][lane];
            sums[k] = (double)total;
        }
        fg_pool_release(&context->pool, partial);
    }
    return tensors != NULL;
}
