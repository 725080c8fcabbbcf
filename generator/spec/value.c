#include "spec/value.h"

#include "spec/scalar.h"

#include <stdlib.h>
#include <string.h>

static void convert(lua_State *lua, Algebra *algebra, Value *value);

static int compare_keys(const void *a, const void *b) {
    return strcmp(((const Value *)a)->key, ((const Value *)b)->key);
}

/* Replaces the key on top of the stack by nothing. */
static const char *take_origin(lua_State *lua, FgPool *pool, int origins) {
    const bool found = lua_istable(lua, origins) && lua_rawget(lua, origins) == LUA_TSTRING;
    const char *origin = found ? text_of(pool, "%s", lua_tostring(lua, -1)) : NULL;
    lua_pop(lua, 1);
    return origin;
}

static void convert_table(lua_State *lua, Algebra *algebra, Value *value) {
    FgPool *pool = algebra_pool(algebra);
    if (!lua_checkstack(lua, 8)) needed(NULL);
    const int table = lua_gettop(lua), origins = table + 1;
    lua_pushboolean(lua, true);
    lua_rawget(lua, table);
    lua_pushinteger(lua, 0);
    const char *own = take_origin(lua, pool, origins);
    if (own) value->origin = own;

    value->count = (int)lua_rawlen(lua, table);
    Value *items = value->count ? NEW(pool, Value, value->count) : NULL, *members = NULL;
    for (int i = 0; i < value->count; i++) {
        lua_pushinteger(lua, i + 1);
        items[i].origin = take_origin(lua, pool, origins);
        lua_rawgeti(lua, table, i + 1);
        convert(lua, algebra, &items[i]);
        lua_pop(lua, 1);
    }
    /* Keys first, since expressions must be made in the same order on every run. */
    for (lua_pushnil(lua); lua_next(lua, table); lua_pop(lua, 1))
        if (lua_type(lua, -2) == LUA_TSTRING)
            APPEND(pool, members, value->key_count)->key =
                text_of(pool, "%s", lua_tostring(lua, -2));
    if (members) qsort(members, (size_t)value->key_count, sizeof *members, compare_keys);
    for (int i = 0; members && i < value->key_count; i++) {
        lua_pushstring(lua, members[i].key);
        members[i].origin = take_origin(lua, pool, origins);
        lua_getfield(lua, table, members[i].key);
        convert(lua, algebra, &members[i]);
        lua_pop(lua, 1);
    }
    value->items = items;
    value->members = members;
    lua_pop(lua, 1);
}

static void convert(lua_State *lua, Algebra *algebra, Value *value) {
    if (lua_istable(lua, -1)) {
        value->kind = VALUE_TABLE;
        convert_table(lua, algebra, value);
    } else if (lua_type(lua, -1) == LUA_TSTRING) {
        value->kind = VALUE_STRING;
        value->string = text_of(algebra_pool(algebra), "%s", lua_tostring(lua, -1));
    } else if (lua_islightuserdata(lua, -1)) {
        value->kind = VALUE_ELEMENT;
        value->element = lua_touserdata(lua, -1);
    } else if (lua_isnumber(lua, -1) || lua_isuserdata(lua, -1)) {
        value->kind = VALUE_NUMBER;
        value->number = scalar_at(lua, -1);
    } else {
        value->kind = VALUE_BOOLEAN;
        value->boolean = lua_toboolean(lua, -1);
    }
}

const Value *value_from_lua(lua_State *lua, Algebra *algebra) {
    Value *value = NEW(algebra_pool(algebra), Value, 1);
    convert(lua, algebra, value);
    return value;
}

const Value *value_member(const Value *table, const char *key) {
    for (int i = 0; i < table->key_count; i++)
        if (strcmp(table->members[i].key, key) == 0) return &table->members[i];
    return NULL;
}

void value_check_keys(const Value *table, const char *const *known, int count) {
    for (int i = 0; i < table->key_count; i++)
        ONE_OF(table->members[i].origin, "key", table->members[i].key, known, count);
}

const Value *value_list(const Value *table, const char *key) {
    static const Value absent = {.kind = VALUE_TABLE};
    const Value *member = value_member(table, key);
    return member ? member : &absent;
}

const char *value_string(const Value *table, const char *key) {
    return value_list(table, key)->string;
}

Expr value_expr(const Value *table, const char *key) { return value_list(table, key)->number; }

bool value_flag(const Value *table, const char *key) { return value_list(table, key)->boolean; }

int64_t value_whole(const Value *number) {
    return number->number ? fmpz_get_si(fmpq_numref(&number->number->number)) : 0;
}

int value_int(const Value *table, const char *key) {
    return (int)value_whole(value_list(table, key));
}

Expr *value_exprs(FgPool *pool, const Value *table, const char *key) {
    const Value *list = key ? value_list(table, key) : table;
    Expr *values = list->count ? NEW(pool, Expr, list->count) : NULL;
    for (int i = 0; i < list->count; i++) values[i] = list->items[i].number;
    return values;
}
