/* Newton's method with a line search, on an equation. */
#ifndef FG_STUDY_NEWTON_H
#define FG_STUDY_NEWTON_H

#include "study/equation.h"
#include "study/scales.h"

enum { FG_MAX_NEWTON_STEPS = 100 };

typedef struct {
    FgEquation equation;
    FgScales scales;
    double *saved[3], *next_change;
    int step_limit;
    bool undamped; /* every step that leaves the residual finite is taken whole */
    /* If not NULL, this is taken off -F, `unapplied_share` times. */
    const double *unapplied;
    double unapplied_share;
    int64_t total_steps;
    /* Of the last solve: the residual after each step, as a share of the first. */
    int steps;
    double history[FG_MAX_NEWTON_STEPS + 2];
} FgNewton;

/* It must not be moved. Free its equation, after a failure too. */
bool fg_newton_create(FgNewton *newton, FgModel *model);

/* Moves the model's state along the equation's weights until F is zero. One that is linear
 * takes one solve. A failure leaves any state. */
bool fg_newton_solve(FgNewton *newton);

/* Copies u and its rates between the model and vectors from fg_new_state. */
bool fg_new_state(FgPool *pool, const FgModel *model, double **state);
void fg_copy_state(const FgModel *model, double *const *from, double *const *to);

#endif
