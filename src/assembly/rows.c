#include "assembly/rows.h"

#include "assembly/cache.h"
#include "base/parallel.h"

/* Entries of cells' matrices that make another thread worth its start. */
enum { WORK_PER_THREAD = 40000 };

static const int32_t *list_rows(FgPool *pool, const FgSpace *space, int block) {
    if (space->field_count == 1 && space->block == space->fields[0].components)
        return fg_node_table(pool, space->mesh, &space->fields[0].numbering, block);
    const int64_t n = space->local_count[block];
    int32_t *rows = FG_NEW(pool, int32_t, n * space->mesh->blocks[block].count);
    for (int32_t cell = 0; rows && cell < space->mesh->blocks[block].count; cell++)
        fg_cell_unknowns(space, block, cell, rows + cell * n);
    return rows;
}

static bool cut_into_chunks(FgPool *pool, const FgSpace *space, FgRows *rows) {
    uint8_t *chunks = FG_NEW(pool, uint8_t, rows->count);
    if (!chunks) return false;
    rows->chunks = chunks;
    for (int i = 0; i < space->field_count; i++) {
        const FgFieldSpace *field = &space->fields[i];
        const int64_t count =
            (int64_t)field->numbering.node_count * field->components / space->block;
        for (int64_t chunk = 0, row = 0; chunk < FG_CHUNKS; chunk++)
            for (; row < (chunk + 1) * count / FG_CHUNKS; row++)
                chunks[field->first_unknown + row] = (uint8_t)chunk;
    }
    for (int block = 0; block < space->mesh->block_count; block++) {
        const int64_t size = (int64_t)rows->per_cell[block] * FG_LANES;
        const int64_t total = (int64_t)rows->per_cell[block] * space->mesh->blocks[block].count;
        const int64_t batches = (total + size - 1) / size;
        uint64_t *touched = FG_NEW(pool, uint64_t, batches);
        if (!touched) return false;
        rows->touched[block] = touched;
        FG_OMP(parallel for num_threads(rows->threads))
        for (int64_t batch = 0; batch < batches; batch++) {
            uint64_t bits = 0;
            for (int64_t i = batch * size; i < (batch + 1) * size && i < total; i++)
                bits |= (uint64_t)1 << chunks[rows->of_cells[block][i]];
            touched[batch] = bits;
        }
    }
    return true;
}

const FgRows *fg_rows(FgContext *context) {
    if (context->cache->rows) return context->cache->rows;
    const FgSpace *space = context->space;
    FgRows *rows = FG_NEW(&context->pool, FgRows, 1);
    if (!rows) return NULL;
    rows->count = space->unknown_count / space->block;
    double work = 0;
    for (int block = 0; block < context->mesh->block_count; block++) {
        const int n = space->local_count[block];
        work += (double)context->mesh->blocks[block].count * n * n;
        rows->per_cell[block] = n / space->block;
        rows->of_cells[block] = list_rows(&context->pool, space, block);
        if (!rows->of_cells[block]) return NULL;
    }
    rows->threads =
        (int)fmax(1, fmin(work / WORK_PER_THREAD, fmin(context->cache->threads, FG_CHUNKS)));
    if (rows->threads > 1 && !cut_into_chunks(&context->pool, space, rows)) return NULL;
    return context->cache->rows = rows;
}

uint64_t fg_share_chunks(const FgRows *rows, int share) {
    const int first = share * FG_CHUNKS / rows->threads,
              end = (share + 1) * FG_CHUNKS / rows->threads;
    return UINT64_MAX >> (FG_CHUNKS - (end - first)) << first;
}

static bool work_on_share(const FgMesh *mesh, const FgRows *rows, uint64_t mine,
                          FgBatchWorker *work, void *user) {
    bool sound = true;
    for (int block = 0; block < mesh->block_count; block++) {
        const int32_t count = mesh->blocks[block].count;
        for (int32_t first = 0; first < count; first += FG_LANES) {
            const uint64_t touched = rows->chunks ? rows->touched[block][first / FG_LANES] : mine;
            if (!(touched & mine)) continue;
            const FgBatch batch = fg_batch(block, first, count);
            sound &= work(user, &batch, touched & ~mine ? mine : UINT64_MAX);
        }
    }
    return sound;
}

bool fg_for_owned_batches(const FgMesh *mesh, const FgRows *rows, FgBatchWorker *work, void *user) {
    if (rows->threads == 1) return work_on_share(mesh, rows, UINT64_MAX, work, user);
    int faults = 0;
    FG_OMP(parallel for num_threads(rows->threads) reduction(+ : faults))
    for (int share = 0; share < rows->threads; share++)
        faults += !work_on_share(mesh, rows, fg_share_chunks(rows, share), work, user);
    return faults == 0;
}
