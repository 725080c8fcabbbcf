/* Newton's method with a line search, on an equation. */
#ifndef FG_STUDY_NEWTON_H
#define FG_STUDY_NEWTON_H

#include "study/equation.h"
#include "study/scales.h"

enum { FG_MAX_NEWTON_STEPS = 100 };

typedef struct FgDegenerate FgDegenerate;

typedef struct {
    FgEquation equation;
    FgScales scales;
    double *saved[3], *next_change;
    int step_limit;
    bool undamped; /* every step that leaves the residual finite is taken whole */
    /* If not NULL, this is taken off -F, `unapplied_share` times. */
    const double *unapplied;
    double unapplied_share;
    FgDegenerate *degenerate; /* if not NULL, the steps are those of degenerate.h */
    bool tried_degenerate;
    int64_t total_steps;
    double first_forcing; /* for the first step of the next solve */
    /* Of the last solve. The history has the residual after each step, as a share of the first. */
    int steps;
    double drift; /* the size of the step since the last Jacobian */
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

/* What the steps of degenerate.h share with the plain ones */

/* Sets the scales for a step, and measures the equation's residual by them. */
void fg_newton_set_scales(FgNewton *newton, const double *change);
double fg_newton_measure(FgNewton *newton);

/* Counts a step that took the residual from `before` to `after`. */
void fg_newton_note(FgNewton *newton, double before, double after);

/* Whether steps that round-off keeps at this size may end the iteration. It may warn. */
bool fg_newton_accept_noise(FgModel *model, double size);

/* Fails with that cause, or with NULL for the model's error. */
bool fg_newton_give_up(const FgNewton *newton, const char *cause);

#endif
