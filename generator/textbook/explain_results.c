/* Fluxes, stresses and member forces, and a spec's report. */
#include "textbook/explain.h"
#include "textbook/results.h"

enum { MOST_CELLS_SHOWN = 40 };

/* At the cell's centre, or at an end of a line. */
static Exact derived_value(const System *system, int block, int32_t index, Expr e, int end) {
    const Discrete *discrete = &system->discrete;
    const Cell cell = discrete_cell(discrete, block, index);
    Expr xi[3];
    reference_centre(e->algebra, cell.geometry.shape, end < 0 ? discrete->mesh->dimension : 0,
                     FLINT_MAX(end, 0), xi);
    e = result_on_cell(system, block, index, &cell, e);
    return e ? exact_of(discrete->ring, cell_at(&cell, cell_localise(&cell, e), xi)) : NULL;
}

/* [cells][values]; on lines, each value at both ends. */
static Table derived_table(const System *system, const Named *named) {
    const FgMesh *mesh = system->discrete.mesh;
    const int ends = mesh->dimension == 1 ? 2 : 1;
    const Table table = table_zero(system->discrete.ring, fg_cell_count(mesh), ends * named->count);
    ring_allow(table.ring, STEP_WORK / 2);
    for (int i = 0; i < table.rows; i++)
        for (int j = 0; j < table.columns; j++) {
            const int block = i >= mesh->blocks[0].count;
            AT(table, i, j) = derived_value(system, block, i - block * mesh->blocks[0].count,
                                            named->values[j / ends], ends == 2 ? j % 2 : -1);
            if (!AT(table, i, j)) return (Table){0};
        }
    return table;
}

static const char *derived_heading(Page *page, const Named *named, int value, int end) {
    const int side = named->count > 4 ? 3 : named->count > 1 ? 2 : 1;
    const char *axes = named->rank == 0 || named->count == 1 ? ""
                       : named->rank == 1
                           ? text_of(&page->pool, " %c", 'x' + value)
                           : text_of(&page->pool, " %c%c", 'x' + value / side, 'x' + value % side);
    return page_prose(page, "%s%s%s", named->name, axes, end < 0 ? "" : end ? ", end" : ", start");
}

static void show_derived(Page *page, Lesson *lesson, const Named *named) {
    const FgMesh *mesh = lesson->mesh;
    const System *general = solved_in_symbols(lesson);
    const Table numeric = derived_table(&lesson->numeric, named);
    if (!numeric.entries) return;
    const int ends = numeric.columns / named->count;
    int *kept = NEW(&page->pool, int, numeric.columns), count = 0;
    const char **cells = NEW(&page->pool, const char *, (numeric.rows + 1) * (numeric.columns + 1));
    Table table = general && page_is_read(page) ? derived_table(general, named) : numeric;
    if (!table.entries || table_largest_size(table) > LONGEST_IN_TABLE) table = numeric;
    cells[0] = table.ring == numeric.ring && lesson->problem->parameter_count
                   ? "cell (at the defaults)"
                   : "cell";
    for (int value = 0; value < named->count; value++) {
        bool repeated = false;
        for (int other = 0; named->rank == 2 && other < value; other++)
            repeated |= expr_equal(named->values[other], named->values[value]);
        const int first = ends * value, last = first + ends - 1;
        const bool even = table_equal(table_pick(table, table.rows, NULL, 1, &first),
                                      table_pick(table, table.rows, NULL, 1, &last));
        for (int end = 0; end < (even ? 1 : 2) && !repeated; end++) {
            kept[count++] = first + end;
            cells[count] = derived_heading(page, named, value, even ? -1 : end);
        }
    }
    for (int i = 0; i < table.rows; i++) {
        const int block = i >= mesh->blocks[0].count;
        const char **row = cells + (i + 1) * (count + 1);
        row[0] = page_prose(page, "%d",
                            (int)fg_cell_tag(mesh, block, i - block * mesh->blocks[0].count));
        for (int j = 0; j < count; j++)
            row[j + 1] =
                page_prose(page, "$%m$", page_value(page, AT(table, i, kept[j]), 80 / count));
    }
    page_grid(page, table.rows + 1, count + 1, cells);
    json_matrix(page, named->name, numeric);
}

static void show_reported(Page *page, Lesson *lesson, const Named *named) {
    const System *general = solved_in_symbols(lesson);
    const Table values = table_zero(lesson->numeric.discrete.ring, named->count, 1);
    for (int i = 0; i < named->count; i++) {
        ring_allow(values.ring, STEP_WORK);
        ring_allow(lesson->symbolic.discrete.ring, STEP_WORK / 5);
        values.entries[i] = result_reported(&lesson->numeric, named->values[i]);
        const char *name =
            named->rank ? text_of(&page->pool, "%s[%d]", named->name, i + 1) : named->name;
        if (!values.entries[i])
            page_note(page, "The reported value %s has no exact form, or is too long.", name);
        else if (page_is_read(page))
            show_value(page, lesson, in_words(page, name),
                       general ? result_reported(general, named->values[i]) : NULL,
                       values.entries[i]);
    }
    if (named->rank)
        json_vector(page, named->name, table_checked(values));
    else
        json_exact(page, named->name, values.entries[0]);
}

void explain_results(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    if (!has_solution(page, lesson)) return;
    if (problem->derived.count && lesson->cell_count > MOST_CELLS_SHOWN) {
        page_note(page, "The values on each cell are left out, as too many.");
    } else if (problem->derived.count) {
        page_say(page, problem->dimension == 1 ? "From the solution on each cell:"
                                               : "From the solution, at each cell's centre:");
        json_open_object(page, "derived");
        for (int i = 0; i < problem->derived.count; i++)
            show_derived(page, lesson, &problem->derived.items[i]);
        json_close_object(page);
    }
    if (problem->reported.count) page_say(page, "The spec's report:");
    json_open_object(page, "report");
    for (int i = 0; i < problem->reported.count; i++)
        show_reported(page, lesson, &problem->reported.items[i]);
    json_close_object(page);
}
