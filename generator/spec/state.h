/* What the C functions of the vocabulary reach through their Lua state. */
#ifndef FEMGEN_SPEC_STATE_H
#define FEMGEN_SPEC_STATE_H

#include "base/text.h"
#include "element/element.h"

#include <lauxlib.h>

/* What a sandbox makes that outlives it. The arrays are in the algebra's pool. */
typedef struct {
    Algebra *algebra;
    int element_count;
    Element **elements;
    Texts inputs;
} Shelf;

void shelf_note_input(Shelf *shelf, const char *path);
FgText shelf_read(Shelf *shelf, const char *path, const char *origin); /* and notes it; or stops */
void shelf_clear(Shelf *shelf);

typedef struct Sandbox {
    Shelf *shelf;
    lua_State *lua;
    lua_State *thread; /* calls run here, where a failure leaves its stack to be read */
    size_t bytes;
    double seconds;
    char context[512]; /* the origin while no line of the user's is running */
    char origin[512], exhausted_at[512];
} Sandbox;

Sandbox *sandbox_of(lua_State *lua);

/* The user's line that is running, or else the context; NULL with neither. */
const char *sandbox_origin(Sandbox *sandbox);

/* Adds the functions of native.c to the table on top of the stack. */
void native_register(lua_State *lua);

/* Members of the table on top of the stack. */
void set_integer(lua_State *lua, const char *key, lua_Integer value);
void set_boolean(lua_State *lua, const char *key, bool value);

/* Items at its end. */
void append_integer(lua_State *lua, lua_Integer value);
void append_string(lua_State *lua, const char *value);

#endif
