/* A matrix times a vector, as an integral: the trial functions give way to the vector's jets. */
#ifndef FG_ASSEMBLY_PRODUCT_H
#define FG_ASSEMBLY_PRODUCT_H

#include "assembly/region.h"

/* Turns the work for a matrix, whose coefficients must not read the state, into the work for the
 * vector that is its product with the known function `operand`. */
bool fg_make_product(FgPool *pool, int operand, FgPatchWork *work);

#endif
