/* The tables of a typical cell and of the mesh's own, and inner unknowns eliminated. */
#include "textbook/explain.h"

enum { MOST_DISTINCT = 10, MOST_SHOWN_ENTRIES = 1000, LONGEST_CONDENSED = 400 };

static const char *kind_name(int kind) {
    switch (kind) {
    case 0: return "without derivatives";
    case ADVECTION_TERMS: return "with a derivative of the unknown only (advection)";
    case 4: return "with a derivative of the test function only";
    case 5: return "with a derivative on both sides";
    case 10: return "with second derivatives (bending)";
    default: return "with higher derivatives";
    }
}

const char *term_name(Page *page, const Lesson *lesson, int kind) {
    const Equation *equation = &lesson->symbolic.discrete.equation;
    const bool has_c = lesson->problem->time_order < 2 || lesson->problem->analysis == FG_STEADY;
    int count = 0, number = 0;
    for (int other = 0; other < TERM_KINDS; other++) {
        if (!has_terms(equation, FG_STIFFNESS, other, true)) continue;
        count++;
        number += other >= kind && !(has_c && other == ADVECTION_TERMS);
    }
    if (count < 2 || lesson->problem->field_count > 1 ||
        !has_terms(equation, FG_STIFFNESS, kind, true))
        return NULL;
    return has_c && kind == ADVECTION_TERMS ? "C" : text_of(&page->pool, "K_%d", number);
}

static const char *indexed(Page *page, const char *letter, const char *index) {
    return write_name(&page->notation, text_of(&page->pool, "%s_%s", letter, index));
}

/* Returns the sum of the terms' names, or NULL if there is just one. */
static const char *show_terms(Page *page, Lesson *lesson, const Cell *cell, FgOperator op) {
    const Discrete *discrete = &lesson->symbolic.discrete;
    const char *sum = NULL;
    for (int kind = TERM_KINDS - 1; kind >= 0 && op == FG_STIFFNESS; kind--) {
        const char *label = term_name(page, lesson, kind);
        if (!label) continue;
        if (!sum) json_open_list(page, "terms", false);
        ring_allow(discrete->ring, STEP_WORK);
        const Outcome outcome = cell_table(discrete, cell, op, kind);
        sum = display_plus(page, sum ? sum : "", label);
        if (!outcome.table.entries) continue;
        page_say(page, "The term %s:", kind_name(kind));
        display_table(page, label, outcome.table, 0);
        json_matrix(page, NULL, outcome.table);
    }
    if (sum) json_close_list(page);
    return sum;
}

/* Returns whether every table could be had. */
static bool show_tables(Page *page, Lesson *lesson, const Cell *cell, bool by_terms) {
    const Discrete *discrete = &lesson->symbolic.discrete;
    bool complete = true;
    for (int k = 0; k <= FG_MASS; k++) {
        const FgOperator op = operator_order[k];
        if (!has_terms(&discrete->equation, op, ALL_TERMS, true)) continue;
        const OperatorWords name = operator_words(lesson, op);
        const char *terms = by_terms ? show_terms(page, lesson, cell, op) : NULL;
        const char *label = indexed(page, name.letter, "e");
        ring_allow(discrete->ring, STEP_WORK);
        const Outcome outcome = cell_table(discrete, cell, op, ALL_TERMS);
        complete &= outcome.table.entries && table_largest_size(outcome.table) <= LONGEST_ENTRY;
        note_missing(page, text_of(&page->pool, "typical cell's %s", name.noun), outcome);
        if (terms && outcome.table.entries) page_say(page, "Together, $%m = %m$:", label, terms);
        display_table(page, label, outcome.table, terms ? DISPLAY_SPREAD : 0);
        (op == FG_LOAD ? json_vector : json_matrix)(page, name.key, outcome.table);
    }
    return complete;
}

static const char *list_vertices(Page *page, const Cell *cell) {
    const char *points[FG_MAX_VERTICES];
    for (int v = 0; v < fg_vertex_count(cell->geometry.shape); v++) {
        Exact x[3];
        for (int axis = 0; axis < cell->space_dimension; axis++)
            x[axis] =
                exact_of(cell->ring, expr_sub(cell->vertices[v][axis], cell->vertices[0][axis]));
        points[v] = display_point(page, cell->space_dimension, x);
    }
    return list_formulas(page, fg_vertex_count(cell->geometry.shape), points);
}

