/* The direction of the normal on a place that runs through the inside of a mesh. */
#ifndef FG_MESH_CUT_H
#define FG_MESH_CUT_H

#include "mesh/mesh.h"

typedef enum {
    FG_CUT_AS_DRAWN,
    FG_CUT_TURNED,
    FG_CUT_DOUBTFUL /* of separate sheets, whose sides cannot be related; some may be turned */
} FgCutVerdict;

/* A facet's normal leaves the cell through which it is named. Where those of a list disagree, this
 * names some through the other cell. */
bool fg_orient_cut(const FgMesh *mesh, FgEntities *facets, FgCutVerdict *verdict, FgError *error);

#endif
