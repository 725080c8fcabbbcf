/* The one way from a batch of cells to a function's values at reference points: geometry, cell data
 * and the derivatives of the state, each only if the function reads it. */
#ifndef FG_ASSEMBLY_SAMPLER_H
#define FG_ASSEMBLY_SAMPLER_H

#include "assembly/chain_rule.h"
#include "assembly/evaluate.h"
#include "space/quadrature.h"

#include <string.h>

typedef struct {
    FgFunction integrand;
    int block;
    bool affine;          /* all the cells it will be given are */
    int dimension, index; /* the part of the cell that the weights measure */
    FgRule rule;          /* the weights may be NULL */
    int term_count;       /* whose test and trial functions need their chain rules too */
    const FgTerm *terms;
} FgSampling;

/* One thread's results and room to work. */
typedef struct {
    real *values;  /* [points][output_count] */
    real *weights; /* [points] */
    real *factors; /* [points, or 1 if affine][derivative_count][slots], of the chain rule */

    FgPoint at;
    FgCell cell;
    FgMetric metric;
    real nodes[FG_MAX_CELL_NODES][3];
    real scale;
    real *data, *jets;
    real *dofs;  /* [source_count][most_dofs] */
    real *slots; /* [source_count][slots], the reference derivatives at one point */
} FgFrame;

/* A component of the state or of a rate, and the slots that the function's jets need of it. */
typedef struct {
    int field, component, rate; /* the component counts within the field */
    int first, end;
} FgSource;

typedef struct {
    const FgContext *context;
    FgSampling plan;
    int slots, geometry_slots, most_dofs;
    const double **tables;  /* [field][points][slots][dof_count] */
    const double *geometry; /* [points][geometry_slots][nodes_per_cell] */
    int *anchors;           /* [points], the node with the most weight there */
    bool needs_metric, needs_nodes, x_from_nodes, has_slopes;
    int derivative_count, source_count;
    FgDerivative *derivatives;
    FgSource *sources;
    int (*jet_parts)[2]; /* [jet_count]: its source and its derivative */
    FgFrame *frames;     /* [threads] */
} FgSampler;

static inline bool fg_same_jet(const FgJet *a, const FgJet *b) {
    return a->component == b->component && a->rate == b->rate &&
           memcmp(a->derivative, b->derivative, sizeof a->derivative) == 0;
}

FgSampler *fg_sampler_create(FgPool *pool, const FgContext *context, const FgSampling *plan);

/* Where a jet of the plan stands in `derivatives`. */
int fg_sampler_derivative(const FgSampler *sampler, const FgJet *jet);

/* Fills the calling thread's frame for the points from `first` to before `end`. */
const FgFrame *fg_sample(const FgSampler *sampler, const FgBatch *batch, int facet, int first,
                         int end);

/* The same for all points, with the normal of the plan's own part. */
const FgFrame *fg_sample_rule(const FgSampler *sampler, const FgBatch *batch);

/* What multiplies the shape function of a slope, in the cells last sampled. */
real fg_slope_scale(const FgSampler *sampler, const FgFrame *frame, const FgDof *dof);

#endif
