/* What a procedure takes and gives: conditions, settings and results. */
#ifndef FG_CONTRACT_STEP_H
#define FG_CONTRACT_STEP_H

#include "contract/form.h"

/* Conditions */

typedef struct {
    int place;
    int count;
    const FgJet *held; /* [count]; derivative[0] is 1 for a slope */
    FgFunction values; /* [count] */
    FgFunction rates;  /* [2][count], their derivatives in time; absent if these are zero */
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
    bool warning; /* else bad input */
} FgCheck;

/* Results */

typedef struct {
    const char *name;
    int rank;
    FgFunction function;
} FgNamedFunction;

/* A probe is FG_AT_POINTS: the mean over the cells that hold the point. */
typedef struct {
    FgMeasure measure;
    int degree[FG_SHAPE_COUNT];
    FgFunction function;
} FgQuantity;

typedef struct {
    const char *name;
    int count;
    bool list;
} FgReported;

/* The residual is the integral of (source . v + flux : grad v) over cells, and of boundary . v. */
typedef struct {
    FgFunction strong;          /* [components], source - div flux */
    FgFunction flux;            /* [components][dimension] */
    FgFunction scales;          /* the size of the diffusion, that of the reaction, and a(u, u) */
    const FgFunction *boundary; /* [integral_count][components]; at points too; absent over cells */
} FgEstimator;

/* For a steady, linear, scalar problem on intervals, with one value at each end of a cell. */
typedef struct {
    int left, right; /* the dofs at the ends */
    /* Eliminates the inner dofs in place, leaving the equations of the ends in their rows and
     * columns. `safety` is the least ratio of a pivot to the largest entry of the matrix given. */
    void (*condense)(real *matrix, real *load, real *row_sums, real *safety);
    /* From what `condense` left, and u[left] and u[right], the inner values of u. */
    void (*recover)(const real *matrix, const real *load, real *u);
} FgChain;

typedef enum { FG_STEADY, FG_TRANSIENT, FG_MODES } FgAnalysis;

typedef enum {
    FG_BACKWARD_EULER,
    FG_FORWARD_EULER,
    FG_CRANK_NICOLSON,
    FG_BDF2,
    FG_NEWMARK,
    FG_CENTRAL
} FgScheme;

#endif
