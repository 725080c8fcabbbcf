/* The assembled system, before and after its conditions. */
#include "textbook/explain.h"

enum { MOST_COLUMNS = 18, MOST_EQUATIONS = 40, MOST_ADDED = 24, MOST_TERMS_SHOWN = 700 };

static bool is_used(const Lesson *lesson, FgOperator op) {
    if (op == FG_LOAD) return lesson->problem->analysis != FG_MODES;
    return op == FG_STIFFNESS || term_kinds(&lesson->equation, op, false);
}

static const char *system_equation(Page *page, const Lesson *lesson) {
    Texts terms = {0};
    for (FgOperator op = FG_MASS; op > FG_LOAD; op--)
        if (is_used(lesson, op))
            page_add_math(page, &terms, "%s~%m", operator_words(lesson, op).letter,
                          *with_rate(page, lesson, op, TEXT("u")).items);
    const char *left = texts_join(&page->pool, terms, " + ");
    return page_math(page, is_used(lesson, FG_LOAD) ? "%m = f" : "%m = 0", left);
}

/* A sum of tables in different symbols reads better than one table of sums. So does one with an
 * advection part, C, in a problem in time. */
static bool show_by_terms(Page *page, const Lesson *lesson, const System *system, bool reduced) {
    Table rest = reduced ? system->reduced[FG_STIFFNESS] : system->whole[FG_STIFFNESS];
    const Table whole = rest;
    if (!rest.entries || page->json) return false;
    ring_allow(system->ring, STEP_WORK);
    const bool sums = table_contains(table_scale(rest, exact_raise(display_factor(rest), -1))) &
                      HAS(EXPR_PARAMETER);
    if (!sums && lesson->problem->analysis != FG_TRANSIENT) return false;
    Table parts[TERM_KINDS + 1];
    Texts names = {0};
    for (int kind = TERM_KINDS - 1; kind >= 0; kind--) {
        if (!term_name(page, lesson, kind)) continue;
        const Table part = assemble_cells(system, FG_STIFFNESS, kind);
        parts[names.count] = reduced ? system_reduce(system, part, true) : part;
        rest = table_sub(rest, parts[names.count]);
        texts_add(&page->pool, &names, term_name(page, lesson, kind));
    }
    if (names.count == 0 || !rest.entries) return false;
    parts[names.count] = rest;
    if (!table_is_zero(rest)) texts_add(&page->pool, &names, "K_b");
    page_say(page, "Term by term, $%m = %m$%s:", reduced ? "K_r" : "K",
             texts_join(&page->pool, names, " + "),
             table_is_zero(rest) ? "" : ", where the last comes from the boundary");
    for (int i = 0; i < names.count; i++) display_table(page, names.items[i], parts[i], 0);
    if (!sums) display_table(page, reduced ? "K_r" : "K", whole, 0);
    return true;
}

