/* The solution, and what follows from it. */
#include "model/results.h"
#include "textbook/explain.h"
#include "textbook/results.h"

enum { LONGEST_SYMBOLIC = 90, LONGEST_LISTED = 160, MOST_LISTED = 30, MOST_PIECES = 6 };

const System *solved_in_symbols(Lesson *lesson) {
    if (!lesson->numeric.solution.entries || lesson_system(lesson) != &lesson->symbolic)
        return NULL;
    system_solve(&lesson->symbolic);
    const Table solution = lesson->symbolic.solution;
    return solution.entries && table_largest_size(solution) <= LONGEST_SYMBOLIC ? &lesson->symbolic
                                                                                : NULL;
}

void show_value(Page *page, const Lesson *lesson, const char *name, Exact symbolic, Exact numeric) {
    Ring *ring = lesson->numeric.ring;
    const bool general = symbolic && !exact_is_constant(symbolic) && exact_size(symbolic) < 300;
    const char *text = general ? page_math(page, "%m = %e", name, symbolic) : name;
    const bool exact = exact_size(numeric) <= 2 * LONGEST_IN_TABLE;
    if (exact)
        text = page_math(page, general ? "%m → %m" : "%m = %m", text,
                         write_exact(&page->notation, numeric));
    const Exact billionths = exact_mul(numeric, exact_integer(ring, 1000000000));
    const bool ends = exact_is_whole(billionths) && exact_size(billionths) <= 10;
    if (!exact_is_whole(numeric) || !exact)
        text = page_math(page, ends ? "%m = %m" : "%m ≈ %m", text,
                         page_rounded(page, numeric, SHOWN_DIGITS));
    page_formula(page, "%m", text);
}

static void show_nodal_values(Page *page, const Lesson *lesson, const System *general) {
    const System *system = &lesson->numeric;
    const bool placed = !system->mesh->network;
    const bool exact = table_largest_size(system->solution) <= LONGEST_IN_TABLE;
    const bool symbols = general && table_contains(general->solution) & HAS(EXPR_PARAMETER);
    const bool beside = symbols && table_largest_size(general->solution) <= LONGEST_IN_TABLE;
    const char **names = written_unknowns(page, system).items;
    for (int i = 0; symbols && !beside && i < system->unknown_count; i++)
        if (system->column[i] >= 0)
            page_formula(page, "%m = %e", names[i], general->solution.entries[i]);
    if (lesson->problem->parameter_count && !beside)
        page_say(page,
                 general ? "At the defaults:" : "In symbols it is too long. At the defaults:");
    const bool listed = !exact && table_largest_size(system->solution) <= LONGEST_LISTED &&
                        system->free_count <= MOST_LISTED;
    for (int i = 0; listed && i < system->unknown_count; i++)
        if (system->column[i] >= 0)
            page_formula(page, "%m = %m", names[i],
                         write_exact(&page->notation, system->solution.entries[i]));
    if (!exact && !listed)
        page_say(page,
                 "The exact values are too long for a table; --format json has them. Rounded:");
    Texts cells = {0};
    page_add_prose(page, &cells, "unknown");
    if (placed) page_add_prose(page, &cells, "at");
    if (beside) page_add_prose(page, &cells, "in symbols");
    if (exact) page_add_prose(page, &cells, beside ? "at the defaults" : "value");
    page_add_prose(page, &cells, "rounded");
    for (int i = 0; i < system->unknown_count; i++) {
        const Table x = system_position(beside ? general : system, &system->unknowns[i]);
        page_add_prose(page, &cells, "$%m$", names[i]);
        if (placed) page_add_prose(page, &cells, "$%m$", display_point(page, x));
        if (beside) page_add_prose(page, &cells, "$%e$", general->solution.entries[i]);
        if (exact) page_add_prose(page, &cells, "$%e$", system->solution.entries[i]);
        page_add_prose(page, &cells, "$%m$",
                       page_rounded(page, system->solution.entries[i], SHOWN_DIGITS));
    }
    page_grid(page, 2 + placed + beside + exact, cells);
}

/* Only with a polynomial, which can be had at every node and compared exactly. */
static void compare_with_known(Page *page, const System *system) {
    const Problem *problem = system->problem;
    bool same = problem->exact != NULL;
    ring_allow(system->ring, STEP_WORK);
    for (int i = 0; i < system->unknown_count && same; i++) {
        const Unknown *unknown = &system->unknowns[i];
        Expr known = problem->exact[unknown->component];
        if (!known || degree_in(known, HAS(EXPR_X)) < 0) return;
        if (unknown->derivative) known = expr_along(known, 0);
        same = exact_equal(system_at_site(system, unknown->field, unknown->site, known),
                           system->solution.entries[i]);
    }
    if (same) page_say(page, "At every node this equals the known solution that the spec gives.");
}

