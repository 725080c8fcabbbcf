/* The mesh of a problem, and the places on it. */
#ifndef FEMGEN_SPEC_MESH_SPEC_H
#define FEMGEN_SPEC_MESH_SPEC_H

#include "spec/problem.h"
#include "spec/state.h"
#include "spec/value.h"

/* Fills in the mesh, its spec, the dimensions and the shapes, from what meshes.lua describes. */
void mesh_spec_read(Problem *problem, Shelf *shelf, const Value *description);

/* Pushes what the vocabulary needs to know of the mesh. */
void mesh_spec_push_facts(const Problem *problem, lua_State *lua);

/* Stops unless the mesh has the place, and it suits the use that places.lua describes. */
void mesh_spec_check_use(const Problem *problem, const Value *use);

#endif
