/* The sections of `femgen explain`. Each says so itself if it has nothing to show. */
#ifndef FEMGEN_TEXTBOOK_EXPLAIN_H
#define FEMGEN_TEXTBOOK_EXPLAIN_H

#include "textbook/display.h"
#include "textbook/json.h"
#include "textbook/lesson.h"

void explain_problem(Page *page, Lesson *lesson);
void explain_weak_form(Page *page, Lesson *lesson);
void explain_shapes(Page *page, Lesson *lesson);
void explain_element(Page *page, Lesson *lesson);
void explain_condensed(Page *page, Lesson *lesson);
void explain_stencil(Page *page, Lesson *lesson);
void explain_system(Page *page, Lesson *lesson);
void explain_conditions(Page *page, Lesson *lesson);
void explain_step(Page *page, Lesson *lesson);
void explain_modes(Page *page, Lesson *lesson);
void explain_solution(Page *page, Lesson *lesson);
void explain_reactions(Page *page, Lesson *lesson);
void explain_energy(Page *page, Lesson *lesson);
void explain_results(Page *page, Lesson *lesson);

/* The keys "nodes" and "unknowns", which any part of a small problem's JSON needs to be read. */
void json_numbering(Page *page, const Lesson *lesson);

/* Warns of input that was rounded before it became exact. */
void note_rounded_numbers(Page *page, const Lesson *lesson);

/* What the sections share. */

/* The matrices, then the load. */
extern const FgOperator operator_order[FG_MASS + 1];

typedef struct {
    const char *letter, *key, *noun; /* "K", "matrix", "stiffness matrix" */
} OperatorWords;

OperatorWords operator_words(const Lesson *lesson, FgOperator op);

/* "K_1" or "C" for a kind of term that the stiffness is split into; else NULL. */
const char *term_name(Page *page, const Lesson *lesson, int kind);

/* A written unknown with as many dots as the operator's rate. */
const char *with_rate(Page *page, const Lesson *lesson, FgOperator op, const char *written);

/* The written names of some unknowns; of the first `count` if `which` is NULL. */
const char **written_unknowns(Page *page, const Discrete *discrete, int count, const int *which);

/* The written names of a typical cell's unknowns. */
const char **written_cell_unknowns(Page *page, const Problem *problem, FgShape shape);

/* Prose that lists formulas; the middle of a long list is left out. */
const char *list_formulas(Page *page, int count, const char *const *formulas);

/* One equation of a system, with a term for each operator that has a table. */
void show_equation(Page *page, const Lesson *lesson, const Table tables[FG_MASS + 1], int row,
                   const char *const *unknowns);

/* Says why a table is missing. `what` is like "load vector". */
void note_missing(Page *page, const char *what, Outcome outcome);

/* Says what a large or nonlinear problem leaves out, and returns false for one. */
bool is_worked_in_full(Page *page, const Lesson *lesson);

/* The system in symbols, if it has a solution that is short enough to read. */
const System *solved_in_symbols(Lesson *lesson);

/* Solves at the defaults, or says why that cannot be done. */
bool has_solution(Page *page, Lesson *lesson);

/* "name = in symbols → at the defaults ≈ decimal", without what would repeat. */
void show_value(Page *page, const Lesson *lesson, const char *name, Exact symbolic, Exact numeric);

/* A user's words, for use in a formula. */
const char *in_words(Page *page, const char *name);

enum { LONGEST_IN_TABLE = 44 };

#endif
