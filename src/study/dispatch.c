/* Which procedure solves which problem. */
#include "study/modes.h"
#include "study/nonlinear.h"
#include "study/run.h"
#include "study/transient.h"

const FgProcedure *fg_choose_procedure(FgModel *model) {
    const FgProblem *problem = model->problem;
    if (model->matrix_free && (problem->analysis != FG_STEADY || problem->nonlinear)) {
        fg_error_set(model->error, FG_BAD_INPUT,
                     "%s: the matrix-free solver takes only steady, linear problems",
                     problem->spec);
        return NULL;
    }
    if (problem->analysis == FG_TRANSIENT) return &fg_transient;
    if (problem->analysis == FG_MODES) return &fg_modes;
    return problem->nonlinear ? &fg_steady_nonlinear : &fg_steady_linear;
}
