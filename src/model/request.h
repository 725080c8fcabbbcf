/* What a run changes in its problem. A zeroed request solves the spec as it is written. */
#ifndef FG_MODEL_REQUEST_H
#define FG_MODEL_REQUEST_H

#include <stdint.h>

/* For cells that have both kinds of kernel. Others always use quadrature. */
typedef enum { FG_INTEGRATE_EXACT, FG_INTEGRATE_QUADRATURE } FgIntegration;

typedef struct {
    const double *parameters; /* [parameter_count] */
    const char *mesh;         /* a file */
    int cell_axes;            /* how many of `cells` are given; one serves for every axis */
    int64_t cells[3];
    double step, stop;
    const char *solver;
    double tolerance;
    FgIntegration integration;
} FgRequest;

#endif
