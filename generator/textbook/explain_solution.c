/* The solution, and what follows from it. */
#include "textbook/explain.h"
#include "textbook/results.h"

#include <string.h>

enum { LONGEST_SYMBOLIC = 130, LONGEST_IN_TABLE = 44, MOST_CELLS_SHOWN = 40, MOST_PIECES = 6 };

/* The system in symbols, if it has a solution that is short enough to read. */
static const System *in_symbols(Lesson *lesson) {
    if (!lesson->numeric.solution.entries || lesson_system(lesson) != &lesson->symbolic)
        return NULL;
    system_solve(&lesson->symbolic);
    const Table solution = lesson->symbolic.solution;
    return solution.entries && table_largest_size(solution) <= LONGEST_SYMBOLIC ? &lesson->symbolic
                                                                                : NULL;
}

static bool has_solution(Page *page, Lesson *lesson) {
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

/* "name = in symbols = at the defaults ≈ decimal", without what would repeat. */
static void show_value(Page *page, const char *name, Exact symbolic, Exact numeric) {
    const bool general = symbolic && !exact_is_constant(symbolic) && exact_size(symbolic) < 300;
    const char *text = general ? page_math(page, "%m = %e", name, symbolic) : name;
    const bool exact = exact_size(numeric) <= 2 * LONGEST_IN_TABLE;
    if (exact)
        text = page_math(page, general ? "%m → %m" : "%m = %m", text,
                         write_exact(&page->notation, numeric));
    if (!is_whole(numeric) || !exact)
        text = page_math(page, "%m ≈ %m", text, page_decimal(page, numeric));
    page_formula(page, "%m", text);
}

static const char *in_words(Page *page, const char *name) {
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
    if (!exact)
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
    Exact pieces[MOST_PIECES], ends[MOST_PIECES][2];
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
    const System *system = &lesson->numeric, *general = in_symbols(lesson);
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
    const System *general = in_symbols(lesson);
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
            show_value(page, in_words(page, name), symbolic ? symbolic[i].sums.entries[c] : NULL,
                       numeric[i].sums.entries[c]);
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
    energies_of(in_symbols(lesson), symbolic);
    if (!numeric[1]) {
        note_missing(page, "energy", (Outcome){0});
        return;
    }
    page_say(page, "The matrix is symmetric. The stored energy is $U = u^T~K~u/2$. Among all nodal "
                   "values that meet the conditions, the solution makes the potential $Π = U - "
                   "f^T~u$ stationary, and least if $K$ is positive definite.");
    show_value(page, "U", symbolic[0], numeric[0]);
    show_value(page, page_math(page, "Π"), symbolic[1], numeric[1]);
    json_open_object(page, "energy");
    json_exact(page, "stored", numeric[0]);
    json_exact(page, "potential", numeric[1]);
    json_close_object(page);
}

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
    const System *general = in_symbols(lesson);
    const Table numeric = derived_table(&lesson->numeric, named);
    if (!numeric.entries) return;
    const int ends = numeric.columns / named->count;
    int *kept = NEW(&page->pool, int, numeric.columns), count = 0;
    const char **cells = NEW(&page->pool, const char *, (numeric.rows + 1) * (numeric.columns + 1));
    Table table = general && page_is_read(page) ? derived_table(general, named) : numeric;
    if (!table.entries || table_largest_size(table) > LONGEST_IN_TABLE) table = numeric;
    cells[0] = "cell";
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
    const System *general = in_symbols(lesson);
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
            show_value(page, in_words(page, name),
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
