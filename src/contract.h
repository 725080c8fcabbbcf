/* The whole contract between generated code and the runtime: one constant FgProblem.
 *
 * Components are numbered through the fields. A cell's unknowns are numbered field by field, and
 * within a field dof by dof, with the components of a dof together. */
#ifndef FG_CONTRACT_H
#define FG_CONTRACT_H

#include "base/lanes.h"
#include "mesh/place.h"
#include "mesh/source.h"

/* For a function of hundreds of regions or thousands of parameters. An optimiser's time grows far
 * faster than such a function's length. */
#ifdef __clang__
#define FG_UNOPTIMISED __attribute__((optnone, noinline))
#else
#define FG_UNOPTIMISED __attribute__((optimize("O0")))
#endif

/* Elements */

typedef struct {
    int dimension, index; /* the part of the reference cell that it belongs to */
    int derivative;       /* 0 a value, 1 a slope (intervals only) */
    double point[3];
} FgDof;

/* Shape functions on the reference cell. That of a slope is multiplied by the cell's length. */
typedef struct FgElement {
    const char *name;
    FgShape shape;
    int degree;      /* the highest: in total on simplices, along one axis on other cells */
    bool lagrange;   /* the values at all points of fg_lattice(shape, degree), in any order */
    bool continuous; /* false for Crouzeix-Raviart */
    int dof_count;
    const FgDof *dofs;
    int monomial_count; /* in xi - centre */
    double centre;      /* the same on each axis */
    const uint8_t (*powers)[3];
    const long double *basis; /* [dof_count][monomial_count] */
    /* If not NULL there are no monomials: a shape function is the product, over the axes, of the
     * functions of `line` whose points are the coordinates of its own. */
    const struct FgElement *line;
} FgElement;

typedef struct {
    const char *name;
    int rank, components, first_component;
    bool displacement;
    bool multiplier; /* like a pressure: gets mean zero if its constant is left undetermined */
    bool has_exact;
    const FgElement *elements[FG_SHAPE_COUNT]; /* NULL for shapes it was not generated for */
} FgField;

/* Functions of a point: coefficients, boundary values, reported quantities */

/* A derivative of a component: along x, y and z, and `rate` times in time. On a line in space,
 * d/dx_i is tangent_i times the derivative along the line. */
typedef struct {
    int component;
    uint8_t derivative[3], rate;
} FgJet;

typedef struct {
    real x[3], xi[3];
    real normal[3];         /* outward, on a facet */
    real tangent[3];        /* of a line cell, from its first vertex to its second */
    real cell_size;         /* the largest distance between two of the cell's vertices */
    const real *jets;       /* [jet_count] of the function being called */
    const real *data;       /* [problem.data_count], this cell's */
    const double *measured; /* problem.quantities, one after another; for `report` only */
    const double *parameters;
    double t;
} FgPoint;

/* What a function reads besides parameters. The rest of its input may be left unset. */
enum {
    FG_USES_X = 1,
    FG_USES_XI = 2,
    FG_USES_NORMAL = 4,
    FG_USES_TANGENT = 8,
    FG_USES_CELL_SIZE = 16,
    FG_USES_JETS = 32,
    FG_USES_DATA = 64,
    FG_USES_TIME = 128
};

typedef struct {
    void (*evaluate)(const FgPoint *at, real *out); /* NULL if there is no such function */
    int output_count;
    unsigned uses;
    int jet_count;
    const FgJet *jets;
    const char *origin; /* "rod.lua:7" */
} FgFunction;

/* A number for each cell: a network's column, or 1 in a place and 0 elsewhere. */
typedef struct {
    const char *column; /* or NULL */
    int place;
    const char *origin;
} FgCellData;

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

/* The problem */

typedef enum { FG_STEADY, FG_TRANSIENT, FG_MODES } FgAnalysis;

typedef enum {
    FG_BACKWARD_EULER,
    FG_FORWARD_EULER,
    FG_CRANK_NICOLSON,
    FG_BDF2,
    FG_NEWMARK,
    FG_CENTRAL
} FgScheme;

typedef struct {
    const char *name;
    double value;
    bool in_setting; /* the mesh or a place depends on it */
} FgParameter;

/* The data that may depend on parameters. */
typedef struct {
    FgMeshSource mesh;
    const FgPlace *places;
    double step, stop;
} FgSetting;

/* A count that was computed from parameters; -1 if it is no whole number. */
static inline int64_t fg_whole(double value) {
    return fabs(value) < 1e18 && value == floor(value) ? (int64_t)value : -1;
}

typedef struct {
    const char *name, *title, *spec; /* "rod", "Heated rod", "rod.lua" */
    const char *solver;              /* the default for --solver */
    int dimension, space_dimension;

    int parameter_count;
    const FgParameter *parameters;
    size_t setting_size; /* of the zeroed storage that `settle` fills and points into */
    const FgSetting *(*settle)(const double *parameters, void *storage);
    int place_count, data_count;
    const FgCellData *data;

    int field_count, component_count;
    const FgField *fields;
    int integral_count;
    const FgIntegral *integrals;
    bool nonlinear, symmetric; /* symmetric: each of the matrices is */
    bool kinked;               /* the Jacobian may jump as the unknowns change */
    bool reduced_integration;  /* the spec names a degree, so modes without energy are possible */
    int fixed_count, periodic_count, check_count;
    const FgFixed *fixed; /* the later one wins */
    const FgPeriodic *periodic;
    const FgCheck *checks;
    int coefficient_count; /* by their names in the spec, to say which one is not finite */
    const FgNamedFunction *coefficients;

    FgAnalysis analysis;
    int time_order; /* 1 or 2; 0 if steady */
    FgScheme scheme;
    bool lumped;
    FgFunction initial[2]; /* u and its rate: [components][value, slope]; absent if zero */
    int mode_count;
    double adapt_tolerance;
    int64_t max_unknowns;
    const FgEstimator *estimator;  /* NULL without `adapt` */
    const FgChain *chain;          /* or NULL */
    const struct FgSweeps *sweeps; /* for a transient problem on intervals, else NULL */

    FgFunction exact; /* [components][1 + space_dimension]: the value, then the gradient */
    int derived_count, quantity_count, reported_count;
    const FgNamedFunction *derived; /* for output files: flux, stress */
    const FgQuantity *quantities;
    const FgReported *reported;
    FgFunction report; /* the reported values, one after another */
} FgProblem;

/* The command line of a solver. Returns its exit status. */
int fg_main(const FgProblem *problem, int argc, char **argv);

#endif
