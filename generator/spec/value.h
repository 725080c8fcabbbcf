/* Lua's values copied into C, and the reading of those that the vocabulary has checked. */
#ifndef FEMGEN_SPEC_VALUE_H
#define FEMGEN_SPEC_VALUE_H

#include "element/element.h"

#include <lua.h>

typedef enum {
    VALUE_BOOLEAN,
    VALUE_NUMBER, /* a Lua number or a scalar expression */
    VALUE_STRING,
    VALUE_TABLE,
    VALUE_ELEMENT
} ValueKind;

/* A table has `count` items, and then `key_count` members under their keys, sorted. */
typedef struct Value {
    ValueKind kind;
    const char *origin; /* "slips.lua:7" */
    const char *key;    /* NULL for an item of a list */
    bool boolean;
    Expr number; /* may hold x, y, z, pi, and parameters as EXPR_SYMBOL */
    const char *string;
    const Element *element;
    int count, key_count;
    const struct Value *items, *members;
} Value;

/* The member under a key, or NULL. */
const Value *value_member(const Value *table, const char *key);

/* Stops at a member whose key is not among `known`. */
void value_check_keys(const Value *table, const char *const *known, int count);

/* The value on top of the stack, in the algebra's pool. A table's member `true` may hold its
 * origin, under 0, and those of its entries, under their keys. */
const Value *value_from_lua(lua_State *lua, Algebra *algebra);

/* Members of a table. One that is absent gives NULL, 0, false or an empty list. */
const Value *value_list(const Value *table, const char *key);
const char *value_string(const Value *table, const char *key);
Expr value_expr(const Value *table, const char *key);
int value_int(const Value *table, const char *key);
bool value_flag(const Value *table, const char *key);

/* The items of a list of numbers, with NULL for `false`: of a member, or with no key the table's
 * own. NULL if there are none. */
Expr *value_exprs(FgPool *pool, const Value *table, const char *key);

int64_t value_whole(const Value *number);

#endif
