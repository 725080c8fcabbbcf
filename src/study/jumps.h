/* What a solution leaves unbalanced on the facets of a mesh of simplices. */
#ifndef FG_STUDY_JUMPS_H
#define FG_STUDY_JUMPS_H

#include "model/model.h"

/* Integrals of squares over a facet, summed over the components. */
typedef struct {
    int32_t cells[2]; /* the second is -1 on the boundary */
    double flux;      /* that flows in from neither a neighbour nor a condition */
    double value;     /* by which the solution misses a fixed value */
} FgJump;

/* Each facet once, periodic copies being one. `degree` is that of the quadrature. */
FgJump *fg_measure_jumps(FgPool *pool, FgModel *model, int degree, int32_t *count);

#endif
