/* A problem on the solver's mesh and space, with exact coordinates and data, and its tables. */
#ifndef FEMGEN_TEXTBOOK_SYSTEM_H
#define FEMGEN_TEXTBOOK_SYSTEM_H

#include "model/model.h"
#include "textbook/integral.h"

enum { MOST_UNKNOWNS = 300 };

typedef struct {
    int field, axis, component; /* the last counts through the fields */
    int derivative;
    FgSite site;
    int node;         /* the number shown; a slope has that of the value at its point */
    bool leads;       /* it is the first of its field with that number */
    const char *name; /* "u_3" */
} Unknown;

typedef struct { // NOLINT(clang-analyzer-optin.performance.Padding): there are only a few
    const Problem *problem;
    Ring *ring;
    FgPool *pool;  /* the ring's */
    bool symbolic; /* else parameters stand at their defaults */
    Equation equation;
    const Equation *general; /* the same as the kernels have it, which decides their rules */
    FgModel *model;
    const FgMesh *mesh;         /* the model's */
    const FgSpace *space;       /* the model's, but with periodic copies kept apart */
    Expr origin[3], spacing[3]; /* of an even grid */
    bool *by_rule;              /* is set once a table has been summed over a rule's points */
    int unknown_count;
    Unknown *unknowns; /* NULL if there are more than MOST_UNKNOWNS */

    /* From system_assemble and system_number. The tables go by operator, and are all zero where it
     * has no terms. u = T û + g, where row i of T has a 1 at column[i], and g is `fixed`. */
    Table whole[FG_MASS + 1], reduced[FG_MASS + 1], fixed;
    int *joined;   /* [unknowns]: the model's number for each, which periodic copies share */
    int *original; /* [unknowns]: the first with that number */
    int *column;   /* [unknowns]: among the free ones; -1 - k for the model's fixed unknown k */
    int free_count, *free;

    /* From system_solve. */
    Table solution, residual;    /* of all unknowns; the residual is K u - f */
    const Unknown *undetermined; /* one that nothing holds, or NULL */
    bool assembled, solved;
    bool leaks; /* the loads on a floating constant's rows did not sum to zero */
} System;

/* On a grid, the model may have other counts of cells than the spec; they keep the spec's size. */
System system_on(const Problem *problem, const Equation *equation, FgModel *model,
                 const FgSpace *space, Ring *ring, bool symbolic);

bool is_even_grid(const Problem *problem);

/* With the defaults for parameters unless symbolic, and with t = 0 unless transient. */
Expr system_settle(const System *system, Expr e);

Cell system_cell(const System *system, int32_t index); /* counted through the blocks */

/* An expression in position at a dof's point, and that point as one row. */
Exact system_at_site(const System *system, int field, FgSite site, Expr e);
Table system_position(const System *system, const Unknown *unknown);

/* The dof that is the value at a dof's point, or else the dof itself. */
int value_dof(const Element *element, int dof);

#endif
