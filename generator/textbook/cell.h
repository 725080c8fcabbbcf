/* One cell with exact vertices, and expressions on it. */
#ifndef FEMGEN_TEXTBOOK_CELL_H
#define FEMGEN_TEXTBOOK_CELL_H

#include "algebra/exact_matrix.h"
#include "form/tensor.h"

typedef struct {
    Expr at[3];
} Point;

typedef struct {
    const Problem *problem; /* gives the algebra, the dimensions and the elements */
    Ring *ring;
    Point vertices[FG_MAX_VERTICES]; /* NULL past the space's dimension */
    const Point *nodes;   /* of the first field's element, where they bend the cell; else NULL */
    bool second_order;    /* the solver maps it by quadratics */
    Geometry geometry;    /* its `curved` means not affine */
    Point point;          /* NULL unless integrals are over this reference point alone */
    Exact unit;           /* c^2 + s^2, where a line's direction is in such symbols */
    const char *obstacle; /* why it has no exact integrals, or NULL */

    /* Only a cell of a mesh has these. */
    int number;
    const Expr *data;
    const int32_t *unknowns; /* [local_size] */
} Cell;

/* From the members up to `nodes`. A flat cell has only its determinant, 0. That is taken to be
 * positive where the typical values do not tell. */
void cell_prepare(Cell *cell, FgShape shape);

/* Whether an element can map a cell of second order: its dofs are values at such a cell's nodes. */
bool is_isoparametric(const Element *element);

/* A line with the given length and direction cosines. */
Cell cell_of_line(const Problem *problem, Ring *ring, Point start, Expr length, Point direction);

/* In place, in the simplest form that c^2 + s^2 = 1 allows. */
Table cell_on_sphere(const Cell *cell, Table table);

/* Makes integrals go over a vertex, edge or face. */
void cell_choose_part(Cell *cell, int dimension, int index);

/* With the cell's own data, size, tangent and normal, and with each piecewise function of position
 * that has one piece on the chosen part put as that piece. */
Expr cell_localise(const Cell *cell, Expr e);

/* An expression in x and xi at a point of the reference cell, and at the centre of a part. */
Expr cell_at(const Cell *cell, Expr e, Point xi);
Exact cell_value(const Cell *cell, Expr e, int dimension, int index);

/* A derivative in space of a function of xi. */
Expr cell_derivative(const Cell *cell, Expr function, FgJet jet);

/* The reference point that an affine cell maps to x. */
Point cell_reference_point(const Cell *cell, Point x);

/* The first field's, in the coordinates x; missing unless the cell is affine. */
Table cell_shape_functions(const Cell *cell, Point x);

/* A row for each vertex, and one for each dof. */
Table cell_vertices(const Cell *cell);
Table element_nodes(Ring *ring, const Element *element);

/* A shape function in xi. That of a slope holds the cell's length. */
Expr shape_function(Algebra *algebra, const Element *element, int dof, Expr length);

Point coordinates(Algebra *algebra, ExprKind kind); /* the atoms of x or of xi */
Point part_centre(Algebra *algebra, FgShape shape, int dimension, int index);

/* In normal form, where the budget allows. */
Expr simplified(Ring *ring, Expr e);

#endif
