#include "spec/state.h"

void shelf_note_input(Shelf *shelf, const char *path) {
    FgPool *pool = algebra_pool(shelf->algebra);
    if (texts_find(shelf->inputs, path) < 0)
        texts_add(pool, &shelf->inputs, text_of(pool, "%s", path));
}

FgText shelf_read(Shelf *shelf, const char *path, const char *origin) {
    FgPool *pool = algebra_pool(shelf->algebra);
    FgText raw;
    if (!fg_read_bytes(pool, path, &raw))
        stop(pool->error->status, origin, "%s", pool->error->message);
    shelf_note_input(shelf, path);
    return raw;
}

void shelf_clear(Shelf *shelf) {
    while (shelf->element_count > 0) element_free(shelf->elements[--shelf->element_count]);
}

Sandbox *sandbox_of(lua_State *lua) {
    void *sandbox = NULL;
    lua_getallocf(lua, &sandbox);
    return sandbox;
}

/* The chunks of users' files are named "@file", those of the vocabulary "=[file]". */
const char *sandbox_origin(Sandbox *sandbox) {
    lua_Debug frame;
    for (int level = 0; level < 200 && lua_getstack(sandbox->thread, level, &frame); level++) {
        lua_getinfo(sandbox->thread, "Sl", &frame);
        if (frame.source[0] != '@' || frame.currentline < 0) continue;
        snprintf(sandbox->origin, sizeof sandbox->origin, "%s:%d", frame.source + 1,
                 frame.currentline);
        return sandbox->origin;
    }
    return sandbox->context[0] ? sandbox->context : NULL;
}

void set_integer(lua_State *lua, const char *key, lua_Integer value) {
    lua_pushinteger(lua, value);
    lua_setfield(lua, -2, key);
}

void set_boolean(lua_State *lua, const char *key, bool value) {
    lua_pushboolean(lua, value);
    lua_setfield(lua, -2, key);
}

void append_integer(lua_State *lua, lua_Integer value) {
    lua_pushinteger(lua, value);
    lua_rawseti(lua, -2, (lua_Integer)lua_rawlen(lua, -2) + 1);
}

void append_string(lua_State *lua, const char *value) {
    lua_pushstring(lua, value);
    lua_rawseti(lua, -2, (lua_Integer)lua_rawlen(lua, -2) + 1);
}