static void show_unrotated(Page *page, Lesson *lesson, const Cell *member) {
    const Problem *problem = lesson->problem;
    const Expr zero = expr_integer(problem->algebra, 0), length = member->geometry.length;
    const Cell level =
        cell_of_line(member->ring, problem->space_dimension, member->vertices[0], length,
                     (Expr[]){expr_integer(problem->algebra, 1), zero, zero});
    const Table table =
        cell_table(&lesson->symbolic.discrete, &level, FG_STIFFNESS, ALL_TERMS).table;
    if (table.entries)
        page_say(page, "A member of length $%s$ that lies along $x$ has", length->name);
    display_table(page, "K_0", table, 0);
    json_matrix(page, "unrotated", table);
    Exact cosines[3];
    for (int axis = 0; axis < problem->space_dimension; axis++)
        cosines[axis] = exact_of(member->ring, expr_div(member->geometry.J[axis][0], length));
    page_say(page,
             "Rotated to the direction cosines $%m$, whose squares add up to 1, this is "
             "$T^T~K_0~T$, where $T$ turns each node's vector into the member's axes:",
             display_point(page, problem->space_dimension, cosines));
}

static bool show_typical(Page *page, Lesson *lesson, int index) {
    const Problem *problem = lesson->problem;
    const Cell cell = lesson_typical_cell(lesson, index);
    json_open_object(page, index ? "second_element" : "element");
    if (problem->mesh.network)
        page_say(page, "For any link:");
    else if (cell.unit)
        show_unrotated(page, lesson, &cell);
    else if (problem->dimension == 1)
        page_say(page, "For a cell of length $%s$:", lesson_spacing(lesson, 0)->name);
    else
        page_say(page, "For %s %s, whose vertices lie at %p from its first:",
                 cell.geometry.shape == FG_TRIANGLE
                     ? (index ? "each even-numbered" : "each odd-numbered")
                 : cell.geometry.shape == FG_TETRAHEDRON ? "a brick's first"
                                                         : "each",
                 fg_shape(cell.geometry.shape)->name, list_vertices(page, &cell));
    const bool complete = show_tables(page, lesson, &cell, true);
    json_close_object(page);
    return complete;
}

static void show_members(Page *page, const Discrete *discrete) {
    const FgBlock *block = &discrete->mesh->blocks[0];
    const char **cells = NEW(&page->pool, const char *, 3 * (block->count + 1));
    cells[0] = "member";
    cells[1] = "length";
    cells[2] = "direction cosines";
    for (int32_t i = 0; i < block->count; i++) {
        const Cell cell = discrete_cell(discrete, 0, i);
        Exact cosines[3];
        for (int axis = 0; axis < cell.space_dimension; axis++)
            cosines[axis] =
                exact_of(cell.ring, expr_div(cell.geometry.J[axis][0], cell.geometry.length));
        const char **row = cells + 3 * (i + 1);
        row[0] = page_prose(page, "%d", (int)fg_cell_tag(discrete->mesh, 0, i));
        row[1] = page_prose(page, "$%e$", exact_of(cell.ring, cell.geometry.length));
        row[2] = page_prose(page, "$%m$", display_point(page, cell.space_dimension, cosines));
    }
    page_grid(page, block->count + 1, 3, cells);
}

/* Cells that have the same table. */
typedef struct {
    Table table;
    int count;
    const char **numbers;
} Alike;

