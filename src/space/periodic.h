/* Periodic conditions: the nodes of a place and of its translate become one. */
#ifndef FG_SPACE_PERIODIC_H
#define FG_SPACE_PERIODIC_H

#include "space/numbering.h"

/* Joins the nodes for all the conditions. The lowest of each set stays, and the order of
 * those that stay is kept. A partial mesh is left to the code that joins the processes. */
bool fg_join_periodic(FgPool *pool, const FgMesh *mesh, int count, const FgPeriodic *conditions,
                      const FgPlace *places, FgNumbering *numbering);

/* Tells the images of one node apart, alike on every process. From 1 to 2^52. */
double fg_image_label(const FgMesh *mesh, const FgNumbering *numbering, FgSite site);

/* A closure has each node at one of its images. Adds those at the others on the entities, some more
 * than once. */
bool fg_add_images(FgPool *pool, const FgMesh *mesh, const FgNumbering *numbering,
                   const FgEntities *entities, FgNodes *closure);

typedef struct {
    double key; /* the position along a direction that no mesh is likely to favour */
    double x[3];
    int32_t node;
    int derivative;
} FgSideNode;

typedef struct {
    const FgPlace *place;
    int32_t count;
    FgSideNode *spots;
    double spacing;       /* roughly the least between two of them */
    double low[3], reach; /* these and the keys are fg_pair_sides's own */
} FgSide;

typedef struct {
    int32_t count;
    int32_t (*nodes)[2];
} FgPairs;

/* The two steps of one condition: the nodes of a place, and their partners, added to `pairs`. */
bool fg_find_side(FgPool *scratch, const FgMesh *mesh, const FgNumbering *numbering,
                  const FgPlace *place, FgSide *side);
bool fg_pair_sides(FgPool *scratch, const FgMesh *mesh, const FgPeriodic *periodic, FgSide from,
                   FgSide to, FgPairs *pairs);

#endif
