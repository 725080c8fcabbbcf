/* Steps across breaks in the data, and what follows a break.
 *
 * A jump excites modes that are far too fast for the step. Crank-Nicolson does not damp those, but
 * turns their sign at each step. So, as Rannacher proposed, its first two steps after a jump are
 * four half steps of backward Euler, which keeps the second order. */
#include "study/scheme.h"

#include <string.h>

/* In steps: how long damping lasts, less a margin; and a part so short that it acts as a jump. */
static const double DAMPED = 1.5, BRIEF = 0.125;
/* A swing that is this share of what the solution has changed by is worth damping. */
static const double AUDIBLE = 1e-3;

enum { TRIAL_STEPS = 4 };

static void damp_from(FgStepper *stepper, double t) {
    if (!stepper->model->step->undamped || stepper->scheme == FG_BDF2)
        stepper->damped_until =
            fmax(stepper->damped_until,
                 t + (stepper->scheme == FG_BDF2 ? BRIEF : DAMPED) * stepper->model->time_step);
}

/* After a jump the old rates do not hold; nor, after any break, do the slopes that BDF2 keeps. */
static void recover(FgStepper *stepper, double t, bool jumps) {
    if (stepper->scheme == FG_BDF2 && stepper->history.uneven) damp_from(stepper, t);
    if (!jumps || stepper->scheme == FG_BDF2 || fg_is_euler(stepper->scheme)) return;
    if (stepper->algebraic)
        stepper->knows_rates = false;
    else
        stepper->rates_are_rough = true;
    if (stepper->scheme == FG_CRANK_NICOLSON && !stepper->algebraic) damp_from(stepper, t);
}

/* Euler's steps add up a load's values at their ends. That is its integral over a whole pulse only
 * while the steps are even. */
static bool goes_in_halves(FgStepper *stepper, FgStride stride) {
    const FgHistory *history = &stepper->history;
    if (stepper->order == 2) return false;
    if (fg_is_euler(stepper->scheme) || (stepper->scheme == FG_BDF2 && stepper->last_step == 0))
        return history->uneven && fg_history_varies(history, stride.start, stride.end);
    const bool damped = stride.start < stepper->damped_until;
    stepper->damped_steps += damped;
    return damped;
}

static bool take_stride(FgStepper *stepper, FgStride stride) {
    stride.in_halves = goes_in_halves(stepper, stride);
    stepper->arrival = stride.end;
    return fg_stepper_stride(stepper, stride);
}

/* The first break that has not been passed, if it lies no later than t. */
static const FgBreak *break_by(const FgHistory *history, double t) {
    return history->next < history->count && history->breaks[history->next].t <= t
               ? &history->breaks[history->next]
               : NULL;
}

bool fg_stepper_step(FgStepper *stepper, double step, double end) {
    FgModel *model = stepper->model;
    FgHistory *history = &stepper->history;
    const double slack = fg_history_slack(model, end), first = model->context.t;
    if (model->step->history && end > history->end + slack &&
        !fg_history_plan(history, model, first))
        return false;
    for (double from = first; from < end;) {
        FgStride stride = {.start = from};
        for (const FgBreak *passed; (passed = break_by(history, from + slack)); history->next++) {
            if (passed->jumps) stride.start = fmax(stride.start, fg_beside(model, passed, 1));
            recover(stepper, from, passed->jumps);
        }
        const FgBreak *ahead = break_by(history, end + slack);
        const double to = ahead && ahead->t < end - slack ? ahead->t : end;
        stride.length = from == first && to == end ? step : to - from;
        stride.end = ahead && ahead->jumps ? fmin(to, fg_beside(model, ahead, -1)) : to;
        if (!take_stride(stepper, stride)) return false;
        if (stride.length < BRIEF * step) recover(stepper, to, true);
        stepper->cuts += to < end;
        from = to;
    }
    model->context.t = end;
    return true;
}

/* Ringing
 *
 * Whether a start is rough shows best in the steps themselves: the second differences of some
 * unknown then change their sign from each step to the next. */

static bool try_steps(FgStepper *stepper, double *states) {
    const FgModel *model = stepper->model;
    const double t = model->context.t, step = model->time_step;
    for (int k = 0; k <= TRIAL_STEPS; k++) {
        if (k > 0 &&
            !fg_stepper_stride(stepper, (FgStride){step, t + (k - 1) * step, t + k * step, false}))
            return false;
        memcpy(states + (size_t)k * model->size, model->state[0], model->size * sizeof *states);
    }
    return true;
}

static bool rings(const FgModel *model, const FgFieldSpace *field, const double *states) {
    double sizes[3] = {0}; /* of the swing, the change and the field */
    const size_t count = (size_t)field->numbering.node_count * (size_t)field->components,
                 n = model->size;
    for (const double *u = states + field->first_unknown; u < states + field->first_unknown + count;
         u++) {
        double bends[TRIAL_STEPS - 1];
        for (size_t k = 0; k < TRIAL_STEPS - 1; k++)
            bends[k] = u[k * n] - 2 * u[(k + 1) * n] + u[(k + 2) * n];
        if (bends[0] * bends[1] < 0 && bends[1] * bends[2] < 0)
            sizes[0] =
                fmax(sizes[0], fmin(fabs(bends[0]), fmin(fabs(bends[1]), fabs(bends[2]))) / 4);
        sizes[1] = fmax(sizes[1], fabs(u[TRIAL_STEPS * n] - *u));
        sizes[2] = fmax(sizes[2], fabs(*u));
    }
    fg_model_reduce(model, FG_MAXIMUM, sizes, 3);
    return sizes[0] > AUDIBLE * sizes[1] + model->tolerance * sizes[2];
}

bool fg_stepper_forestall_ringing(FgStepper *stepper) {
    FgModel *model = stepper->model;
    const double t = model->context.t;
    if (stepper->scheme != FG_CRANK_NICOLSON || stepper->algebraic || model->step->undamped)
        return true;
    if (stepper->history.uneven &&
        break_by(&stepper->history, t + TRIAL_STEPS * model->time_step)) {
        damp_from(stepper, t);
        return true;
    }
    FG_SCRATCH(scratch, model->error);
    FgMemento start;
    double *states = FG_NEW(&scratch, double, (TRIAL_STEPS + 1) * model->size);
    if (!states || !fg_memento_create(&scratch, model, &start)) return false;
    const int64_t counts[] = {stepper->split_steps, stepper->newton.total_steps,
                              model->findings.iterations};
    fg_stepper_keep(stepper, &start);
    const bool tried = try_steps(stepper, states);
    /* Swings may be why a step failed, unless it lay past the end, where anything may happen. */
    bool rough = !tried && model->context.t <= model->stop;
    if (!tried) *model->error = (FgError){0};
    for (int f = 0; tried && !rough && f < model->space.field_count; f++)
        rough = rings(model, &model->space.fields[f], states);
    if (rough) damp_from(stepper, t);
    fg_stepper_go_back(stepper, &start);
    stepper->split_steps = counts[0];
    stepper->newton.total_steps = counts[1];
    model->findings.iterations = counts[2];
    model->context.t = t;
    return fg_fix_values_at(model, t);
}