/* As matrices while they fit a page, then row by row. */
static void show_system(Page *page, const Lesson *lesson, const System *system, bool reduced,
                        Texts names) {
    const int size = names.count;
    const Table *tables = reduced ? system->reduced : system->whole;
    for (FgOperator op = FG_MASS + 1; op-- > FG_LOAD && size <= MOST_COLUMNS;)
        if (is_used(lesson, op) &&
            !(op == FG_STIFFNESS && show_by_terms(page, lesson, system, reduced)))
            display_table(
                page, page_math(page, reduced ? "%s_r" : "%s", operator_words(lesson, op).letter),
                tables[op], 0);
    if (size <= MOST_COLUMNS) return;
    long terms = 0, longest = 0;
    for (FgOperator op = FG_STIFFNESS; op <= FG_MASS; op++) {
        if (!tables[op].entries) return;
        terms += table_nonzeros(tables[op]);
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

/* Those in symbols go under "symbolic". */
static void json_tables(Page *page, const Lesson *lesson, const System *system, bool reduced) {
    if (system->symbolic) json_open_object(page, "symbolic");
    for (FgOperator op = FG_MASS + 1; op-- > FG_LOAD;)
        if (is_used(lesson, op))
            json_operator(page, operator_words(lesson, op).key, op,
                          (reduced ? system->reduced : system->whole)[op]);
    if (system->symbolic) json_close(page);
}

static const char *list_entries(Page *page, const char *letter, Table table, bool matrix) {
    Texts entries = {0};
    for (int i = 0; i < table.rows; i++)
        for (int j = 0; j < table.columns; j++)
            if (!exact_is_zero(AT(table, i, j)))
                page_add_prose(page, &entries, "$%e$ to $%m$", AT(table, i, j),
                               write_markup(&page->notation,
                                            text_of(&page->pool, matrix ? "%s_{%d,%d}" : "%s_{%d}",
                                                    letter, i + 1, j + 1)));
    return texts_join(&page->pool, entries, ", ");
}

/* What fluxes, convection and point loads add. */
static void show_additions(Page *page, const Lesson *lesson, const System *system) {
    for (int i = 0; i < system->equation.count && !page->json; i++) {
        const Integral *integral = &system->equation.integrals[i];
        if (is_over_all_cells(&integral->measure)) continue;
        const char *place = lesson->problem->places[integral->measure.place].label;
        for (FgOperator op = FG_MASS + 1; op-- > FG_LOAD;) {
            if (!integral->forms[op].count) continue;
            ring_allow(system->ring, STEP_WORK);
            const Table added = assemble_integral(system, integral, op);
            const char *letter = operator_words(lesson, op).letter;
            if (table_nonzeros(added) > MOST_ADDED)
                page_say(page, "The term at %s adds to %d entries of $%s$.", place,
                         table_nonzeros(added), letter);
            else if (table_nonzeros(added))
                page_say(page, "The term at %s adds %p.", place,
                         list_entries(page, letter, added, op != FG_LOAD));
        }
    }
}

void explain_system(Page *page, Lesson *lesson) {
    const System *system = lesson_system(lesson);
    const Texts names = written_unknowns(page, system);
    page_say(page,
             "Each cell adds its tables to the rows and columns of its own unknowns; where cells "
             "share a node, their entries add up.");
    show_connectivity(page, lesson);
    show_assembly(page, lesson);
    show_additions(page, lesson, system);
    page_say(page, "The result is $%m$, for the unknowns %l%s.", system_equation(page, lesson),
             names,
             system->symbolic || !lesson->problem->parameter_count
                 ? ""
                 : ". It is given at the defaults, being too long in symbols");
    show_system(page, lesson, system, false, names);
    for (FgOperator op = FG_MASS + 1; op-- > FG_LOAD;)
        note_missing(page, operator_words(lesson, op).noun, system->whole[op]);
    json_open_object(page, "system");
    if (system->symbolic) json_tables(page, lesson, system, false);
    json_tables(page, lesson, &lesson->numeric, false);
    json_close(page);
}

static void list_known(Page *page, const System *system) {
    const Unknown *unknowns = system->unknowns;
    Texts copies = {0}, known = {0};
    for (int i = 0; i < system->unknown_count; i++)
        if (system->original[i] != i)
            page_add_math(page, &copies, "%s = %s", unknowns[i].name,
                          unknowns[system->original[i]].name);
        else if (system->column[i] < 0)
            page_add_math(page, &known, "%s = %e", unknowns[i].name,
                          system->fixed.entries ? system->fixed.entries[i] : NULL);
    if (copies.count)
        page_say(page, "Periodic copies: %l. Their rows and columns are added to the originals'.",
                 copies);
    if (known.count)
        page_say(page, "Known: %l. Their rows are set aside, and their columns%s.", known,
                 table_is_zero(system->fixed) ? " drop out"
                                              : ", times those values, move to the right side");
}

void explain_conditions(Page *page, Lesson *lesson) {
    System *system = lesson_system(lesson);
    const Texts names =
        texts_pick(page, written_unknowns(page, system), system->free_count, system->free);
    list_known(page, system);
    if (system->free_count == system->unknown_count) {
        page_say(page, "Nothing is fixed, so the system stays as it is.");
    } else if (system->free_count == 0) {
        page_say(page, "Every unknown is fixed, so no equation remains.");
    } else {
        page_say(page, "For %l there remains:", names);
        show_system(page, lesson, system, true, names);
        if (system_obstacle(system)) page_say(page, "Tables without an exact form are left out.");
    }
    json_open_object(page, "reduced");
    json_texts(page, "unknowns", names);
    json_tables(page, lesson, &lesson->numeric, true);
    if (system->symbolic) json_tables(page, lesson, system, true);
    json_close(page);
}
