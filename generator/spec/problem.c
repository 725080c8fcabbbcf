/* Runs a spec, and copies the description that problem.lua makes of it into a Problem. */
#include "spec/problem.h"

#include "spec/mesh_spec.h"
#include "spec/sandbox.h"

#include <string.h>

typedef struct {
    Problem problem; /* first, so that a Problem leads back here */
    Shelf shelf;
} Reading;

/* Declares `item` and `from`: each entry of a new array, and the table that describes it. */
#define EACH(array, length, list)                                                                  \
    const Value *from = (list)->items;                                                             \
    (length) = (list)->count;                                                                      \
    (array) = NEW(pool, __typeof__(*(array)), length);                                             \
    for (__typeof__(array) item = (array); item < (array) + (length); item++, from++)

static void read_parameters(Reading *reading, const Value *list) {
    Problem *problem = &reading->problem;
    FgPool *pool = algebra_pool(problem->algebra);
    EACH(problem->parameters, problem->parameter_count, list) {
        *item = (Parameter){value_string(from, "name"), value_string(from, "origin"),
                            value_expr(from, "value")};
    }
}

static Place place_of(FgPool *pool, const Value *table) {
    Place place = {.label = value_string(table, "label"), .origin = value_string(table, "origin")};
    PlaceItem *items;
    EACH(items, place.count, table) {
        item->kind = (FgPlaceKind)value_int(from, "kind");
        item->name = value_string(from, "name");
        item->number = value_whole(value_list(from, "number"));
        for (int axis = 0; axis < from->count; axis++) item->point[axis] = from->items[axis].number;
    }
    place.items = items;
    return place;
}

static void read_places(Problem *problem, FgPool *pool, const Value *list) {
    EACH(problem->places, problem->place_count, list) *item = place_of(pool, from);
}

static void read_data(Problem *problem, FgPool *pool, const Value *list) {
    EACH(problem->data, problem->data_count, list) {
        *item = (FgCellData){value_string(from, "column"), value_int(from, "place"),
                             value_string(from, "origin")};
    }
}

static void read_fields(Problem *problem, FgPool *pool, const Value *list) {
    EACH(problem->fields, problem->field_count, list) {
        *item = (Field){.name = value_string(from, "name"),
                        .rank = value_int(from, "rank"),
                        .components = value_int(from, "components"),
                        .first_component = problem->component_count,
                        .displacement = value_flag(from, "displacement")};
        problem->component_count += item->components;
        for (int i = 0; i < from->count; i++)
            item->elements[from->items[i].element->shape] = from->items[i].element;
    }
}

static Measure measure_of(const Value *table) {
    return (Measure){(FgDomain)value_int(table, "domain"), value_int(table, "place"),
                     value_int(table, "degree"), value_string(table, "origin")};
}

static void read_measures(Problem *problem, FgPool *pool, const Value *list) {
    EACH(problem->measures, problem->measure_count, list) *item = measure_of(from);
}

static void read_quantities(Problem *problem, FgPool *pool, const Value *list) {
    EACH(problem->quantities, problem->quantity_count, list) {
        *item = (Quantity){measure_of(from), value_expr(from, "value")};
    }
}

static void read_fixed(Problem *problem, FgPool *pool, const Value *list) {
    EACH(problem->fixed, problem->fixed_count, list) {
        const Value *atoms = value_list(from, "jets");
        FgJet *jets = NEW(pool, FgJet, atoms->count);
        for (int i = 0; i < atoms->count; i++) jets[i] = atoms->items[i].number->jet;
        *item = (Fixed){value_string(from, "origin"), value_int(from, "place"), atoms->count, jets,
                        value_exprs(pool, from, "values")};
    }
}

static void read_periodic(Problem *problem, FgPool *pool, const Value *list) {
    EACH(problem->periodic, problem->periodic_count, list) {
        *item = (FgPeriodic){value_int(from, "from"), value_int(from, "to"),
                             value_string(from, "origin")};
    }
}

static void read_checks(Problem *problem, FgPool *pool, const Value *list) {
    EACH(problem->checks, problem->check_count, list) {
        *item = (Check){value_string(from, "origin"), value_string(from, "message"),
                        value_expr(from, "holds"), value_expr(from, "shown"),
                        value_flag(from, "warning")};
    }
}

static NamedList named_list(FgPool *pool, const Value *list) {
    NamedList named;
    EACH(named.items, named.count, list) {
        *item = (Named){value_string(from, "name"), value_string(from, "origin"),
                        value_int(from, "rank"), value_list(from, "values")->count,
                        value_exprs(pool, from, "values")};
    }
    return named;
}

