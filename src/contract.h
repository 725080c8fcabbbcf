/* The whole contract between generated code and the runtime: one constant FgProblem. */
#ifndef FG_CONTRACT_H
#define FG_CONTRACT_H

#include "contract/space.h"
#include "contract/step.h"
#include "mesh/place.h"
#include "mesh/source.h"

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
