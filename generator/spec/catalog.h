/* The spec language without a spec: elements by name, and files such as an audit's, as C values.
 * Everything here stops at bad input, and lives until catalog_close. */
#ifndef FEMGEN_SPEC_CATALOG_H
#define FEMGEN_SPEC_CATALOG_H

#include "element/element.h"

typedef struct Sandbox Catalog;

Catalog *catalog_open(Algebra *algebra);
void catalog_close(Catalog *catalog);

/* "P2", "Hermite3", or any name that a file under generator/elements gives. `origin`, which may be
 * NULL, begins the message for an unknown name or one that has no such cell. */
const Element *catalog_element(Catalog *catalog, const char *name, FgShape shape,
                               const char *origin);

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

/* Stops at a member whose key is not among `known`, which ends with NULL. */
void value_check_keys(const Value *table, const char *const *known);

/* A list, by file name, of tables with the strings `name`, `cells` and `description`. */
const Value *catalog_list(Catalog *catalog);

/* The table that a file gives as `return audit{...}`. */
const Value *catalog_read_audit(Catalog *catalog, const char *path);

#endif
