/* Forms: sums of integrals that give a number, a vector or a matrix. */
#ifndef FG_CONTRACT_FORM_H
#define FG_CONTRACT_FORM_H

#include "contract/kernel.h"
#include "contract/space.h"

typedef enum {
    FG_OVER_CELLS,    /* all of them, or the place's */
    FG_OVER_BOUNDARY, /* the place's facets, edges or vertices */
    FG_AT_POINTS      /* each node or point of the place, once, wherever in a cell it lies */
} FgDomain;

typedef struct {
    FgDomain domain;
    int place; /* -1 for all cells */
} FgMeasure;

/* One integral on cells of one shape. */
typedef struct {
    int degree[FG_CELL_KINDS]; /* of its rule */
    /* With all sizes and tables fixed: for the kinds of cell that the spec's mesh has, and for the
     * whole cell or a facet. */
    FgKernel special[FG_CELL_KINDS];
    /* By quadrature alone, for any kind of cell, any part of it and any rule up to those degrees.
     */
    FgKernel general;
} FgKernels;

typedef struct {
    FgMeasure measure;
    const char *origin;
    unsigned uses;
    const FgKernels *kernels[FG_SHAPE_COUNT];
    const FgTape *tape; /* the data that may break or peak inside a cell, or NULL */
} FgIntegral;

/* Only assembly/ looks into an integral, but for its measure. Others read the facts here. */
typedef struct FgForm {
    const char *name;
    int index;                    /* in problem.forms */
    int rank;                     /* 0 numbers, 1 a vector, 2 a matrix */
    int number_count;             /* of rank 0 */
    const FgFunctionSpace *space; /* of its test and trial functions */
    int integral_count;           /* 0 if the form is zero */
    const FgIntegral *integrals;
    const struct FgForm *action; /* a matrix times the operand, as a vector; or NULL */

    const char *origin;     /* "rod.lua:7" */
    unsigned uses;          /* the FG_USES_ of all its integrals */
    unsigned reads;         /* bit k is set if it reads problem.known[k] */
    const bool *tests;      /* [fields], whether it has that field's test function; rank 1 and 2 */
    bool symmetric;         /* a matrix that is known to be */
    bool ignores_constants; /* a matrix in which each trial function is differentiated */
    bool reduced;           /* a measure names its degree, so modes without energy are possible */
    bool at_vertices;       /* it is integrated there, and so is lumped as it is */
} FgForm;

#endif
