/* Radix sorts, of keys that carry their item's index in their lowest bits. */
#include "mesh/sort.h"

#include "base/parallel.h"

#include <math.h>
#include <string.h>

enum { DIGIT_BITS = 12, DIGITS = 1 << DIGIT_BITS, INDEX_BITS = 28, CURVE_BITS = 64 - INDEX_BITS };

/* A smaller mesh fits the cache in any order, and its user may want the file's. */
enum { LARGE_MESH = 4096 };

/* How many cells early their new place is fetched. */
enum { AHEAD = 24 };

bool fg_sort_keys(uint64_t *keys, size_t count, int lowest_bit, FgError *error) {
    uint64_t varying = 0;
    bool sorted = true;
    for (size_t i = 1; i < count; i++) {
        varying |= keys[i] ^ keys[0];
        sorted &= keys[i - 1] >> lowest_bit <= keys[i] >> lowest_bit;
    }
    if (sorted) return true;
    FG_SCRATCH(scratch, error);
    uint64_t *from = keys, *to = FG_NEW(&scratch, uint64_t, count);
    if (!to) return false;
    for (int shift = lowest_bit; shift < 64; shift += DIGIT_BITS) {
        if ((varying >> shift) % DIGITS == 0) continue;
        size_t next[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++) next[(from[i] >> shift) % DIGITS + 1]++;
        for (int digit = 0; digit < DIGITS; digit++) next[digit + 1] += next[digit];
        for (size_t i = 0; i < count; i++) to[next[(from[i] >> shift) % DIGITS]++] = from[i];
        uint64_t *const filled = to;
        to = from;
        from = filled;
    }
    if (from != keys) memcpy(keys, from, count * sizeof *keys);
    return true;
}

/* Sorting by the digests' upper halves leaves very few items to compare. */
int32_t *fg_find_originals(FgPool *pool, int32_t count, uint64_t (*digest)(const void *, int32_t),
                           bool (*same)(const void *, int32_t, int32_t), const void *items) {
    uint64_t *keys = FG_NEW(pool, uint64_t, count);
    int32_t *original = FG_NEW(pool, int32_t, count);
    if (!keys || !original) return NULL;
    for (int32_t i = 0; i < count; i++) keys[i] = digest(items, i) >> 32 << 32 | (uint64_t)i;
    if (!fg_sort_keys(keys, (size_t)count, 32, pool->error)) return NULL;
    for (int32_t i = 0, start = 0; i < count; i++) {
        if (keys[i] >> 32 != keys[start] >> 32) start = i;
        const int32_t item = (int32_t)(keys[i] & INT32_MAX);
        int32_t j = start;
        while (j < i && !same(items, item, (int32_t)(keys[j] & INT32_MAX))) j++;
        original[item] = (int32_t)(keys[j] & INT32_MAX);
    }
    fg_pool_release(pool, keys);
    return original;
}

bool fg_sort_entities(FgEntities *entities, FgError *error) {
    FG_SCRATCH(scratch, error);
    uint64_t *keys = FG_NEW(&scratch, uint64_t, entities->count);
    if (!keys) return false;
    for (int32_t i = 0; i < entities->count; i++) {
        const FgEntity item = entities->items[i];
        const uint64_t kind = (uint64_t)(item.block << 6 | item.dimension << 4 | item.index);
        keys[i] = kind << INDEX_BITS | (uint64_t)item.cell;
    }
    if (!fg_sort_keys(keys, (size_t)entities->count, 0, error)) return false;
    for (int32_t i = 0; i < entities->count; i++) {
        const uint64_t kind = keys[i] >> INDEX_BITS;
        entities->items[i] = (FgEntity){(int32_t)(keys[i] % (1 << INDEX_BITS)),
                                        (uint8_t)(kind / 64), kind / 16 % 4, kind % 16};
    }
    return true;
}

/* Morton's curve interleaves the bits of the coordinates. */
int32_t *fg_order_along_curve(FgPool *pool, const double *points, int32_t count, int axes) {
    uint64_t *keys = FG_NEW(pool, uint64_t, count);
    int32_t *order = FG_NEW(pool, int32_t, count);
    if (!keys || !order) return NULL;
    uint64_t spread[64] = {0};
    for (uint64_t value = 1; value < 64; value++)
        spread[value] = spread[value / 2] << axes | value % 2;
    double low[3], high[3], extent = 0;
    fg_bounds(points, count, axes, low, high);
    for (int axis = 0; axis < axes; axis++) extent = fmax(extent, high[axis] - low[axis]);
    const int bits = CURVE_BITS / axes;
    const double steps = ldexp(1, bits) - 1;
    for (int32_t i = 0; i < count; i++) {
        uint64_t key = 0;
        for (int axis = 0; axis < axes && extent > 0; axis++) {
            const double share = (points[(int64_t)i * axes + axis] - low[axis]) / extent;
            const uint64_t step = (uint64_t)(int64_t)(share * steps);
            for (int bit = 0; bit < bits; bit += 6)
                key |= spread[(step >> bit) % 64] << (bit * axes + axis);
        }
        keys[i] = key << INDEX_BITS | (uint64_t)i;
    }
    if (!fg_sort_keys(keys, (size_t)count, INDEX_BITS, pool->error)) return NULL;
    for (int32_t i = 0; i < count; i++) order[i] = (int32_t)(keys[i] % (1 << INDEX_BITS));
    fg_pool_release(pool, keys);
    return order;
}

