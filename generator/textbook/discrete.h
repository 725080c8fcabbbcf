/* A problem on a mesh with exact coordinates, numbered as its solver numbers it for users. */
#ifndef FEMGEN_TEXTBOOK_DISCRETE_H
#define FEMGEN_TEXTBOOK_DISCRETE_H

#include "space/numbering.h"
#include "textbook/integral.h"

typedef struct {
    int field, component; /* the component counts through the fields */
    int derivative;
    FgSite site;
    int node;         /* the number shown; a slope has that of the value at its point */
    const char *name; /* "u_3" */
} Unknown;

typedef struct {
    const Problem *problem;
    Ring *ring;
    FgPool *pool;  /* the ring's */
    bool symbolic; /* else parameters stand at their defaults */
    Equation equation;
    const FgMesh *mesh;
    Expr origin[3], spacing[3]; /* of an even grid */
    bool **in_region;           /* [data][cell], filled when first needed */

    /* From discrete_number. */
    FgNumbering *numberings;
    int *first_unknown;
    int unknown_count;
    Unknown *unknowns;
} Discrete;

/* On a grid, `mesh` may have fewer cells than the spec asks for; they keep the spec's size. */
Discrete discrete_on(const Problem *problem, const Equation *equation, const FgMesh *mesh,
                     Ring *ring, bool symbolic);
void discrete_number(Discrete *discrete);

bool is_even_grid(const Problem *problem);

/* With the defaults for parameters unless symbolic, and with t = 0 unless transient. */
Expr discrete_settle(const Discrete *discrete, Expr e);

Cell discrete_cell(const Discrete *discrete, int block, int32_t index);

/* [local_size], in the pool. */
int *discrete_cell_unknowns(const Discrete *discrete, int block, int32_t cell);

int discrete_unknown(const Discrete *discrete, int component, int32_t node);

/* An expression in position at an unknown's point. */
Expr discrete_at_site(const Discrete *discrete, int field, FgSite site, Expr e);
void discrete_position(const Discrete *discrete, const Unknown *unknown, Exact x[3]);

/* Stops if the mesh has no such place. */
FgEntities discrete_entities(const Discrete *discrete, int place, FgPlaceUse use);

/* The name of a component's value or slope at a node: "u_3", "u_x3", "u'_3". */
const char *unknown_name(FgPool *pool, const Problem *problem, int component, int derivative,
                         int node);

/* The dof that is the value at a dof's point, or else the dof itself. */
int value_dof(const Element *element, int dof);

#endif
