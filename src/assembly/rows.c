#include "assembly/rows.h"

#include "assembly/cache.h"
#include "base/parallel.h"

#include <string.h>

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

static int32_t chunk_start(const FgSpace *space, int field, int chunk) {
    const FgFieldSpace *own = &space->fields[field];
    const int64_t count = (int64_t)own->numbering.node_count * own->components / space->block;
    return own->first_unknown + (int32_t)(chunk * count / FG_CHUNKS);
}

static bool cut_into_chunks(FgPool *pool, const FgSpace *space, FgRows *rows) {
    uint8_t *chunks = FG_NEW(pool, uint8_t, rows->count);
    for (int field = 0; chunks && field < space->field_count; field++)
        for (int chunk = 0; chunk < FG_CHUNKS; chunk++) {
            const int32_t first = chunk_start(space, field, chunk);
            memset(chunks + first, chunk, (size_t)(chunk_start(space, field, chunk + 1) - first));
        }
    return (rows->chunks = chunks) != NULL;
}

static bool survey_batches(FgPool *pool, const FgSpace *space, int block, FgRows *rows) {
    const int64_t size = (int64_t)rows->per_cell[block] * FG_LANES;
    const int64_t total = (int64_t)rows->per_cell[block] * space->mesh->blocks[block].count;
    const int64_t batches = (total + size - 1) / size;
    uint64_t *touched = FG_NEW(pool, uint64_t, rows->chunks ? batches : 0);
    int32_t *highest = FG_NEW(pool, int32_t, batches);
    if (!touched || !highest) return false;
    FG_OMP(parallel for num_threads(rows->threads))
    for (int64_t batch = 0; batch < batches; batch++) {
        const int32_t *list = rows->of_cells[block] + batch * size;
        const int64_t count = batch + 1 < batches ? size : total - batch * size;
        int32_t low = list[0], high = low;
        FG_OMP(simd reduction(min : low) reduction(max : high))
        for (int64_t i = 0; i < count; i++) {
            low = list[i] < low ? list[i] : low;
            high = list[i] > high ? list[i] : high;
        }
        highest[batch] = high;
        if (!rows->chunks) continue;
        uint64_t bits = (uint64_t)1 << rows->chunks[low] | (uint64_t)1 << rows->chunks[high];
        if (space->field_count > 1 || rows->chunks[high] > rows->chunks[low] + 1)
            for (int64_t i = 0; i < count; i++) bits |= (uint64_t)1 << rows->chunks[list[i]];
        touched[batch] = bits;
    }
    rows->touched[block] = rows->chunks ? touched : NULL;
    rows->highest[block] = space->field_count == 1 ? highest : NULL;
    return true;
}

const FgRows *fg_rows(FgContext *context) {
    if (context->cache->rows) return context->cache->rows;
    const FgSpace *space = context->space;
    FgRows *rows = FG_NEW(&context->pool, FgRows, 1);
    if (!rows) return NULL;
    rows->count = space->unknown_count / space->block;
    rows->block = space->block;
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
    for (int block = 0; block < context->mesh->block_count; block++)
        if (!survey_batches(&context->pool, space, block, rows)) return NULL;
    return context->cache->rows = rows;
}

static bool work_on_share(const FgSpace *space, const FgRows *rows, int share,
                          const FgRowWork *work) {
    enum { CLEARED_AHEAD = 8 };
    const int from = share * FG_CHUNKS / rows->threads,
              to = (share + 1) * FG_CHUNKS / rows->threads;
    const uint64_t mine = UINT64_MAX >> (FG_CHUNKS - (to - from)) << from;
    for (int field = 0; !rows->highest[0] && field < space->field_count; field++)
        work->clear(work->user, chunk_start(space, field, from), chunk_start(space, field, to));
    const int32_t end = chunk_start(space, 0, to);
    int32_t cleared = rows->highest[0] ? chunk_start(space, 0, from) : end;
    bool sound = true;
    for (int block = 0; block < space->mesh->block_count; block++) {
        const int32_t count = space->mesh->blocks[block].count;
        for (int32_t first = 0, index = 0; first < count; first += FG_LANES, index++) {
            const uint64_t touched = rows->chunks ? rows->touched[block][index] : mine;
            if (!(touched & mine)) continue;
            if (cleared < end && rows->highest[block][index] >= cleared) {
                const int32_t needed = rows->highest[block][index];
                const int32_t next = needed < end - CLEARED_AHEAD ? needed + CLEARED_AHEAD : end;
                work->clear(work->user, cleared, next);
                cleared = next;
            }
            const FgBatch batch = fg_batch(block, first, count);
            sound &= work->add(work->user, &batch, touched & ~mine ? mine : UINT64_MAX);
        }
    }
    return sound;
}

bool fg_share_rows(const FgSpace *space, const FgRows *rows, const FgRowWork *work) {
    if (rows->threads == 1) return work_on_share(space, rows, 0, work);
    int faults = 0;
    FG_OMP(parallel for num_threads(rows->threads) reduction(+ : faults))
    for (int share = 0; share < rows->threads; share++)
        faults += !work_on_share(space, rows, share, work);
    return faults == 0;
}
