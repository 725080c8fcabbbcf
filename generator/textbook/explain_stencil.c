/* The equation at a typical node: on an even grid, a finite-difference stencil. */
#include "textbook/explain.h"

#include <string.h>

enum {
    LONGEST_LOAD = 100,
    MOST_NEIGHBOURS = 50,
    MOST_PATCH_UNKNOWNS = 160,
    MOST_PARTS = 3 * TERM_KINDS
};

typedef struct {
    FgOperator op;
    Table table;
} Part;

typedef struct {
    Discrete patch;
    Table offsets; /* [unknowns][axes], from the middle node, in cells */
    const char **names;
    int part_count;
    Part parts[MOST_PARTS];
    Table sums[FG_MASS + 1];
} Stencil;

static void name_unknowns(Page *page, Stencil *stencil) {
    const Discrete *patch = &stencil->patch;
    const int dimension = patch->problem->dimension;
    const Notation plain = {&page->pool, SYNTAX_TEXT, NULL};
    stencil->offsets = table_zero(patch->ring, patch->unknown_count, dimension);
    stencil->names = NEW(&page->pool, const char *, patch->unknown_count);
    for (int i = 0; i < patch->unknown_count; i++) {
        const Unknown *unknown = &patch->unknowns[i];
        Exact x[3];
        discrete_position(patch, unknown, x);
        const char *index = "";
        for (int axis = 0; axis < dimension; axis++) {
            const Exact size = exact_of(patch->ring, patch->spacing[axis]);
            const Exact middle = exact_add(exact_of(patch->ring, patch->origin[axis]), size);
            const Exact offset = AT(stencil->offsets, i, axis) =
                exact_div(exact_sub(x[axis], middle), size);
            index = text_of(&page->pool, "%s%s%c%s%s", index, axis ? "," : "", 'i' + axis,
                            exact_evident_sign(offset) > 0 ? "+" : "",
                            exact_is_zero(offset) ? "" : write_exact(&plain, offset));
        }
        const char *name = write_name(
            &page->notation, component_name(&page->pool, patch->problem, unknown->component));
        const char *pattern = !is_tex(page->notation.syntax) ? "%s%s[%s]"
                              : strchr(name, '_')            ? "{%s}%s_{%s}"
                                                             : "%s%s_{%s}";
        stencil->names[i] =
            text_of(&page->pool, pattern, name, unknown->derivative ? "'" : "", index);
    }
}

static bool assemble_parts(Stencil *stencil) {
    const Discrete *patch = &stencil->patch;
    const int size = patch->unknown_count;
    for (FgOperator op = FG_MASS; op > FG_LOAD; op--)
        for (int kind = TERM_KINDS - 1; kind >= 0; kind--) {
            if (!has_terms(&patch->equation, op, kind, true)) continue;
            const Outcome outcome = assemble(patch, op, kind, true);
            if (!outcome.table.entries) return false;
            stencil->parts[stencil->part_count++] = (Part){op, outcome.table};
            if (!stencil->sums[op].entries) stencil->sums[op] = table_zero(patch->ring, size, size);
            stencil->sums[op] =
                table_add(stencil->sums[op], exact_integer(patch->ring, 1), outcome.table);
        }
    stencil->sums[FG_LOAD] = assemble(patch, FG_LOAD, ALL_TERMS, true).table;
    return true;
}

/* Where in the cell to the right of the middle node an unknown lies: 0 at the node, 1 inside that
 * cell, -1 elsewhere. */
static int position_of(const Stencil *stencil, int i) {
    bool middle = true;
    for (int axis = 0; axis < stencil->offsets.columns; axis++)
        middle &= exact_is_zero(AT(stencil->offsets, i, axis));
    const double offset = exact_approximate(AT(stencil->offsets, i, 0));
    return middle ? 0 : stencil->offsets.columns == 1 && offset > 0 && offset < 1 ? 1 : -1;
}

