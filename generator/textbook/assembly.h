/* Cells' tables, added up in exact arithmetic. */
#ifndef FEMGEN_TEXTBOOK_ASSEMBLY_H
#define FEMGEN_TEXTBOOK_ASSEMBLY_H

#include "textbook/discrete.h"

/* Terms are told apart by how often they differentiate the test and the trial function. */
enum { ALL_TERMS = -1, TERM_KINDS = 16, ADVECTION_TERMS = 1 };
int term_kind(const Term *term);

bool is_over_all_cells(const Measure *measure);
bool has_terms(const Equation *equation, FgOperator op, int kind, bool in_cells_only);

/* A cell, a part of one, or a point in one. */
typedef struct {
    FgEntity entity;
    Expr xi[3];  /* NULL unless it is a point */
    int sharers; /* the cells that hold the point, which each count for so much less */
} Piece;

typedef struct {
    int count;
    Piece *items;
    const char *obstacle;
} Pieces;

Pieces pieces_of(const Discrete *discrete, const Measure *measure);

/* A form's table on one piece. `problem` gives the elements. */
Outcome piece_table(const Problem *problem, const Cell *cell, const Piece *piece, const Form *form,
                    const Measure *measure);

/* One kind of term of the integrals over all cells, on one cell; lumped if the problem says so. */
Outcome cell_table(const Discrete *discrete, const Cell *cell, FgOperator op, int kind);

Outcome assemble_form(const Discrete *discrete, const Form *form, const Measure *measure);
Outcome assemble(const Discrete *discrete, FgOperator op, int kind, bool in_cells_only);

/* The integral of each shape function of one component. */
Table assemble_weights(const Discrete *discrete, int component);

#endif
