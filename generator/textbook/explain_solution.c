/* The solution, and what follows from it. */
#include "textbook/explain.h"
#include "textbook/results.h"

#include <string.h>

enum { LONGEST_SYMBOLIC = 90, LONGEST_LISTED = 160, MOST_LISTED = 30, MOST_PIECES = 6 };

const System *solved_in_symbols(Lesson *lesson) {
    if (!lesson->numeric.solution.entries || lesson_system(lesson) != &lesson->symbolic)
        return NULL;
    system_solve(&lesson->symbolic);
    const Table solution = lesson->symbolic.solution;
    return solution.entries && table_largest_size(solution) <= LONGEST_SYMBOLIC ? &lesson->symbolic
                                                                                : NULL;
}

bool has_solution(Page *page, Lesson *lesson) {
    System *system = &lesson->numeric;
    system_solve(system);
    if (system->solution.entries) return true;
    if (system->undetermined >= 0)
        page_note(page, "The system is singular, so there is no one solution: nothing holds $%s$.",
                  system->discrete.unknowns[system->undetermined].name);
    else if (system_obstacle(system))
        page_note(page,
                  "There is no exact solution to show, since %s. femgen run finds it in "
                  "floating point.",
                  system_obstacle(system));
    else
        page_note(page, "The solution is left out: it is too much work in exact arithmetic. femgen "
                        "run finds it in floating point.");
    return false;
}

static bool is_whole(Exact a) {
    return exact_rational(a) && fmpz_is_one(fmpq_denref(exact_rational(a)));
}

void show_value(Page *page, const Lesson *lesson, const char *name, Exact symbolic, Exact numeric) {
    Ring *ring = lesson->numeric.discrete.ring;
    const bool general = symbolic && !exact_is_constant(symbolic) && exact_size(symbolic) < 300;
    const char *text = general ? page_math(page, "%m = %e", name, symbolic) : name;
    const bool exact = exact_size(numeric) <= 2 * LONGEST_IN_TABLE;
    if (exact)
        text = page_math(page, general ? "%m → %m" : "%m = %m", text,
                         write_exact(&page->notation, numeric));
    const Exact billionths = exact_mul(numeric, exact_integer(ring, 1000000000));
    const bool ends = is_whole(billionths) && exact_size(billionths) <= 10;
    if (!is_whole(numeric) || !exact)
        text = page_math(page, ends ? "%m = %m" : "%m ≈ %m", text, page_decimal(page, numeric));
    page_formula(page, "%m", text);
}

const char *in_words(Page *page, const char *name) {
    return text_of(&page->pool, is_tex(page->notation.syntax) ? "\\text{%s}" : "%s",
                   page_prose(page, "%s", name));
}

static void show_nodal_values(Page *page, const Lesson *lesson, const System *general) {
    const System *system = &lesson->numeric;
    const Discrete *discrete = &system->discrete;
    const bool placed = !discrete->mesh->network;
    const bool exact = table_largest_size(system->solution) <= LONGEST_IN_TABLE;
    const bool symbols = general && table_contains(general->solution) & HAS(EXPR_PARAMETER);
    const bool beside = symbols && table_largest_size(general->solution) <= LONGEST_IN_TABLE;
    const char **names = written_unknowns(page, discrete, discrete->unknown_count, NULL);
    for (int i = 0; symbols && !beside && i < discrete->unknown_count; i++)
        if (system->holder[i] < 0)
            page_formula(page, "%m = %e", names[i], general->solution.entries[i]);
    if (lesson->problem->parameter_count && !beside)
        page_say(page,
                 general ? "At the defaults:" : "In symbols it is too long. At the defaults:");
    const bool listed = !exact && table_largest_size(system->solution) <= LONGEST_LISTED &&
                        system->free_count <= MOST_LISTED;
    for (int i = 0; listed && i < discrete->unknown_count; i++)
        if (system->holder[i] < 0)
            page_formula(page, "%m = %m", names[i],
                         write_exact(&page->notation, system->solution.entries[i]));
    if (!exact && !listed)
        page_say(page,
                 "The exact values are too long for a table; --format json has them. Rounded:");
    const int columns = 2 + placed + beside + exact;
    const char **cells = NEW(&page->pool, const char *, columns *(discrete->unknown_count + 1));
    const char **cell = cells;
    *cell++ = "unknown";
    if (placed) *cell++ = "at";
    if (beside) *cell++ = "in symbols";
    if (exact) *cell++ = beside ? "at the defaults" : "value";
    *cell++ = "rounded";
    for (int i = 0; i < discrete->unknown_count; i++) {
        Exact x[3];
        const Discrete *where = beside ? &general->discrete : discrete;
        discrete_position(where, &where->unknowns[i], x);
        *cell++ = page_prose(page, "$%m$", names[i]);
        if (placed)
            *cell++ = page_prose(page, "$%m$",
                                 display_point(page, discrete->problem->space_dimension, x));
        if (beside) *cell++ = page_prose(page, "$%e$", general->solution.entries[i]);
        if (exact) *cell++ = page_prose(page, "$%e$", system->solution.entries[i]);
        *cell++ = page_prose(page, "$%m$", page_decimal(page, system->solution.entries[i]));
    }
    page_grid(page, discrete->unknown_count + 1, columns, cells);
}

