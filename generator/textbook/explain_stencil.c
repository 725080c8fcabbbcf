/* The equation at a typical node. On an even grid it is the middle node's row of a patch of two
 * cells along each axis, assembled like any mesh but with the spacing in symbols: a difference
 * stencil. */
#include "textbook/explain.h"

#include <string.h>

/* What a line of a page can hold: characters of a value, and terms of an equation. */
enum { LONGEST_LOAD = 100, LONGEST_FACTOR = 200, LONGEST_PLAIN = 16, MOST_NEIGHBOURS = 50 };
enum { MOST_PATCH_UNKNOWNS = 160, MOST_PARTS = 3 * TERM_KINDS };

typedef struct {
    FgOperator op;
    Table table;
} Part;

typedef struct {
    System patch;
    Table offsets; /* [unknowns][axes], from the middle node, in cells */
    Texts names;
    int part_count;
    Part parts[MOST_PARTS];
    Table sums[FG_MASS + 1];
} Stencil;

static void name_unknowns(Page *page, Stencil *stencil) {
    const System *patch = &stencil->patch;
    const int dimension = patch->problem->dimension;
    const Notation plain = {&page->pool, SYNTAX_TEXT, NULL};
    stencil->offsets = table_zero(patch->ring, patch->unknown_count, dimension);
    for (int i = 0; i < patch->unknown_count; i++) {
        const Unknown *unknown = &patch->unknowns[i];
        const Exact *x = system_position(patch, unknown).entries;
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
        const char *pattern = !page->tex          ? "%s%s[%s]"
                              : strchr(name, '_') ? "{%s}%s_{%s}"
                                                  : "%s%s_{%s}";
        texts_add(&page->pool, &stencil->names,
                  text_of(&page->pool, pattern, name, unknown->derivative ? "'" : "", index));
    }
}

static bool assemble_parts(Stencil *stencil) {
    const System *patch = &stencil->patch;
    for (FgOperator op = FG_MASS; op > FG_LOAD; op--)
        for (int kind = TERM_KINDS - 1; kind >= 0; kind--) {
            if (!(term_kinds(&patch->equation, op, true) >> kind & 1)) continue;
            const Table table = assemble_cells(patch, op, kind);
            if (!table.entries) return false;
            stencil->parts[stencil->part_count++] = (Part){op, table};
            stencil->sums[op] =
                stencil->sums[op].entries ? table_add(stencil->sums[op], table) : table;
        }
    stencil->sums[FG_LOAD] = assemble_cells(patch, FG_LOAD, ALL_TERMS);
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
    const char *left = "0";
    for (const Part *part = stencil->parts; part < stencil->parts + stencil->part_count; part++) {
        const Texts labels = with_rate(page, lesson, part->op, stencil->names);
        ring_allow(part->table.ring, STEP_WORK);
        const Table line = table_scale(table_row(part->table, row), scale);
        if (line.entries) left = text_plus(&page->pool, left, display_row(page, line, labels));
    }
    const Table load = stencil->sums[FG_LOAD];
    if (load.entries && exact_size(load.entries[row]) <= LONGEST_LOAD)
        page_formula(page, "%m = %f", left, exact_mul(scale, load.entries[row]));
    else
        page_formula(page, "%m = %m", left,
                     write_combination(&page->notation, &scale, TEXT("f_i")));
}

static void json_row(Page *page, const Lesson *lesson, const Stencil *stencil, int row) {
    json_open_object(page, NULL);
    json_text(page, "unknown", stencil->names.items[row]);
    for (FgOperator op = FG_MASS; op > FG_LOAD; op--) {
        const Table table = stencil->sums[op];
        if (!table.entries) continue;
        json_open_object(page, operator_words(lesson, op).key);
        for (int j = 0; j < table.columns; j++)
            if (!exact_is_zero(AT(table, row, j)))
                json_exact(page, stencil->names.items[j], AT(table, row, j));
        json_close(page);
    }
    if (stencil->sums[FG_LOAD].entries)
        json_exact(page, "load", stencil->sums[FG_LOAD].entries[row]);
    json_close(page);
}

static int neighbours_of(const Stencil *stencil, int row) {
    int count = 0;
    for (const Part *part = stencil->parts; part < stencil->parts + stencil->part_count; part++)
        count += table_nonzeros(table_row(part->table, row));
    return count;
}

