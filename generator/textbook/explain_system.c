/* The assembled system, before and after its conditions. */
#include "textbook/explain.h"

enum { MOST_COLUMNS = 18, MOST_EQUATIONS = 40, MOST_ADDED = 24, MOST_TERMS_SHOWN = 700 };

static bool is_used(const Lesson *lesson, FgOperator op) {
    if (op == FG_LOAD) return lesson->problem->analysis != FG_MODES;
    return op == FG_STIFFNESS || has_terms(&lesson->equation, op, ALL_TERMS, false);
}

static const char *system_equation(Page *page, const Lesson *lesson) {
    const char *left = "";
    for (FgOperator op = FG_MASS; op > FG_LOAD; op--)
        if (is_used(lesson, op))
            left = display_plus(page, left,
                                page_math(page, "%s~%m", operator_words(lesson, op).letter,
                                          with_rate(page, lesson, op, "u")));
    return page_math(page, is_used(lesson, FG_LOAD) ? "%m = f" : "%m = 0", left);
}

static int count_nonzero(Table table) {
    int count = 0;
    for (int i = 0; table.entries && i < table.rows * table.columns; i++)
        count += !exact_is_zero(table.entries[i]);
    return count;
}

/* A sum of tables in different symbols reads better than one table of sums. So does one with an
 * advection part, C, in a problem in time. */
static bool show_by_terms(Page *page, const Lesson *lesson, const System *system, bool reduced) {
    const Discrete *discrete = &system->discrete;
    Table rest = reduced ? system->reduced[FG_STIFFNESS] : system->whole[FG_STIFFNESS].table;
    const Table whole = rest;
    if (!rest.entries || !page_is_read(page)) return false;
    ring_allow(discrete->ring, STEP_WORK);
    const bool sums = table_contains(table_scale(rest, exact_raise(display_factor(rest), -1))) &
                      HAS(EXPR_PARAMETER);
    if (!sums && lesson->problem->analysis != FG_TRANSIENT) return false;
    Table parts[TERM_KINDS + 1];
    const char *names[TERM_KINDS + 1], *sum = "";
    int count = 0;
    for (int kind = TERM_KINDS - 1; kind >= 0; kind--) {
        if (!term_name(page, lesson, kind)) continue;
        const Table part = assemble(discrete, FG_STIFFNESS, kind, true).table;
        names[count] = term_name(page, lesson, kind);
        parts[count] = reduced ? system_reduce(system, part, true) : part;
        rest = table_add(rest, exact_integer(discrete->ring, -1), parts[count++]);
    }
    if (count == 0 || !rest.entries) return false;
    names[count] = "K_b";
    parts[count] = rest;
    count += !table_is_zero(rest);
    for (int i = 0; i < count; i++) sum = display_plus(page, sum, names[i]);
    page_say(page, "Term by term, $%m = %m$%s:", reduced ? "K_r" : "K", sum,
             table_is_zero(rest) ? "" : ", where the last comes from the boundary");
    for (int i = 0; i < count; i++) display_table(page, names[i], parts[i], 0);
    if (sums) return true;
    display_table(page, reduced ? "K_r" : "K", whole, 0);
    return true;
}

/* As matrices while they fit a page, then row by row. */
static void show_system(Page *page, const Lesson *lesson, const System *system, bool reduced,
                        const char *const *names) {
    const int size = reduced ? system->free_count : system->discrete.unknown_count;
    Table tables[FG_MASS + 1];
    for (FgOperator op = FG_LOAD; op <= FG_MASS; op++)
        tables[op] = reduced ? system->reduced[op] : system->whole[op].table;
    for (int k = 0; k <= FG_MASS && size <= MOST_COLUMNS; k++) {
        const FgOperator op = operator_order[k];
        if (is_used(lesson, op) &&
            !(op == FG_STIFFNESS && show_by_terms(page, lesson, system, reduced)))
            display_table(
                page, page_math(page, reduced ? "%s_r" : "%s", operator_words(lesson, op).letter),
                tables[op], 0);
    }
    if (size <= MOST_COLUMNS) return;
    long terms = 0, longest = 0;
    for (FgOperator op = FG_STIFFNESS; op <= FG_MASS; op++) {
        if (!tables[op].entries) return;
        terms += count_nonzero(tables[op]);
        longest = FLINT_MAX(longest, table_largest_size(tables[op]));
    }
    if (size > MOST_EQUATIONS || terms > MOST_TERMS_SHOWN ||
        terms * longest > 20L * MOST_TERMS_SHOWN) {
        page_say(page, "Its %d rows are too many for a page; --format json has them.", size);
        return;
    }
    page_say(page, "Row by row:");
    for (int i = 0; i < size; i++) show_equation(page, lesson, tables, i, names);
}

static void json_tables(Page *page, const Lesson *lesson, const Table tables[FG_MASS + 1]) {
    for (int k = 0; k <= FG_MASS; k++) {
        const FgOperator op = operator_order[k];
        if (is_used(lesson, op))
            (op == FG_LOAD ? json_vector : json_matrix)(page, operator_words(lesson, op).key,
                                                        tables[op]);
    }
}

static void whole_tables(const System *system, Table tables[FG_MASS + 1]) {
    for (FgOperator op = FG_LOAD; op <= FG_MASS; op++) tables[op] = system->whole[op].table;
}

