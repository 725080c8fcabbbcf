/* Forms: sums of integrals that give a number, a vector or a matrix. */
#ifndef FG_CONTRACT_FORM_H
#define FG_CONTRACT_FORM_H

#include "contract/function.h"
#include "contract/space.h"

/* coefficients[output] * test * trial. Vectors have no trial function. Rates are 0 here. */
typedef struct {
    FgJet test, trial;
    int output;
} FgTerm;

/* An affine cell, x = origin + J xi. A link has origin 0 and J = 1. */
typedef struct {
    real origin[3], J[3][3]; /* the origin is set only with FG_USES_X */
    real cell_size;          /* only with FG_USES_CELL_SIZE */
    const real *data;
    const double *parameters;
    double t;
} FgCell;

/* Writes every entry of the cell's vector [n] or matrix [n][n], from exact integrals. */
typedef void (*FgCellKernel)(const FgCell *cell, real *tensor);

typedef enum {
    FG_OVER_CELLS,    /* all of them, or the place's */
    FG_OVER_BOUNDARY, /* the place's facets, edges or vertices */
    FG_AT_POINTS      /* each node or point of the place, once, wherever in a cell it lies */
} FgDomain;

typedef struct {
    FgDomain domain;
    int place;    /* -1 for all cells */
    bool reduced; /* the degree was asked for: use the smallest such rule on any cell */
} FgMeasure;

typedef struct {
    FgMeasure measure;
    int term_count; /* 0 for rank 0, where the one coefficient is the integrand */
    const FgTerm *terms;
    FgFunction coefficients;
    int degree[FG_SHAPE_COUNT]; /* for quadrature on an affine cell of this shape, or its facets */
    FgCellKernel exact[FG_SHAPE_COUNT]; /* the same integral on affine cells, or NULL */
} FgIntegral;

/* Only assembly/ looks into an integral, but for its measure. Others read the facts here. */
typedef struct {
    const char *name;
    int index;                    /* in problem.forms */
    int rank;                     /* 0 a number, 1 a vector, 2 a matrix */
    const FgFunctionSpace *space; /* of its test and trial functions */
    int integral_count;           /* 0 if the form is zero */
    const FgIntegral *integrals;

    const char *origin;     /* "rod.lua:7" */
    unsigned uses;          /* the FG_USES_ of all its integrals */
    unsigned reads;         /* bit k is set if it reads problem.known[k] */
    const bool *tests;      /* [fields], whether it has that field's test function; rank 1 and 2 */
    bool symmetric;         /* a matrix that is known to be */
    bool ignores_constants; /* a matrix in which each trial function is differentiated */
    bool reduced;           /* some measure is, so modes without energy are possible */
} FgForm;

#endif
