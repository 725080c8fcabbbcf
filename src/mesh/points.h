/* Finding which of many points lie in a box. */
#ifndef FG_MESH_POINTS_H
#define FG_MESH_POINTS_H

#include "mesh/mesh.h"

static inline bool fg_box_meets(const FgBox *box, const double low[3], const double high[3]) {
    return low[0] <= box->high[0] && high[0] >= box->low[0] && low[1] <= box->high[1] &&
           high[1] >= box->low[1] && low[2] <= box->high[2] && high[2] >= box->low[2];
}

/* The points in order along a space-filling curve, with a binary tree of boxes over runs of them.
 */
typedef struct {
    int32_t count, leaves;
    const int32_t *order; /* [count] */
    double (*points)[3];
    FgBox *boxes; /* [2 * leaves]; box i holds boxes 2 i and 2 i + 1 */
} FgPointTree;

bool fg_plant_points(FgPool *pool, int32_t count, double (*points)[3], FgPointTree *tree);

/* Offers each point in the box to `accept`, by its index, until that takes one. Returns it, or -1.
 */
int32_t fg_find_point(const FgPointTree *tree, const FgBox *box,
                      bool (*accept)(void *context, int32_t point), void *context);

#endif