static void show_row(Page *page, const Lesson *lesson, const Stencil *stencil, int row,
                     Exact scale) {
    const int size = stencil->patch.unknown_count;
    const char **labels = NEW(&page->pool, const char *, size), *left = "0";
    for (const Part *part = stencil->parts; part < stencil->parts + stencil->part_count; part++) {
        for (int j = 0; j < size; j++)
            labels[j] = with_rate(page, lesson, part->op, stencil->names[j]);
        ring_allow(part->table.ring, STEP_WORK);
        const Table line = table_scale(table_pick(part->table, 1, &row, size, NULL), scale);
        if (line.entries) left = display_plus(page, left, display_row(page, line, 0, labels));
    }
    const Table load = stencil->sums[FG_LOAD];
    if (load.entries && exact_size(load.entries[row]) <= LONGEST_LOAD)
        page_formula(page, "%m = %f", left, exact_mul(scale, load.entries[row]));
    else
        page_formula(page, "%m = %m", left,
                     write_combination(&page->notation, 1, &scale, (const char *[]){"f_i"}));
}

static void json_row(Page *page, const Lesson *lesson, const Stencil *stencil, int row) {
    json_open_object(page, NULL);
    json_text(page, "unknown", stencil->names[row]);
    for (FgOperator op = FG_MASS; op > FG_LOAD; op--) {
        const Table table = stencil->sums[op];
        if (!table.entries) continue;
        json_open_object(page, operator_words(lesson, op).key);
        for (int j = 0; j < table.columns; j++)
            if (!exact_is_zero(AT(table, row, j)))
                json_exact(page, stencil->names[j], AT(table, row, j));
        json_close_object(page);
    }
    if (stencil->sums[FG_LOAD].entries)
        json_exact(page, "load", stencil->sums[FG_LOAD].entries[row]);
    json_close_object(page);
}

static int neighbours_of(const Stencil *stencil, int row) {
    int count = 0;
    for (const Part *part = stencil->parts; part < stencil->parts + stencil->part_count; part++)
        for (int j = 0; j < part->table.columns; j++)
            count += !exact_is_zero(AT(part->table, row, j));
    return count;
}

/* With an unknown at each vertex only, the nodes of the patch form a three by three picture. */
static void show_as_differences(Page *page, const Lesson *lesson, const Stencil *stencil, int row) {
    const Discrete *patch = &stencil->patch;
    if (patch->unknown_count != patch->mesh->node_count) return;
    const Table matrix = stencil->sums[FG_STIFFNESS];
    if (patch->problem->dimension == 2 && matrix.entries) {
        const Table picture = table_zero(patch->ring, 3, 3);
        for (int j = 0; j < 9; j++) AT(picture, 2 - j / 3, j % 3) = AT(matrix, row, j);
        page_say(page, "The row of $%s$, laid out as the nodes lie:",
                 operator_words(lesson, FG_STIFFNESS).letter);
        display_table(page, "S", picture, 0);
    }
    const Table weights = assemble_weights(patch, 0);
    if (!weights.entries) return;
    page_say(page,
             "Divided by $∫ N_i~dx = %e$, it is a finite-difference scheme:", weights.entries[row]);
    show_row(page, lesson, stencil, row, exact_raise(weights.entries[row], -1));
}

static void show_without_inner(Page *page, const Lesson *lesson, const Stencil *stencil) {
    const Discrete *patch = &stencil->patch;
    if (patch->problem->dimension > 1 || patch->problem->analysis != FG_STEADY ||
        !lesson_inner_unknowns(lesson, FG_INTERVAL) || !stencil->sums[FG_STIFFNESS].entries)
        return;
    bool *inner = NEW(&page->pool, bool, patch->unknown_count);
    for (int i = 0; i < patch->unknown_count; i++) {
        const fmpq *offset = exact_rational(AT(stencil->offsets, i, 0));
        inner[i] = offset && !fmpz_is_one(fmpq_denref(offset));
    }
    ring_allow(patch->ring, STEP_WORK / 2);
    const Condensed c = condense(stencil->sums[FG_STIFFNESS], stencil->sums[FG_LOAD], inner);
    if (!c.load.entries || !c.matrix.entries || table_largest_size(c.matrix) > 200) return;
    const char **names = NEW(&page->pool, const char *, c.outer_count);
    for (int j = 0; j < c.outer_count; j++) names[j] = stencil->names[c.outer[j]];
    page_say(page, "With the inner nodes eliminated, only the ends of cells remain:");
    for (int j = 0; j < c.outer_count; j++) {
        if (position_of(stencil, c.outer[j]) != 0) continue;
        const bool plain = table_largest_size(c.matrix) < 16;
        page_formula(page, "%m = %e",
                     plain ? display_row(page, c.matrix, j, names)
                           : display_grouped(page, c.outer_count, &AT(c.matrix, j, 0), names),
                     c.load.entries[j]);
    }
}

