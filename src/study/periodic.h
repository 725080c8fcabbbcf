/* The two sides of a periodic condition, as refinement and its error estimate see them. */
#ifndef FG_STUDY_PERIODIC_H
#define FG_STUDY_PERIODIC_H

#include "model/model.h"

typedef struct {
    FgEntities sides[2];
    double shift[3]; /* from the first to the second */
} FgPeriodicSides;

bool fg_periodic_sides(FgPool *pool, const FgModel *model, const FgMesh *mesh, int condition,
                       FgPeriodicSides *pair);

/* The cells at the copy, on the other side, of a point of one side. */
int fg_locate_image(const FgMesh *mesh, const FgPeriodicSides *pair, int side,
                    const double point[3], FgLocation found[FG_MAX_LOCATIONS]);

/* Bisects a mesh until the sides of every periodic condition match again. */
bool fg_match_periodic_sides(const FgModel *model, FgMesh *mesh);

#endif
