/* Positions in the mesh, as numbers and as words for messages. */
#ifndef FG_MODEL_WHERE_H
#define FG_MODEL_WHERE_H

#include "model/model.h"

/* Axes past the space dimension get 0. */
void fg_site_position(const FgMesh *mesh, const FgNumbering *numbering, FgSite site, double x[3]);

/* fg_blame_point at a dof. */
bool fg_blame_site(FgModel *model, const FgNumbering *numbering, FgSite site,
                   const FgFunction *function, const char *what);

/* Appends "node 7 at (0.5, 1)", or as much of that as there is. */
void fg_append_node(const FgModel *model, int32_t unknown);

/* Appends "u_y", or "the slope of u". */
void fg_append_component(const FgModel *model, int32_t unknown);

#endif
