/* Time-stepping schemes. Each step predicts the state from the past, and then corrects it until
 * the equation holds. */
#ifndef FG_STUDY_SCHEME_H
#define FG_STUDY_SCHEME_H

#include "study/newton.h"

typedef struct {
    FgNewton newton;
    FgModel *model;
    FgScheme scheme;
    int order;
    /* Some unknown has no highest time derivative, as a pressure has none. Then no equation gives
     * the rates at the start. */
    bool algebraic;
    bool knows_rates;     /* else the trapezoidal rule cannot take the next step */
    bool rates_are_rough; /* they are differences, where the scheme needs the equation's own */
    double stable_step;   /* an estimate; infinite for an implicit scheme */
    double last_step;     /* 0 before the first */
    double *old[2];       /* u and its rate before the present step */
    double *slope[2];     /* their mean rates of change over the last step */
    double *start[3];     /* of a nonlinear problem, the state before the present step */
    int64_t split_steps;  /* how often Newton's method needed two half steps */
    bool planned;         /* the line is ready to march with `last_step` */
} FgStepper;

/* Sets the model to its initial state. The stepper must not be moved. Free its equation, after a
 * failure too. */
bool fg_stepper_create(FgStepper *stepper, FgModel *model);

/* Takes up new parameters and fixed values, and goes on from the present state. */
bool fg_stepper_refresh(FgStepper *stepper);

/* One step of length `step`, which ends at the time `end`. */
bool fg_stepper_step(FgStepper *stepper, double step, double end);

/* Up to `count` steps in one go, which leave the model's time as it is. `taken` is 0 unless the
 * problem is on a line and every step is the same linear map. */
bool fg_stepper_march(FgStepper *stepper, double step, int64_t count, int64_t *taken);

/* Makes the rates those of the present moment, and takes the reactions. */
bool fg_stepper_conclude(FgStepper *stepper);

/* The largest step at which an explicit scheme does not amplify errors, as estimated at the present
 * state: 0 if no step is stable, infinite if no limit was found. The equation must be weighed on
 * the highest rate alone. */
bool fg_estimate_stable_step(FgEquation *equation, double *step);

#endif