static int32_t *rank_nodes(FgPool *scratch, const FgMesh *mesh) {
    const int32_t *order =
        fg_order_along_curve(scratch, mesh->coordinates, mesh->node_count, mesh->space_dimension);
    int32_t *rank = order ? FG_NEW(scratch, int32_t, mesh->node_count) : NULL;
    for (int32_t i = 0; rank && i < mesh->node_count; i++) rank[order[i]] = i;
    return rank;
}

/* Where each cell goes: cells follow their earliest vertex. */
static int32_t *rank_cells(FgPool *scratch, const FgMesh *mesh, const FgBlock *block,
                           const int32_t *node_rank) {
    int32_t *rank = FG_NEW(scratch, int32_t, block->count);
    int32_t *next = FG_NEW(scratch, int32_t, mesh->node_count + 1);
    if (!rank || !next) return NULL;
    const int vertices = fg_vertex_count(block->shape);
    const FgBlock cells = *block;
    FG_OMP(parallel for firstprivate(cells) if (cells.count > 100000))
    for (int32_t cell = 0; cell < cells.count; cell++) {
        int32_t earliest = INT32_MAX;
        for (int i = 0; i < vertices; i++) {
            const int32_t place = node_rank[fg_cell_node(&cells, cell, i)];
            earliest = place < earliest ? place : earliest;
        }
        rank[cell] = earliest;
    }
    for (int32_t cell = 0; cell < cells.count; cell++) next[rank[cell] + 1]++;
    for (int32_t node = 0; node < mesh->node_count; node++) next[node + 1] += next[node];
    for (int32_t cell = 0; cell < block->count; cell++) rank[cell] = next[rank[cell]]++;
    return rank;
}

static bool move_cells(FgMesh *mesh, int index, const int32_t *rank) {
    FgBlock *block = &mesh->blocks[index];
    const size_t width = (size_t)block->nodes_per_cell;
    int32_t *nodes = FG_NEW(&mesh->pool, int32_t, (size_t)block->count * width);
    int64_t *tags = FG_NEW(&mesh->pool, int64_t, block->count);
    uint16_t *marks = block->marks ? FG_NEW(&mesh->pool, uint16_t, block->count) : NULL;
    if (!nodes || !tags || (block->marks && !marks)) return false;
    const int64_t first_tag = fg_cell_tag(mesh, index, 0);
    FG_OMP(parallel for if (block->count > 100000))
    for (int32_t cell = 0; cell < block->count; cell++) {
        const size_t to = (size_t)rank[cell];
        const size_t soon = (size_t)rank[cell + AHEAD < block->count ? cell + AHEAD : cell];
        __builtin_prefetch(nodes + soon * width, 1);
        __builtin_prefetch(tags + soon, 1);
        for (size_t i = 0; i < width; i++)
            nodes[to * width + i] = block->nodes[(size_t)cell * width + i];
        tags[to] = block->tags ? block->tags[cell] : first_tag + cell;
        if (marks && block->marks) marks[to] = block->marks[cell];
    }
    fg_pool_release(&mesh->pool, block->nodes);
    fg_pool_release(&mesh->pool, block->tags);
    fg_pool_release(&mesh->pool, block->marks);
    block->nodes = nodes;
    block->tags = tags;
    block->marks = marks;
    for (FgLinkData *data = mesh->data; data && data < mesh->data + mesh->data_count; data++) {
        const int32_t first = fg_first_cell(mesh, index), count = fg_cell_count(mesh);
        double *values = FG_NEW(&mesh->pool, double, count);
        if (!values) return false;
        memcpy(values, data->values, (size_t)count * sizeof *values);
        for (int32_t cell = 0; cell < block->count; cell++)
            values[first + rank[cell]] = data->values[first + cell];
        data->values = values;
    }
    for (int group = 0; group < mesh->group_count; group++) {
        const FgEntities *members = &mesh->groups[group].entities;
        if (members->count == fg_cell_count(mesh)) continue; /* all the cells, still */
        for (int32_t i = 0; i < members->count; i++)
            if (members->items[i].block == index)
                members->items[i].cell = rank[members->items[i].cell];
    }
    return true;
}

bool fg_sort_cells(FgMesh *mesh) {
    if (mesh->network || fg_cell_count(mesh) < LARGE_MESH) return true;
    FG_SCRATCH(scratch, mesh->pool.error);
    const int32_t *node_rank = rank_nodes(&scratch, mesh);
    bool done = node_rank != NULL;
    for (int block = 0; done && block < mesh->block_count; block++) {
        const int32_t *rank = rank_cells(&scratch, mesh, &mesh->blocks[block], node_rank);
        done = rank && move_cells(mesh, block, rank);
    }
    return done;
}
