/* Which procedure solves which step. */
#include "study/run.h"

const FgProcedure *fg_choose_procedure(FgModel *model) {
    const FgProblem *problem = model->problem;
    const FgStep *step = model->step;
    if (model->method == FG_MATRIX_FREE && step->procedure != FG_STEADY) {
        fg_error_set(model->error, FG_BAD_INPUT,
                     "%s: the matrix-free solver takes only steady, linear problems",
                     problem->spec);
        return NULL;
    }
    static const FgProcedure *const procedures[] = {[FG_STEADY] = &fg_steady_linear,
                                                    [FG_TRANSIENT] = &fg_transient,
                                                    [FG_MODES] = &fg_modes,
                                                    [FG_NEWTON] = &fg_steady_nonlinear};
    return procedures[step->procedure];
}
