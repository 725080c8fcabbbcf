/* The names and phrases that the sections of an explanation share. */
#include "textbook/explain.h"

enum { LONGEST_LIST = 30 };

const FgOperator operator_order[FG_MASS + 1] = {FG_MASS, FG_DAMPING, FG_STIFFNESS, FG_LOAD};

static bool is_pure_advection(const Equation *equation) {
    for (int kind = 0; kind < TERM_KINDS; kind++)
        if (has_terms(equation, FG_STIFFNESS, kind, false) != (kind == ADVECTION_TERMS))
            return false;
    return true;
}

OperatorWords operator_words(const Lesson *lesson, FgOperator op) {
    const bool first_order =
        lesson->problem->time_order < 2 || lesson->problem->analysis == FG_STEADY;
    if (op == FG_LOAD) return (OperatorWords){"f", "load", "load vector"};
    if (op == FG_STIFFNESS && first_order && is_pure_advection(&lesson->equation))
        return (OperatorWords){"C", "matrix", "advection matrix"};
    if (op == FG_STIFFNESS) return (OperatorWords){"K", "matrix", "stiffness matrix"};
    if (op == FG_DAMPING && !first_order) return (OperatorWords){"C", "damping", "damping matrix"};
    return (OperatorWords){"M", "mass", "mass matrix"};
}

const char *with_rate(Page *page, const Lesson *lesson, FgOperator op, const char *written) {
    const int rate = op == FG_MASS ? lesson->problem->time_order : op == FG_DAMPING;
    if (rate == 0) return written;
    if (!is_tex(page->notation.syntax))
        return text_of(&page->pool, rate == 1 ? "dt(%s)" : "dt(dt(%s))", written);
    if (written[1] && written[1] != '_' && written[1] != '\'')
        return text_of(&page->pool, rate == 1 ? "\\partial_t %s" : "\\partial_t^2 %s", written);
    return text_of(&page->pool, rate == 1 ? "\\dot %s" : "\\ddot %s", written);
}

const char **written_unknowns(Page *page, const Discrete *discrete, int count, const int *which) {
    const char **names = NEW(&page->pool, const char *, count);
    for (int i = 0; i < count; i++)
        names[i] = write_name(&page->notation, discrete->unknowns[which ? which[i] : i].name);
    return names;
}

const char **written_cell_unknowns(Page *page, const Problem *problem, FgShape shape) {
    const char **names = NEW(&page->pool, const char *, local_size(problem, shape));
    for (int c = 0; c < problem->component_count; c++) {
        const Element *element = field_of(problem, c)->elements[shape];
        for (int dof = 0; dof < element->dof_count; dof++) {
            int node = 0;
            for (int other = 0; other <= value_dof(element, dof); other++)
                node += value_dof(element, other) == other;
            names[local_index(problem, shape, c, dof)] =
                write_name(&page->notation, unknown_name(&page->pool, problem, c,
                                                         element->dofs[dof].derivative, node));
        }
    }
    return names;
}

const char *list_formulas(Page *page, int count, const char *const *formulas) {
    const char *text = "";
    for (int i = 0; i < count; i++) {
        if (count > LONGEST_LIST && i == LONGEST_LIST / 3) {
            text = page_prose(page, "%p, ...", text);
            i = count - 2;
        }
        text = page_prose(page, "%p%s$%m$", text, i ? ", " : "", formulas[i]);
    }
    return text;
}

void show_equation(Page *page, const Lesson *lesson, const Table tables[FG_MASS + 1], int row,
                   const char *const *unknowns) {
    if (!page_is_read(page)) return;
    const char *left = "";
    for (FgOperator op = FG_MASS; op > FG_LOAD; op--) {
        if (!tables[op].entries) continue;
        const char **labels = NEW(&page->pool, const char *, tables[op].columns);
        for (int j = 0; j < tables[op].columns; j++)
            labels[j] = with_rate(page, lesson, op, unknowns[j]);
        left = display_plus(page, left, display_row(page, tables[op], row, labels));
    }
    if (tables[FG_LOAD].entries)
        page_formula(page, "%m = %e", *left ? left : "0", tables[FG_LOAD].entries[row]);
    else
        page_formula(page, lesson->problem->analysis == FG_MODES ? "%m = 0" : "%m = f_{%d}",
                     *left ? left : "0", row + 1);
}

void note_missing(Page *page, const char *what, Outcome outcome) {
    if (outcome.obstacle)
        page_note(page, "The %s has no exact form here: %s. The solver finds it by quadrature.",
                  what, outcome.obstacle);
    else if (!outcome.table.entries)
        page_note(page, "The %s is left out: it is too much work in exact arithmetic.", what);
}

bool is_worked_in_full(Page *page, const Lesson *lesson) {
    if (lesson->equation.nonlinear)
        page_note(page, "The problem is nonlinear, so it has no exact system or solution to show.");
    else if (!lesson->small)
        page_note(
            page,
            "The mesh is too large to work by hand, with more than %d unknowns. Left out: the "
            "assembled system, the conditions, the solution and all that follows from it. "
            "Take a smaller mesh%s, or solve this one with femgen run.",
            MOST_UNKNOWNS, is_even_grid(lesson->problem) ? " with --cells" : "");
    return lesson->small && !lesson->equation.nonlinear;
}
