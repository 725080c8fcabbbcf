/* What Gmsh reads when it meshes a .geo file, for the cache and for make. */
#ifndef FEMGEN_SPEC_GEO_INPUTS_H
#define FEMGEN_SPEC_GEO_INPUTS_H

#include "spec/state.h"

/* Stands among the inputs if only Gmsh can tell what it reads. Nothing made from it is reused. */
#define UNKNOWN_INPUT "femgen-unknown-input"

/* Some of the files may be absent: Gmsh would read them if they appeared. */
void geo_note_inputs(Shelf *shelf, const char *path);

#endif
