/* The sections of `femgen explain`. explain.c calls each only if the problem has what it needs. */
#ifndef FEMGEN_TEXTBOOK_EXPLAIN_H
#define FEMGEN_TEXTBOOK_EXPLAIN_H

#include "textbook/display.h"
#include "textbook/lesson.h"

void explain_problem(Page *page, Lesson *lesson);
void explain_weak_form(Page *page, Lesson *lesson);
void explain_shapes(Page *page, Lesson *lesson);
void explain_strains(Page *page, Lesson *lesson);
void explain_element(Page *page, Lesson *lesson);
void explain_condensed(Page *page, Lesson *lesson);
void explain_stencil(Page *page, Lesson *lesson);
void explain_system(Page *page, Lesson *lesson);
void explain_conditions(Page *page, Lesson *lesson);
void explain_step(Page *page, Lesson *lesson);
void explain_newton(Page *page, Lesson *lesson);
void explain_modes(Page *page, Lesson *lesson);
void explain_solution(Page *page, Lesson *lesson);
void explain_reactions(Page *page, Lesson *lesson);
void explain_energy(Page *page, Lesson *lesson);
void explain_results(Page *page, Lesson *lesson);

/* Whether B and D tell more than the element's tables do: in a solid, or by Gauss's rule. */
bool has_strains(const Lesson *lesson);

/* Parts of those sections. */
void show_connectivity(Page *page, const Lesson *lesson);
void show_assembly(Page *page, Lesson *lesson);
void show_first_steps(Page *page, Lesson *lesson);
void show_solver_values(Page *page, Lesson *lesson);
void show_cell_stresses(Page *page, Lesson *lesson);

/* The keys "nodes" and "unknowns", which any part of a small problem's JSON needs to be read. */
void json_numbering(Page *page, const Lesson *lesson);

/* Warns of input that was rounded before it became exact. */
void note_rounded_numbers(Page *page, const Lesson *lesson);

/* What the sections share. */

typedef struct {
    const char *letter, *key, *noun; /* "K", "matrix", "stiffness matrix" */
} OperatorWords;

OperatorWords operator_words(const Lesson *lesson, FgOperator op);

/* "K_1" or "C" for a kind of term that the stiffness is split into; else NULL. */
const char *term_name(Page *page, const Lesson *lesson, int kind);

static inline const char *cell_noun(const FgMesh *mesh) {
    return mesh->network ? "link" : mesh->dimension < mesh->space_dimension ? "member" : "cell";
}

/* An operator's table under its key: a vector for the load, else a matrix. */
void json_operator(Page *page, const char *key, FgOperator op, Table table);

/* Written unknowns, with as many dots as the operator's rate. */
Texts with_rate(Page *page, const Lesson *lesson, FgOperator op, Texts unknowns);

/* The written names of all unknowns, and those of a typical cell. */
Texts written_unknowns(Page *page, const System *system);
Texts written_cell_unknowns(Page *page, const Problem *problem, FgShape shape);
Texts texts_pick(Page *page, Texts texts, int count, const int *which);

/* One equation of a system, with a term for each operator that has a table. */
void show_equation(Page *page, const Lesson *lesson, const Table tables[FG_MASS + 1], int row,
                   Texts unknowns);

/* Says why a table is missing. `what` is like "load vector". */
void note_missing(Page *page, const char *what, Table table);

/* The system in symbols, if it has a solution that is short enough to read. */
const System *solved_in_symbols(Lesson *lesson);

/* "name = in symbols → at the defaults ≈ decimal", without what would repeat. */
void show_value(Page *page, const Lesson *lesson, const char *name, Exact symbolic, Exact numeric);

enum { LONGEST_IN_TABLE = 44 };

#endif
