/* Positions are rounded to a fine grid, and those in the same box of it are one. */
#include "output/weld.h"

#include "mesh/sort.h"

#include <math.h>

/* The grid's step, as a share of the picture's size and of its distance from the origin: far above
 * round-off, and far below any cell. */
static const double OF_SIZE = 1e-10, OF_POSITION = 1e-12;

/* In steps. It keeps round coordinates away from the borders of boxes. */
static const double ODD_SHIFT = 0.4142;

typedef struct {
    const char *first;
    size_t stride;
    const double *low;
    double step;
} Grid;

static int64_t box_along(const Grid *grid, int32_t point, int axis) {
    const double *x = (const void *)(grid->first + (size_t)point * grid->stride);
    return (int64_t)((x[axis] - grid->low[axis]) / grid->step + ODD_SHIFT);
}

static uint64_t digest(const void *grid, int32_t point) {
    uint64_t bits = 0;
    for (int axis = 0; axis < 3; axis++)
        bits = fg_scramble((int64_t)(bits >> 2) + box_along(grid, point, axis));
    return bits;
}

static bool same_box(const void *grid, int32_t a, int32_t b) {
    for (int axis = 0; axis < 3; axis++)
        if (box_along(grid, a, axis) != box_along(grid, b, axis)) return false;
    return true;
}

int32_t *fg_weld_points(FgPool *pool, const double low[3], const double high[3], int32_t count,
                        const void *first, size_t stride) {
    Grid grid = {first, stride, low, 0};
    for (int axis = 0; axis < 3; axis++)
        grid.step =
            fmax(grid.step, OF_SIZE * (high[axis] - low[axis]) + OF_POSITION * fabs(low[axis]));
    if (!(grid.step > 0)) grid.step = 1;
    return fg_find_originals(pool, count, digest, same_box, &grid);
}
