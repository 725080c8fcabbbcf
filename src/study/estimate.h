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

#endif
