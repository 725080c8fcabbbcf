#include "solve/grid/stencil.h"

#include <float.h>
#include <math.h>
#include <string.h>

static int32_t *find_slot(const FgCatalogue *catalogue, const unsigned char *item) {
    uint64_t hash = 0;
    for (size_t at = 0; at < catalogue->size; at += sizeof hash) {
        uint64_t word;
        memcpy(&word, item + at, sizeof word);
        hash = ((hash << 23 | hash >> 41) ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    }
    const size_t mask = 2 * (size_t)catalogue->capacity - 1;
    for (size_t at = (size_t)(hash >> 32) & mask;; at = (at + 1) & mask) {
        int32_t *slot = &catalogue->slots[at];
        if (!*slot || memcmp(catalogue->items + (size_t)(*slot - 1) * catalogue->size, item,
                             catalogue->size) == 0)
            return slot;
    }
}

static bool grow(FgCatalogue *catalogue) {
    const size_t capacity = catalogue->capacity ? 2 * (size_t)catalogue->capacity : 64;
    int32_t *slots = FG_NEW(catalogue->pool, int32_t, 2 * capacity);
    if (!slots || !FG_RESERVE(catalogue->pool, catalogue->items, capacity * catalogue->size))
        return false;
    fg_pool_release(catalogue->pool, catalogue->slots);
    catalogue->slots = slots;
    catalogue->capacity = (int32_t)capacity;
    for (int32_t i = 0; i < catalogue->count; i++)
        *find_slot(catalogue, catalogue->items + (size_t)i * catalogue->size) = i + 1;
    return true;
}

int32_t fg_catalogue_add(FgCatalogue *catalogue, const void *item) {
    if (catalogue->count == catalogue->capacity && !grow(catalogue)) return -1;
    int32_t *slot = find_slot(catalogue, item);
    if (!*slot) {
        memcpy(catalogue->items + (size_t)catalogue->count * catalogue->size, item,
               catalogue->size);
        *slot = ++catalogue->count;
    }
    return *slot - 1;
}

bool fg_stencil_create(FgPool *pool, const int32_t size[3], int block, FgStencil *stencil) {
    const int32_t count = size[0] * size[1] * size[2];
    *stencil = (FgStencil){{size[0], size[1], size[2]},
                           count,
                           block,
                           {pool, .size = sizeof(double[FG_NEIGHBOURS]) * (size_t)(block * block)},
                           FG_NEW(pool, int32_t, count),
                           FG_NEW(pool, uint8_t, count)};
    return stencil->kind_of && stencil->fixed;
}

int32_t fg_stencil_add_kind(FgStencil *stencil, double *rows) {
    const int block = stencil->block, area = block * block;
    const double *own = rows + FG_SELF * area;
    for (int k = 0; k < area; k++) {
        const double least =
            DBL_EPSILON / 16 *
            fmin(fabs(own[k / block * (block + 1)]), fabs(own[k % block * (block + 1)]));
        for (int neighbour = 0; neighbour < FG_NEIGHBOURS; neighbour++)
            if (fabs(rows[neighbour * area + k]) <= least) rows[neighbour * area + k] = 0;
    }
    return fg_catalogue_add(&stencil->kinds, rows);
}

int32_t fg_end_of_run(const int32_t *kinds, int32_t first, int32_t end) {
    enum { STRIDE = 16 };
    int32_t at = first;
    for (; at + STRIDE <= end && kinds[at + 1] == kinds[first]; at += STRIDE) {
        int32_t differ = 0;
        for (int i = 0; i < STRIDE; i++) differ |= (kinds + at)[i] ^ kinds[first];
        if (differ) break;
    }
    while (at < end && kinds[at] == kinds[first]) at++;
    return at;
}

/* Elimination
 *
 * A neighbour that lies off the grid has no entry, so it does no harm to take the node that its
 * offset wraps round to. */

typedef struct {
    int32_t kind;
    uint8_t fixed[FG_NEIGHBOURS + 1];
} Surroundings;

static int32_t eliminated_kind(FgStencil *stencil, const Surroundings *around) {
    const int block = stencil->block, area = block * block;
    double rows[FG_MAX_ROW] = {0};
    memcpy(rows, fg_kind_rows(stencil, around->kind), stencil->kinds.size);
    for (int k = 0; k < FG_NEIGHBOURS * area; k++)
        if ((around->fixed[FG_SELF] >> k % area / block & 1) ||
            (around->fixed[k / area] >> k % block & 1))
            rows[k] = 0;
    return fg_catalogue_add(&stencil->kinds, rows);
}

/* near[node] is whether anything in its neighbourhood is fixed. */
static void spread_fixed(const FgStencil *stencil, const int32_t *offsets, uint8_t *near) {
    for (int32_t node = 0; node < stencil->node_count; node++)
        for (int k = 0; stencil->fixed[node] && k < FG_NEIGHBOURS; k++)
            if ((uint32_t)(node + offsets[k]) < (uint32_t)stencil->node_count)
                near[node + offsets[k]] = 1;
}

bool fg_stencil_eliminate(FgStencil *stencil) {
    FG_SCRATCH(scratch, stencil->kinds.pool->error);
    int32_t offsets[FG_NEIGHBOURS];
    for (int k = 0; k < FG_NEIGHBOURS; k++) offsets[k] = fg_neighbour_offset(stencil, k);
    uint8_t *near = FG_NEW(&scratch, uint8_t, stencil->node_count);
    int32_t *results = FG_NEW(&scratch, int32_t, stencil->node_count);
    if (!near || !results) return false;
    spread_fixed(stencil, offsets, near);
    FgCatalogue met = {&scratch, .size = sizeof(Surroundings)};
    for (int32_t node = 0; node < stencil->node_count; node++) {
        if (!near[node]) continue;
        Surroundings around = {stencil->kind_of[node], {0}};
        for (int k = 0; k < FG_NEIGHBOURS; k++)
            if ((uint32_t)(node + offsets[k]) < (uint32_t)stencil->node_count)
                around.fixed[k] = stencil->fixed[node + offsets[k]];
        const int32_t known = met.count, index = fg_catalogue_add(&met, &around);
        if (index == known) results[index] = eliminated_kind(stencil, &around);
        if (index < 0 || results[index] < 0) return false;
        stencil->kind_of[node] = results[index];
    }
    return true;
}

bool fg_stencil_to_matrix(FgPool *pool, const FgStencil *stencil, FgMatrix *matrix) {
    const int block = stencil->block, area = block * block;
    const int32_t count = stencil->node_count, *size = stencil->size;
    *matrix = (FgMatrix){count, count, .block = block};
    if (!fg_matrix_allocate(pool, (int64_t)count * FG_NEIGHBOURS, matrix)) return false;
    int64_t end = 0;
    for (int32_t node = 0; node < count; node++) {
        const int32_t at[3] = {node % size[0], node / size[0] % size[1], node / size[0] / size[1]};
        for (int neighbour = 0; neighbour < FG_NEIGHBOURS; neighbour++) {
            bool inside = true;
            for (int axis = 0; axis < 3; axis++)
                inside &= (uint32_t)(at[axis] + fg_neighbour_step(neighbour, axis)) <
                          (uint32_t)size[axis];
            if (!inside) continue;
            double *value = matrix->value + end * area;
            matrix->column[end++] = node + fg_neighbour_offset(stencil, neighbour);
            memcpy(value, fg_kind_rows(stencil, stencil->kind_of[node]) + neighbour * area,
                   (size_t)area * sizeof *value);
            for (int c = 0; neighbour == FG_SELF && c < block; c++)
                if (stencil->fixed[node] >> c & 1) value[c * (block + 1)] = 1;
        }
        matrix->start[node + 1] = end;
    }
    return true;
}
