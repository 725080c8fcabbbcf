/* The assembled system, its conditions and its solution. Each step is done when first asked for. */
#ifndef FEMGEN_TEXTBOOK_SOLVE_H
#define FEMGEN_TEXTBOOK_SOLVE_H

#include "textbook/assembly.h"

/* Finds which unknowns are joined, fixed and free, and the fixed values. */
void system_number(System *system);

/* Assembles, and applies the conditions. */
void system_assemble(System *system);
void system_solve(System *system);

/* The same system as if it had been assembled to those tables, by operator, and fixed values. */
System system_with_tables(System *system, const Table *whole, Table fixed);

/* A matrix or a vector on the free unknowns, with periodic copies added to their originals. */
Table system_reduce(const System *system, Table whole, bool matrix);

/* Why one of the operators is missing, or NULL. */
const char *system_obstacle(const System *system);

/* Item `index` of fg_model_reactions, which has `count` components. */
Table system_reaction(const System *system, int index, int count);

/* K u = f with the inner unknowns of cells eliminated. */
typedef struct {
    int inner_count, outer_count;
    int *inner, *outer;
    Table recovery; /* [inner][outer + 1]: the outer unknowns' factors, then the load's part */
    Table matrix, load;
    bool singular;
} Condensed;

Condensed condense(Table matrix, Table load, const bool *is_inner);

#endif
