/* Each triangle is clipped to the band. Sides that two of the resulting polygons share cancel, and
 * the rest are joined up, so the path grows with the contour's length and not with its area. */
#include "output/contour.h"

#include <stdlib.h>

typedef struct {
    FgSpot from, to;
    int times; /* how often it is still to be walked; while cancelling, negative if backwards */
} Side;

typedef struct {
    Side *items;
    size_t count;
} Sides;

static int compare_spots(FgSpot a, FgSpot b) { return a.x != b.x ? a.x - b.x : a.y - b.y; }

static int compare_sides(const void *first, const void *second) {
    const Side *a = first, *b = second;
    const int order = compare_spots(a->from, b->from);
    return order != 0 ? order : compare_spots(a->to, b->to);
}

static Side reversed(Side side) { return (Side){side.to, side.from, -side.times}; }

/* From the lower end, so that both triangles at an edge find the same spot. */
static FgSpot crossing(FgSpot a, double at_a, FgSpot b, double at_b, double level) {
    if (at_a > at_b) return crossing(b, at_b, a, at_a, level);
    const double share = (level - at_a) / (at_b - at_a);
    return (FgSpot){a.x + (int32_t)lround(share * (b.x - a.x)),
                    a.y + (int32_t)lround(share * (b.y - a.y))};
}

static int clip(const FgSpot spots[3], const double values[3], FgRange band, FgSpot polygon[9]) {
    int count = 0;
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        if (values[i] >= band.low && values[i] < band.high) polygon[count++] = spots[i];
        for (int k = 0; k < 2; k++) {
            const double level = (k == 0) == (values[i] < values[j]) ? band.low : band.high;
            if ((values[i] < level) != (values[j] < level))
                polygon[count++] = crossing(spots[i], values[i], spots[j], values[j], level);
        }
    }
    return count;
}

static bool add_piece(FgPool *pool, Sides *sides, const FgRelief *relief, int32_t p, FgRange band) {
    const int32_t *corners = relief->scene->pieces[p].corners;
    FgSpot spots[3], polygon[9];
    double values[3];
    for (int i = 0; i < 3; i++) {
        spots[i] = relief->spots[corners[i]];
        values[i] = relief->values[relief->on_cells ? p : corners[i]];
        if (!isfinite(values[i])) return true;
    }
    /* The turn comes from the true positions, which rounding has not flattened. */
    const double *a = relief->scene->vertices[corners[0]].x,
                 *b = relief->scene->vertices[corners[1]].x,
                 *c = relief->scene->vertices[corners[2]].x;
    const int turn = (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]) ? 1 : -1;
    const int count = clip(spots, values, band, polygon);
    if (!FG_RESERVE(pool, sides->items, sides->count + (size_t)count)) return false;
    for (int i = 0; i < count; i++) {
        const Side side = {polygon[i], polygon[(i + 1) % count], turn};
        const int order = compare_spots(side.from, side.to);
        if (order != 0) sides->items[sides->count++] = order < 0 ? side : reversed(side);
    }
    return true;
}

static void cancel(Sides *sides) {
    qsort(sides->items, sides->count, sizeof(Side), compare_sides);
    size_t kept = 0;
    for (size_t i = 0; i < sides->count;) {
        Side side = sides->items[i++];
        for (; i < sides->count && compare_sides(&side, &sides->items[i]) == 0; i++)
            side.times += sides->items[i].times;
        if (side.times != 0) sides->items[kept++] = side.times > 0 ? side : reversed(side);
    }
    sides->count = kept;
    qsort(sides->items, sides->count, sizeof(Side), compare_sides);
}

static Side *side_from(const Sides *sides, FgSpot spot) {
    size_t low = 0;
    for (size_t high = sides->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (compare_spots(sides->items[middle].from, spot) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < sides->count && compare_spots(sides->items[low].from, spot) == 0; low++)
        if (sides->items[low].times > 0) return &sides->items[low];
    return NULL;
}

/* As many sides leave a spot as reach it, so a walk can only end where it began. */
static void put_loop(FILE *stream, const Sides *sides, Side *side) {
    fprintf(stream, "M%d %dl", side->from.x, side->from.y);
    for (; side; side = side_from(sides, side->to)) {
        side->times--;
        fprintf(stream, "%d %d ", side->to.x - side->from.x, side->to.y - side->from.y);
    }
    fputc('z', stream);
}

bool fg_put_contour(FILE *stream, const FgRelief *relief, FgRange band, FgError *error) {
    FG_SCRATCH(scratch, error);
    Sides sides = {NULL, 0};
    for (int32_t p = 0; p < relief->scene->piece_count; p++)
        if (!add_piece(&scratch, &sides, relief, p, band)) return false;
    if (sides.count == 0) return true;
    cancel(&sides);
    for (Side *side = sides.items; side < sides.items + sides.count; side++)
        while (side->times > 0) put_loop(stream, &sides, side);
    return true;
}