static void show_own_cells(Page *page, Lesson *lesson, const Discrete *discrete, FgOperator op) {
    const FgMesh *mesh = discrete->mesh;
    const OperatorWords name = operator_words(lesson, op);
    const int32_t total = lesson->small ? fg_cell_count(mesh) : 1;
    Alike groups[MOST_DISTINCT];
    int group_count = 0, entries = 0;
    int32_t done = 0;
    Outcome outcome = {0};
    ring_allow(discrete->ring, STEP_WORK);
    for (; done < total; done++) {
        const int block = done >= mesh->blocks[0].count;
        const int32_t index = done - block * mesh->blocks[0].count;
        const Cell cell = discrete_cell(discrete, block, index);
        outcome = cell_table(discrete, &cell, op, ALL_TERMS);
        if (!outcome.table.entries) break;
        Alike *group = groups;
        while (group < groups + group_count && !table_equal(group->table, outcome.table)) group++;
        if (group == groups + group_count) {
            entries += outcome.table.rows * outcome.table.rows;
            if (group_count == MOST_DISTINCT || (group_count && entries > MOST_SHOWN_ENTRIES / 2))
                break;
            groups[group_count++] = (Alike){.table = outcome.table};
        }
        *APPEND(&page->pool, group->numbers, group->count) =
            text_of(&page->pool, "%lld", (long long)fg_cell_tag(mesh, block, index));
    }
    json_open_list(page, name.key, false);
    for (const Alike *group = groups; group < groups + group_count; group++) {
        if (group->count == lesson->cell_count && group->count > 1)
            page_say(page, "The %s of every cell:", name.noun);
        else
            page_say(page, "The %s of cell%s %p:", name.noun, group->count > 1 ? "s" : "",
                     list_formulas(page, group->count, group->numbers));
        display_table(page, indexed(page, name.letter, "e"), group->table, 0);
        json_open_object(page, NULL);
        json_texts(page, "cells", group->count, group->numbers);
        (op == FG_LOAD ? json_vector : json_matrix)(page, "table", group->table);
        json_close_object(page);
    }
    json_close_list(page);
    if (!outcome.table.entries)
        note_missing(page,
                     text_of(&page->pool, "%s of %s", name.noun, done ? "the next cell" : "a cell"),
                     outcome);
    else if (done < lesson->cell_count)
        page_say(page, "Those of the other cells are left out.");
}

static void say_spacing(Page *page, Lesson *lesson) {
    const Discrete *discrete = &lesson->symbolic.discrete;
    const char *sizes[3];
    int count = 0;
    json_open_object(page, "spacing");
    for (int axis = 0; axis < lesson->problem->dimension; axis++) {
        const Expr symbol = lesson_spacing(lesson, axis);
        if (axis && symbol == lesson_spacing(lesson, 0)) continue;
        const Exact size = exact_of(discrete->ring, discrete->spacing[axis]);
        sizes[count++] = page_math(page, "%s = %e", symbol->name, size);
        json_exact(page, symbol->name, size);
    }
    json_close_object(page);
    page_say(page, "On this mesh %p.", list_formulas(page, count, sizes));
}

static bool has_room(Page *page, const Lesson *lesson) {
    const int size = local_size(lesson->problem, lesson->mesh->blocks[0].shape);
    if (lesson->equation.nonlinear)
        page_note(page,
                  "The matrices depend on the unknown, so they have no exact form; the solver "
                  "finds them by quadrature at each Newton step.");
    else if (size > MOST_CELL_UNKNOWNS)
        page_note(page, "A cell has %d unknowns, so its tables are left out.", size);
    return size <= MOST_CELL_UNKNOWNS && !lesson->equation.nonlinear;
}

void explain_element(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    const FgShape shape = lesson->mesh->blocks[0].shape;
    if (!has_room(page, lesson)) return;
    page_say(page,
             "Put the sum of nodal values times shape functions for the unknown, and each shape "
             "function in turn for the test function. On one cell, rows and columns stand for %p.",
             list_formulas(page, local_size(problem, shape),
                           written_cell_unknowns(page, problem, shape)));
    if (problem->lumped) page_note(page, "The mass matrix is lumped on each cell.");
    bool complete = false;
    if (lesson_has_typical_cell(lesson)) complete = show_typical(page, lesson, 0);
    if (is_even_grid(problem) && shape == FG_TRIANGLE) show_typical(page, lesson, 1);
    if (is_even_grid(problem)) say_spacing(page, lesson);
    if (complete && problem->residual->contains & HAS(EXPR_X))
        page_say(
            page, "The cell's first vertex lies at $%m$.",
            (const char *[]){"x_1", "(x_1, y_1)", "(x_1, y_1, z_1)"}[problem->space_dimension - 1]);
    const Discrete *discrete =
        lesson->small ? &lesson_system(lesson)->discrete : &lesson->symbolic.discrete;
    const bool all_alike = is_even_grid(problem) && shape != FG_TETRAHEDRON &&
                           !(problem->residual->contains & HAS(EXPR_X));
    if (complete && (!lesson->small || (!page->json && (all_alike || problem->mesh.network))))
        return;
    ring_allow(discrete->ring, STEP_WORK);
    if (problem->dimension < problem->space_dimension && lesson->cell_count <= 4L * MOST_DISTINCT)
        show_members(page, discrete);
    if (!discrete->symbolic && problem->parameter_count) page_say(page, "At the defaults:");
    json_open_object(page, "cells");
    for (int k = 0; k <= FG_MASS; k++)
        if (has_terms(&discrete->equation, operator_order[k], ALL_TERMS, true))
            show_own_cells(page, lesson, discrete, operator_order[k]);
    json_close_object(page);
}

