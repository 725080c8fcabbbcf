#include "mesh/points.h"

#include "mesh/sort.h"

#include <math.h>

enum { LEAF_SIZE = 8, DEEPEST = 32 };

static void widen(FgBox *box, const double low[3], const double high[3]) {
    for (int axis = 0; axis < 3; axis++) {
        box->low[axis] = low[axis] < box->low[axis] ? low[axis] : box->low[axis];
        box->high[axis] = high[axis] > box->high[axis] ? high[axis] : box->high[axis];
    }
}

bool fg_plant_points(FgPool *pool, int32_t count, double (*points)[3], FgPointTree *tree) {
    int32_t leaves = 1;
    while ((int64_t)leaves * LEAF_SIZE < count) leaves *= 2;
    *tree = (FgPointTree){count, leaves, fg_order_along_curve(pool, *points, count, 3), points,
                          FG_NEW(pool, FgBox, 2 * leaves)};
    if (!tree->order || !tree->boxes) return false;
    for (int32_t i = 1; i < 2 * leaves; i++)
        tree->boxes[i] = (FgBox){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int32_t i = 0; i < count; i++) {
        const double *x = points[tree->order[i]];
        widen(&tree->boxes[leaves + i / LEAF_SIZE], x, x);
    }
    for (int32_t i = 2 * leaves - 1; i > 1; i--)
        widen(&tree->boxes[i / 2], tree->boxes[i].low, tree->boxes[i].high);
    return true;
}

int32_t fg_find_point(const FgPointTree *tree, const FgBox *box,
                      bool (*accept)(void *context, int32_t point), void *context) {
    int32_t waiting[DEEPEST] = {1};
    for (int depth = 1; depth > 0;) {
        const int32_t at = waiting[--depth];
        if (!fg_box_meets(box, tree->boxes[at].low, tree->boxes[at].high)) continue;
        if (at < tree->leaves) {
            waiting[depth++] = 2 * at + 1;
            waiting[depth++] = 2 * at;
            continue;
        }
        const int32_t first = (at - tree->leaves) * LEAF_SIZE;
        for (int32_t i = first; i < first + LEAF_SIZE && i < tree->count; i++) {
            const int32_t point = tree->order[i];
            if (fg_box_meets(box, tree->points[point], tree->points[point]) &&
                accept(context, point))
                return point;
        }
    }
    return -1;
}
