/* A .geo file, meshed by the gmsh program. */
#ifndef FEMGEN_SPEC_GEO_H
#define FEMGEN_SPEC_GEO_H

#include "base/text.h"
#include "spec/state.h"

bool is_geo(const char *path);

/* The mesh file's bytes. Notes the files that the geometry is made from. Stops at a failure. */
FgText geo_mesh(Shelf *shelf, const char *path, const char *origin);

#endif
