/* Files that are given as a mesh, but are not in Gmsh's format. */
#ifndef FG_MESH_FORMATS_H
#define FG_MESH_FORMATS_H

#include "base/text.h"

/* Fails with what the file is, as far as that can be told, and with how to make a mesh of it. */
bool fg_refuse_format(const FgText *file, FgError *error);

#endif
