/* The points at which results are sampled for output. */
#ifndef FG_SPACE_LATTICE_H
#define FG_SPACE_LATTICE_H

#include "base/pool.h"
#include "contract/element.h"

/* The values at the points of fg_lattice, in its order, with no shape functions. */
const FgElement *fg_lattice_element(FgPool *pool, FgShape shape, int degree);

#endif
