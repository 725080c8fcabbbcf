/* How the dofs of an element meet those of its neighbours. */
#ifndef FEMGEN_ELEMENT_SHARING_H
#define FEMGEN_ELEMENT_SHARING_H

#include "element/definition.h"

/* The linear or multilinear function that is 1 at one vertex, at a reference point. */
Expr vertex_share(FgShape shape, int vertex, const Expr point[3]);

/* A dof on a cell from its terms, which it copies into the algebra's pool. Their points are
 * numbers. Its part is left to sharing_lay_out. */
Dof dof_create(Algebra *algebra, FgShape shape, const DofTerm *terms);

/* Gives each dof the part of the cell that holds it, and fills part_dofs and inside. Stops unless
 * two cells that meet at a vertex, edge or face, turned in any way, have the same dofs there. */
void sharing_lay_out(FgPool *pool, Element *element);

/* Element.smoothness, from the basis. */
int sharing_smoothness(Algebra *algebra, const Element *element);

/* "value_at{1/2, 0}" */
const char *dof_text(FgPool *pool, FgShape shape, const Dof *dof);

#endif