static void show_pieces(Page *page, const System *system) {
    const Problem *problem = system->problem;
    const int32_t count = system->mesh->blocks[0].count;
    if (problem->space_dimension > 1 || system->mesh->network || problem->component_count > 1 ||
        count > MOST_PIECES)
        return;
    const Expr u = expr_jet(problem->algebra, EXPR_UNKNOWN, (FgJet){0});
    Exact pieces[MOST_PIECES] = {0};
    bool same = true;
    for (int32_t i = 0; i < count; i++) {
        const Cell cell = system_cell(system, i);
        if (cell.geometry.curved) return;
        const Expr piece = result_on_cell(system, &cell, u);
        const Point xi = cell_reference_point(&cell, coordinates(problem->algebra, EXPR_X));
        pieces[i] = piece ? exact_of(system->ring, cell_at(&cell, piece, xi)) : NULL;
        if (!pieces[i] || exact_size(pieces[i]) > LONGEST_SYMBOLIC) return;
        same &= exact_equal(pieces[i], pieces[0]);
    }
    page_say(page, same ? "Between the nodes:" : "Between the nodes, cell by cell:");
    const char *pattern = page->tex ? "%s = %f \\qquad (%e ≤ x ≤ %e)" : "%s = %f     (%e ≤ x ≤ %e)";
    for (int32_t i = 0; i < (same ? 1 : count); i++) {
        const Cell cell = system_cell(system, i);
        const Exact *ends = cell_vertices(&cell).entries;
        page_formula(page, same ? "%s = %f" : pattern, problem->fields[0].name, pieces[i], ends[0],
                     ends[1]);
    }
}

void explain_solution(Page *page, Lesson *lesson) {
    const System *system = &lesson->numeric, *general = solved_in_symbols(lesson);
    json_vector(page, "solution", system->solution);
    if (general) json_vector(page, "symbolic_solution", general->solution);
    for (const FgFloating *f = lesson->trial.model.constraints.floating; f; f = f->next)
        page_note(page, "The equations leave a constant in $%s$ open; its mean is set to zero.",
                  lesson->problem->fields[f->field].name);
    if (system->leaks || (general && general->leaks))
        page_note(page,
                  "Where the right sides of its equations do not add up to zero, as with a net "
                  "inflow, their sum is taken from them in equal parts, as in the solver.");
    if (page->json) return;
    ring_allow(lesson->ring, STEP_WORK);
    show_nodal_values(page, lesson, general);
    compare_with_known(page, general ? general : system);
    show_pieces(page, general ? general : system);
}

void explain_reactions(Page *page, Lesson *lesson) {
    const System *general = solved_in_symbols(lesson);
    FgNamedValues all;
    if (!fg_model_reactions(&page->pool, &lesson->trial.model, &all)) stop_with(&page->error);
    page_say(page,
             "The rows that were set aside give $K~u - f$: what must be supplied at the fixed "
             "nodes to hold them. Summed over each place:");
    json_open_object(page, "reactions");
    for (int i = 0; i < all.count; i++) {
        const FgNamedValue *own = &all.items[i];
        const Table numeric = system_reaction(&lesson->numeric, i, own->count);
        const Exact *symbolic = general ? system_reaction(general, i, own->count).entries : NULL;
        for (int c = 0; c < own->count; c++) {
            const char *name =
                text_of(&page->pool, own->list ? "%s, %c" : "%s", own->name, 'x' + c);
            show_value(page, lesson, in_words(page, name), symbolic ? symbolic[c] : NULL,
                       numeric.entries[c]);
        }
        json_value(page, own->name, own->list, table_checked(numeric));
    }
    json_close(page);
    if (general) page_say(page, "An arrow leads to the value at the defaults.");
}

static void energies_of(const System *system, Exact energies[2]) {
    if (!system) return;
    Ring *ring = system->ring;
    ring_allow(ring, STEP_WORK);
    const Table turned = table_transpose(system->solution);
    const Table work = table_mul(turned, system->whole[FG_LOAD]);
    const Table reacted = table_mul(turned, system->residual);
    if (!work.entries || !reacted.entries) return;
    energies[0] = exact_div(exact_add(work.entries[0], reacted.entries[0]), exact_integer(ring, 2));
    energies[1] = exact_sub(energies[0], work.entries[0]);
}

void explain_energy(Page *page, Lesson *lesson) {
    if (!lesson->equation.symmetric) {
        page_note(page, "The matrix is not symmetric, so the problem has no energy.");
        return;
    }
    Exact numeric[2] = {0}, symbolic[2] = {0};
    energies_of(&lesson->numeric, numeric);
    energies_of(solved_in_symbols(lesson), symbolic);
    if (!numeric[1]) {
        note_missing(page, "energy", (Table){0});
        return;
    }
    page_say(page, "The matrix is symmetric. The stored energy is $U = u^T~K~u/2$. Among all nodal "
                   "values that meet the conditions, the solution makes the potential $Π = U - "
                   "f^T~u$ stationary, and least if $K$ is positive definite.");
    show_value(page, lesson, "U", symbolic[0], numeric[0]);
    show_value(page, lesson, page_math(page, "Π"), symbolic[1], numeric[1]);
    json_open_object(page, "energy");
    json_exact(page, "stored", numeric[0]);
    json_exact(page, "potential", numeric[1]);
    json_close(page);
}
