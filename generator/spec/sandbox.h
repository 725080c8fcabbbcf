/* A Lua state with the vocabulary in it, under limits on time and memory. */
#ifndef FEMGEN_SPEC_SANDBOX_H
#define FEMGEN_SPEC_SANDBOX_H

#include "spec/catalog.h"

#include <lauxlib.h>

/* What a sandbox makes that outlives it. The arrays are in the algebra's pool. */
typedef struct {
    Algebra *algebra;
    int element_count, input_count;
    Element **elements;
    const char **inputs;
} Shelf;

void shelf_note_input(Shelf *shelf, const char *path);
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

Sandbox *sandbox_open(Shelf *shelf);
void sandbox_close(Sandbox *sandbox);
Sandbox *sandbox_of(lua_State *lua);

/* Calls a function of main.lua on the `count` values pushed on sandbox->thread, and returns its
 * result. Stops at a failure. */
const Value *sandbox_call(Sandbox *sandbox, const char *function, int count);

/* The user's line that is running, or else the context; NULL with neither. */
const char *sandbox_origin(Sandbox *sandbox);

#endif
