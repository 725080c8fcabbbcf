#include "textbook/spec_table.h"

#include "textbook/lesson.h"

typedef enum { ELEMENT, CONDENSED, ASSEMBLED, REDUCED, SOLUTION, REACTIONS, PART_COUNT } SpecPart;

static void set_defaults(Algebra *algebra, Problem *problem, const Value *where) {
    for (int i = 0; where && i < problem->parameter_count; i++) {
        const Value *given = value_member(where, problem->parameters[i].name);
        const Expr value = given ? typed_scalar(algebra, given, (Spellings){0}) : NULL;
        if (value && !(value->contains & HAS(EXPR_SYMBOL)))
            problem->parameters[i].value = with_plain_symbols(problem->algebra, value, problem);
    }
}

static Cell chosen_cell(Lesson *lesson, const System *system, const SpecRequest *request) {
    const FgMesh *mesh = lesson->mesh;
    if (!request->cell && request->symbolic && lesson_has_typical_cell(lesson))
        return lesson_typical_cell(lesson, 0);
    for (int32_t index = 0; index < (lesson->trial.stands_in ? 1 : lesson->cell_count); index++) {
        const FgEntity at = fg_cell_at(mesh, index);
        if (!request->cell || fg_cell_tag(mesh, at.block, at.cell) == request->cell)
            return system_cell(system, index);
    }
    stop(FG_BAD_INPUT, request->origin, "%s",
         request->cell <= lesson->cell_count && lesson->even
             ? "on a grid this large, only the first cell can be audited"
             : "the mesh has no cell of that number");
}

static Table on_one_cell(Lesson *lesson, const System *system, const SpecRequest *request,
                         FgOperator op, bool condensed) {
    const Cell cell = chosen_cell(lesson, system, request);
    if (!condensed) return cell_table(system, &cell, op, ALL_TERMS);
    const bool *inner = lesson_inner_unknowns(lesson, cell.geometry.shape);
    if (!inner || op > FG_STIFFNESS)
        stop(FG_BAD_INPUT, request->origin,
             "only the stiffness and the load of an element with inner nodes can be condensed");
    const Table matrix = cell_table(system, &cell, FG_STIFFNESS, ALL_TERMS);
    const Table load = op == FG_LOAD ? cell_table(system, &cell, FG_LOAD, ALL_TERMS)
                                     : table_zero(cell.ring, matrix.rows, 1);
    const Condensed c = condense(matrix, load, inner);
    return op == FG_LOAD ? c.load : c.matrix;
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

static Table exact_table(Lesson *lesson, const SpecRequest *request, SpecPart part, FgOperator op) {
    System *system = request->symbolic ? &lesson->symbolic : &lesson->numeric;
    if (lesson->nonlinear)
        stop(FG_NO_ANSWER, request->origin, "the problem is nonlinear, so it has no exact table");
    if (part >= ASSEMBLED && !lesson->small)
        stop(FG_BAD_INPUT, request->origin,
             "the mesh has more than %d unknowns, the limit for an audit", MOST_UNKNOWNS);
    ring_allow(system->ring, 3L * STEP_WORK);
    const Table table = part < ASSEMBLED
                            ? on_one_cell(lesson, system, request, op, part == CONDENSED)
                            : on_whole_mesh(system, part, op);
    if (!table.entries)
        stop(FG_NO_ANSWER, request->origin, "there is no exact table to compare with: %s",
             table.obstacle ? table.obstacle : "it is too much work");
    return table;
}

SpecTable spec_table(Algebra *algebra, Ring *ring, const SpecRequest *request) {
    static const char *const forms[] = {"load", "stiffness", "damping", "mass"};
    static const char *const parts[] = {"element", "condensed", "assembled",
                                        "reduced", "solution",  "reactions"};
    FgOperator op = (FgOperator)ONE_OF(request->origin, "form of a spec", request->form, forms, 4);
    const SpecPart part =
        (SpecPart)ONE_OF(request->origin, "part", request->part, parts, PART_COUNT);
    Problem *problem = problem_read(request->path, NULL);
    set_defaults(algebra, problem, request->where);
    if (op == FG_MASS && problem->analysis == FG_TRANSIENT && problem->time_order == 1)
        op = FG_DAMPING;
    if (op > FG_STIFFNESS && problem->analysis == FG_STEADY)
        stop(FG_BAD_INPUT, request->origin, "a spec has a %s matrix only with `time` or `modes`",
             request->form);
    const TrialDepth depth = part < ASSEMBLED ? TRY_CELLS : TRY_CONDITIONS;
    Lesson *lesson = lesson_open(problem, part < SOLUTION ? depth : TRY_SOLVE);
    trial_stop_if_refused(&lesson->trial);
    const Table own = exact_table(lesson, request, part, op);
    Expr *entries = table_exprs(own);
    for (int i = 0; i < own.rows * own.columns; i++)
        entries[i] = with_plain_symbols(algebra, entries[i], problem);
    SpecTable result = {.table = table_of(ring, own.rows, own.columns, entries)};
    const bool typical = part < ASSEMBLED && !request->cell;
    for (int axis = 0; !typical && is_even_grid(problem) && axis < problem->dimension; axis++) {
        result.size_symbols[axis] = with_plain_symbols(algebra, lesson->spacing[axis], problem);
        result.sizes[result.size_count++] =
            with_plain_symbols(algebra, lesson->symbolic.spacing[axis], problem);
    }
    lesson_close(lesson);
    return result;
}
