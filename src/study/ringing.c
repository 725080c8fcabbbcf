/* Whether Crank-Nicolson rings shows best in its steps: the second differences of some unknown then
 * change their sign from each step to the next. A start is tried beforehand. Later on, a kink in
 * the data or in a material can set it off, so the last few states are kept and looked at. */
#include "study/scheme.h"

#include <string.h>

/* A swing that is this share of what the solution has changed by is worth damping. */
static const double AUDIBLE = 1e-3;

enum { STATES = 5 };

static void note_state(FgStepper *stepper) {
    const FgModel *model = stepper->model;
    double *room =
        stepper->ringing.states + (size_t)(stepper->ringing.count++ % STATES) * model->size;
    memcpy(room, model->state[0], model->size * sizeof *room);
}

static bool field_rings(const FgStepper *stepper, FgSlice field) {
    const FgModel *model = stepper->model;
    const double *u[STATES];
    double sizes[3] = {0}; /* of the swing, the change and the field */
    for (int k = 0; k < STATES; k++)
        u[k] =
            stepper->ringing.states + (size_t)((stepper->ringing.count + k) % STATES) * model->size;
    for (int32_t i = field.first; i < field.end; i++) {
        double bends[STATES - 2];
        for (int k = 0; k < STATES - 2; k++) bends[k] = u[k][i] - 2 * u[k + 1][i] + u[k + 2][i];
        if (bends[0] * bends[1] < 0 && bends[1] * bends[2] < 0)
            sizes[0] =
                fmax(sizes[0], fmin(fabs(bends[0]), fmin(fabs(bends[1]), fabs(bends[2]))) / 4);
        sizes[1] = fg_greater(sizes[1], fabs(u[STATES - 1][i] - u[0][i]));
        sizes[2] = fg_greater(sizes[2], fabs(u[0][i]));
    }
    fg_model_reduce(model, FG_MAXIMUM, sizes, 3);
    return sizes[0] > AUDIBLE * sizes[1] + model->tolerance * sizes[2];
}

static bool rings(const FgStepper *stepper) {
    for (int f = 0; f < stepper->model->space.field_count; f++)
        if (field_rings(stepper, fg_field_slice(stepper->model, f))) return true;
    return false;
}

/* If it rings again at once, the cause lasts, and so the damping lasts twice as long. */
void fg_stepper_listen(FgStepper *stepper) {
    const FgModel *model = stepper->model;
    if (!stepper->ringing.states || !(model->step->nonlinear || stepper->history.count > 0)) return;
    if (model->context.t < stepper->damped_until + model->time_step) stepper->ringing.count = 0;
    note_state(stepper);
    if (stepper->ringing.count < STATES || !rings(stepper)) return;
    const bool again = stepper->ringing.span > 0 && stepper->ringing.count < 3 * STATES;
    stepper->ringing.span = again ? 2 * stepper->ringing.span : FG_DAMPED_STEPS;
    stepper->ringing.count = 0;
    fg_stepper_damp(stepper, model->context.t, stepper->ringing.span);
}

static bool try_steps(FgStepper *stepper) {
    const double t = stepper->model->context.t, step = stepper->model->time_step;
    stepper->ringing.count = 0;
    note_state(stepper);
    for (int k = 1; k < STATES; k++) {
        if (!fg_stepper_stride(stepper, (FgStride){step, t + (k - 1) * step, t + k * step, false}))
            return false;
        note_state(stepper);
    }
    return true;
}

bool fg_stepper_forestall_ringing(FgStepper *stepper) {
    FgModel *model = stepper->model;
    const FgHistory *history = &stepper->history;
    const double t = model->context.t;
    if (stepper->scheme != FG_CRANK_NICOLSON || stepper->order != 1 || model->step->undamped)
        return true;
    if (!stepper->ringing.states)
        stepper->ringing.states =
            FG_NEW(&stepper->newton.equation.pool, double, STATES * model->size);
    if (!stepper->ringing.states || stepper->algebraic) return stepper->ringing.states != NULL;
    if (history->uneven && history->count > 0 &&
        history->breaks->t < t + STATES * model->time_step) {
        fg_stepper_damp(stepper, t, FG_DAMPED_STEPS);
        return true;
    }
    FG_SCRATCH(scratch, model->error);
    FgMemento start;
    if (!fg_memento_create(&scratch, model, &start)) return false;
    const int64_t counts[] = {stepper->split_steps, stepper->newton.total_steps,
                              model->findings.iterations};
    fg_stepper_keep(stepper, &start);
    const bool tried = try_steps(stepper);
    if (!tried) *model->error = (FgError){0};
    /* Swings may be why a step failed, unless it lay past the end, where anything may happen. */
    if (tried ? rings(stepper) : model->context.t <= model->stop)
        fg_stepper_damp(stepper, t, FG_DAMPED_STEPS);
    fg_stepper_go_back(stepper, &start);
    stepper->ringing.count = 0;
    stepper->split_steps = counts[0];
    stepper->newton.total_steps = counts[1];
    model->findings.iterations = counts[2];
    model->context.t = t;
    return fg_fix_values_at(model, t);
}
