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

static const char *on_cell(Page *page, const char *letter) {
    return page_math(page, "%s", text_of(&page->pool, "%s_e", letter));
}

/* Returns the sum of the terms' names, or NULL if there is just one. */
static const char *show_terms(Page *page, Lesson *lesson, const Cell *cell) {
    Texts names = {0};
    for (int kind = TERM_KINDS - 1; kind >= 0; kind--) {
        const char *label = term_name(page, lesson, kind);
        if (!label) continue;
        if (!names.count) json_open_list(page, "terms", false);
        ring_allow(lesson->ring, STEP_WORK);
        const Table table = cell_table(&lesson->symbolic, cell, FG_STIFFNESS, kind);
        texts_add(&page->pool, &names, label);
        if (!table.entries) continue;
        page_say(page, "The term %s:", kind_name(kind));
        display_table(page, label, table, 0);
        json_matrix(page, NULL, table);
    }
    if (names.count) json_close(page);
    return names.count ? texts_join(&page->pool, names, " + ") : NULL;
}

/* Returns whether every table could be had. */
static bool show_tables(Page *page, Lesson *lesson, const Cell *cell) {
    const System *system = &lesson->symbolic;
    bool complete = true;
    for (FgOperator op = FG_MASS + 1; op-- > FG_LOAD;) {
        if (!term_kinds(&system->equation, op, true)) continue;
        const OperatorWords name = operator_words(lesson, op);
        const char *terms = op == FG_STIFFNESS ? show_terms(page, lesson, cell) : NULL;
        const char *label = on_cell(page, name.letter);
        ring_allow(system->ring, STEP_WORK);
        const Table table = cell_table(system, cell, op, ALL_TERMS);
        complete &= table.entries && table_largest_size(table) <= LONGEST_ENTRY;
        note_missing(page, text_of(&page->pool, "typical cell's %s", name.noun), table);
        if (terms && table.entries) page_say(page, "Together, $%m = %m$:", label, terms);
        display_table(page, label, table, terms ? DISPLAY_SPREAD : 0);
        json_operator(page, name.key, op, table);
    }
    return complete;
}

static Texts relative_vertices(Page *page, const Cell *cell) {
    const Table vertices = cell_vertices(cell);
    Texts points = {0};
    for (int v = 0; v < vertices.rows; v++)
        texts_add(&page->pool, &points,
                  display_point(page, table_sub(table_row(vertices, v), table_row(vertices, 0))));
    return points;
}

static const char *direction_cosines(Page *page, const Cell *cell) {
    const Table cosines = table_zero(cell->ring, 1, cell->geometry.space_dimension);
    for (int axis = 0; axis < cosines.columns; axis++)
        cosines.entries[axis] = exact_of(cell->ring, cell->geometry.tangent[axis]);
    return display_point(page, cosines);
}

static void show_unrotated(Page *page, Lesson *lesson, const Cell *member) {
    const Cell level = lesson_typical_member(lesson, true);
    const Table table = cell_table(&lesson->symbolic, &level, FG_STIFFNESS, ALL_TERMS);
    if (table.entries)
        page_say(page, "A member of length $%s$ that lies along $x$ has", lesson->spacing[0]->name);
    display_table(page, "K_0", table, 0);
    json_matrix(page, "unrotated", table);
    page_say(page,
             "Rotated to the direction cosines $%m$, whose squares add up to 1, this is "
             "$T^T~K_0~T$, where $T$ turns each node's vector into the member's axes:",
             direction_cosines(page, member));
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
        page_say(page, "For a cell of length $%s$:", lesson->spacing[0]->name);
    else
        page_say(page, "For %s %s, whose vertices lie at %l from its first:",
                 cell.geometry.shape == FG_TRIANGLE
                     ? (index ? "each even-numbered" : "each odd-numbered")
                 : cell.geometry.shape == FG_TETRAHEDRON ? "a brick's first"
                                                         : "each",
                 fg_shape(cell.geometry.shape)->name, relative_vertices(page, &cell));
    const bool complete = show_tables(page, lesson, &cell);
    json_close(page);
    return complete;
}

