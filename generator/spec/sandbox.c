#include "spec/sandbox.h"

#include "base/number.h"
#include "spec/scalar.h"
#include "support/files.h"

#include <lualib.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

enum { MAX_MEGABYTES = 512, DEFAULT_SECONDS = 5, GRACE_MICROSECONDS = 200000 };
enum { LARGEST_STACK = 32 << 20 };

/* For the signal handler. */
static Sandbox *volatile timed;
static volatile sig_atomic_t overdue;

static const char *locate(void *sandbox) { return sandbox_origin(sandbox); }

static _Noreturn void stop_overdue(Sandbox *sandbox) {
    stop(FG_BAD_INPUT, sandbox_origin(sandbox),
         "still running after %g s, the limit on time: is there an endless loop? "
         "FEMGEN_SPEC_SECONDS sets another limit",
         sandbox->seconds);
}

static void on_next_instruction(lua_State *lua, lua_Debug *frame) {
    (void)frame;
    stop_overdue(sandbox_of(lua));
}

/* The first signal asks Lua to stop at its next instruction. If a second one comes, Lua is stuck
 * in one C function, such as a pattern match, and its stack stands still. */
static void on_timer(int number) {
    (void)number;
    if (overdue) stop_overdue(timed);
    overdue = 1;
    lua_sethook(timed->thread, on_next_instruction, LUA_MASKCOUNT, 1);
}

static void run_clock(Sandbox *sandbox, bool running) {
    struct itimerval timer = {0};
    if (running) {
        timed = sandbox;
        struct sigaction action = {.sa_handler = on_timer, .sa_flags = SA_RESTART};
        sigaction(SIGPROF, &action, NULL);
        const long microseconds = (long)(sandbox->seconds * 1e6);
        timer.it_value = (struct timeval){microseconds / 1000000, microseconds % 1000000};
        timer.it_interval.tv_usec = GRACE_MICROSECONDS;
    }
    setitimer(ITIMER_PROF, &timer, NULL);
}

static double time_limit(void) {
    const char *text = getenv("FEMGEN_SPEC_SECONDS");
    double seconds = DEFAULT_SECONDS;
    if (text && !(fg_parse_number(text, &seconds) && seconds >= 0.01 && seconds <= 1e6))
        stop(FG_BAD_INPUT, NULL, "FEMGEN_SPEC_SECONDS must be from 0.01 to 1e6, not '%s'", text);
    return seconds;
}

static void *allocate(void *context, void *block, size_t old_size, size_t size) {
    Sandbox *sandbox = context;
    const size_t others = sandbox->bytes - (block ? old_size : 0);
    if (size == 0) {
        free(block);
        sandbox->bytes = others;
        return NULL;
    }
    /* Only the limit is the spec's fault, and only that may be caught by its pcall. */
    const bool allowed = size <= ((size_t)MAX_MEGABYTES << 20) - others;
    void *moved = allowed ? needed(realloc(block, size)) : NULL;
    if (moved) sandbox->bytes = others + size;
    /* The stack cannot be read while it is itself the block being moved. */
    if (!moved && sandbox->thread && (!block || size > LARGEST_STACK) && sandbox_origin(sandbox))
        memcpy(sandbox->exhausted_at, sandbox->origin, sizeof sandbox->origin);
    return moved;
}

/* Whether a message begins with a line of a user's file, as in "rod.lua:7: ...". */
static bool has_origin(const Sandbox *sandbox, const char *message) {
    if (strncmp(message, "...", 3) == 0) return true; /* Lua shortens long names */
    for (int i = 0; i < sandbox->shelf->inputs.count; i++) {
        const char *name = without_folders(sandbox->shelf->inputs.items[i]);
        const size_t length = strlen(name);
        if (strncmp(message, name, length) == 0 && message[length] == ':') return true;
    }
    return strncmp(message, "femgen: ", 8) == 0;
}

static _Noreturn void stop_failed(Sandbox *sandbox, int status) {
    const char *origin = sandbox_origin(sandbox);
    if (status == LUA_ERRMEM)
        stop(FG_BAD_INPUT, sandbox->exhausted_at[0] ? sandbox->exhausted_at : origin,
             "out of memory: the limit for a spec is %d MB", MAX_MEGABYTES);
    if (lua_type(sandbox->thread, -1) != LUA_TSTRING)
        stop(FG_BAD_INPUT, origin, "error() was called with a %s",
             luaL_typename(sandbox->thread, -1));
    const char *message = lua_tostring(sandbox->thread, -1);
    if (!has_origin(sandbox, message)) stop(FG_BAD_INPUT, origin, "%s", message);
    fprintf(stderr, "%s\n", message);
    _Exit(FG_BAD_INPUT);
}

static void resume(Sandbox *sandbox, int count) {
    int results = 0;
    algebra_locate_with(sandbox->shelf->algebra, locate, sandbox);
    run_clock(sandbox, true);
    const int status = lua_resume(sandbox->thread, NULL, count, &results);
    run_clock(sandbox, false);
    if (status != LUA_OK) stop_failed(sandbox, status);
    algebra_locate_with(sandbox->shelf->algebra, NULL, NULL);
    lua_settop(sandbox->thread, 1);
}

static int start(lua_State *lua) {
    static const luaL_Reg libraries[] = {{LUA_GNAME, luaopen_base},
                                         {LUA_TABLIBNAME, luaopen_table},
                                         {LUA_STRLIBNAME, luaopen_string},
                                         {LUA_MATHLIBNAME, luaopen_math},
                                         {LUA_UTF8LIBNAME, luaopen_utf8}};
    for (size_t i = 0; i < sizeof libraries / sizeof *libraries; i++)
        luaL_requiref(lua, libraries[i].name, libraries[i].func, 1);
    lua_gc(lua, LUA_GCSTOP); /* the vocabulary leaves little garbage */
    lua_newtable(lua);
    scalar_register(lua);
    native_register(lua);
    lua_getfield(lua, -1, "load_own");
    lua_pushliteral(lua, "spec/main.lua");
    lua_call(lua, 1, 1);
    lua_insert(lua, -2);
    lua_call(lua, 1, 1);
    lua_setfield(lua, LUA_REGISTRYINDEX, "main");
    lua_gc(lua, LUA_GCRESTART);
    return 0;
}

Sandbox *sandbox_open(Shelf *shelf) {
    Sandbox *sandbox = needed(calloc(1, sizeof *sandbox));
    sandbox->shelf = shelf;
    sandbox->seconds = time_limit();
    sandbox->lua = needed(lua_newstate(allocate, sandbox));
    sandbox->thread = lua_newthread(sandbox->lua);
    lua_pushcfunction(sandbox->thread, start);
    resume(sandbox, 0);
    lua_settop(sandbox->thread, 0);
    return sandbox;
}

void sandbox_close(Sandbox *sandbox) {
    lua_close(sandbox->lua);
    free(sandbox);
}

const Value *sandbox_call(Sandbox *sandbox, const char *function, int count) {
    lua_State *thread = sandbox->thread;
    lua_getfield(thread, LUA_REGISTRYINDEX, "main");
    lua_getfield(thread, -1, function);
    lua_insert(thread, 1);
    lua_pop(thread, 1);
    resume(sandbox, count);
    const Value *result = value_from_lua(thread, sandbox->shelf->algebra);
    lua_settop(thread, 0);
    return result;
}
