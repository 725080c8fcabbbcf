/* The same problem is worked twice on the solver's model: in symbols, and at the defaults. Every
 * symbol has a typical value, its default or its size on this mesh, which settles signs. */
#include "textbook/lesson.h"

#include "mesh/grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_SYMBOLIC_ENTRY = 120 };

static double sample_of(Expr atom, void *context) {
    const Lesson *lesson = context;
    if (atom->kind == EXPR_PARAMETER) return problem_value(lesson->problem, atom);
    for (int axis = 0; axis < 3; axis++)
        if (lesson->spacing[axis] == atom) return lesson->sizes[axis];
    return NAN;
}

static System system_of(Lesson *lesson, bool symbolic) {
    Trial *trial = &lesson->trial;
    Ring *ring = ring_create(lesson->problem->algebra, sample_of, lesson);
    ring_allow(ring, STEP_WORK);
    return system_on(lesson->problem, &lesson->equation, &trial->model, &trial->unjoined, ring,
                     symbolic);
}

static void name_spacing(Lesson *lesson, int axis) {
    const Problem *problem = lesson->problem;
    const Expr *sizes = lesson->symbolic.spacing;
    bool square = true;
    for (int other = 1; other < problem->dimension; other++)
        square &= expr_equal(sizes[other], sizes[0]);
    const char *own = text_of(lesson->symbolic.pool, "h_%c", square ? 'e' : 'x' + axis);
    lesson->spacing[axis] = problem->dimension < problem->space_dimension
                                ? lesson_symbol(lesson, "L", "L_e")
                                : lesson_symbol(lesson, square ? "h" : own, own);
    Expr size = sizes[axis];
    if (!lesson->even) {
        const Cell first = system_cell(&lesson->numeric, 0);
        size = cell_at(&first, first.geometry.length,
                       part_centre(problem->algebra, FG_INTERVAL, 1, 0));
    }
    lesson->sizes[axis] = problem_value(problem, size);
}

Lesson *lesson_open(Problem *problem, TrialDepth depth) {
    Lesson *lesson = needed(calloc(1, sizeof *lesson));
    const Description *description = describe(problem);
    *lesson = (Lesson){problem, description->equation, .even = is_even_grid(problem)};
    trial_run(&lesson->trial, description, depth);
    lesson->mesh = &lesson->trial.model.mesh;
    lesson->shape = lesson->mesh->blocks[0].shape;
    lesson->cell_unknowns = local_size(problem, lesson->shape);
    lesson->cell_count = lesson->trial.cell_count;
    lesson->nonlinear = lesson->equation.nonlinear;
    lesson->numeric = system_of(lesson, false);
    lesson->symbolic = system_of(lesson, true);
    lesson->small = lesson->numeric.unknowns && !lesson->trial.stands_in;
    lesson->ring = lesson->symbolic.ring;
    for (int axis = 0; lesson_has_typical_cell(lesson) && axis < problem->dimension; axis++)
        name_spacing(lesson, axis);
    return lesson;
}

void lesson_close(Lesson *lesson) {
    ring_free(lesson->numeric.ring);
    ring_free(lesson->ring);
    trial_free(&lesson->trial);
    problem_free(lesson->problem);
    free(lesson);
}

static bool is_taken(const Problem *problem, const char *name) {
    bool taken = is_parameter(problem, name);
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

bool lesson_has_typical_cell(const Lesson *lesson) {
    return lesson->problem->dimension == 1 || lesson->even;
}

static Expr named_for_axis(const Lesson *lesson, const char *pattern, int axis, char index) {
    const char *name = text_of(lesson->symbolic.pool, pattern, 'x' + axis, index);
    return lesson_symbol(lesson, name, name);
}

Cell lesson_typical_member(Lesson *lesson, bool along_x) {
    const Problem *problem = lesson->problem;
    Point direction, start;
    for (int axis = 0; axis < 3; axis++) {
        direction.at[axis] = named_for_axis(lesson, "c_%c", axis, 0);
        if (problem->space_dimension == 2 && !is_taken(problem, "c") && !is_taken(problem, "s"))
            direction.at[axis] = lesson_symbol(lesson, axis ? "s" : "c", NULL);
        if (along_x) direction.at[axis] = expr_integer(problem->algebra, axis == 0);
        start.at[axis] = named_for_axis(lesson, "%c_%c", axis, '1');
    }
    return cell_of_line(problem, lesson->ring, start, lesson->spacing[0], direction);
}

Cell lesson_typical_cell(Lesson *lesson, int index) {
    const Problem *problem = lesson->problem;
    if (problem->dimension < problem->space_dimension) return lesson_typical_member(lesson, false);
    if (problem->mesh.network) {
        Cell link = system_cell(&lesson->symbolic, 0);
        link.data = NULL;
        return link;
    }
    Cell cell = {.problem = problem, .ring = lesson->ring};
    for (int axis = 0; axis < problem->dimension; axis++) {
        const Expr start = named_for_axis(lesson, "%c_%c", axis, '1');
        const Expr end = expr_add(start, lesson->spacing[axis]);
        for (int v = 0; v < fg_vertex_count(lesson->shape); v++)
            cell.vertices[v].at[axis] =
                fg_brick_corners(lesson->shape, index)[v] >> axis & 1 ? end : start;
    }
    cell_prepare(&cell, lesson->shape);
    return cell;
}

System lesson_patch(Lesson *lesson) {
    const Problem *problem = lesson->problem;
    FgModel *model = trial_patch(&lesson->trial);
    System patch = system_on(problem, &lesson->equation, model, &model->space, lesson->ring, true);
    for (int axis = 0; axis < problem->dimension; axis++) {
        patch.spacing[axis] = lesson->spacing[axis];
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
        const Table table = lesson->symbolic.whole[op];
        if (table.entries ? table_largest_size(table) > LONGEST_SYMBOLIC_ENTRY
                          : lesson->numeric.whole[op].entries != NULL)
            return &lesson->numeric;
    }
    return &lesson->symbolic;
}

Table lesson_state(Lesson *lesson, const double *vector) {
    System *system = &lesson->numeric;
    system_number(system);
    const Table own = table_of_doubles(system->ring, (int)system->model->size, 1, vector);
    return table_pick(own, system->unknown_count, system->joined, 1, NULL);
}

bool *lesson_inner_unknowns(const Lesson *lesson, FgShape shape) {
    const Problem *problem = lesson->problem;
    bool *inner = NEW(lesson->symbolic.pool, bool, local_size(problem, shape));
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
