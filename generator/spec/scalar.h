/* Scalar expressions as Lua values. */
#ifndef FEMGEN_SPEC_SCALAR_H
#define FEMGEN_SPEC_SCALAR_H

#include "algebra/calculus.h"

#include <lua.h>

/* Adds the operations on scalars to the table on top of the stack. */
void scalar_register(lua_State *lua);

/* The expression or finite number at an index; anything else raises a Lua error. */
Expr scalar_at(lua_State *lua, int index);

#endif
