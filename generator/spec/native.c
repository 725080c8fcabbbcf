/* What the vocabulary needs from C besides expressions: files, the stack, cells and elements. */
#include "base/csv.h"
#include "base/suggest.h"
#include "spec/state.h"
#include "spec/value.h"
#include "support/files.h"
#include "support/home.h"

static FgPool *pool_of(lua_State *lua) { return algebra_pool(sandbox_of(lua)->shelf->algebra); }

/* Files */

static _Noreturn void stop_reading(lua_State *lua) {
    const FgError *error = pool_of(lua)->error;
    stop(error->status, sandbox_origin(sandbox_of(lua)), "%s", error->message);
}

static FgText read_input(lua_State *lua, const char *path) {
    return shelf_read(sandbox_of(lua)->shelf, path, sandbox_origin(sandbox_of(lua)));
}

static int read_text(lua_State *lua) {
    const FgText raw = read_input(lua, luaL_checkstring(lua, 1));
    FgText text;
    if (!fg_decode_text(pool_of(lua), &raw, &text)) stop_reading(lua);
    lua_pushlstring(lua, text.bytes, text.size);
    return 1;
}

static const char *own_path(lua_State *lua) {
    FgPool *pool = pool_of(lua);
    return home_path(pool, text_of(pool, "generator/%s", luaL_checkstring(lua, 1)));
}

static int path_of_own(lua_State *lua) {
    lua_pushstring(lua, own_path(lua));
    return 1;
}

/* load_own(path under generator/, environment) */
static int load_own(lua_State *lua) {
    const bool has_environment = lua_istable(lua, 2);
    const FgText text = read_input(lua, own_path(lua));
    const char *name = lua_pushfstring(lua, "=[%s]", lua_tostring(lua, 1));
    if (luaL_loadbufferx(lua, text.bytes, text.size, name, "t") != LUA_OK) return lua_error(lua);
    if (has_environment) {
        lua_pushvalue(lua, 2);
        lua_setupvalue(lua, -2, 1);
    }
    return 1;
}

static int list_own(lua_State *lua) {
    const Texts listing = list_folder(pool_of(lua), own_path(lua), ".lua");
    lua_newtable(lua);
    for (int i = 0; i < listing.count; i++) append_string(lua, listing.items[i]);
    return 1;
}

/* read_columns(path, header): the first column and the one named, or else the second, as rows of
 * { number, number, line = } */
static int read_columns(lua_State *lua) {
    FgPool *pool = pool_of(lua);
    const char *header = luaL_optstring(lua, 2, NULL), *origin = sandbox_origin(sandbox_of(lua));
    const FgText raw = read_input(lua, luaL_checkstring(lua, 1));
    FgCsv table;
    if (!fg_csv_parse(pool, &raw, &table)) stop_reading(lua);
    const int columns[2] = {0, header ? fg_csv_column(&table, header) : 1};
    if (columns[1] < 0)
        ONE_OF(origin, "column", header, table.headers, table.headers ? table.columns : 0);
    if (!header && table.columns != 2)
        stop(FG_BAD_INPUT, origin, "%s has %d column%s; lookup takes two%s", raw.name,
             table.columns, table.columns == 1 ? "" : "s",
             table.columns > 2 ? ", or the header of the values as its third argument" : "");
    lua_createtable(lua, table.rows, 0);
    for (int32_t row = 0; row < table.rows; row++) {
        lua_createtable(lua, 2, 1);
        for (int i = 0; i < 2; i++) {
            double value;
            if (!fg_csv_number(&table, row, columns[i], &value, pool->error)) stop_reading(lua);
            lua_pushnumber(lua, value);
            lua_rawseti(lua, -2, i + 1);
        }
        set_integer(lua, "line", table.lines[row]);
        lua_rawseti(lua, -2, row + 1);
    }
    return 1;
}

static int write_error(lua_State *lua) {
    size_t size;
    const char *text = luaL_checklstring(lua, 1, &size);
    fwrite(text, 1, size, stderr);
    return 0;
}

/* The stack */

static int origin(lua_State *lua) {
    lua_pushstring(lua, sandbox_origin(sandbox_of(lua)));
    return 1;
}

static int set_context(lua_State *lua) {
    Sandbox *sandbox = sandbox_of(lua);
    snprintf(sandbox->context, sizeof sandbox->context, "%s", luaL_optstring(lua, 1, ""));
    return 0;
}

static int call_framed(lua_State *lua) {
    lua_pushvalue(lua, lua_upvalueindex(1));
    lua_insert(lua, 1);
    lua_call(lua, lua_gettop(lua) - 1, LUA_MULTRET);
    return lua_gettop(lua);
}

/* `return f(...)` forgets the caller's line if f is a Lua function, but not if it is a C one. */
static int framed(lua_State *lua) {
    lua_settop(lua, 1);
    lua_pushcclosure(lua, call_framed, 1);
    return 1;
}

/* The names of a function's parameters, whether it takes `...`, and its origin if it is a user's.
 */
