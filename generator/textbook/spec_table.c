#include "textbook/spec_table.h"

#include "textbook/lesson.h"
#include "textbook/symbols.h"

#include <string.h>

typedef enum { ASSEMBLED, ELEMENT, CONDENSED, REDUCED, SOLUTION, REACTIONS, PART_COUNT } SpecPart;

static int choose(const char *origin, const char *what, const char *word, const char *const *known,
                  int count) {
    for (int i = 0; i < count; i++)
        if (strcmp(word, known[i]) == 0) return i;
    stop_unknown(origin, what, word, known, count);
}

static const char *name_in_spec(Expr atom, void *problem) {
    const Notation plain = {algebra_pool(atom->algebra), SYNTAX_TEXT, problem};
    return write_atom(&plain, atom);
}

static void set_defaults(Algebra *algebra, Problem *problem, const Value *where) {
    for (int i = 0; where && i < problem->parameter_count; i++) {
        const Value *given = value_member(where, problem->parameters[i].name);
        const Expr value = given ? typed_scalar(algebra, given) : NULL;
        if (value && !(value->contains & HAS(EXPR_SYMBOL)))
            problem_set_default(problem, i,
                                with_plain_symbols(problem->algebra, value, name_in_spec, problem));
    }
}

static Cell chosen_cell(Lesson *lesson, const Discrete *discrete, const SpecRequest *request) {
    const FgMesh *mesh = lesson->mesh;
    if (!request->cell && request->symbolic && lesson_has_typical_cell(lesson))
        return lesson_typical_cell(lesson, 0);
    for (int block = 0; block < mesh->block_count; block++)
        for (int32_t index = 0; index < mesh->blocks[block].count; index++)
            if (!request->cell || fg_cell_tag(mesh, block, index) == request->cell)
                return discrete_cell(discrete, block, index);
    stop(FG_BAD_INPUT, request->origin, "%s",
         request->cell <= lesson->cell_count && is_even_grid(lesson->problem)
             ? "on a grid this large, only the first cell can be audited"
             : "the mesh has no cell of that number");
}

static Outcome on_one_cell(Lesson *lesson, const Discrete *discrete, const SpecRequest *request,
                           FgOperator op, bool condensed) {
    const Cell cell = chosen_cell(lesson, discrete, request);
    if (!condensed) return cell_table(discrete, &cell, op, ALL_TERMS);
    const bool *inner = lesson_inner_unknowns(lesson, cell.geometry.shape);
    if (!inner || op > FG_STIFFNESS)
        stop(FG_BAD_INPUT, request->origin,
             "only the stiffness and the load of an element with inner nodes can be condensed");
    const Outcome matrix = cell_table(discrete, &cell, FG_STIFFNESS, ALL_TERMS);
    if (!matrix.table.entries) return matrix;
    const Outcome load = op == FG_LOAD
                             ? cell_table(discrete, &cell, FG_LOAD, ALL_TERMS)
                             : (Outcome){table_zero(cell.ring, matrix.table.rows, 1), NULL};
    if (!load.table.entries) return load;
    const Condensed c = condense(matrix.table, load.table, inner);
    return (Outcome){op == FG_LOAD ? c.load : c.matrix,
                     c.singular ? "the inner rows are singular" : NULL};
}

/* One value for each fixed unknown, in their order. */
static Table held_rows(const System *system) {
    const Discrete *discrete = &system->discrete;
    int *rows = NEW(discrete->pool, int, discrete->unknown_count), count = 0;
    for (int i = 0; i < discrete->unknown_count; i++)
        if (system->holder[i] >= 0) rows[count++] = i;
    return table_pick(system->residual, count, rows, 1, NULL);
}

static Outcome on_whole_mesh(System *system, SpecPart part, FgOperator op) {
    system_assemble(system);
    if (part == ASSEMBLED) return system->whole[op];
    system_constrain(system);
    if (part == REDUCED) return (Outcome){system->reduced[op], system_obstacle(system)};
    if (system->discrete.problem->analysis != FG_STEADY)
        return (Outcome){.obstacle = "the problem is not steady"};
    system_solve(system);
    return (Outcome){part == SOLUTION ? system->solution : held_rows(system),
                     system->undetermined >= 0 ? "the system is singular"
                                               : system_obstacle(system)};
}

static Table exact_table(Lesson *lesson, const SpecRequest *request, SpecPart part, FgOperator op) {
    System *system = request->symbolic ? &lesson->symbolic : &lesson->numeric;
    const bool local = part == ELEMENT || part == CONDENSED;
    if (lesson->equation.nonlinear)
        stop(FG_NO_ANSWER, request->origin, "the problem is nonlinear, so it has no exact table");
    if (!local && !lesson->small)
        stop(FG_BAD_INPUT, request->origin,
             "the mesh has more than %d unknowns, the limit for an audit", MOST_UNKNOWNS);
    ring_allow(system->discrete.ring, 3L * STEP_WORK);
    const Outcome outcome =
        local ? on_one_cell(lesson, &system->discrete, request, op, part == CONDENSED)
              : on_whole_mesh(system, part, op);
    if (!outcome.table.entries)
        stop(FG_NO_ANSWER, request->origin, "there is no exact table to compare with: %s",
             outcome.obstacle ? outcome.obstacle : "it is too much work");
    return outcome.table;
}

SpecTable spec_table(Algebra *algebra, Ring *ring, const SpecRequest *request) {
    static const char *const forms[] = {"load", "stiffness", "damping", "mass"};
    static const char *const parts[] = {"assembled", "element",  "condensed",
                                        "reduced",   "solution", "reactions"};
    FgOperator op = (FgOperator)choose(request->origin, "form of a spec", request->form, forms, 4);
    const SpecPart part =
        (SpecPart)choose(request->origin, "part", request->part, parts, PART_COUNT);
    Problem *problem = problem_read(request->path, NULL);
    set_defaults(algebra, problem, request->where);
    if (op == FG_MASS && problem->analysis == FG_TRANSIENT && problem->time_order == 1)
        op = FG_DAMPING;
    if (op > FG_STIFFNESS && problem->analysis == FG_STEADY)
        stop(FG_BAD_INPUT, request->origin, "a spec has a %s matrix only with `time` or `modes`",
             request->form);
    Lesson *lesson = lesson_open(problem);
    const Table own = exact_table(lesson, request, part, op);
    SpecTable result = {.table = table_zero(ring, own.rows, own.columns)};
    for (int i = 0; i < own.rows * own.columns; i++)
        result.table.entries[i] = exact_of(
            ring, with_plain_symbols(algebra, exact_expr(own.entries[i]), name_in_spec, problem));
    result.table = table_checked(result.table);
    const bool typical = (part == ELEMENT || part == CONDENSED) && !request->cell;
    for (int axis = 0; !typical && is_even_grid(problem) && axis < problem->dimension; axis++) {
        result.size_symbols[axis] =
            with_plain_symbols(algebra, lesson_spacing(lesson, axis), name_in_spec, problem);
        result.sizes[result.size_count++] = with_plain_symbols(
            algebra, lesson->symbolic.discrete.spacing[axis], name_in_spec, problem);
    }
    lesson_close(lesson);
    return result;
}
