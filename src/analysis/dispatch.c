/* Which procedure solves which problem. */
#include "analysis/analysis.h"

const FgProcedure *fg_choose_procedure(FgModel *model) {
    const FgProblem *problem = model->problem;
    if (problem->analysis == FG_STEADY && !problem->nonlinear && !model->matrix_free)
        return &fg_steady_linear;
    fg_error_set(model->error, FG_BAD_INPUT, "%s: this runtime has no such analysis",
                 problem->spec);
    return NULL;
}