static const char *list_entries(Page *page, const char *letter, Table table, bool matrix) {
    const char **entries = NULL;
    int count = 0;
    for (int i = 0; i < table.rows; i++)
        for (int j = 0; j < table.columns; j++) {
            if (exact_is_zero(AT(table, i, j))) continue;
            const char *index = matrix ? text_of(&page->pool, "%s_{%d,%d}", letter, i + 1, j + 1)
                                       : text_of(&page->pool, "%s_{%d}", letter, i + 1);
            const char *text = page_prose(page, "$%e$ to $%m$", AT(table, i, j),
                                          write_markup(&page->notation, index));
            *APPEND(&page->pool, entries, count) = text;
        }
    const char *text = "";
    for (int i = 0; i < count; i++)
        text = page_prose(page, i ? "%p, %p" : "%p%p", text, entries[i]);
    return text;
}

/* What fluxes, convection and point loads add. */
static void show_additions(Page *page, const Lesson *lesson, const Discrete *discrete) {
    for (int i = 0; i < discrete->equation.count && page_is_read(page); i++) {
        const Integral *integral = &discrete->equation.integrals[i];
        if (is_over_all_cells(&integral->measure)) continue;
        const char *place = lesson->problem->places[integral->measure.place].label;
        for (int k = 0; k <= FG_MASS; k++) {
            const FgOperator op = operator_order[k];
            if (!integral->forms[op].count) continue;
            ring_allow(discrete->ring, STEP_WORK);
            const Table added =
                assemble_form(discrete, &integral->forms[op], &integral->measure).table;
            const char *letter = operator_words(lesson, op).letter;
            if (count_nonzero(added) > MOST_ADDED)
                page_say(page, "The term at %s adds to %d entries of $%s$.", place,
                         count_nonzero(added), letter);
            else if (count_nonzero(added))
                page_say(page, "The term at %s adds %p.", place,
                         list_entries(page, letter, added, op != FG_LOAD));
        }
    }
}

void explain_system(Page *page, Lesson *lesson) {
    const System *system = lesson_system(lesson);
    const Discrete *discrete = &system->discrete;
    const int size = discrete->unknown_count;
    const char **names = written_unknowns(page, discrete, size, NULL);
    page_say(page,
             "Each cell adds its tables to the rows and columns of its own unknowns; where cells "
             "share a node, their entries add up.");
    show_additions(page, lesson, discrete);
    page_say(page, "The result is $%m$, for the unknowns %p%s.", system_equation(page, lesson),
             list_formulas(page, size, names),
             discrete->symbolic || !lesson->problem->parameter_count
                 ? ""
                 : ". It is given at the defaults, being too long in symbols");
    Table tables[FG_MASS + 1];
    whole_tables(system, tables);
    show_system(page, lesson, system, false, names);
    for (int k = 0; k <= FG_MASS; k++)
        note_missing(page, operator_words(lesson, operator_order[k]).noun,
                     system->whole[operator_order[k]]);
    json_open_object(page, "system");
    if (discrete->symbolic) {
        json_open_object(page, "symbolic");
        json_tables(page, lesson, tables);
        json_close_object(page);
    }
    whole_tables(&lesson->numeric, tables);
    json_tables(page, lesson, tables);
    json_close_object(page);
}

static void list_known(Page *page, const System *system) {
    const Discrete *discrete = &system->discrete;
    const char **names = written_unknowns(page, discrete, discrete->unknown_count, NULL);
    const char **copies = NULL, **held = NULL;
    int copy_count = 0, held_count = 0;
    for (int i = 0; i < discrete->unknown_count; i++)
        if (system->original[i] != i)
            *APPEND(&page->pool, copies, copy_count) =
                page_math(page, "%m = %m", names[i], names[system->original[i]]);
        else if (system->holder[i] >= 0)
            *APPEND(&page->pool, held, held_count) = page_math(
                page, "%m = %e", names[i], system->held.entries ? system->held.entries[i] : NULL);
    if (copy_count)
        page_say(page, "Periodic copies: %p. Their rows and columns are added to the originals'.",
                 list_formulas(page, copy_count, copies));
    if (held_count)
        page_say(page, "Known: %p. Their rows are set aside%s.",
                 list_formulas(page, held_count, held),
                 table_is_zero(system->held) ? ", and their columns drop out"
                                             : ", and their columns, times those values, move to "
                                               "the right side");
}

void explain_conditions(Page *page, Lesson *lesson) {
    System *system = lesson_system(lesson);
    system_constrain(system);
    system_constrain(&lesson->numeric);
    const Discrete *discrete = &system->discrete;
    const char **names = written_unknowns(page, discrete, system->free_count, system->free);
    list_known(page, system);
    if (system->free_count == discrete->unknown_count) {
        page_say(page, "Nothing is fixed, so the system stays as it is.");
    } else if (system->free_count == 0) {
        page_say(page, "Every unknown is fixed, so no equation remains.");
    } else {
        page_say(page, "For %p there remains:", list_formulas(page, system->free_count, names));
        show_system(page, lesson, system, true, names);
        if (system_obstacle(system)) page_say(page, "Tables without an exact form are left out.");
    }
    json_open_object(page, "reduced");
    json_texts(page, "unknowns", system->free_count, names);
    json_tables(page, lesson, lesson->numeric.reduced);
    if (discrete->symbolic) {
        json_open_object(page, "symbolic");
        json_tables(page, lesson, system->reduced);
        json_close_object(page);
    }
    json_close_object(page);
}
