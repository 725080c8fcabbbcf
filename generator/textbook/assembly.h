/* Cells' tables, added up in exact arithmetic. */
#ifndef FEMGEN_TEXTBOOK_ASSEMBLY_H
#define FEMGEN_TEXTBOOK_ASSEMBLY_H

#include "textbook/system.h"

/* Terms are told apart by how often they differentiate the test and the trial function. */
enum { ALL_TERMS = -1, TERM_KINDS = 16, ADVECTION_TERMS = 1 };
int term_kind(const Term *term);

/* A bit for each kind of term that an operator has. */
unsigned term_kinds(const Equation *equation, FgOperator op, bool in_cells_only);

/* Cell `index` among a measure's, with its side or point chosen. False past the last. */
bool cell_of_measure(const System *system, const Measure *measure, int32_t index, Cell *cell);

/* One kind of term of the integrals over all cells, on one cell; lumped if the problem says so. */
Table cell_table(const System *system, const Cell *cell, FgOperator op, int kind);

/* Only the matrix of the highest rate is, and only if the problem says so. */
static inline bool is_lumped(const Problem *problem, FgOperator op) {
    return problem->options.lumped && (int)op == FG_STIFFNESS + problem->time_order;
}

/* A cell's matrix, as the solver lumps it. The table is changed in place. */
Table table_lumped(const Cell *cell, Table table);

/* The solver's rule for one of the system's own integrals. */
Rule system_rule(const System *system, const Cell *cell, const Integral *integral, FgOperator op);

/* Adds it at the cell's unknowns. */
void add_cell_table(Table whole, const Cell *cell, Table local, FgOperator op);

/* Over the mesh: one integral; one kind of term of the integrals over all cells; and everything. */
Table assemble_integral(const System *system, const Integral *integral, FgOperator op);
Table assemble_cells(const System *system, FgOperator op, int kind);
Table assemble(const System *system, FgOperator op);

/* The integral of each shape function of one component. */
Table assemble_weights(const System *system, int component);

#endif
