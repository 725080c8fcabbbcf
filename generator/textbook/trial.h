/* The solver's own run of a problem, in this process, for its model and its verdict. */
#ifndef FEMGEN_TEXTBOOK_TRIAL_H
#define FEMGEN_TEXTBOOK_TRIAL_H

#include "describe/describe.h"
#include "model/model.h"

/* How far to go: the mesh and the equation's checks; the conditions too; or the solve. */
typedef enum { TRY_CELLS, TRY_CONDITIONS, TRY_SOLVE } TrialDepth;

typedef struct {
    FgPool *pool;
    FgError error;
    const FgProblem *described;
    FgModel model, patch;
    FgSpace unjoined;  /* the model's space, with periodic copies kept apart */
    FgSummary summary; /* of the solve, if it came to its end */
    long cell_count;
    bool stands_in; /* the grid is too large to be built, so the model is only a patch of it */
    bool began, finished; /* the solve was within the budget; and came to its end */
    bool refused;         /* the solve has no answer, and `error` says why */
    const char *untried;  /* what was too much work, such as "the solve"; or NULL */
} Trial;

/* Prints the solver's warnings, and stops at bad input as it does. The trial must not be moved. */
void trial_run(Trial *trial, const Description *description, TrialDepth depth);
void trial_stop_if_refused(const Trial *trial);
void trial_free(Trial *trial);

/* One more model of the whole problem, prepared on its first mesh, for the caller to run and free.
 */
void trial_model(Trial *trial, FgModel *model);

/* The same problem on two cells along each axis of its grid, without conditions. */
FgModel *trial_patch(Trial *trial);

#endif
