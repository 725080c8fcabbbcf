/* One cell with exact vertices, and expressions on it. */
#ifndef FEMGEN_TEXTBOOK_CELL_H
#define FEMGEN_TEXTBOOK_CELL_H

#include "algebra/exact_matrix.h"
#include "form/tensor.h"

typedef struct {
    Ring *ring;
    int space_dimension;
    Expr vertices[FG_MAX_VERTICES][3];
    const Expr *data; /* or NULL, to keep the data as symbols */
    bool curved;

    /* From cell_prepare. On a cell that is not affine they depend on xi. */
    bool affine;
    Geometry geometry;
    Expr map[3], determinant;
    Expr normal[3]; /* of the facet last chosen */
    Exact unit;     /* c^2 + s^2, where a line's direction is in such symbols */
} Cell;

/* From the vertices. The determinant is 0 for a flat cell, which has nothing else; it is taken to
 * be positive where the typical values do not tell. */
void cell_prepare(Cell *cell, FgShape shape);

/* A line with the given length and direction cosines. */
Cell cell_of_line(Ring *ring, int space_dimension, const Expr *start, Expr length,
                  const Expr *direction);

/* Points the geometry at a vertex, edge or face. False if that is a face that is not flat. */
bool cell_choose_part(Cell *cell, int dimension, int index);

/* With the cell's own data, size, tangent and normal, and with each piecewise function of position
 * that has one piece on the chosen part put as that piece. */
Expr cell_localise(const Cell *cell, Expr e);

/* An expression in x and xi, at a point of the reference cell. */
Expr cell_at(const Cell *cell, Expr e, const Expr xi[3]);

/* A derivative of a shape function, in xi; for a slope it holds the cell's length. */
Expr cell_shape_function(const Cell *cell, const Element *element, int dof, FgJet jet);

/* The reference point that an affine cell maps to x. */
void cell_reference_point(const Cell *cell, const Expr x[3], Expr xi[3]);

void reference_coordinates(Algebra *algebra, Expr xi[3]); /* the atoms */
void reference_centre(Algebra *algebra, FgShape shape, int dimension, int index, Expr xi[3]);
void dof_point(Algebra *algebra, const Dof *dof, Expr xi[3]);

/* In normal form, where the budget allows. */
Expr simplified(Ring *ring, Expr e);

#endif