/* Only with a polynomial, which can be had at every node and compared exactly. */
static void compare_with_known(Page *page, const System *system) {
    const Discrete *discrete = &system->discrete;
    const Problem *problem = discrete->problem;
    bool same = problem->exact != NULL;
    ring_allow(discrete->ring, STEP_WORK);
    for (int i = 0; i < discrete->unknown_count && same; i++) {
        const Unknown *unknown = &discrete->unknowns[i];
        Expr known = problem->exact[unknown->component];
        if (!known || degree_in(known, HAS(EXPR_X)) < 0) return;
        if (unknown->derivative) known = expr_along(known, 0);
        known = discrete_at_site(discrete, unknown->field, unknown->site, known);
        same = exact_equal(exact_of(discrete->ring, known), system->solution.entries[i]);
    }
    if (same) page_say(page, "At every node this equals the known solution that the spec gives.");
}

static void show_pieces(Page *page, const System *system) {
    const Discrete *discrete = &system->discrete;
    const Problem *problem = discrete->problem;
    const int32_t count = discrete->mesh->blocks[0].count;
    if (problem->space_dimension > 1 || discrete->mesh->network || problem->component_count > 1 ||
        count > MOST_PIECES)
        return;
    const Expr u = expr_jet(problem->algebra, EXPR_UNKNOWN, (FgJet){0});
    const Expr x = expr_atom(problem->algebra, EXPR_X, 0), zero = expr_integer(problem->algebra, 0);
    Exact pieces[MOST_PIECES] = {0}, ends[MOST_PIECES][2] = {{0}};
    bool same = true;
    for (int32_t i = 0; i < count; i++) {
        const Cell cell = discrete_cell(discrete, 0, i);
        const Expr piece = result_on_cell(system, 0, i, &cell, u);
        Expr xi[3];
        cell_reference_point(&cell, (Expr[]){x, zero, zero}, xi);
        pieces[i] = piece ? exact_of(discrete->ring, cell_at(&cell, piece, xi)) : NULL;
        if (!pieces[i] || exact_size(pieces[i]) > LONGEST_SYMBOLIC) return;
        for (int v = 0; v < 2; v++) ends[i][v] = exact_of(discrete->ring, cell.vertices[v][0]);
        same &= exact_equal(pieces[i], pieces[0]);
    }
    page_say(page, same ? "Between the nodes:" : "Between the nodes, cell by cell:");
    for (int32_t i = 0; i < (same ? 1 : count); i++)
        page_formula(page,
                     same                            ? "%s = %f"
                     : is_tex(page->notation.syntax) ? "%s = %f \\qquad (%e ≤ x ≤ %e)"
                                                     : "%s = %f     (%e ≤ x ≤ %e)",
                     problem->fields[0].name, pieces[i], ends[i][0], ends[i][1]);
}

void explain_solution(Page *page, Lesson *lesson) {
    if (!has_solution(page, lesson)) return;
    const System *system = &lesson->numeric, *general = solved_in_symbols(lesson);
    json_vector(page, "solution", system->solution);
    if (general) json_vector(page, "symbolic_solution", general->solution);
    if (system->mean_zero_field >= 0)
        page_note(page, "The equations leave a constant in $%s$ open; its mean is set to zero.",
                  lesson->problem->fields[system->mean_zero_field].name);
    if (!page_is_read(page)) return;
    ring_allow(lesson->symbolic.discrete.ring, STEP_WORK);
    show_nodal_values(page, lesson, general);
    compare_with_known(page, general ? general : system);
    show_pieces(page, general ? general : system);
}

static void say_arrow(Page *page, const System *general) {
    if (general) page_say(page, "An arrow leads to the value at the defaults.");
}

void explain_reactions(Page *page, Lesson *lesson) {
    if (!has_solution(page, lesson)) return;
    const System *general = solved_in_symbols(lesson);
    Reaction *numeric, *symbolic = NULL;
    const int count = system_reactions(&lesson->numeric, &numeric);
    if (general && system_reactions(general, &symbolic) != count) symbolic = NULL;
    page_say(page,
             "The rows that were set aside give $K~u - f$: what must be supplied at the fixed "
             "nodes to hold them. Summed over each place:");
    json_open_object(page, "reactions");
    for (int i = 0; i < count; i++) {
        const Field *field = &lesson->problem->fields[numeric[i].field];
        for (int c = 0; c < field->components; c++) {
            const char *name = field->rank
                                   ? text_of(&page->pool, "%s, %c", numeric[i].name, 'x' + c)
                                   : numeric[i].name;
            show_value(page, lesson, in_words(page, name),
                       symbolic ? symbolic[i].sums.entries[c] : NULL, numeric[i].sums.entries[c]);
        }
        if (field->rank)
            json_vector(page, numeric[i].name, table_checked(numeric[i].sums));
        else
            json_exact(page, numeric[i].name, numeric[i].sums.entries[0]);
    }
    json_close_object(page);
    say_arrow(page, general);
}

static void energies_of(const System *system, Exact energies[2]) {
    if (!system) return;
    Ring *ring = system->discrete.ring;
    ring_allow(ring, STEP_WORK);
    const Table turned = table_transpose(system->solution);
    const Table work = table_mul(turned, system->whole[FG_LOAD].table);
    const Table held = table_mul(turned, system->residual);
    if (!work.entries || !held.entries) return;
    energies[0] = exact_div(exact_add(work.entries[0], held.entries[0]), exact_integer(ring, 2));
    energies[1] = exact_sub(energies[0], work.entries[0]);
}

void explain_energy(Page *page, Lesson *lesson) {
    if (!lesson->equation.symmetric) {
        page_note(page, "The matrix is not symmetric, so the problem has no energy.");
        return;
    }
    if (!has_solution(page, lesson)) return;
    Exact numeric[2] = {0}, symbolic[2] = {0};
    energies_of(&lesson->numeric, numeric);
    energies_of(solved_in_symbols(lesson), symbolic);
    if (!numeric[1]) {
        note_missing(page, "energy", (Outcome){0});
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
    json_close_object(page);
}