static void read_analysis(Problem *problem, FgPool *pool, const Value *table) {
    problem->analysis = (FgAnalysis)value_int(table, "kind");
    problem->analysis_origin = value_string(table, "origin");
    problem->time_order = value_int(table, "time_order");
    problem->scheme = (FgScheme)value_int(table, "scheme");
    problem->lumped = value_flag(table, "lumped");
    problem->step = value_expr(table, "step");
    problem->stop = value_expr(table, "stop");
    problem->initial[0] = value_exprs(pool, table, "initial");
    problem->initial[1] = value_exprs(pool, table, "initial_rate");
    problem->initial_origin = value_string(table, "initial_origin");
    problem->mode_count = value_int(table, "modes");
    problem->adapt = value_flag(table, "adapt");
    if (problem->adapt)
        problem->adapt_tolerance = problem_value(problem, value_expr(table, "tolerance"));
    problem->max_unknowns = value_whole(value_list(table, "max_unknowns"));
}

static void read_description(Reading *reading, const Value *table) {
    Problem *problem = &reading->problem;
    FgPool *pool = algebra_pool(problem->algebra);
    problem->name = value_string(table, "name");
    problem->title = value_string(table, "title");
    problem->solver = value_string(table, "solver");
    read_parameters(reading, value_list(table, "parameters"));
    read_places(problem, pool, value_list(table, "places"));
    read_data(problem, pool, value_list(table, "data"));
    read_fields(problem, pool, value_list(table, "fields"));
    problem->residual = value_expr(table, "residual");
    problem->residual_origin = value_string(table, "residual_origin");
    read_measures(problem, pool, value_list(table, "measures"));
    read_fixed(problem, pool, value_list(table, "fixed"));
    read_periodic(problem, pool, value_list(table, "periodic"));
    read_checks(problem, pool, value_list(table, "checks"));
    problem->coefficients = named_list(pool, value_list(table, "coefficients"));
    read_analysis(problem, pool, value_list(table, "analysis"));
    problem->exact = value_exprs(pool, table, "exact");
    problem->exact_origin = value_string(table, "exact_origin");
    problem->derived = named_list(pool, value_list(table, "derived"));
    problem->reported = named_list(pool, value_list(table, "reported"));
    read_quantities(problem, pool, value_list(table, "quantities"));

    const Value *uses = value_list(table, "uses");
    for (int i = 0; i < uses->count; i++) mesh_spec_check_use(problem, &uses->items[i]);
}

/* One run of the spec's top level, in a sandbox of its own. */
typedef struct {
    Sandbox *sandbox;
    const Value *outcome; /* as main.lua's `run` gives it */
} Run;

static Run run_spec(Reading *reading, int dimension, bool guessed, int printed) {
    Run run = {.sandbox = sandbox_open(&reading->shelf)};
    lua_State *lua = run.sandbox->thread;
    lua_pushstring(lua, reading->problem.path);
    lua_pushinteger(lua, dimension);
    lua_pushboolean(lua, guessed);
    lua_pushinteger(lua, printed);
    run.outcome = sandbox_call(run.sandbox, "run", 4);
    return run;
}

/* `source = -div(grad(exact))` needs the dimension before the spec has given its mesh. Such a spec
 * is run on guesses until one reaches the mesh. If none does, the mistake to report is that of
 * the run that came furthest. */
static Run run_to_mesh(Reading *reading, int *printed) {
    Run run = run_spec(reading, 3, true, 0);
    *printed = value_int(run.outcome, "printed");
    int best = 0, furthest = -1;
    for (int dimension = 3; value_flag(run.outcome, "failed"); dimension--) {
        const int progress = value_int(run.outcome, "progress");
        if (progress > furthest || (progress == furthest && dimension == 2)) {
            best = dimension;
            furthest = progress;
        }
        sandbox_close(run.sandbox);
        run = run_spec(reading, dimension > 1 ? dimension - 1 : best, dimension > 1, *printed);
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
    read_parameters(reading, value_list(run.outcome, "parameters"));
    lua_pushstring(run.sandbox->thread, mesh_path);
    mesh_spec_read(problem, &reading->shelf, sandbox_call(run.sandbox, "mesh", 1));
    if (value_flag(run.outcome, "used_guess")) {
        sandbox_close(run.sandbox);
        run = run_spec(reading, problem->space_dimension, false, printed);
    }
    mesh_spec_push_facts(problem, run.sandbox->thread);
    read_description(reading, sandbox_call(run.sandbox, "describe", 1));
    sandbox_close(run.sandbox);
    problem->inputs = reading->shelf.inputs;
    problem->input_count = reading->shelf.input_count;
    return problem;
}

void problem_free(Problem *problem) {
    if (!problem) return;
    fg_mesh_free(&problem->mesh);
    shelf_clear(&((Reading *)problem)->shelf);
    algebra_free(problem->algebra);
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
