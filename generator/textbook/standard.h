/* The standard tables of an element on one cell, which `matrix` prints and `audit` checks. */
#ifndef FEMGEN_TEXTBOOK_STANDARD_H
#define FEMGEN_TEXTBOOK_STANDARD_H

#include "spec/catalog.h"
#include "textbook/strains.h"
#include "textbook/vertices.h"

#include <string.h>

typedef struct {
    const char *name, *title, *letter;
    const char *integrands[2];   /* in markup: on an interval, and on other cells if that differs */
    int test_order, trial_order; /* the latter is -1 for a column */
    /* A structure has its form from an equation of the spec language, in E, nu, rho, A and I. */
    const char *equation, *element;
    bool member; /* a line in a plane or in space */
} StandardForm;

static inline bool is_form(const StandardForm *form, const char *name) {
    return strcmp(form->name, name) == 0;
}

enum { MOST_RULE_POINTS = 24 };

typedef enum { PLANE_STRESS, PLANE_STRAIN, AXISYMMETRIC } Plane;
/* The last is a frame's: row sums, and the rotary inertia that a beam gets from the solver's rule.
 */
typedef enum { CONSISTENT, AS_SOLVERS_LUMP, BY_ROW_SUMS, WITH_ROTARY_INERTIA } Lumping;
typedef enum { PART_STIFFNESS, PART_MASS, PART_B, PART_D } Part;

/* The words of a command line or of an audit's entry. Any but `form` may be NULL or 0. */
typedef struct {
    const char *origin;
    const char *form, *cell, *element, *plane, *part;
    const Element *declared; /* in place of `element` */
    Vertices vertices;
    int gauss, dimension; /* points along each axis; of the space about a member */
    bool lumped;
    Exprs symbols, values; /* numbers to be put in */
    Expr thickness;
} StandardRequest;

typedef struct {
    const char *origin;
    const StandardForm *kind;
    const Element *element;
    Plane plane;
    Part part;
    Lumping lumping;
    bool declared;
    Measure measure; /* has a degree if a rule was asked for */

    const Problem *problem;
    Form form;
    Strains strains; /* of a matrix */
    int *order;      /* the cell's unknown for each row: a node's are together */

    Cell cell; /* from standard_place */
    Rule rule; /* from standard_table; it has no points unless the table is its sum */
} Standard;

/* The solver's rule takes each pair of components apart, which leaves a frame's mass coupled. */
static inline Lumping usual_lumping(const Standard *standard) {
    return is_form(standard->kind, "frame") ? BY_ROW_SUMS : AS_SOLVERS_LUMP;
}

/* These stop at bad input, with a message that begins with the origin, which may be NULL. */
Standard standard_open(Algebra *algebra, Catalog *catalog, const StandardRequest *request);

/* With no vertices: on a line of length h, a member of length L with cosines c and s, or the
 * reference cell. */
void standard_place(Standard *standard, Ring *ring, const Vertices *vertices, const char *origin);

/* Stops, as having no answer, where there is none. The coordinates are the symbols x, y and z. */
Table standard_table(Standard *standard);

/* B in those coordinates; missing unless the cell is affine. */
Table standard_B(const Standard *standard);

/* Columns, and for a square table rows too, from the cell's order to the table's. */
Table standard_ordered(const Standard *standard, Table table, bool rows);

/* Each value's row summed over the values of its own component; nothing for a slope or a rotation,
 * unless the lumping is WITH_ROTARY_INERTIA.
 */
Table lumped_by_rows(const Standard *standard, Table mass);

/* Whether a row of a standard table is that of a slope or a rotation. */
bool is_rotation(const Standard *standard, int row);

/* The same form as a spec on one cell, whose nodes are the parameters x_1, y_1 and so on. For the
 * shape functions it has a unit load at the point x_0, y_0, z_0. */
Problem *standard_problem(const Standard *standard, int space_dimension, bool own_element);

#endif
