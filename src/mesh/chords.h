/* Straight facets that stand for a curved boundary, which refinement brings no nearer to it. */
#ifndef FG_MESH_CHORDS_H
#define FG_MESH_CHORDS_H

#include "mesh/mesh.h"

/* Roughly how far they lie from the curve, as a share of its radius; 0 if the mesh seems to have
 * none. After refinement they no longer show. */
bool fg_chord_error(const FgMesh *mesh, double *share, FgError *error);

#endif
