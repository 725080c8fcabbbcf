#include "textbook/lesson.h"

#include "base/number.h"
#include "mesh/grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_COUNTED = 100000, LONGEST_SYMBOLIC_ENTRY = 120 };

static double sample_of(Expr atom, void *context) {
    const Lesson *lesson = context;
    if (atom->kind == EXPR_PARAMETER) return problem_value(lesson->problem, atom);
    for (int i = 0; i < lesson->symbol_count; i++)
        if (lesson->symbols[i] == atom) return lesson->samples[i];
    return NAN;
}

static void count_cells(Lesson *lesson) {
    const Problem *problem = lesson->problem;
    lesson->cell_count = fg_cell_count(&problem->mesh);
    for (int axis = 0; is_even_grid(problem) && axis < problem->dimension; axis++) {
        const double along = problem_value(problem, problem->mesh_spec.cells[axis]);
        if (!(along >= 1 && along * (double)lesson->cell_count <= FG_MAX_MESH_SIZE) ||
            fabs(along - round(along)) > 1e-9 * along)
            stop(FG_BAD_INPUT, problem->mesh_spec.origin,
                 "the number of cells must be a whole number from 1 to %d", FG_MAX_MESH_SIZE);
        lesson->cell_count *= lround(along);
    }
}

/* The checks of an equation, such as the bounds of a Poisson ratio, at the cells' centres. */
static void try_check(const Lesson *lesson, const Check *check) {
    const Discrete *discrete = &lesson->numeric.discrete;
    const bool everywhere = check->holds->contains & (HAS(EXPR_X) | HAS(EXPR_DATA));
    const int32_t count = everywhere && lesson->small ? discrete->mesh->blocks[0].count : 1;
    for (int32_t index = 0; index < count && !check->warning; index++) {
        const Cell cell = discrete_cell(discrete, 0, index);
        Expr centre[3];
        double values[2];
        reference_centre(discrete->problem->algebra, cell.geometry.shape, discrete->mesh->dimension,
                         0, centre);
        for (int k = 0; k < 2; k++) {
            const Expr e =
                discrete_settle(discrete, k && check->shown ? check->shown : check->holds);
            values[k] = expr_evaluate(cell_localise(&cell, cell_at(&cell, e, centre)), sample_of,
                                      (void *)lesson);
        }
        if (!(values[0] <= 0)) continue;
        const char *mark = strstr(check->message, "{}");
        if (!mark) stop(FG_BAD_INPUT, check->origin, "%s", check->message);
        stop(FG_BAD_INPUT, check->origin, "%.*s%s%s", (int)(mark - check->message), check->message,
             fg_format_rounded(values[1], 10).text, mark + 2);
    }
}

static void open_system(Lesson *lesson, System *system, bool symbolic) {
    Ring *ring = ring_create(lesson->problem->algebra, sample_of, lesson);
    ring_allow(ring, STEP_WORK);
    system->discrete =
        discrete_on(lesson->problem, &lesson->equation, lesson->mesh, ring, symbolic);
}

Lesson *lesson_open(Problem *problem) {
    Lesson *lesson = needed(calloc(1, sizeof *lesson));
    lesson->problem = problem;
    lesson->equation = equation_of(problem);
    lesson->mesh = &problem->mesh;
    count_cells(lesson);
    const bool counted =
        lesson->cell_count * local_size(problem, problem->mesh.blocks[0].shape) <= MOST_COUNTED;
    if (counted && !problem->mesh_spec.file.bytes) {
        problem_mesh(problem, &lesson->built);
        lesson->mesh = &lesson->built;
    }
    open_system(lesson, &lesson->numeric, false);
    open_system(lesson, &lesson->symbolic, true);
    if (counted) discrete_number(&lesson->numeric.discrete);
    lesson->unknown_count = lesson->numeric.discrete.unknown_count;
    lesson->small = counted && lesson->unknown_count <= MOST_UNKNOWNS;
    if (lesson->small) discrete_number(&lesson->symbolic.discrete);
    for (int i = 0; i < problem->check_count; i++) try_check(lesson, &problem->checks[i]);
    return lesson;
}

void lesson_close(Lesson *lesson) {
    ring_free(lesson->numeric.discrete.ring);
    ring_free(lesson->symbolic.discrete.ring);
    fg_mesh_free(&lesson->patch);
    fg_mesh_free(&lesson->built);
    problem_free(lesson->problem);
    free(lesson);
}

static bool is_taken(const Problem *problem, const char *name) {
    bool taken = false;
    for (int i = 0; i < problem->parameter_count; i++)
        taken |= strcmp(problem->parameters[i].name, name) == 0;
    for (int i = 0; i < problem->field_count; i++)
        taken |= strcmp(problem->fields[i].name, name) == 0;
    for (int i = 0; i < problem->data_count; i++)
        taken |= problem->data[i].column && strcmp(problem->data[i].column, name) == 0;
    return taken;
}

Expr lesson_symbol(const Lesson *lesson, const char *name, const char *other_name) {
    Algebra *algebra = lesson->problem->algebra;
    if (is_taken(lesson->problem, name)) name = other_name;
    while (is_taken(lesson->problem, name)) name = text_of(algebra_pool(algebra), "%se", name);
    return expr_named(algebra, EXPR_SYMBOL, 0, name);
}