static void show_members(Page *page, const System *system) {
    Texts cells = {0};
    page_add_prose(page, &cells, "member|length|direction cosines");
    for (int32_t i = 0; i < fg_cell_count(system->mesh); i++) {
        const Cell cell = system_cell(system, i);
        page_add_prose(page, &cells, "%d|$%e$|$%m$", cell.number,
                       exact_of(cell.ring, cell.geometry.length), direction_cosines(page, &cell));
    }
    page_grid(page, 3, cells);
}

/* Cells that have the same table. */
typedef struct {
    Table table;
    Texts numbers;
} Alike;

static void show_own_cells(Page *page, Lesson *lesson, const System *system, FgOperator op) {
    const OperatorWords name = operator_words(lesson, op);
    Alike groups[MOST_DISTINCT];
    int group_count = 0, entries = 0;
    int32_t done = 0;
    Table table = {0};
    ring_allow(system->ring, STEP_WORK);
    for (; done < (lesson->small ? lesson->cell_count : 1); done++) {
        const Cell cell = system_cell(system, done);
        table = cell_table(system, &cell, op, ALL_TERMS);
        if (!table.entries) break;
        Alike *group = groups;
        while (group < groups + group_count && !table_equal(group->table, table)) group++;
        if (group == groups + group_count) {
            entries += table.rows * table.rows;
            if (group_count == MOST_DISTINCT || (group_count && entries > MOST_SHOWN_ENTRIES / 2))
                break;
            groups[group_count++] = (Alike){.table = table};
        }
        page_add_math(page, &group->numbers, "%d", cell.number);
    }
    json_open_list(page, name.key, false);
    for (const Alike *group = groups; group < groups + group_count; group++) {
        if (group->numbers.count == lesson->cell_count && group->numbers.count > 1)
            page_say(page, "The %s of every cell:", name.noun);
        else
            page_say(page, "The %s of cell%s %l:", name.noun, group->numbers.count > 1 ? "s" : "",
                     group->numbers);
        display_table(page, on_cell(page, name.letter), group->table, 0);
        json_open_object(page, NULL);
        json_texts(page, "cells", group->numbers);
        json_operator(page, "table", op, group->table);
        json_close(page);
    }
    json_close(page);
    if (!table.entries)
        note_missing(page,
                     text_of(&page->pool, "%s of %s", name.noun, done ? "the next cell" : "a cell"),
                     table);
    else if (done < lesson->cell_count)
        page_say(page, "Those of the other cells are left out.");
}

static void say_spacing(Page *page, Lesson *lesson) {
    Texts sizes = {0};
    json_open_object(page, "spacing");
    for (int axis = 0; axis < lesson->problem->dimension; axis++) {
        const Expr symbol = lesson->spacing[axis];
        if (axis && symbol == lesson->spacing[0]) continue;
        const Exact size = exact_of(lesson->ring, lesson->symbolic.spacing[axis]);
        page_add_math(page, &sizes, "%s = %e", symbol->name, size);
        json_exact(page, symbol->name, size);
    }
    json_close(page);
    page_say(page, "On this mesh %l.", sizes);
}

static bool has_room(Page *page, const Lesson *lesson) {
    if (lesson->nonlinear)
        page_note(page,
                  "The matrices depend on the unknown, so they have no exact form; the solver "
                  "finds them by quadrature at each Newton step.");
    else if (lesson->cell_unknowns > MOST_CELL_UNKNOWNS)
        page_note(page, "A cell has %d unknowns, so its tables are left out.",
                  lesson->cell_unknowns);
    return lesson->cell_unknowns <= MOST_CELL_UNKNOWNS && !lesson->nonlinear;
}

