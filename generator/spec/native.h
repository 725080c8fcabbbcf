/* What the vocabulary needs from C besides expressions: files, the stack, cells and elements. */
#ifndef FEMGEN_SPEC_NATIVE_H
#define FEMGEN_SPEC_NATIVE_H

#include <lua.h>

/* Adds the functions to the table on top of the stack. */
void native_register(lua_State *lua);

#endif
