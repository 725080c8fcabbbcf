/* Gmsh's MSH format, versions 2.2 and 4.1, as text or binary. */
#ifndef FG_MESH_GMSH_H
#define FG_MESH_GMSH_H

#include "base/text.h"
#include "mesh/finish.h"

/* Fills in all the file's nodes with three coordinates each, the elements of the highest dimension
 * as cells, and the groups. The other elements of groups are `parts`, in the mesh's pool. */
bool fg_read_gmsh(FgMesh *mesh, const FgText *file, FgGroupPart **parts, size_t *part_count);

#endif
