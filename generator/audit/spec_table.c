#include "audit/spec_table.h"

#include "audit/names.h"
#include "notation/letters.h"

#include <string.h>

/* Returns whether a number is given for a cell's length, which only a table in symbols has. */
static bool set_defaults(Problem *problem, const SpecRequest *request) {
    bool sized = false;
    for (int k = 0; k < request->given.count; k++) {
        const char *name = request->given.items[k]->name;
        const char *other = other_spelling(algebra_pool(problem->algebra), name);
        const Expr value = request->values.items[k];
        sized |= is_length_name(name) && (!is_parameter(problem, name) || !strcmp(name, "h"));
        for (Parameter *own = problem->parameters;
             own < problem->parameters + problem->parameter_count; own++)
            if (!(value->contains & HAS(EXPR_SYMBOL)) &&
                (!strcmp(own->name, name) ||
                 (other && !strcmp(own->name, other) && !is_parameter(problem, name))))
                own->value = with_plain_symbols(problem->algebra, value, problem);
    }
    return sized;
}

static void choose_cell(SpecTable *source, const System *system, const SpecRequest *request) {
    Lesson *lesson = source->lesson;
    const FgMesh *mesh = lesson->mesh;
    source->typical = !request->cell && source->symbolic && lesson_has_typical_cell(lesson) &&
                      !system_cell(system, 0).nodes;
    if (source->typical) {
        source->cell = lesson_typical_cell(lesson, 0);
        return;
    }
    for (; source->index < (lesson->trial.stands_in ? 1 : lesson->cell_count); source->index++) {
        const FgEntity at = fg_cell_at(mesh, source->index);
        if (request->cell && fg_cell_tag(mesh, at.block, at.cell) != request->cell) continue;
        source->cell = system_cell(system, source->index);
        return;
    }
    stop(FG_BAD_INPUT, request->origin, "%s",
         request->cell <= lesson->cell_count && lesson->even
             ? "on a grid this large, only the first cell can be audited"
             : "the mesh has no cell of that number");
}

static Table of_cell(const SpecTable *source, const Table *tables) {
    if (source->part == ELEMENT) return tables[source->op];
    const Table matrix = tables[FG_STIFFNESS];
    if (!matrix.entries) return matrix;
    const Condensed c = condense(
        matrix, source->op == FG_LOAD ? tables[FG_LOAD] : table_zero(matrix.ring, matrix.rows, 1),
        lesson_inner_unknowns(source->lesson, source->cell.geometry.shape));
    return source->op == FG_LOAD ? c.load : c.matrix;
}

static Table on_one_cell(SpecTable *source, const System *system, const SpecRequest *request) {
    choose_cell(source, system, request);
    if (source->part == CONDENSED &&
        (!lesson_inner_unknowns(source->lesson, source->cell.geometry.shape) ||
         source->op > FG_STIFFNESS))
        stop(FG_BAD_INPUT, request->origin,
             "only the stiffness and the load of an element with inner nodes can be condensed");
    Table tables[FG_MASS + 1] = {0};
    for (FgOperator op = FG_LOAD; op <= FG_MASS; op++)
        if (op == source->op || (op == FG_STIFFNESS && source->part == CONDENSED))
            tables[op] = cell_table(system, &source->cell, op, ALL_TERMS);
    return of_cell(source, tables);
}

/* One value for each fixed unknown, in their order. */
static Table fixed_rows(const System *system) {
    int *rows = NEW(system->pool, int, system->unknown_count), count = 0;
    for (int i = 0; i < system->unknown_count; i++)
        if (system->column[i] < 0) rows[count++] = i;
    return table_pick(system->residual, count, rows, 1, NULL);
}

static Table on_whole_mesh(System *system, SpecPart part, FgOperator op) {
    system_assemble(system);
    if (part == ASSEMBLED) return system->whole[op];
    if (part == REDUCED) return system->reduced[op];
    if (system->problem->analysis != FG_STEADY)
        return (Table){.obstacle = "the problem is not steady"};
    system_solve(system);
    return part == SOLUTION || !system->solution.entries ? system->solution : fixed_rows(system);
}

Table spec_part_of(const SpecTable *source, const Table *tables, Table fixed) {
    ring_allow(source->lesson->numeric.ring, 3L * STEP_WORK);
    if (source->part < ASSEMBLED) return of_cell(source, tables);
    System system = system_with_tables(&source->lesson->numeric, tables, fixed);
    return on_whole_mesh(&system, source->part, source->op);
}

static const int *nodes_of_rows(const System *system, SpecPart part) {
    const Problem *problem = system->problem;
    const bool members = problem->dimension == 1 && problem->space_dimension > 1;
    if (part < ASSEMBLED || !members || problem->field_count < 2) return NULL;
    int *nodes = NEW(system->pool, int, system->unknown_count), count = 0;
    for (int i = 0; i < (part == REDUCED ? system->free_count : system->unknown_count); i++)
        if (part != REACTIONS || system->column[i] < 0)
            nodes[count++] = system->unknowns[part == REDUCED ? system->free[i] : i].node;
    return nodes;
}

