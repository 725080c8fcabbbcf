/* The spec language without a spec: elements by name, and files such as an audit's, as C values.
 * Everything here stops at bad input, and lives until catalog_close. */
#ifndef FEMGEN_SPEC_CATALOG_H
#define FEMGEN_SPEC_CATALOG_H

#include "spec/value.h"

typedef struct Sandbox Catalog;

Catalog *catalog_open(Algebra *algebra);
void catalog_close(Catalog *catalog);

/* "P2", "Hermite3", or any name that a file under generator/elements gives. `origin`, which may be
 * NULL, begins the message for an unknown name or one that has no such cell. */
const Element *catalog_element(Catalog *catalog, const char *name, FgShape shape,
                               const char *origin);

/* A list, by file name, of tables with the strings `name`, `cells` and `description`. */
const Value *catalog_list(Catalog *catalog);

/* The table that a file gives as `return audit{...}`. */
const Value *catalog_read_audit(Catalog *catalog, const char *path);

#endif
