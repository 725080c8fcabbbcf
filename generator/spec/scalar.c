#include "spec/scalar.h"

#include "spec/state.h"

#include <math.h>
#include <string.h>

static const char *const TYPE = "expression";

/* In the order of ExprKind. */
static const char *const KINDS[] = {
    "number", "pi", "parameter", "symbol", "time",    "data",     "cell_size", "tangent", "normal",
    "x",      "xi", "unknown",   "test",   "measure", "measured", "dummy",     NULL};

static Algebra *algebra_of(lua_State *lua) { return sandbox_of(lua)->shelf->algebra; }

static ExprKind kind_at(lua_State *lua, int index) {
    return (ExprKind)luaL_checkoption(lua, index, NULL, KINDS);
}

static int int_at(lua_State *lua, int index) { return (int)luaL_optinteger(lua, index, 0); }

static int push(lua_State *lua, Expr e) {
    *(Expr *)lua_newuserdatauv(lua, sizeof e, 0) = e;
    luaL_setmetatable(lua, TYPE);
    return 1;
}

Expr scalar_at(lua_State *lua, int index) {
    if (lua_isinteger(lua, index))
        return expr_integer(algebra_of(lua), (long)lua_tointeger(lua, index));
    if (lua_type(lua, index) != LUA_TNUMBER) return *(Expr *)luaL_checkudata(lua, index, TYPE);
    const double value = lua_tonumber(lua, index);
    if (!isfinite(value)) {
        lua_pushliteral(lua, "a number is not finite");
        lua_error(lua);
    }
    return expr_from_double(algebra_of(lua), value);
}

static int binary(lua_State *lua, Expr (*operation)(Expr, Expr)) {
    const Expr a = scalar_at(lua, 1);
    return push(lua, operation(a, scalar_at(lua, 2)));
}

static int exact(lua_State *lua) { return push(lua, scalar_at(lua, 1)); }
static int add(lua_State *lua) { return binary(lua, expr_add); }
static int subtract(lua_State *lua) { return binary(lua, expr_sub); }
static int multiply(lua_State *lua) { return binary(lua, expr_mul); }
static int divide(lua_State *lua) { return binary(lua, expr_div); }
static int power(lua_State *lua) { return binary(lua, expr_pow); }
static int along(lua_State *lua) {
    return push(lua, expr_along(scalar_at(lua, 1), int_at(lua, 2) - 1));
}
static int diff(lua_State *lua) { return binary(lua, expr_diff); }
static int rate(lua_State *lua) { return push(lua, expr_rate(scalar_at(lua, 1))); }

/* The items of the list at an index, in a block that is left on the stack for Lua to collect. */
static Expr *list_at(lua_State *lua, int index, int *count) {
    *count = (int)lua_rawlen(lua, index);
    Expr *items = lua_newuserdatauv(lua, (size_t)*count * sizeof *items, 0);
    for (int i = 0; i < *count; i++) {
        lua_rawgeti(lua, index, i + 1);
        items[i] = scalar_at(lua, -1);
        lua_pop(lua, 1);
    }
    return items;
}

static int sum(lua_State *lua) {
    int count;
    const Expr *terms = list_at(lua, 1, &count);
    return push(lua, count ? expr_sum(algebra_of(lua), count, terms, NULL)
                           : expr_integer(algebra_of(lua), 0));
}

/* call(name, operands...) */
static int call(lua_State *lua) {
    const char *name = luaL_checkstring(lua, 1);
    for (Function function = 0; function < FN_COUNT; function++) {
        if (strcmp(function_name(function), name) != 0) continue;
        Expr operands[3];
        for (int i = 0; i < function_arity(function); i++) operands[i] = scalar_at(lua, i + 2);
        return push(lua, expr_call(function, operands));
    }
    return luaL_error(lua, "no function '%s'", name);
}

/* lookup(e, numbers), with two rational numbers for each row */
static int lookup(lua_State *lua) {
    const Expr argument = scalar_at(lua, 1);
    int count;
    const Expr *numbers = list_at(lua, 2, &count);
    fmpq *rows = lua_newuserdatauv(lua, (size_t)count * sizeof *rows, 0);
    for (int i = 0; i < count; i++) rows[i] = numbers[i]->number;
    const int table = algebra_add_table(algebra_of(lua), count / 2, rows);
    return push(lua, expr_lookup(FN_LOOKUP, table, argument));
}

