/* A residual estimate of the error in the energy norm, on intervals, triangles and tetrahedra. */
#ifndef FG_STUDY_ESTIMATE_H
#define FG_STUDY_ESTIMATE_H

#include "model/model.h"

typedef struct {
    double *squares; /* [cells], each cell's share of the squared error */
    double error;    /* 0 if the solution is a constant, to round-off */
    double energy;   /* the norm of the solution */
} FgEstimate;

/* Refuses a model whose error the estimate would not bound. */
bool fg_can_estimate(const FgModel *model);

bool fg_estimate_error(FgPool *pool, FgModel *model, FgEstimate *estimate);

/* What a solution leaves unbalanced on a facet: integrals of squares, summed over the components.
 */
typedef struct {
    int32_t cells[2]; /* the second is -1 on the boundary */
    double flux;      /* that flows in from neither a neighbour nor a condition */
    double value;     /* by which the solution misses a fixed value */
} FgJump;

/* Each facet once, periodic copies being one. `degree` is that of the quadrature. */
FgJump *fg_measure_jumps(FgPool *pool, FgModel *model, int degree, int32_t *count);

#endif
