/* Runs a spec, and copies the description that problem.lua makes of it into a Problem. */
#include "spec/problem.h"

#include "spec/mesh_spec.h"
#include "spec/sandbox.h"

#include <string.h>

typedef struct {
    Problem problem; /* first, so that a Problem leads back here */
    Shelf shelf;
} Reading;

/* Makes an array of the items of a list. The last argument gives each from its table, `from`. */
#define READ_LIST(array, length, list, ...)                                                        \
    do {                                                                                           \
        const Value *all = (list);                                                                 \
        (length) = all->count;                                                                     \
        (array) = NEW(pool, __typeof__(*(array)), length);                                         \
        for (int i = 0; i < all->count; i++) {                                                     \
            const Value *from = &all->items[i];                                                    \
            (array)[i] = __VA_ARGS__;                                                              \
        }                                                                                          \
    } while (0)

static void read_parameters(Problem *problem, const Value *table) {
    FgPool *pool = algebra_pool(problem->algebra);
    READ_LIST(problem->parameters, problem->parameter_count, value_list(table, "parameters"),
              (Parameter){value_string(from, "name"), value_string(from, "origin"),
                          value_expr(from, "value")});
}

static Place place_of(FgPool *pool, const Value *table) {
    Place place = {.label = value_string(table, "label"), .origin = value_string(table, "origin")};
    READ_LIST(place.items, place.count, table,
              (PlaceItem){(FgPlaceKind)value_int(from, "kind"), value_string(from, "name"),
                          value_whole(value_list(from, "number")), value_exprs(pool, from, NULL)});
    return place;
}

static Field field_from(Problem *problem, const Value *table) {
    Field field = {value_string(table, "name"), value_int(table, "rank"),
                   value_int(table, "components"), problem->component_count,
                   .displacement = value_flag(table, "displacement")};
    problem->component_count += field.components;
    for (int i = 0; i < table->count; i++)
        field.elements[table->items[i].element->shape] = table->items[i].element;
    return field;
}

static Measure measure_of(const Value *table) {
    return (Measure){(FgDomain)value_int(table, "domain"), value_int(table, "place"),
                     value_int(table, "degree"), .origin = value_string(table, "origin")};
}

static Fixed fixed_of(FgPool *pool, const Value *table) {
    Fixed fixed = {value_string(table, "origin"), value_int(table, "place"),
                   .values = value_exprs(pool, table, "values")};
    READ_LIST(fixed.jets, fixed.count, value_list(table, "jets"), from->number->jet);
    return fixed;
}

static NamedList named_list(FgPool *pool, const Value *list) {
    NamedList named;
    READ_LIST(named.items, named.count, list,
              (Named){value_string(from, "name"), value_string(from, "origin"),
                      value_int(from, "rank"), value_list(from, "values")->count,
                      value_exprs(pool, from, "values")});
    return named;
}

static void read_conditions(Problem *problem, FgPool *pool, const Value *table) {
    READ_LIST(problem->fixed, problem->fixed_count, value_list(table, "fixed"),
              fixed_of(pool, from));
    READ_LIST(
        problem->periodic, problem->periodic_count, value_list(table, "periodic"),
        (FgPeriodic){value_int(from, "from"), value_int(from, "to"), value_string(from, "origin")});
    READ_LIST(problem->checks, problem->check_count, value_list(table, "checks"),
              (Check){value_string(from, "origin"), value_string(from, "message"),
                      value_expr(from, "holds"), value_expr(from, "shown"),
                      value_flag(from, "warning"), value_flag(from, "at_vertices"),
                      (unsigned)value_int(from, "where"), value_int(from, "place")});
}

static void read_analysis(Problem *problem, FgPool *pool, const Value *table) {
    problem->analysis = (FgAnalysis)value_int(table, "kind");
    problem->analysis_origin = value_string(table, "origin");
    problem->time_order = value_int(table, "time_order");
    problem->options.scheme = (FgScheme)value_int(table, "scheme");
    problem->options.lumped = value_flag(table, "lumped");
    problem->options.undamped = value_flag(table, "undamped");
    problem->step = value_expr(table, "step");
    problem->stop = value_expr(table, "stop");
    problem->initial[0] = value_exprs(pool, table, "initial");
    problem->initial[1] = value_exprs(pool, table, "initial_rate");
    problem->initial_origin = value_string(table, "initial_origin");
    problem->options.mode_count = value_int(table, "modes");
    problem->adapt = value_flag(table, "adapt");
    if (problem->adapt)
        problem->options.adapt_tolerance = problem_value(problem, value_expr(table, "tolerance"));
    problem->options.max_unknowns = value_whole(value_list(table, "max_unknowns"));
}