static int signature(lua_State *lua) {
    lua_Debug about;
    lua_newtable(lua);
    lua_insert(lua, 1);
    lua_settop(lua, 2);
    const char *name;
    for (int i = 1; (name = lua_getlocal(lua, NULL, i)); i++) {
        lua_pushstring(lua, name);
        lua_rawseti(lua, 1, i);
    }
    lua_getinfo(lua, ">Su", &about);
    lua_pushboolean(lua, about.isvararg);
    if (about.source[0] != '@') return 2;
    lua_pushfstring(lua, "%s:%d", about.source + 1, about.linedefined);
    return 3;
}

/* unknown(what, word, known): "unknown key 'a'; did you mean ..." */
static int unknown(lua_State *lua) {
    FgError error;
    const char *word = luaL_checkstring(lua, 2);
    const int count = (int)lua_rawlen(lua, 3);
    const char **known = lua_newuserdatauv(lua, (size_t)count * sizeof *known, 0);
    for (int i = 0; i < count; i++) {
        lua_rawgeti(lua, 3, i + 1);
        luaL_checktype(lua, -1, LUA_TSTRING);
        known[i] = lua_tostring(lua, -1);
        lua_pop(lua, 1);
    }
    fg_error_set(&error, FG_BAD_INPUT, "unknown %s '%.200s'", luaL_checkstring(lua, 1), word);
    fg_suggest(&error, word, known, count);
    lua_pushstring(lua, error.message);
    return 1;
}

/* Cells and elements */

static int reference_cell(lua_State *lua) {
    const FgShape shape = (FgShape)luaL_checkinteger(lua, 1);
    const FgShapeInfo *info = fg_shape(shape);
    static const char *const PARTS[] = {"vertices", "edges", "faces"};
    lua_newtable(lua);
    set_integer(lua, "dimension", info->dimension);
    set_integer(lua, "degree_limit", element_degree_limit(shape));
    set_boolean(lua, "simplex", info->simplex);
    for (int dimension = 0; dimension < 3; dimension++) {
        lua_newtable(lua);
        for (int i = 0; i < info->part_count[dimension]; i++) {
            const FgPart *part = &info->parts[dimension][i];
            lua_newtable(lua);
            for (int k = 0; k < (dimension ? fg_vertex_count(part->shape) : info->dimension); k++)
                append_integer(lua, dimension ? part->vertices[k] + 1 : info->corners[i][k]);
            lua_rawseti(lua, -2, i + 1);
        }
        lua_setfield(lua, -2, PARTS[dimension]);
    }
    return 1;
}

static ElementDeclaration declaration_of(Algebra *algebra, const Value *table) {
    FgPool *pool = algebra_pool(algebra);
    const Value *listed = value_list(table, "dofs");
    DofTerm *dofs = NEW(pool, DofTerm, listed->count);
    for (int i = 0; i < listed->count; i++) {
        const Value *dof = &listed->items[i];
        dofs[i].derivative[0] = (uint8_t)value_int(dof, "derivative");
        for (int axis = 0; axis < 3; axis++)
            dofs[i].point[axis] =
                axis < dof->count ? dof->items[axis].number : expr_integer(algebra, 0);
    }
    return (ElementDeclaration){.name = value_string(table, "name"),
                                .origin = value_string(table, "origin"),
                                .shape = (FgShape)value_int(table, "shape"),
                                .total_degree = value_int(table, "total_degree"),
                                .axis_degree = value_int(table, "axis_degree"),
                                .span_count = value_list(table, "span")->count,
                                .span = value_exprs(pool, table, "span"),
                                .dof_count = listed->count,
                                .dofs = dofs};
}

/* create_element(declaration): { handle, degree, smoothness, lagrange, slopes } */
static int create_element(lua_State *lua) {
    Sandbox *sandbox = sandbox_of(lua);
    Shelf *shelf = sandbox->shelf;
    const ElementDeclaration declaration =
        declaration_of(shelf->algebra, value_from_lua(lua, shelf->algebra));
    Element *element = element_create(shelf->algebra, &declaration);
    *APPEND(pool_of(lua), shelf->elements, shelf->element_count) = element;

    lua_newtable(lua);
    lua_pushlightuserdata(lua, element);
    lua_setfield(lua, -2, "handle");
    set_integer(lua, "degree", element->degree);
    set_integer(lua, "smoothness", element->smoothness);
    set_boolean(lua, "lagrange", element->lagrange);
    set_boolean(lua, "slopes", element->slopes);
    return 1;
}

void native_register(lua_State *lua) {
    static const luaL_Reg functions[] = {{"read_text", read_text},
                                         {"own_path", path_of_own},
                                         {"load_own", load_own},
                                         {"list_own", list_own},
                                         {"read_columns", read_columns},
                                         {"write_error", write_error},
                                         {"origin", origin},
                                         {"set_context", set_context},
                                         {"framed", framed},
                                         {"signature", signature},
                                         {"unknown", unknown},
                                         {"reference_cell", reference_cell},
                                         {"create_element", create_element},
                                         {NULL, NULL}};
    luaL_setfuncs(lua, functions, 0);
}
