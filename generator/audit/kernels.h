/* A problem's emitted kernels, compiled as for a solver, and run one form at a time. */
#ifndef FEMGEN_AUDIT_KERNELS_H
#define FEMGEN_AUDIT_KERNELS_H

#include "form/form.h"

typedef struct {
    const Problem *problem;
    const char *program;
} Kernels;

Kernels kernels_compile(const Problem *problem);

typedef struct {
    FgOperator op;
    int32_t cell; /* -1 for the assembled table */
    bool lumped;
    bool general;  /* the kernels that are quadrature alone */
    long cells[3]; /* of an even grid; or 0 */
    double *parameters;
} Launch;

/* The place is that of the cell, or of the first. */
typedef struct {
    const char *failure; /* or NULL */
    int rows, columns;
    const double *entries;
    const double (*vertices)[3];
    const double *data, *unknowns;
} Outcome;

Outcome kernels_run(const Kernels *kernels, const Launch *launch);

#endif