static void read_description(Problem *problem, const Value *table) {
    FgPool *pool = algebra_pool(problem->algebra);
    problem->name = value_string(table, "name");
    problem->title = value_string(table, "title");
    problem->options.solver = value_string(table, "solver");
    read_parameters(problem, table);
    READ_LIST(problem->places, problem->place_count, value_list(table, "places"),
              place_of(pool, from));
    READ_LIST(problem->data, problem->data_count, value_list(table, "data"),
              (FgCellData){value_string(from, "column"), value_int(from, "place"),
                           value_string(from, "origin")});
    READ_LIST(problem->fields, problem->field_count, value_list(table, "fields"),
              field_from(problem, from));
    problem->axisymmetric = value_flag(table, "axisymmetric");
    problem->ring = value_expr(table, "ring");
    problem->residual = value_expr(table, "residual");
    problem->stored = value_expr(table, "stored");
    problem->unstored = value_expr(table, "unstored");
    problem->residual_origin = value_string(table, "residual_origin");
    READ_LIST(problem->measures, problem->measure_count, value_list(table, "measures"),
              measure_of(from));
    read_conditions(problem, pool, table);
    problem->coefficients = named_list(pool, value_list(table, "coefficients"));
    read_analysis(problem, pool, value_list(table, "analysis"));
    problem->exact = value_exprs(pool, table, "exact");
    problem->exact_origin = value_string(table, "exact_origin");
    problem->derived = named_list(pool, value_list(table, "derived"));
    problem->reported = named_list(pool, value_list(table, "reported"));
    READ_LIST(problem->quantities, problem->quantity_count, value_list(table, "quantities"),
              (Quantity){measure_of(from), value_expr(from, "value")});

    const Value *uses = value_list(table, "uses");
    for (int i = 0; i < uses->count; i++) mesh_spec_check_use(problem, &uses->items[i]);
}

/* One run of the spec's top level, in a sandbox of its own. */
typedef struct {
    Sandbox *sandbox;
    const Value *outcome; /* as main.lua's `run` gives it */
} Run;

typedef struct {
    int dimension;
    bool axisymmetric;
} Space;

static Run run_spec(Reading *reading, Space space, bool guessed, int printed) {
    Run run = {.sandbox = sandbox_open(&reading->shelf)};
    lua_State *lua = run.sandbox->thread;
    lua_pushstring(lua, reading->problem.path);
    lua_pushinteger(lua, space.dimension);
    lua_pushboolean(lua, space.axisymmetric);
    lua_pushboolean(lua, guessed);
    lua_pushinteger(lua, printed);
    run.outcome = sandbox_call(run.sandbox, "run", 5);
    return run;
}

/* `source = -div(grad(exact))` needs the dimension before the spec has given its mesh. Such a spec
 * is run on guesses until one reaches the mesh. If none does, the mistake to report is that of
 * the run that came furthest. */
static Run run_to_mesh(Reading *reading, int *printed) {
    static const Space guesses[] = {{3, false}, {2, false}, {1, false}, {2, true}, {1, true}};
    enum { GUESSES = sizeof guesses / sizeof *guesses, PLANE = 1 };
    Run run = run_spec(reading, guesses[0], true, 0);
    *printed = value_int(run.outcome, "printed");
    int best = 0, furthest = -1;
    for (int guess = 0; value_flag(run.outcome, "failed"); guess++) {
        const int progress = value_int(run.outcome, "progress");
        if (progress > furthest || (progress == furthest && guess == PLANE)) {
            best = guess;
            furthest = progress;
        }
        sandbox_close(run.sandbox);
        const bool more = guess + 1 < GUESSES;
        run = run_spec(reading, guesses[more ? guess + 1 : best], more, *printed);
    }
    return run;
}

Problem *problem_read(const char *path, const char *mesh_path) {
    Algebra *algebra = algebra_create();
    Reading *reading = NEW(algebra_pool(algebra), Reading, 1);
    Problem *problem = &reading->problem;
    problem->algebra = reading->shelf.algebra = algebra;
    problem->path = text_of(algebra_pool(algebra), "%s", path);

    int printed;
    Run run = run_to_mesh(reading, &printed);
    read_parameters(problem, run.outcome);
    lua_pushstring(run.sandbox->thread, mesh_path);
    mesh_spec_read(problem, &reading->shelf, sandbox_call(run.sandbox, "mesh", 1));
    if (value_flag(run.outcome, "used_guess")) {
        const Space space = {problem->space_dimension, value_flag(run.outcome, "axisymmetric")};
        sandbox_close(run.sandbox);
        run = run_spec(reading, space, false, printed);
    }
    mesh_spec_push_facts(problem, run.sandbox->thread);
    read_description(problem, sandbox_call(run.sandbox, "describe", 1));
    sandbox_close(run.sandbox);
    problem->inputs = reading->shelf.inputs;
    return problem;
}

void problem_free(Problem *problem) {
    if (!problem) return;
    fg_mesh_free(&problem->mesh);
    shelf_clear(&((Reading *)problem)->shelf);
    algebra_free(problem->algebra);
}

bool is_parameter(const Problem *problem, const char *name) {
    for (int i = 0; i < problem->parameter_count; i++)
        if (strcmp(problem->parameters[i].name, name) == 0) return true;
    return false;
}

static Expr default_of(Expr atom, void *problem) {
    return ((const Problem *)problem)->parameters[atom->index].value;
}

Expr problem_at_defaults(const Problem *problem, Expr e) {
    return expr_replace(e, HAS(EXPR_PARAMETER), default_of, (void *)problem);
}

static double value_of_default(Expr atom, void *problem) {
    return expr_evaluate(default_of(atom, problem), NULL, NULL);
}

double problem_value(const Problem *problem, Expr e) {
    return expr_evaluate(e, value_of_default, (void *)problem);
}
