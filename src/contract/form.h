/* Forms: integrals over the mesh. */
#ifndef FG_CONTRACT_FORM_H
#define FG_CONTRACT_FORM_H

#include "contract/function.h"
#include "mesh/shape.h"

/* The equation
 *
 * With F the residual: the stiffness is dF/du, the damping dF/du', the mass dF/du''. The load is
 * -F: at the current state if the problem is nonlinear, else at zero. For `modes` the mass is the
 * highest derivative's, whichever that is. The row sums are the stiffness times the constant 1,
 * free of round-off; they exist only with problem.chain. */
typedef enum {
    FG_LOAD,
    FG_STIFFNESS,
    FG_DAMPING,
    FG_MASS,
    FG_ROW_SUMS,
    FG_OPERATOR_COUNT
} FgOperator;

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

typedef struct {
    int term_count; /* 0 if the integral adds nothing to this operator */
    const FgTerm *terms;
    FgFunction coefficients;
    int degree[FG_SHAPE_COUNT]; /* for quadrature on an affine cell of this shape, or its facets */
    FgCellKernel exact[FG_SHAPE_COUNT]; /* the same integral on affine cells, or NULL */
} FgForm;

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
    FgForm forms[FG_OPERATOR_COUNT];
} FgIntegral;

#endif
