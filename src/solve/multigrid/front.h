/* A dense symmetric matrix, and the elimination of its first unknowns.
 *
 * Its lower triangle is stored in strips of FG_STRIP rows, each column by column as far as its
 * diagonal block goes. So the products read it in place, with no packing. */
#ifndef FG_SOLVE_MULTIGRID_FRONT_H
#define FG_SOLVE_MULTIGRID_FRONT_H

#include "base/lanes.h"

#include <stdbool.h>

/* A tile, which is FG_TILE columns of a strip, stays in vector registers. */
enum { FG_STRIP = 3 * FG_LANES, FG_TILE = FG_LANES == 2 ? 2 : 4 };

/* Entry (row, column) is at fg_front_row(row) + column * FG_STRIP. */
static inline int64_t fg_front_row(int64_t row) {
    const int64_t strip = row / FG_STRIP;
    return strip * (strip + 1) / 2 * FG_STRIP * FG_STRIP + row % FG_STRIP;
}

static inline int32_t fg_front_strips(int32_t size) { return (size + FG_STRIP - 1) / FG_STRIP; }

static inline int64_t fg_front_entries(int32_t size) {
    return fg_front_row((int64_t)fg_front_strips(size) * FG_STRIP);
}

/* Leaves L in the first `pivots` columns, a multiple of FG_TILE, and the Schur complement in the
 * rest. False at a pivot that is not positive. The result does not depend on `threaded`. */
bool fg_front_eliminate(double *front, int32_t size, int32_t pivots, bool threaded);

/* Adds the rows and columns of `child` from `first` on to those of `front` that the ascending
 * `place` [size - first] names. */
void fg_front_extend_add(const double *child, int32_t first, int32_t size, const int32_t *place,
                         double *front, bool threaded);

#endif
