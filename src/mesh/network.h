/* Networks of springs or pipes: links between numbered nodes, with data and no positions. */
#ifndef FG_MESH_NETWORK_H
#define FG_MESH_NETWORK_H

#include "mesh/source.h"

/* `lines` places each link in its file, or is NULL. */
bool fg_make_network(FgMesh *mesh, const FgMeshSource *source, const int32_t *lines);

/* From a table with the columns `from` and `to`. Each other column of numbers is data. */
bool fg_read_network(FgMesh *mesh, const FgText *file);

#endif
