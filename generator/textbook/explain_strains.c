/* B and D on the mesh's own cells, by Gauss's rule where the solver takes it; and the stresses. */
#include "textbook/explain.h"
#include "textbook/working.h"

enum { MOST_CELLS = 6, MOST_BY_RULE = 2, MOST_COLUMNS = 24 };

static Expr settled(Expr e, void *system) { return system_settle(system, e); }

static Strains law_of(const System *system, const Integral *integral) {
    const Integral *general = system->general->integrals + (integral - system->equation.integrals);
    return strains_with(system->pool, strains_of(system->problem, &general->forms[FG_STIFFNESS]),
                        settled, system);
}

static bool is_stiffness(const Integral *integral) {
    return is_over_all_cells(&integral->measure) && integral->forms[FG_STIFFNESS].count;
}

static bool takes_rule(const Cell *cell, const Integral *integral) {
    const Form *form = &integral->forms[FG_STIFFNESS];
    ring_allow(cell->ring, STEP_WORK / 10);
    return is_rational_on_cell(cell, form) &&
           (integral->measure.degree >= 0 ||
            cell_integral(cell, form, &integral->measure).obstacle);
}

static int32_t cells_looked_at(const Lesson *lesson) {
    const bool fits = lesson->cell_unknowns <= MOST_COLUMNS && !lesson->nonlinear;
    return !fits ? 0 : lesson->small ? (int32_t)lesson->cell_count : 1;
}

bool has_strains(const Lesson *lesson) {
    const System *system = &lesson->numeric;
    if (lesson->problem->dimension < lesson->problem->space_dimension) return false;
    for (int i = 0; i < system->equation.count && cells_looked_at(lesson); i++) {
        const Integral *integral = &system->equation.integrals[i];
        if (!is_stiffness(integral)) continue;
        if (lesson->problem->dimension > 1 && law_of(system, integral).names) return true;
        for (int32_t index = 0; index < (lesson->even ? 1 : cells_looked_at(lesson)); index++) {
            const Cell cell = system_cell(system, index);
            if (takes_rule(&cell, integral)) return true;
        }
    }
    return false;
}

static void show_by_rule(Page *page, const System *system, const Cell *cell,
                         const Integral *integral, const Strains *law) {
    const Rule rule = system_rule(system, cell, integral, FG_STIFFNESS);
    page_say(page, "Cell %d%s:", cell->number,
             system->problem->parameter_count ? ", at the defaults" : "");
    show_rule(page, law, cell, rule, NULL);
    ring_allow(cell->ring, STEP_WORK);
    const Table sum = cell_sum(cell, &integral->forms[FG_STIFFNESS], rule);
    if (sum.entries) page_say(page, "The sum:");
    if (rule.rounded) {
        display_rounded(page, "K_e", sum, TABLE_DIGITS);
        json_rounded(page, "matrix", sum, true);
    } else {
        display_table(page, "K_e", sum, DISPLAY_DECIMALS);
        json_matrix(page, "matrix", sum);
    }
}

static void show_B(Page *page, const Cell *cell, const Strains *law) {
    Algebra *algebra = cell->problem->algebra;
    const Geometry *geometry = &cell->geometry;
    if (geometry->curved || cell->obstacle) return;
    ring_allow(cell->ring, STEP_WORK / 10);
    const Table B = strains_B(law, cell, cell_reference_point(cell, coordinates(algebra, EXPR_X)));
    const Expr size =
        expr_div(geometry->measure, expr_integer(algebra, fg_inverse_volume(geometry->shape)));
    if (B.entries)
        page_say(page, "Cell %d has the %s $%e$, and", cell->number,
                 (const char *[]){"length", "area", "volume"}[geometry->dimension - 1],
                 exact_of(cell->ring, size));
    display_table(page, "B", B, 0);
    json_matrix(page, "B", B);
}

static void show_integral(Page *page, Lesson *lesson, int index) {
    const System *general = &lesson->symbolic, *system = &lesson->numeric;
    const Integral *integral = &system->equation.integrals[index];
    const Strains law = law_of(system, integral);
    const Strains in_symbols = law_of(general, &general->equation.integrals[index]);
    Cell any = system_cell(general, 0);
    any.data = NULL;
    json_open_object(page, NULL);
    show_law(page, &in_symbols, &any, "K_e");
    json_open_list(page, "cells", false);
    int shown = 0, by_rule = 0;
    for (int32_t i = 0; i < cells_looked_at(lesson) && by_rule < MOST_BY_RULE; i++) {
        ring_allow(system->ring, STEP_WORK / 10);
        const Cell cell = system_cell(system, i);
        const bool summed = takes_rule(&cell, integral);
        if (!summed && shown >= MOST_CELLS) continue;
        json_open_object(page, NULL);
        json_integer(page, "cell", cell.number);
        if (summed) {
            show_by_rule(page, system, &cell, integral, &law);
        } else {
            const Cell own = system_cell(general, i);
            show_B(page, &own, &in_symbols);
        }
        json_close(page);
        shown++;
        by_rule += summed;
    }
    json_close(page);
    json_close(page);
    if (shown < lesson->cell_count) page_say(page, "The other cells go alike.");
}

void explain_strains(Page *page, Lesson *lesson) {
    if (!cells_looked_at(lesson) || lesson->problem->dimension < lesson->problem->space_dimension) {
        page_note(page,
                  lesson->cell_unknowns > MOST_COLUMNS
                      ? "A cell has too many unknowns for B to be shown."
                      : "For a member, femgen matrix truss and femgen matrix frame give B and D.");
        return;
    }
    json_open_list(page, "strains", false);
    for (int i = 0; i < lesson->equation.count; i++)
        if (is_stiffness(&lesson->numeric.equation.integrals[i])) show_integral(page, lesson, i);
    json_close(page);
}

void show_cell_stresses(Page *page, Lesson *lesson) {
    const System *system = &lesson->numeric;
    const Integral *integral = system->equation.integrals;
    while (integral < system->equation.integrals + system->equation.count &&
           !is_stiffness(integral))
        integral++;
    if (integral == system->equation.integrals + system->equation.count ||
        lesson->problem->dimension == 1 || !cells_looked_at(lesson))
        return;
    const Strains law = law_of(system, integral);
    if (!law.names || !law.gives_stress) return;
    json_open_list(page, "stresses", false);
    for (int32_t index = 0; index < FLINT_MIN(lesson->cell_count, MOST_CELLS); index++) {
        const Cell cell = system_cell(system, index);
        const int size = local_size(lesson->problem, cell.geometry.shape);
        const Table u = table_pick(system->solution, size, cell.unknowns, 1, NULL);
        page_say(page, "At the centre of cell %d, from its nodal values $u$%s:", cell.number,
                 lesson->problem->parameter_count ? " at the defaults" : "");
        json_open_object(page, NULL);
        json_integer(page, "cell", cell.number);
        show_stresses(page, &law, &cell, u, false);
        json_close(page);
    }
    json_close(page);
}
