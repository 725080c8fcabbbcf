/* The names and phrases that the sections of an explanation share. */
#include "textbook/explain.h"

#include <string.h>

static const unsigned ADVECTION = 1u << ADVECTION_TERMS;

/* Then C is free to name the advection matrix. */
static bool is_first_order(const Problem *problem) {
    return problem->time_order < 2 || problem->analysis == FG_STEADY;
}

OperatorWords operator_words(const Lesson *lesson, FgOperator op) {
    const bool first_order = is_first_order(lesson->problem);
    if (op == FG_LOAD) return (OperatorWords){"f", "load", "load vector"};
    if (op == FG_STIFFNESS && first_order && term_kinds(&lesson->equation, op, false) == ADVECTION)
        return (OperatorWords){"C", "matrix", "advection matrix"};
    if (op == FG_STIFFNESS) return (OperatorWords){"K", "matrix", "stiffness matrix"};
    if (op == FG_DAMPING && !first_order) return (OperatorWords){"C", "damping", "damping matrix"};
    return (OperatorWords){"M", "mass", "mass matrix"};
}

const char *term_name(Page *page, const Lesson *lesson, int kind) {
    const unsigned kinds = term_kinds(&lesson->symbolic.equation, FG_STIFFNESS, true);
    if (!(kinds >> kind & 1) || kinds == 1u << kind || lesson->problem->field_count > 1)
        return NULL;
    const unsigned numbered = is_first_order(lesson->problem) ? kinds & ~ADVECTION : kinds;
    if (!(numbered >> kind & 1)) return "C";
    return text_of(&page->pool, "K_%d", __builtin_popcount(numbered >> kind));
}

void json_operator(Page *page, const char *key, FgOperator op, Table table) {
    (op == FG_LOAD ? json_vector : json_matrix)(page, key, table);
}

Texts with_rate(Page *page, const Lesson *lesson, FgOperator op, Texts unknowns) {
    static const char *const patterns[][3] = {{"dt(%s)", "\\partial_t %s", "\\dot %s"},
                                              {"dt(dt(%s))", "\\partial_t^2 %s", "\\ddot %s"}};
    const int rate = op == FG_MASS ? lesson->problem->time_order : op == FG_DAMPING;
    Texts rates = {0};
    for (int i = 0; rate > 0 && i < unknowns.count; i++) {
        const char *name = unknowns.items[i];
        const bool letter = strchr("_'", name[1]);
        texts_add(&page->pool, &rates,
                  text_of(&page->pool, patterns[rate - 1][page->tex ? 1 + letter : 0], name));
    }
    return rate > 0 ? rates : unknowns;
}

Texts written_unknowns(Page *page, const System *system) {
    Texts names = {0};
    for (int i = 0; i < system->unknown_count; i++)
        page_add_math(page, &names, "%s", system->unknowns[i].name);
    return names;
}

Texts texts_pick(Page *page, Texts texts, int count, const int *which) {
    Texts picked = {0};
    for (int i = 0; i < count; i++) texts_add(&page->pool, &picked, texts.items[which[i]]);
    return picked;
}

Texts written_cell_unknowns(Page *page, const Problem *problem, FgShape shape) {
    Texts names = {0};
    for (const Field *field = problem->fields; field < problem->fields + problem->field_count;
         field++) {
        const Element *element = field->elements[shape];
        for (int dof = 0; dof < element->dof_count; dof++) {
            int node = 0;
            for (int other = 0; other <= value_dof(element, dof); other++)
                node += value_dof(element, other) == other;
            for (int c = 0; c < field->components; c++)
                page_add_math(
                    page, &names, "%s",
                    unknown_name(&page->pool, field, c, element->dofs[dof].derivative, node));
        }
    }
    return names;
}

void show_equation(Page *page, const Lesson *lesson, const Table tables[FG_MASS + 1], int row,
                   Texts unknowns) {
    if (page->json) return;
    const char *left = "";
    for (FgOperator op = FG_MASS; op > FG_LOAD; op--)
        left = text_plus(
            &page->pool, left,
            display_row(page, table_row(tables[op], row), with_rate(page, lesson, op, unknowns)));
    if (tables[FG_LOAD].entries)
        page_formula(page, "%m = %e", *left ? left : "0", tables[FG_LOAD].entries[row]);
    else
        page_formula(page, lesson->problem->analysis == FG_MODES ? "%m = 0" : "%m = f_{%d}",
                     *left ? left : "0", row + 1);
}

void note_missing(Page *page, const char *what, Table table) {
    if (table.obstacle)
        page_note(page, "The %s has no exact form here: %s. The solver finds it by quadrature.",
                  what, table.obstacle);
    else if (!table.entries)
        page_note(page, "The %s is left out: it is too much work in exact arithmetic.", what);
}
