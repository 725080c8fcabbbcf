/* What a run changes in its problem. A zeroed request solves the spec as it is written. */
#ifndef FG_MODEL_REQUEST_H
#define FG_MODEL_REQUEST_H

#include <stdbool.h>
#include <stdint.h>

enum { FG_MAX_REFINEMENTS = 27 };

/* For cells that have both kinds of kernel. Others always use quadrature. */
typedef enum { FG_INTEGRATE_EXACT, FG_INTEGRATE_QUADRATURE } FgIntegration;

typedef struct {
    const double *parameters; /* [parameter_count] */
    const char *mesh;         /* a file */
    int cell_axes;            /* how many of `cells` are given; one serves for every axis */
    int64_t cells[3];
    int refinements; /* times that every cell is halved */
    bool no_adapt;   /* solve on the mesh as it is, whatever the spec says */
    double step, stop;
    const char *solver;
    double tolerance;
    FgIntegration integration;
} FgRequest;

#endif
