/* A step: a procedure, with the forms, constraints and inputs that it takes and the outputs that it
 * gives. */
#ifndef FG_CONTRACT_STEP_H
#define FG_CONTRACT_STEP_H

#include "contract/form.h"

/* Conditions */

typedef struct {
    int place;
    int count;
    const FgJet *jets;  /* [count]; derivative[0] is 1 for a slope */
    FgFunction values;  /* [count] */
    FgFunction rates;   /* [2][count], their derivatives in time; absent if these are zero */
    const FgTape *tape; /* what may break or peak in the values, or NULL */
} FgFixed;

typedef struct {
    int from, to; /* places */
    const char *origin;
} FgPeriodic;

/* Tried at each cell's centre. Where output 0 is not positive, the message is given, with output 1
 * in the place of any "{}". */
typedef struct {
    FgFunction function;
    const char *message;
    bool warning;     /* else bad input */
    bool at_vertices; /* it is tried there too, and only what is below 0 beyond round-off fails */
    enum {
        FG_IN_CELLS,
        FG_ON_SIDES,     /* at the centres of the place's facets instead */
        FG_ON_FREE_SIDES /* of those on which the first component is not fixed */
    } where;
    int place;
} FgCheck;

/* Results */

typedef struct {
    const char *name;
    int rank;
    FgFunction function;
} FgNamedFunction;

typedef struct {
    const char *name;
    int count;
    bool list;
} FgReported;

/* One number for the reports: an integral, or with no form a probe. An integral over facets has its
 * integrand as `probe`. */
typedef struct {
    FgMeasure measure;
    const FgForm *form;
    FgFunction probe;
} FgQuantity;

/* The weights of the test functions in an integral over a boundary or at points. */
typedef struct {
    FgMeasure measure;
    FgFunction function; /* [components] */
} FgBoundaryResidual;

/* The residual is the integral of (source . v + flux : grad v) over cells, and of boundary . v. */
typedef struct {
    /* Integrals over each cell, as below, and the degree of their rule: on a fine mesh, and on a
     * coarse one. */
    const FgForm *cells[2];
    int degrees[2];
    FgFunction outflow;        /* [components], flux . normal */
    const FgFunction *misfits; /* [step.fixed_count][components], u less the fixed value */
    int boundary_count;
    const FgBoundaryResidual *boundary;
} FgEstimator;

/* |source - div flux|^2; the size of the diffusion, and of the reaction; a(u, u); and 1. */
enum {
    FG_CELL_RESIDUAL,
    FG_CELL_DIFFUSION,
    FG_CELL_REACTION,
    FG_CELL_ENERGY,
    FG_CELL_VOLUME,
    FG_ESTIMATE_COUNT
};

/* For a steady, linear, scalar problem on intervals, with one value at each end of a cell. */
typedef struct FgChain {
    int dof_count, left, right; /* of a cell, and those at its ends */
    /* Eliminates the inner dofs in place, leaving the equations of the ends in their rows and
     * columns. `safety` is the least ratio of a pivot to the largest entry of the matrix given. */
    void (*condense)(const struct FgChain *chain, real *K, real *f, real *row_sums, real *safety);
    /* From what `condense` left, and u[left] and u[right], the inner values of u. */
    void (*recover)(const struct FgChain *chain, const real *K, const real *f, real *u);
} FgChain;

/* The step */

/* FG_STEADY is one linear solve. A steady problem that is nonlinear takes FG_NEWTON. */
typedef enum { FG_STEADY, FG_TRANSIENT, FG_MODES, FG_NEWTON } FgAnalysis;

typedef enum {
    FG_BACKWARD_EULER,
    FG_FORWARD_EULER,
    FG_CRANK_NICOLSON,
    FG_BDF2,
    FG_NEWMARK,
    FG_CENTRAL
} FgScheme;

typedef struct {
    FgAnalysis procedure;
    const FgFunctionSpace *space;
    const char *solver; /* the default for --solver */

    /* With F the residual, matrices[k] is its derivative by u's k-th rate: the stiffness, the
     * damping, the mass. For modes, matrices[2] is that of the highest rate, whichever that is. The
     * load is -F: at the present state if `nonlinear`, else at zero. The row sums are the stiffness
     * times the constant 1, free of round-off; they are zero without `chain`. None is NULL. */
    const FgForm *load, *matrices[3], *row_sums;
    const FgForm *totals; /* [components], of the operand; NULL unless a field is a multiplier */
    bool nonlinear;
    bool kinked; /* the Jacobian may jump as the unknowns change */

    /* If not NULL, F also has the rate of a stored amount S(u), such as an enthalpy. The load
     * leaves that out, and so does the stiffness; the damping has the derivative of S. These are S,
     * less any part of its value at the operand, and its rate. */
    const FgForm *stored, *storing;

    /* Data that may break or peak, or NULL: in space, that of the highest derivatives, as a
     * conductivity; and in time, where the tape's x is t. */
    const FgTape *materials, *history;

    int fixed_count, periodic_count;
    const FgFixed *fixed; /* the later one wins */
    const FgPeriodic *periodic;

    FgFunction initial[2]; /* u and its rate: [components][value, slope]; absent if zero */
    /* For the last of those that the step keeps, if it may jump or peak: the mass or capacity times
     * it less the operand, as a vector; and its rough parts, or NULL. */
    const FgForm *content;
    const FgTape *rough_start;

    int time_order; /* how many rates of u it keeps: 1 or 2 if it marches in time, else 0 */
    FgScheme scheme;
    bool lumped;
    bool undamped;  /* Crank-Nicolson is left to ring */
    int mode_count; /* 0 unless its states are modes */
    double adapt_tolerance;
    int64_t max_unknowns;
    const FgEstimator *estimator;  /* NULL without `adapt` */
    const FgChain *chain;          /* or NULL */
    const struct FgSweeps *sweeps; /* for a transient problem on intervals, else NULL */

    FgFunction exact; /* [components] */
    /* [fields][2], the squares of the error in L2 and in the H1 seminorm: on a fine mesh, and on a
     * coarse one. NULL without `exact`. */
    const FgForm *errors[2];
    int derived_count, quantity_count, reported_count;
    const FgNamedFunction *derived; /* for output files: flux, stress */
    const FgQuantity *quantities;
    const FgReported *reported;
    FgFunction report; /* the reported values, one after another */
} FgStep;

static inline bool fg_step_is_symmetric(const FgStep *step) {
    return step->matrices[0]->symmetric && step->matrices[1]->symmetric &&
           step->matrices[2]->symmetric;
}

#endif
