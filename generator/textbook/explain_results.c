/* Fluxes, stresses and member forces, and a spec's report. */
#include "base/number.h"
#include "textbook/explain.h"
#include "textbook/results.h"

enum { MOST_CELLS_SHOWN = 40 };

/* [cells][values], at the centres; on lines, each value at both ends. */
static Table derived_table(const System *system, const Named *named) {
    const FgMesh *mesh = system->mesh;
    const int ends = mesh->dimension == 1 ? 2 : 1;
    const Table table = table_zero(system->ring, fg_cell_count(mesh), ends * named->count);
    ring_allow(table.ring, STEP_WORK / 2);
    for (int i = 0; i < table.rows; i++) {
        const Cell cell = system_cell(system, i);
        for (int j = 0; j < table.columns; j++) {
            const Expr e = result_on_cell(system, &cell, named->values[j / ends]);
            if (!e) return (Table){0};
            AT(table, i, j) = cell_value(&cell, cell_localise(&cell, e),
                                         ends == 2 ? 0 : mesh->dimension, j % ends);
        }
    }
    return table_checked(table);
}

static const char *derived_heading(Page *page, const Named *named, int value, int end) {
    const int side = named->count > 4 ? 3 : named->count > 1 ? 2 : 1;
    const char *axes = named->rank == 0 || named->count == 1 ? ""
                       : named->rank == 1
                           ? text_of(&page->pool, " %c", 'x' + value)
                           : text_of(&page->pool, " %c%c", 'x' + value / side, 'x' + value % side);
    return page_prose(page, "%s%s%s", named->name, axes, end < 0 ? "" : end ? ", end" : ", start");
}

/* A number that does not show its size at a glance gets a decimal, beside it if there is room. */
static const char *in_table(Page *page, Exact a, long room) {
    if (!exact_is_constant(a) || exact_is_whole(a) || exact_size(a) <= SHORT_FRACTION)
        return page_value(page, a, room);
    const char *decimal = page_math(page, "≈ %m", page_rounded(page, a, TABLE_DIGITS + 1));
    return 2 * exact_size(a) > FLINT_MIN(room, LONGEST_IN_TABLE)
               ? decimal
               : page_math(page, "%e %m", a, decimal);
}

static void show_derived(Page *page, Lesson *lesson, const Named *named) {
    const System *general = solved_in_symbols(lesson);
    const Table numeric = derived_table(&lesson->numeric, named);
    if (!numeric.entries) return;
    const int ends = numeric.columns / named->count;
    int *kept = NEW(&page->pool, int, numeric.columns), count = 0;
    Texts cells = {0};
    Table table = general && !page->json ? derived_table(general, named) : numeric;
    if (!table.entries || table_largest_size(table) > LONGEST_IN_TABLE) table = numeric;
    const bool at_defaults = table.ring == numeric.ring && lesson->problem->parameter_count;
    page_add_prose(page, &cells, at_defaults ? "cell (at the defaults)" : "cell");
    for (int value = 0; value < named->count; value++) {
        bool repeated = false;
        for (int other = 0; named->rank == 2 && other < value; other++)
            repeated |= expr_equal(named->values[other], named->values[value]);
        const int first = ends * value, last = first + ends - 1;
        const bool even = table_equal(table_pick(table, table.rows, NULL, 1, &first),
                                      table_pick(table, table.rows, NULL, 1, &last));
        for (int end = 0; end < (even ? 1 : 2) && !repeated; end++) {
            kept[count++] = first + end;
            texts_add(&page->pool, &cells, derived_heading(page, named, value, even ? -1 : end));
        }
    }
    for (int i = 0; i < table.rows; i++) {
        page_add_prose(page, &cells, "%d", system_cell(&lesson->numeric, i).number);
        for (int j = 0; j < count; j++)
            page_add_prose(page, &cells, "$%m$", in_table(page, AT(table, i, kept[j]), 80 / count));
    }
    page_grid(page, count + 1, cells);
    json_matrix(page, named->name, numeric);
}

/* At a joint or between materials the solver takes one side of a probe, not the mean. Sets `side`
 * to the choice that gives its number; NULL if the sides differ and none does. */
static Exact as_solver_reports(const System *system, Expr e, double found, int *side) {
    enum { SIDES_TRIED = 6 };
    const double same = 1e-7;
    const Exact mean = result_reported(system, e, MEAN_OF_SIDES);
    if (!mean) return NULL;
    const double miss = fabs(exact_approximate(mean) - found);
    double spread = 0;
    for (int i = 0; miss > same * fabs(found) && i < SIDES_TRIED; i++) {
        const Exact own = result_reported(system, e, i);
        if (!own) break;
        const double gap = fabs(exact_approximate(own) - exact_approximate(mean));
        if (gap > 0 && fabs(exact_approximate(own) - found) <= same * gap) {
            *side = i;
            return own;
        }
        spread = fmax(spread, gap);
    }
    return spread > 0 && miss > same * spread ? NULL : mean;
}

/* One that the solver has found not to be finite would divide by zero here. */
static void show_reported(Page *page, Lesson *lesson, int index) {
    const Named *named = &lesson->problem->reported.items[index];
    const FgNamedValues *found = &lesson->trial.summary.report;
    const System *general = solved_in_symbols(lesson);
    const Table values = table_zero(lesson->numeric.ring, named->count, 1);
    for (int i = 0; i < named->count; i++) {
        ring_allow(values.ring, STEP_WORK);
        ring_allow(lesson->ring, STEP_WORK / 5);
        const bool finite = index >= found->count || isfinite(found->items[index].values[i]);
        int side = MEAN_OF_SIDES;
        if (index >= found->count)
            values.entries[i] = result_reported(&lesson->numeric, named->values[i], side);
        else
            values.entries[i] = finite ? as_solver_reports(&lesson->numeric, named->values[i],
                                                           found->items[index].values[i], &side)
                                       : NULL;
        const char *name =
            named->rank ? text_of(&page->pool, "%s[%d]", named->name, i + 1) : named->name;
        if (!values.entries[i] && finite && index < found->count)
            page_note(
                page,
                "The reported value %s has no exact form, or is too long. The solver finds %s.",
                name, fg_format_rounded(found->items[index].values[i], SHOWN_DIGITS).text);
        else if (!values.entries[i])
            page_note(page, "The reported value %s has no exact form, or is too long.", name);
        else if (!page->json)
            show_value(page, lesson, in_words(page, name),
                       general ? result_reported(general, named->values[i], side) : NULL,
                       values.entries[i]);
    }
    json_value(page, named->name, named->rank, table_checked(values));
}

void explain_results(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    show_cell_stresses(page, lesson);
    if (problem->derived.count && lesson->cell_count > MOST_CELLS_SHOWN) {
        page_note(page, "The values on each cell are left out, as too many.");
    } else if (problem->derived.count) {
        page_say(page, problem->dimension == 1 ? "From the solution on each cell:"
                                               : "From the solution, at each cell's centre:");
        json_open_object(page, "derived");
        for (int i = 0; i < problem->derived.count; i++)
            show_derived(page, lesson, &problem->derived.items[i]);
        json_close(page);
    }
    if (problem->reported.count) page_say(page, "The spec's report:");
    json_open_object(page, "report");
    for (int i = 0; i < problem->reported.count; i++) show_reported(page, lesson, i);
    json_close(page);
}
