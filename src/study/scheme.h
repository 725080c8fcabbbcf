/* Time-stepping schemes. Each step predicts the state from the past, and then corrects it until
 * the equation holds. */
#ifndef FG_STUDY_SCHEME_H
#define FG_STUDY_SCHEME_H

#include "study/history.h"
#include "study/newton.h"

/* What it takes to go back to the start of a step. */
typedef struct {
    double *state[3], *stored_past;
    bool knows_rates, rates_are_rough;
    double last_step, data_time;
} FgMemento;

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
    double *stored, *stored_past; /* the same two of the stored amount, if there is one */
    FgMemento start;              /* of a nonlinear problem, before the present step */
    int64_t split_steps;          /* how often Newton's method needed two half steps */
    bool planned;                 /* the line is ready to march with `last_step` */

    FgHistory history;
    double data_time;    /* at which the last solve took its loads */
    double arrival;      /* the last step's end: just before it, if the data jumps there */
    double damped_until; /* a step of Crank-Nicolson or BDF2 that starts earlier goes in halves */
    int64_t cuts, damped_steps;
    struct {
        double *states; /* the last few, in turn; NULL unless the scheme may be damped */
        int64_t count;
        int span; /* the steps for which it was last damped */
    } ringing;
} FgStepper;

/* A step or a part of one, in which the data is smooth. Its times lie just inside any jumps. */
typedef struct {
    double length, start, end;
    bool in_halves;
} FgStride;

static inline bool fg_is_explicit(FgScheme scheme) {
    return scheme == FG_FORWARD_EULER || scheme == FG_CENTRAL;
}

static inline bool fg_is_euler(FgScheme scheme) {
    return scheme == FG_FORWARD_EULER || scheme == FG_BACKWARD_EULER;
}

/* Newmark's average acceleration is the trapezoidal rule, applied to u and then to its rate. */
static inline bool fg_is_trapezoidal(FgScheme scheme) {
    return scheme == FG_CRANK_NICOLSON || scheme == FG_NEWMARK;
}

/* Sets the model to its initial state. The stepper must not be moved. Free it after a failure too.
 */
bool fg_stepper_create(FgStepper *stepper, FgModel *model);
void fg_stepper_free(FgStepper *stepper);

/* Takes up new parameters and fixed values, and goes on from the present state. */
bool fg_stepper_refresh(FgStepper *stepper);

/* One step of length `step`, from the model's time to `end`. It is cut where the data breaks. */
bool fg_stepper_step(FgStepper *stepper, double step, double end);

/* Up to `count` steps in one go, which leave the model's time as it is. `taken` is 0 unless the
 * problem is on a line and every step is the same linear map. */
bool fg_stepper_march(FgStepper *stepper, double step, int64_t count, int64_t *taken);

/* Makes the rates those of the present moment, and takes the reactions. */
bool fg_stepper_conclude(FgStepper *stepper);

/* For the files that step */

bool fg_stepper_stride(FgStepper *stepper, FgStride stride);

/* Find the highest rate from the rest of the state, or only factor the matrix for that. */
bool fg_stepper_solve_rate(FgStepper *stepper);
bool fg_stepper_factor_mass(FgStepper *stepper);

/* In a problem of first order, fixed values reach the mass through their differences, as all others
 * do; this also carries their jumps. */
bool fg_aim_fixed_rates(FgModel *model, double step, double end);

bool fg_memento_create(FgPool *pool, const FgModel *model, FgMemento *memento);
void fg_stepper_keep(const FgStepper *stepper, FgMemento *memento);
void fg_stepper_go_back(FgStepper *stepper, const FgMemento *memento);

/* Damps Crank-Nicolson for some steps from the time t; if it would ring from the present state; or
 * if it has begun to ring, which is asked after each step. */
enum { FG_DAMPED_STEPS = 2 };
void fg_stepper_damp(FgStepper *stepper, double t, int steps);
bool fg_stepper_forestall_ringing(FgStepper *stepper);
void fg_stepper_listen(FgStepper *stepper);

/* The largest step at which an explicit scheme does not amplify errors, as estimated at the present
 * state: 0 if no step is stable, infinite if no limit was found. The equation must be weighed on
 * the highest rate alone. The search starts from `suspect`, unless that is NULL. */
bool fg_estimate_stable_step(FgEquation *equation, const double *suspect, double *step);

#endif
