/* The outline of a scene, and the thinning that keeps it. */
#ifndef FG_OUTPUT_OUTLINE_H
#define FG_OUTPUT_OUTLINE_H

#include "output/scene.h"

/* Sets FG_OUTLINE on those cell borders that have no neighbour, or one at a sharp angle. */
bool fg_scene_mark_outline(FgScene *scene, FgError *error);

/* Lays a grid over a scene that is too large, and merges the vertices within each of its boxes. */
bool fg_scene_thin(FgPool *scratch, FgScene *scene, int32_t vertex_limit);

#endif
