/* The two sides of a periodic condition, as refinement and its error estimate see them. */
#ifndef FG_STUDY_PERIODIC_H
#define FG_STUDY_PERIODIC_H

#include "model/model.h"

typedef struct {
    FgEntities sides[2];
    double shift[3]; /* from the first to the second */
} FgSeam;

bool fg_seam_create(FgPool *pool, const FgModel *model, const FgMesh *mesh, int condition,
                    FgSeam *seam);

/* The cells at the copy, across the seam, of a point of one side. */
int fg_seam_locate(const FgMesh *mesh, const FgSeam *seam, int side, const double point[3],
                   FgLocation found[FG_MAX_LOCATIONS]);

/* Bisects a mesh until the sides of every periodic condition match again. */
bool fg_mend_seams(const FgModel *model, FgMesh *mesh);

#endif
