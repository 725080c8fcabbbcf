/* How the dofs of an element meet those of its neighbours. */
#ifndef FEMGEN_ELEMENT_SHARING_H
#define FEMGEN_ELEMENT_SHARING_H

#include "element/element.h"

/* Gives each dof the part of the cell that holds it. Stops unless two cells that meet at a vertex,
 * edge or face, turned in any way, have the same dofs there. */
void sharing_place_dofs(Element *element);

/* Element.smoothness, from the basis. */
int sharing_smoothness(const Element *element);

/* "value_at{1/2, 0}" */
const char *dof_text(FgPool *pool, FgShape shape, const Dof *dof);

#endif
