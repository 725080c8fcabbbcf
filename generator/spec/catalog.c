#include "spec/catalog.h"

#include "spec/sandbox.h"

Catalog *catalog_open(Algebra *algebra) {
    Shelf *shelf = NEW(algebra_pool(algebra), Shelf, 1);
    shelf->algebra = algebra;
    return sandbox_open(shelf);
}

void catalog_close(Catalog *catalog) {
    shelf_clear(catalog->shelf);
    sandbox_close(catalog);
}

const Element *catalog_element(Catalog *catalog, const char *name, FgShape shape,
                               const char *origin) {
    lua_pushstring(catalog->thread, name);
    lua_pushinteger(catalog->thread, shape);
    lua_pushstring(catalog->thread, origin);
    return sandbox_call(catalog, "element", 3)->element;
}

const Value *catalog_list(Catalog *catalog) { return sandbox_call(catalog, "list_elements", 0); }

const Value *catalog_read_audit(Catalog *catalog, const char *path) {
    lua_pushstring(catalog->thread, path);
    return sandbox_call(catalog, "read_audit", 1);
}
