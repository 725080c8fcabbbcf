/* Global matrices and vectors, before any condition. Results do not depend on the thread count. */
#ifndef FG_ASSEMBLY_ASSEMBLE_H
#define FG_ASSEMBLY_ASSEMBLE_H

#include "assembly/tensors.h"

/* A matrix of zeros with its values in `pool`. All share the context's one pattern, which is
 * symmetric, has every diagonal block, and must not be changed. */
bool fg_matrix_create(FgPool *pool, FgContext *context, FgMatrix *matrix);

/* These overwrite their result. One that is not finite fails as fg_blame_form does. A lumped matrix
 * has each cell's part passed through fg_lump. */
bool fg_assemble_matrix(FgContext *context, const FgForm *form, bool lumped, FgMatrix *matrix);
bool fg_assemble_vector(FgContext *context, const FgForm *form, double *vector);

/* A matrix and a vector in one pass, which is quicker than two. */
bool fg_assemble_system(FgContext *context, const FgForm *bilinear, FgMatrix *matrix,
                        const FgForm *linear, double *vector);

/* Of a matrix that is never stored: its diagonal, and y = A x. The product is for a form that has
 * an action, and is not checked for being finite. */
bool fg_assemble_diagonal(FgContext *context, const FgForm *form, double *diagonal);
bool fg_assemble_product(FgContext *context, const FgForm *form, const double *x, double *y);

#endif