static Table exact_table(SpecTable *source, const SpecRequest *request) {
    Lesson *lesson = source->lesson;
    System *system = source->symbolic ? &lesson->symbolic : &lesson->numeric;
    if (lesson->nonlinear)
        stop(FG_NO_ANSWER, request->origin, "the problem is nonlinear, so it has no exact table");
    if (source->part >= ASSEMBLED && !lesson->small)
        stop(FG_BAD_INPUT, request->origin,
             "the mesh has more than %d unknowns, the limit for an audit", MOST_UNKNOWNS);
    ring_allow(system->ring, 3L * STEP_WORK);
    const Table table = source->part < ASSEMBLED ? on_one_cell(source, system, request)
                                                 : on_whole_mesh(system, source->part, source->op);
    if (!table.entries)
        stop(FG_NO_ANSWER, request->origin, "there is no exact table to compare with: %s",
             table.obstacle ? table.obstacle : "it is too much work");
    source->nodes = nodes_of_rows(system, source->part);
    if (source->part == SOLUTION) {
        source->free_count = system->free_count;
        source->free = system->free;
    }
    return table;
}

static void name_symbols(SpecTable *source, Algebra *algebra, Ring *ring, const Expr *entries) {
    const Lesson *lesson = source->lesson;
    const Problem *problem = lesson->problem;
    FgPool *pool = ring_pool(ring);
    const Exprs own =
        expr_atoms(source->table.rows * source->table.columns, entries, HAS(EXPR_SYMBOL));
    for (int i = 0; i < own.count; i++) exprs_index(pool, &source->symbols, own.items[i]);
    for (int i = 0; i < problem->parameter_count; i++)
        exprs_index(pool, &source->symbols,
                    expr_named(algebra, EXPR_SYMBOL, 0, problem->parameters[i].name));
    for (int axis = 0; lesson->even && axis < problem->dimension; axis++) {
        source->size_symbols[axis] = with_plain_symbols(algebra, lesson->spacing[axis], problem);
        source->sizes[source->size_count++] =
            with_plain_symbols(algebra, lesson->symbolic.spacing[axis], problem);
        exprs_index(pool, &source->symbols, source->size_symbols[axis]);
    }
    if ((lesson->even || source->typical) && !problem->mesh.network &&
        is_length_name((*lesson->spacing)->name) &&
        (problem->dimension == 1 || lesson->spacing[0] == lesson->spacing[1]))
        source->size = with_plain_symbols(algebra, *lesson->spacing, problem);
    if (!source->cell.unit) return;
    source->unit =
        exact_of(ring, with_plain_symbols(algebra, exact_expr(source->cell.unit), problem));
    for (int axis = 0; axis < problem->space_dimension; axis++)
        source->cosines.at[axis] =
            with_plain_symbols(algebra, source->cell.geometry.tangent[axis], problem);
}

SpecTable spec_table(Algebra *algebra, Ring *ring, const SpecRequest *request) {
    static const char *const forms[] = {"load", "stiffness", "damping", "mass"};
    static const char *const parts[] = {"element", "condensed", "assembled",
                                        "reduced", "solution",  "reactions"};
    SpecTable source = {
        .op = (FgOperator)ONE_OF(request->origin, "form of a spec", request->form, forms, 4),
        .part = (SpecPart)ONE_OF(request->origin, "part", request->part, parts, SPEC_PARTS)};
    Problem *problem = problem_read(request->path, NULL);
    source.symbolic = set_defaults(problem, request) || request->symbolic;
    if (source.op == FG_MASS && problem->analysis == FG_TRANSIENT && problem->time_order == 1)
        source.op = FG_DAMPING;
    if (source.op > FG_STIFFNESS && problem->analysis == FG_STEADY)
        stop(FG_BAD_INPUT, request->origin, "a spec has a %s matrix only with `time` or `modes`",
             request->form);
    source.lumped = is_lumped(problem, source.op);
    const TrialDepth depth = source.part < ASSEMBLED ? TRY_CELLS : TRY_CONDITIONS;
    source.lesson = lesson_open(problem, source.part < SOLUTION ? depth : TRY_SOLVE);
    trial_stop_if_refused(&source.lesson->trial);
    const Table own = exact_table(&source, request);
    Expr *entries = table_exprs(own);
    for (int i = 0; i < own.rows * own.columns; i++)
        entries[i] = with_plain_symbols(algebra, entries[i], problem);
    source.table = table_of(ring, own.rows, own.columns, entries);
    name_symbols(&source, algebra, ring, entries);
    return source;
}
