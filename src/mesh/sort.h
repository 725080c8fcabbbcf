/* Sorting in time proportional to the count, and the order of cells in memory. */
#ifndef FG_MESH_SORT_H
#define FG_MESH_SORT_H

#include "mesh/mesh.h"

/* A number for each node that looks random, and is the same in every run. */
static inline uint64_t fg_scramble(int64_t node) {
    const uint64_t bits = (uint64_t)(node + 1) * 0x9E3779B97F4A7C15u;
    return (bits ^ bits >> 32) * 0xD6E8FEB86659FD93u ^ bits >> 29;
}

/* Sorts by the bits from `lowest_bit` up; keys that are equal in those keep their order. */
bool fg_sort_keys(uint64_t *keys, size_t count, int lowest_bit, FgError *error);

/* [count]: for each of some items, the first that is the `same`. Those have equal digests. */
int32_t *fg_find_originals(FgPool *pool, int32_t count, uint64_t (*digest)(const void *, int32_t),
                           bool (*same)(const void *, int32_t, int32_t), const void *items);

/* By block, dimension, index and cell. */
bool fg_sort_entities(FgEntities *entities, FgError *error);

/* [count]: the indices of points[count][axes], in order along a space-filling curve. */
int32_t *fg_order_along_curve(FgPool *pool, const double *points, int32_t count, int axes);

/* Puts the cells of a large mesh in order along a space-filling curve, so that cells near in
 * memory are near in space. Cells keep their tags and their groups. */
bool fg_sort_cells(FgMesh *mesh);

#endif