static Expr sampled(Lesson *lesson, Expr symbol, double sample) {
    if (!isnan(sample_of(symbol, lesson)) || lesson->symbol_count == MAX_SYMBOLS) return symbol;
    lesson->symbols[lesson->symbol_count] = symbol;
    lesson->samples[lesson->symbol_count++] = sample;
    return symbol;
}

Expr lesson_spacing(Lesson *lesson, int axis) {
    const Problem *problem = lesson->problem;
    const Discrete *discrete = &lesson->symbolic.discrete;
    const Expr size = is_even_grid(problem) ? discrete->spacing[axis]
                                            : discrete_cell(discrete, 0, 0).geometry.length;
    const double sample = problem_value(problem, size);
    if (problem->dimension < problem->space_dimension)
        return sampled(lesson, lesson_symbol(lesson, "L", "L_e"), sample);
    bool square = true;
    for (int other = 1; other < problem->dimension; other++)
        square &= expr_equal(discrete->spacing[other], discrete->spacing[0]);
    const char *own = text_of(discrete->pool, "h_%c", square ? 'e' : 'x' + axis);
    return sampled(lesson, lesson_symbol(lesson, square ? "h" : own, own), sample);
}

bool lesson_has_typical_cell(const Lesson *lesson) {
    return lesson->problem->dimension == 1 || is_even_grid(lesson->problem);
}

static Expr named_for_axis(const Lesson *lesson, const char *pattern, int axis, char index) {
    const char *name = text_of(lesson->symbolic.discrete.pool, pattern, 'x' + axis, index);
    return lesson_symbol(lesson, name, name);
}

static Cell typical_member(Lesson *lesson) {
    const int dimension = lesson->problem->space_dimension;
    Expr direction[3], start[3];
    for (int axis = 0; axis < 3; axis++) {
        direction[axis] = named_for_axis(lesson, "c_%c", axis, 0);
        start[axis] = named_for_axis(lesson, "%c_%c", axis, '1');
    }
    if (dimension == 2 && !is_taken(lesson->problem, "c") && !is_taken(lesson->problem, "s")) {
        direction[0] = lesson_symbol(lesson, "c", "c");
        direction[1] = lesson_symbol(lesson, "s", "s");
    }
    return cell_of_line(lesson->symbolic.discrete.ring, dimension, start, lesson_spacing(lesson, 0),
                        direction);
}

Cell lesson_typical_cell(Lesson *lesson, int index) {
    const Problem *problem = lesson->problem;
    if (problem->dimension < problem->space_dimension) return typical_member(lesson);
    const FgShape shape = problem->mesh.blocks[0].shape;
    const Expr zero = expr_integer(problem->algebra, 0), one = expr_integer(problem->algebra, 1);
    Cell cell = {.ring = lesson->symbolic.discrete.ring, .space_dimension = problem->dimension};
    for (int axis = 0; axis < problem->dimension; axis++) {
        const Expr start =
            problem->mesh.network ? zero : named_for_axis(lesson, "%c_%c", axis, '1');
        const Expr end =
            problem->mesh.network ? one : expr_add(start, lesson_spacing(lesson, axis));
        for (int v = 0; v < fg_vertex_count(shape); v++)
            cell.vertices[v][axis] = fg_brick_corners(shape, index)[v] >> axis & 1 ? end : start;
    }
    cell_prepare(&cell, shape);
    return cell;
}

Discrete lesson_patch(Lesson *lesson) {
    const Problem *problem = lesson->problem;
    const FgMeshSource source = {.kind = FG_MESH_GRID,
                                 .shape = problem->mesh.blocks[0].shape,
                                 .to = {2, 2, 2},
                                 .cells = {2, 2, 2}};
    FgError *error = algebra_pool(problem->algebra)->error;
    if (!lesson->patch.node_count && !fg_mesh_create(&lesson->patch, &source, error))
        stop_with(error);
    Discrete patch = discrete_on(problem, &lesson->equation, &lesson->patch,
                                 lesson->symbolic.discrete.ring, true);
    for (int axis = 0; axis < problem->dimension; axis++) {
        patch.spacing[axis] = lesson_spacing(lesson, axis);
        patch.origin[axis] = expr_sub(named_for_axis(lesson, "%c_%c", axis, (char)('i' + axis)),
                                      patch.spacing[axis]);
    }
    return patch;
}

System *lesson_system(Lesson *lesson) {
    system_assemble(&lesson->numeric);
    if (!lesson->problem->parameter_count) return &lesson->numeric;
    system_assemble(&lesson->symbolic);
    for (FgOperator op = FG_LOAD; op <= FG_MASS; op++) {
        const Table table = lesson->symbolic.whole[op].table;
        if (table.entries ? table_largest_size(table) > LONGEST_SYMBOLIC_ENTRY
                          : lesson->numeric.whole[op].table.entries != NULL)
            return &lesson->numeric;
    }
    return &lesson->symbolic;
}

bool *lesson_inner_unknowns(const Lesson *lesson, FgShape shape) {
    const Problem *problem = lesson->problem;
    bool *inner = NEW(lesson->symbolic.discrete.pool, bool, local_size(problem, shape));
    int count = 0;
    for (int c = 0; c < problem->component_count; c++) {
        const Field *field = field_of(problem, c);
        const Element *element = field->elements[shape];
        for (int dof = 0; dof < element->dof_count && !is_multiplier(&lesson->equation, field);
             dof++)
            count += inner[local_index(problem, shape, c, dof)] =
                element->dofs[dof].dimension == problem->dimension;
    }
    return count && count < local_size(problem, shape) ? inner : NULL;
}
