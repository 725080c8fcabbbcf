/* A form's terms, summed over quadrature points into the tensors of a batch of cells. */
#ifndef FG_ASSEMBLY_TERMS_H
#define FG_ASSEMBLY_TERMS_H

#include "assembly/sampler.h"

typedef struct FgTerms FgTerms;

/* For the terms of the sampler's plan, as a matrix or as a vector. */
FgTerms *fg_terms_create(FgPool *pool, const FgSampler *sampler, bool matrix);

/* Writes every entry. Threads may call it at once. */
void fg_terms_integrate(const FgTerms *terms, const FgBatch *batch, real *tensor);

#endif
