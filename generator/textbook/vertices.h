/* A cell's points as people type them. */
#ifndef FEMGEN_TEXTBOOK_VERTICES_H
#define FEMGEN_TEXTBOOK_VERTICES_H

#include "textbook/cell.h"

typedef struct {
    int count, axes; /* `axes` is 0 if the points differ in their number of coordinates */
    Point points[FG_MAX_CELL_NODES];
} Vertices;

/* "0,0 h,0 h,l" or "(0, 0), (h, 0), (h, l)". These stop at bad input. */
Vertices vertices_read(Algebra *algebra, const char *text, const char *origin);
void vertices_add(Vertices *vertices, const Expr *coordinates, int axes, const char *origin);

/* Values with blanks, commas or semicolons between them, perhaps in brackets by twos or threes. */
Exprs numbers_read(Algebra *algebra, const char *text, const char *origin);

/* The one shape that has so many vertices or nodes; FG_VERTEX if there is none. */
FgShape vertices_shape(const Vertices *vertices);

/* Completes a cell of the problem's element from its vertices, or from all its nodes. */
Cell vertices_cell(const Problem *problem, Ring *ring, const Element *element,
                   const Vertices *vertices, const char *origin);

#endif
