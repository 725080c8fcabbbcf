/* The assembled system, its conditions and its solution. Each step is done when first asked for. */
#ifndef FEMGEN_TEXTBOOK_SYSTEM_H
#define FEMGEN_TEXTBOOK_SYSTEM_H

#include "textbook/assembly.h"

typedef struct {
    Discrete discrete;
    bool assembled, constrained, solved;
    Outcome whole[FG_MASS + 1]; /* by operator; all zero where it has no terms */

    int *original; /* [unknowns]: the one that it is a periodic copy of, or itself */
    int *holder;   /* [unknowns]: the fixed condition that holds it, or -1 */
    Table held;    /* their values, and 0 for the others */
    int free_count;
    int *free, *place; /* the free unknowns, and where among them each unknown stands, or -1 */
    Table reduced[FG_MASS + 1];

    Table solution, residual; /* of all unknowns; the residual is K u - f */
    int undetermined;         /* an unknown that nothing holds, or -1 */
    int mean_zero_field;      /* one whose constant was settled by a mean of zero, or -1 */
} System;

void system_assemble(System *system);
void system_constrain(System *system);
void system_solve(System *system);

/* A matrix or a vector on the free unknowns, with periodic copies added to their originals. */
Table system_reduce(const System *system, Table whole, bool matrix);

/* Why one of the operators is missing, or NULL. */
const char *system_obstacle(const System *system);

/* What a place's conditions do to the values, or to the slopes, of one field. */
typedef struct {
    const char *name; /* as a solver reports it */
    int field;
    bool slope;
    Table sums; /* [components][1] */
} Reaction;

int system_reactions(const System *system, Reaction **reactions);

/* K u = f with the inner unknowns of cells eliminated. */
typedef struct {
    int inner_count, outer_count;
    int *inner, *outer;
    Table
        recovery; /* [inner][outer + 1]: the factors of the outer unknowns, then the load's part */
    Table matrix, load;
    bool singular;
} Condensed;

Condensed condense(Table matrix, Table load, const bool *is_inner);

#endif
