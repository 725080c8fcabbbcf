/* A Lua state with the vocabulary in it, under limits on time and memory. */
#ifndef FEMGEN_SPEC_SANDBOX_H
#define FEMGEN_SPEC_SANDBOX_H

#include "spec/state.h"
#include "spec/value.h"

Sandbox *sandbox_open(Shelf *shelf);
void sandbox_close(Sandbox *sandbox);

/* Calls a function of main.lua on the `count` values pushed on sandbox->thread, and returns its
 * result. Stops at a failure. */
const Value *sandbox_call(Sandbox *sandbox, const char *function, int count);

#endif