static bool condense_cell(const Discrete *discrete, const Cell *cell, const bool *inner,
                          Condensed *condensed) {
    ring_allow(discrete->ring, STEP_WORK / 2);
    const Table matrix = cell_table(discrete, cell, FG_STIFFNESS, ALL_TERMS).table;
    const Table load = cell_table(discrete, cell, FG_LOAD, ALL_TERMS).table;
    if (!matrix.entries || !load.entries) return false;
    *condensed = condense(matrix, load, inner);
    return condensed->matrix.entries && condensed->load.entries &&
           table_largest_size(condensed->matrix) + table_largest_size(condensed->load) <
               LONGEST_CONDENSED;
}

static void show_condensed(Page *page, const Lesson *lesson, const Condensed *c, FgShape shape) {
    const char **names = written_cell_unknowns(page, lesson->problem, shape);
    const char **outer = NEW(&page->pool, const char *, c->outer_count + 1);
    const char **inner = NEW(&page->pool, const char *, c->inner_count);
    for (int j = 0; j <= c->outer_count; j++)
        outer[j] = j < c->outer_count ? names[c->outer[j]] : "";
    ring_allow(c->matrix.ring, STEP_WORK);
    for (int i = 0; i < c->inner_count; i++) {
        inner[i] = names[c->inner[i]];
        page_formula(page, "%m = %m", inner[i],
                     display_grouped(page, c->outer_count + 1, &AT(c->recovery, i, 0), outer));
    }
    page_say(page, "Put into the other rows, that leaves a smaller table for %p:",
             list_formulas(page, c->outer_count, outer));
    display_table(page, "K_c", c->matrix, 0);
    display_table(page, "f_c", c->load, 0);
    json_open_object(page, "condensed");
    json_texts(page, "kept", c->outer_count, outer);
    json_texts(page, "eliminated", c->inner_count, inner);
    json_matrix(page, "recovery", c->recovery);
    json_matrix(page, "matrix", c->matrix);
    json_vector(page, "load", c->load);
    json_close_object(page);
}

void explain_condensed(Page *page, Lesson *lesson) {
    const FgShape shape = lesson->mesh->blocks[0].shape;
    const bool *inner = lesson_inner_unknowns(lesson, shape);
    if (!inner) page_note(page, "The element has no inner nodes to eliminate.");
    if (!inner || !has_room(page, lesson)) return;
    page_say(page, "A node inside a cell takes part in no other cell's equations, so its own row "
                   "gives its value from those on the cell's border (static condensation).");
    Condensed condensed = {0};
    bool done = false;
    if (lesson_has_typical_cell(lesson)) {
        const Cell cell = lesson_typical_cell(lesson, 0);
        done = condense_cell(&lesson->symbolic.discrete, &cell, inner, &condensed);
    }
    for (int pass = 0; pass < 2 && !done; pass++) {
        const Discrete *discrete = pass ? &lesson->numeric.discrete : &lesson->symbolic.discrete;
        ring_allow(discrete->ring, STEP_WORK);
        const Cell cell = discrete_cell(discrete, 0, 0);
        done = condense_cell(discrete, &cell, inner, &condensed);
        if (done)
            page_note(page, "The condensed tables are those of cell %d%s.",
                      (int)fg_cell_tag(lesson->mesh, 0, 0),
                      pass && lesson->problem->parameter_count ? ", at the defaults" : "");
    }
    if (done)
        show_condensed(page, lesson, &condensed, shape);
    else if (condensed.singular)
        page_note(page,
                  "Here the inner rows alone are singular, so those nodes stay in the system.");
    else
        page_note(page, "The formulas are left out: the tables they need have no exact form, or "
                        "they are too long.");
}
