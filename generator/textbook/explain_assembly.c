/* Local and global numbers, and the sum of the cells' tables as it grows. */
#include "textbook/explain.h"

enum { MOST_ROWS = 36, MOST_NUMBERS = 24, MOST_COLUMNS = 18, MOST_SHOWN_ENTRIES = 900 };

static Texts global_numbers(Page *page, const Cell *cell) {
    Texts numbers = {0};
    for (int k = 0; k < local_size(cell->problem, cell->geometry.shape); k++)
        page_add_math(page, &numbers, "%d", cell->unknowns[k] + 1);
    return numbers;
}

void show_connectivity(Page *page, const Lesson *lesson) {
    const System *system = &lesson->numeric;
    const int rows =
        page->json ? (int)lesson->cell_count : (int)FLINT_MIN(lesson->cell_count, MOST_ROWS);
    int columns = 0;
    for (int b = 0; b < system->mesh->block_count; b++)
        columns = FLINT_MAX(columns, system->space->local_count[b]);
    if (!page->json && (columns > MOST_NUMBERS || rows == 1)) return;
    Texts cells = {0};
    page_add_prose(page, &cells, "%s", cell_noun(system->mesh));
    for (int k = 0; k < columns; k++) page_add_prose(page, &cells, "%d", k + 1);
    json_open_list(page, "connectivity", false);
    for (int32_t index = 0; index < rows; index++) {
        ring_allow(system->ring, STEP_WORK);
        const Cell cell = system_cell(system, index);
        const Texts numbers = global_numbers(page, &cell);
        page_add_prose(page, &cells, "%d", cell.number);
        json_open_list(page, NULL, true);
        for (int k = 0; k < columns; k++) {
            page_add_prose(page, &cells, "%p", k < numbers.count ? numbers.items[k] : "");
            if (k < numbers.count) json_integer(page, NULL, cell.unknowns[k] + 1);
        }
        json_close(page);
    }
    json_close(page);
    page_say(page,
             "Under each local number, the row of a cell's own tables, stands the global one:");
    page_grid(page, columns + 1, cells);
    if (rows < lesson->cell_count) page_say(page, "The other cells are left to --format json.");
}

/* Returns false, and shows nothing, if a sum would not fit the page as a matrix. */
static bool show_growth(Page *page, const Lesson *lesson, const System *system, int count,
                        bool last_try) {
    const int size = system->unknown_count;
    Table(*sums)[FG_MASS + 1] = needed(fg_pool_allocate(&page->pool, (size_t)count, sizeof *sums));
    for (int i = 0; i < count; i++) {
        ring_allow(system->ring, STEP_WORK);
        const Cell cell = system_cell(system, i);
        for (FgOperator op = FG_LOAD; op <= FG_MASS; op++) {
            if (!term_kinds(&system->equation, op, true)) continue;
            const int columns = op == FG_LOAD ? 1 : size;
            const Table own = cell_table(system, &cell, op, ALL_TERMS);
            if (!own.entries) continue;
            sums[i][op] = i ? table_pick(sums[i - 1][op], size, NULL, columns, NULL)
                            : table_zero(system->ring, size, columns);
            if (sums[i][op].entries) add_cell_table(sums[i][op], &cell, own, op);
            sums[i][op] = table_checked(sums[i][op]);
            if (!last_try && !display_fits(page, sums[i][op])) return false;
        }
    }
    if (!sums[0][FG_STIFFNESS].entries && !sums[0][FG_LOAD].entries) return true;
    if (!system->symbolic && lesson->problem->parameter_count) page_say(page, "At the defaults:");
    json_open_list(page, "assembly", false);
    for (int i = 0; i < count; i++) {
        const Cell cell = system_cell(system, i);
        page_say(page, "Adding %s %d, at the rows and columns %l, makes", cell_noun(system->mesh),
                 cell.number, global_numbers(page, &cell));
        json_open_object(page, NULL);
        json_integer(page, "cell", cell.number);
        for (FgOperator op = FG_MASS + 1; op-- > FG_LOAD;) {
            const OperatorWords words = operator_words(lesson, op);
            display_table(page, words.letter, sums[i][op], 0);
            json_operator(page, words.key, op, sums[i][op]);
        }
        json_close(page);
    }
    json_close(page);
    return true;
}

void show_assembly(Page *page, Lesson *lesson) {
    const int size = lesson->numeric.unknown_count;
    if (size > MOST_COLUMNS || lesson->cell_count == 1) return;
    const int count = (int)FLINT_MIN(lesson->cell_count, MOST_SHOWN_ENTRIES / (size * size));
    const System *general = lesson_system(lesson);
    if (page->json || !general->symbolic || !show_growth(page, lesson, general, count, false))
        show_growth(page, lesson, &lesson->numeric, count, true);
    if (count < lesson->cell_count) page_say(page, "The other cells follow in the same way.");
}