/* atom(kind, index, name), with the index counted from 0 */
static int atom(lua_State *lua) {
    const char *name = luaL_optstring(lua, 3, NULL);
    return push(lua, expr_named(algebra_of(lua), kind_at(lua, 1), int_at(lua, 2), name));
}

/* jet(kind, component) */
static int jet(lua_State *lua) {
    const FgJet value = {.component = int_at(lua, 2)};
    return push(lua, expr_jet(algebra_of(lua), kind_at(lua, 1), value));
}

static int has(lua_State *lua) {
    lua_pushboolean(lua, (scalar_at(lua, 1)->contains & HAS(kind_at(lua, 2))) != 0);
    return 1;
}

/* atoms(e, kind): a list of { atom, index, component, order, rate } */
static int atoms(lua_State *lua) {
    const Expr e = scalar_at(lua, 1);
    const unsigned kinds = HAS(kind_at(lua, 2));
    const Exprs found = e->contains & kinds ? expr_atoms(1, &e, kinds) : (Exprs){0};
    lua_createtable(lua, found.count, 0);
    for (int i = 0; i < found.count; i++) {
        const FgJet *of = &found.items[i]->jet;
        lua_createtable(lua, 0, 5);
        push(lua, found.items[i]);
        lua_setfield(lua, -2, "atom");
        set_integer(lua, "index", found.items[i]->index);
        set_integer(lua, "component", of->component);
        set_integer(lua, "order", of->derivative[0] + of->derivative[1] + of->derivative[2]);
        set_integer(lua, "rate", of->rate);
        lua_rawseti(lua, -2, i + 1);
    }
    return 1;
}

static int substitute(lua_State *lua) {
    const Expr e = scalar_at(lua, 1), old = scalar_at(lua, 2);
    return push(lua, expr_substitute(e, old, scalar_at(lua, 3)));
}

static Expr to_zero(Expr atom, void *unused) {
    return (void)unused, expr_integer(atom->algebra, 0);
}

/* In the test functions: of the first degree, and zero where they are. */
static int is_linear(lua_State *lua) {
    const Expr e = scalar_at(lua, 1);
    const int degree = degree_in(e, HAS(EXPR_TEST));
    lua_pushboolean(lua, (degree == 0 || degree == 1) &&
                             expr_is_zero(expr_replace(e, HAS(EXPR_TEST), to_zero, NULL)));
    return 1;
}

/* In the unknowns. */
static int is_affine(lua_State *lua) {
    const int degree = degree_in(scalar_at(lua, 1), HAS(EXPR_UNKNOWN));
    lua_pushboolean(lua, degree == 0 || degree == 1);
    return 1;
}

static int equal(lua_State *lua) {
    const Expr a = scalar_at(lua, 1);
    lua_pushboolean(lua, expr_equal(a, scalar_at(lua, 2)));
    return 1;
}

/* For a constant, the nearest Lua number and whether it is rational; else nothing. */
static int constant(lua_State *lua) {
    const Expr e = scalar_at(lua, 1);
    const bool rational = e->kind == EXPR_NUMBER;
    if (e->contains & ~CONSTANT_KINDS) {
        lua_pushnil(lua);
        return 1;
    }
    if (rational && fmpz_is_one(fmpq_denref(&e->number)) && fmpz_fits_si(fmpq_numref(&e->number)))
        lua_pushinteger(lua, fmpz_get_si(fmpq_numref(&e->number)));
    else
        lua_pushnumber(lua, expr_evaluate(e, NULL, NULL));
    lua_pushboolean(lua, rational);
    return 2;
}

void scalar_register(lua_State *lua) {
    static const luaL_Reg functions[] = {{"exact", exact},
                                         {"add", add},
                                         {"sub", subtract},
                                         {"mul", multiply},
                                         {"div", divide},
                                         {"pow", power},
                                         {"sum", sum},
                                         {"call", call},
                                         {"lookup", lookup},
                                         {"along", along},
                                         {"rate", rate},
                                         {"diff", diff},
                                         {"atom", atom},
                                         {"jet", jet},
                                         {"has", has},
                                         {"atoms", atoms},
                                         {"substitute", substitute},
                                         {"is_linear", is_linear},
                                         {"is_affine", is_affine},
                                         {"equal", equal},
                                         {"constant", constant},
                                         {NULL, NULL}};
    luaL_setfuncs(lua, functions, 0);
    luaL_newmetatable(lua, TYPE);
    lua_setfield(lua, -2, "Scalar");
}