void explain_element(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    if (!has_room(page, lesson)) return;
    page_say(page,
             "Put the sum of nodal values times shape functions for the unknown, and each shape "
             "function in turn for the test function. On one cell, rows and columns stand for %l.",
             written_cell_unknowns(page, problem, lesson->shape));
    if (problem->options.lumped) page_note(page, "The mass matrix is lumped on each cell.");
    bool complete = false;
    if (lesson_has_typical_cell(lesson)) complete = show_typical(page, lesson, 0);
    if (lesson->even && lesson->shape == FG_TRIANGLE) show_typical(page, lesson, 1);
    if (lesson->even) say_spacing(page, lesson);
    if (complete && problem->residual->contains & HAS(EXPR_X))
        page_say(
            page, "The cell's first vertex lies at $%m$.",
            (const char *[]){"x_1", "(x_1, y_1)", "(x_1, y_1, z_1)"}[problem->space_dimension - 1]);
    const System *system = lesson->small ? lesson_system(lesson) : &lesson->symbolic;
    const bool all_alike = lesson->even && lesson->shape != FG_TETRAHEDRON &&
                           !(problem->residual->contains & HAS(EXPR_X));
    if (complete && (!lesson->small || (!page->json && (all_alike || problem->mesh.network))))
        return;
    ring_allow(system->ring, STEP_WORK);
    if (problem->dimension < problem->space_dimension && lesson->cell_count <= 4L * MOST_DISTINCT)
        show_members(page, system);
    if (!system->symbolic && problem->parameter_count) page_say(page, "At the defaults:");
    json_open_object(page, "cells");
    for (FgOperator op = FG_MASS + 1; op-- > FG_LOAD;)
        if (term_kinds(&system->equation, op, true)) show_own_cells(page, lesson, system, op);
    json_close(page);
}

static void show_condensed(Page *page, const Lesson *lesson, const Condensed *c) {
    const Texts names = written_cell_unknowns(page, lesson->problem, lesson->shape);
    const Texts outer = texts_pick(page, names, c->outer_count, c->outer);
    const Texts inner = texts_pick(page, names, c->inner_count, c->inner);
    Texts labels = texts_pick(page, names, c->outer_count, c->outer);
    page_add_math(page, &labels, ""); /* of the load's part */
    ring_allow(c->matrix.ring, STEP_WORK);
    for (int i = 0; i < inner.count; i++)
        page_formula(page, "%m = %m", inner.items[i],
                     display_grouped(page, &AT(c->recovery, i, 0), labels));
    page_say(page, "Put into the other rows, that leaves a smaller table for %l:", outer);
    display_table(page, "K_c", c->matrix, 0);
    display_table(page, "f_c", c->load, 0);
    json_open_object(page, "condensed");
    json_texts(page, "kept", outer);
    json_texts(page, "eliminated", inner);
    json_matrix(page, "recovery", c->recovery);
    json_matrix(page, "matrix", c->matrix);
    json_vector(page, "load", c->load);
    json_close(page);
}

/* On the typical cell; failing that on the first, in symbols, or at the defaults. */
void explain_condensed(Page *page, Lesson *lesson) {
    const bool *inner = lesson_inner_unknowns(lesson, lesson->shape);
    if (!inner) page_note(page, "The element has no inner nodes to eliminate.");
    if (!inner || !has_room(page, lesson)) return;
    page_say(page, "A node inside a cell takes part in no other cell's equations, so its own row "
                   "gives its value from those on the cell's border (static condensation).");
    bool singular = false;
    for (int pass = !lesson_has_typical_cell(lesson); pass < 3; pass++) {
        const System *system = pass < 2 ? &lesson->symbolic : &lesson->numeric;
        ring_allow(system->ring, STEP_WORK);
        const Cell cell = pass ? system_cell(system, 0) : lesson_typical_cell(lesson, 0);
        ring_allow(system->ring, STEP_WORK / 2);
        const Table matrix = cell_table(system, &cell, FG_STIFFNESS, ALL_TERMS);
        const Condensed c = condense(matrix, cell_table(system, &cell, FG_LOAD, ALL_TERMS), inner);
        singular |= c.singular;
        if (!c.matrix.entries || !c.load.entries ||
            table_largest_size(c.matrix) + table_largest_size(c.load) >= LONGEST_CONDENSED)
            continue;
        if (pass)
            page_note(page, "The condensed tables are those of cell %d%s.", cell.number,
                      pass == 2 && lesson->problem->parameter_count ? ", at the defaults" : "");
        show_condensed(page, lesson, &c);
        return;
    }
    page_note(page,
              singular
                  ? "Here the inner rows alone are singular, so those nodes stay in the system."
                  : "The formulas are left out: the tables they need have no exact form, or "
                    "they are too long.");
}