/* With an unknown at each vertex only, the nodes of the patch form a three by three picture. */
static void show_as_differences(Page *page, const Lesson *lesson, const Stencil *stencil, int row) {
    const System *patch = &stencil->patch;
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
    const System *patch = &stencil->patch;
    if (patch->problem->dimension > 1 || patch->problem->analysis != FG_STEADY ||
        !lesson_inner_unknowns(lesson, FG_INTERVAL) || !stencil->sums[FG_STIFFNESS].entries)
        return;
    bool *inner = NEW(&page->pool, bool, patch->unknown_count);
    for (int i = 0; i < patch->unknown_count; i++)
        inner[i] = !exact_is_whole(AT(stencil->offsets, i, 0));
    ring_allow(patch->ring, STEP_WORK / 2);
    const Condensed c = condense(stencil->sums[FG_STIFFNESS], stencil->sums[FG_LOAD], inner);
    if (!c.load.entries || !c.matrix.entries || table_largest_size(c.matrix) > LONGEST_FACTOR)
        return;
    const Texts names = texts_pick(page, stencil->names, c.outer_count, c.outer);
    page_say(page, "With the inner nodes eliminated, only the ends of cells remain:");
    for (int j = 0; j < c.outer_count; j++) {
        if (position_of(stencil, c.outer[j]) != 0) continue;
        const bool plain = table_largest_size(c.matrix) < LONGEST_PLAIN;
        page_formula(page, "%m = %e",
                     plain ? display_row(page, table_row(c.matrix, j), names)
                           : display_grouped(page, &AT(c.matrix, j, 0), names),
                     c.load.entries[j]);
    }
}

static bool show_stencil(Page *page, Lesson *lesson) {
    static const char *const leads[] = {
        "A vertex away from the boundary gets one row from each cell that it touches. With nodes "
        "counted in cells from it, they add up to:",
        "Inside a cell, one cell gives the row:"};
    if (lesson->cell_unknowns > MOST_NEIGHBOURS) return false;
    Stencil stencil = {.patch = lesson_patch(lesson)};
    if (stencil.patch.unknown_count > MOST_PATCH_UNKNOWNS) return false;
    name_unknowns(page, &stencil);
    if (!assemble_parts(&stencil)) return false;
    int shown = 0, last = 0;
    json_open_list(page, "stencil", false);
    for (int position = 0; position < 2; position++) {
        for (int i = 0, before = shown; i < stencil.patch.unknown_count; i++) {
            if (position_of(&stencil, i) != position) continue;
            json_row(page, lesson, &stencil, i);
            if (neighbours_of(&stencil, i) > MOST_NEIGHBOURS) continue;
            if (shown == before) page_say(page, leads[position]);
            show_row(page, lesson, &stencil, i, exact_integer(stencil.patch.ring, 1));
            shown++;
            last = i;
        }
    }
    json_close(page);
    if (shown == 1) show_as_differences(page, lesson, &stencil, last);
    if (shown) show_without_inner(page, lesson, &stencil);
    return shown > 0;
}

/* On any other mesh: the free unknown that the most cells touch. */
static bool show_busiest_node(Page *page, Lesson *lesson) {
    System *system = lesson_system(lesson);
    int *touches = NEW(&page->pool, int, system->unknown_count), busiest = 0;
    for (int32_t index = 0; index < lesson->cell_count; index++) {
        const Cell cell = system_cell(system, index);
        for (int i = 0; i < local_size(lesson->problem, cell.geometry.shape); i++)
            touches[cell.unknowns[i]]++;
    }
    for (int i = 0; i < system->free_count; i++)
        if (i == 0 || touches[system->free[i]] > touches[busiest]) busiest = system->free[i];
    for (FgOperator op = FG_STIFFNESS; op <= FG_MASS; op++)
        if (!system->whole[op].entries) return false;
    const Unknown *chosen = &system->unknowns[busiest];
    page_say(page,
             "Node %d gets one row from each cell that touches it, %d in all. They add up to:",
             chosen->node, touches[busiest]);
    for (int i = 0; i < system->unknown_count; i++)
        if (system->unknowns[i].node == chosen->node && system->unknowns[i].field == chosen->field)
            show_equation(page, lesson, system->whole, i, written_unknowns(page, system));
    return true;
}

void explain_stencil(Page *page, Lesson *lesson) {
    if (lesson->even && show_stencil(page, lesson)) return;
    const bool brief = lesson->cell_unknowns <= MOST_NEIGHBOURS / 4;
    if (lesson->small && brief && show_busiest_node(page, lesson)) return;
    page_note(page, "A node's equation is left out: %s.",
              !brief                          ? "it has too many terms to read"
              : lesson->small || lesson->even ? "its tables have no exact form"
                                              : "on a large, uneven mesh no node is typical");
}