static bool show_stencil(Page *page, Lesson *lesson) {
    if (local_size(lesson->problem, lesson->mesh->blocks[0].shape) > MOST_NEIGHBOURS) return false;
    Stencil stencil = {.patch = lesson_patch(lesson)};
    discrete_number(&stencil.patch);
    if (stencil.patch.unknown_count > MOST_PATCH_UNKNOWNS) return false;
    name_unknowns(page, &stencil);
    if (!assemble_parts(&stencil)) return false;
    int shown = 0, last = 0;
    json_open_list(page, "stencil", false);
    for (int position = 0; position < 2; position++) {
        bool introduced = false;
        for (int i = 0; i < stencil.patch.unknown_count; i++) {
            if (position_of(&stencil, i) != position) continue;
            json_row(page, lesson, &stencil, i);
            if (neighbours_of(&stencil, i) > MOST_NEIGHBOURS) continue;
            if (!introduced && position == 0)
                page_say(page, "A vertex away from the boundary gets one row from each cell that "
                               "it touches. With nodes counted in cells from it, they add up to:");
            if (!introduced && position == 1)
                page_say(page, "Inside a cell, one cell gives the row:");
            introduced = true;
            show_row(page, lesson, &stencil, i, exact_integer(stencil.patch.ring, 1));
            shown++;
            last = i;
        }
    }
    json_close_list(page);
    if (shown == 1) show_as_differences(page, lesson, &stencil, last);
    if (shown) show_without_inner(page, lesson, &stencil);
    return shown > 0;
}

/* On any other mesh: the free unknown that the most cells touch. */
static bool show_busiest_node(Page *page, Lesson *lesson) {
    System *system = lesson_system(lesson);
    system_constrain(system);
    const Discrete *discrete = &system->discrete;
    const FgMesh *mesh = discrete->mesh;
    int *touches = NEW(&page->pool, int, discrete->unknown_count), busiest = 0;
    for (int block = 0; block < mesh->block_count; block++)
        for (int32_t cell = 0; cell < mesh->blocks[block].count; cell++) {
            const int *unknowns = discrete_cell_unknowns(discrete, block, cell);
            for (int i = 0; i < local_size(lesson->problem, mesh->blocks[block].shape); i++)
                touches[unknowns[i]]++;
        }
    for (int i = 0; i < system->free_count; i++)
        if (i == 0 || touches[system->free[i]] > touches[busiest]) busiest = system->free[i];
    Table tables[FG_MASS + 1];
    for (FgOperator op = FG_LOAD; op <= FG_MASS; op++) {
        tables[op] = system->whole[op].table;
        if (op != FG_LOAD && !tables[op].entries) return false;
    }
    const Unknown *chosen = &discrete->unknowns[busiest];
    page_say(page,
             "Node %d gets one row from each cell that touches it, %d in all. They add up to:",
             chosen->node, touches[busiest]);
    const char **names = written_unknowns(page, discrete, discrete->unknown_count, NULL);
    for (int i = 0; i < discrete->unknown_count; i++)
        if (discrete->unknowns[i].node == chosen->node &&
            discrete->unknowns[i].field == chosen->field)
            show_equation(page, lesson, tables, i, names);
    return true;
}

void explain_stencil(Page *page, Lesson *lesson) {
    if (lesson->equation.nonlinear) {
        is_worked_in_full(page, lesson);
        return;
    }
    if (is_even_grid(lesson->problem) && show_stencil(page, lesson)) return;
    const int size = local_size(lesson->problem, lesson->mesh->blocks[0].shape);
    if (lesson->small && size <= MOST_NEIGHBOURS / 4 && show_busiest_node(page, lesson)) return;
    page_note(page, "A node's equation is left out: %s.",
              size > MOST_NEIGHBOURS / 4 ? "it has too many terms to read"
              : lesson->small || is_even_grid(lesson->problem)
                  ? "its tables have no exact form"
                  : "on a large, uneven mesh no node is typical");
}
