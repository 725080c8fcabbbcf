/* The plain evaluator: functions of a point at given places in cells, at the context's time and
 * state. It serves probes, conditions, checks and result files; integrals go through kernels. */
#ifndef FG_ASSEMBLY_EVALUATE_H
#define FG_ASSEMBLY_EVALUATE_H

#include "assembly/context.h"
#include "space/quadrature.h"

/* A function prepared for the same few reference points in any cell. It lives in `pool`. */
typedef struct FgEvaluator FgEvaluator;

/* For the dofs of a field's numbering or of a lattice. At a site it gives the dof's weighted sum of
 * each output; the caller takes the output that is the derivative which the dof asks for. */
FgEvaluator *fg_evaluator_at_dofs(FgPool *pool, FgContext *context, const FgFunction *function,
                                  const FgNumbering *numbering);

/* At one point, the centre. */
FgEvaluator *fg_evaluator_at_centres(FgPool *pool, FgContext *context, const FgFunction *function);

/* At the points of each block's rule, which needs no weights. */
FgEvaluator *fg_evaluator_create(FgPool *pool, FgContext *context, const FgFunction *function,
                                 const FgRule rules[FG_MAX_BLOCKS]);

/* out[points][output_count], at all the points of each cell. `facet` gives the normal, or is -1.
 * Threads may call it at once. */
void fg_evaluate_batch(const FgEvaluator *evaluator, const FgBatch *batch, int facet, real *out);

/* out[count][output_count], for sites in any order. */
void fg_evaluate_sites(const FgEvaluator *evaluator, const FgSite *sites, int32_t count,
                       double *out);

/* out[output_count] at any one point. Slow. */
bool fg_evaluate_at(FgContext *context, const FgFunction *function, const FgLocation *location,
                    double *out);

/* Fails with "ORIGIN: WHAT is not finite at (x, y), in cell N". If one of problem->coefficients is
 * not finite there, the message has its origin and name instead. */
bool fg_blame_point(FgContext *context, const FgLocation *location, const FgFunction *function,
                    const char *what);

#endif
