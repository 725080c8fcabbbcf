/* Sorting in time proportional to the count, and the order of cells in memory. */
#ifndef FG_MESH_SORT_H
#define FG_MESH_SORT_H

#include "mesh/mesh.h"

/* Sorts by the bits from `lowest_bit` up; keys that are equal in those keep their order. */
bool fg_sort_keys(uint64_t *keys, size_t count, int lowest_bit, FgError *error);

/* By block, dimension, index and cell. */
bool fg_sort_entities(FgEntities *entities, FgError *error);

/* Puts the cells of a large mesh in order along a space-filling curve, so that cells near in
 * memory are near in space. Cells keep their tags and their groups. */
bool fg_sort_cells(FgMesh *mesh);

#endif
