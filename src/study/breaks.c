/* Steps across breaks in the data, and what follows a break.
 *
 * A jump excites modes that are far too fast for the step. Crank-Nicolson does not damp those, but
 * turns their sign at each step. So, as Rannacher proposed, its first two steps after a jump are
 * four half steps of backward Euler, which keeps the second order. */
#include "study/scheme.h"

/* A part of a step that is so short, and a share of the data's range that is so large for one step,
 * that they act as a jump. */
static const double BRIEF = 0.125, STEEP = 0.2;

static void halve_until(FgStepper *stepper, double t, double steps) {
    stepper->damped_until = fmax(stepper->damped_until, t + steps * stepper->model->time_step);
}

void fg_stepper_damp(FgStepper *stepper, double t, int steps) {
    if (stepper->model->step->undamped) return;
    if (stepper->algebraic)
        stepper->knows_rates = false;
    else
        halve_until(stepper, t, steps - 0.5);
}

/* After a jump the old rates do not hold; nor, after any break, do the slopes that BDF2 keeps, or
 * the rates of constraints. */
static void recover(FgStepper *stepper, double t, bool jumps) {
    if (stepper->scheme == FG_BDF2 && stepper->history.uneven) halve_until(stepper, t, BRIEF);
    if (stepper->algebraic) stepper->knows_rates = false;
    if (!jumps || stepper->algebraic || stepper->scheme == FG_BDF2 || fg_is_euler(stepper->scheme))
        return;
    stepper->rates_are_rough = true;
    if (stepper->scheme == FG_CRANK_NICOLSON) fg_stepper_damp(stepper, t, FG_DAMPED_STEPS);
}

/* Euler's steps add up a load's values at their ends. That is its integral over a whole pulse only
 * while the steps are even. */
static bool goes_in_halves(FgStepper *stepper, FgStride stride) {
    const FgHistory *history = &stepper->history;
    if (stepper->order == 2) return false;
    if (fg_is_euler(stepper->scheme) || (stepper->scheme == FG_BDF2 && stepper->last_step == 0))
        return history->uneven && fg_history_change(history, stride.start, stride.end) > 0;
    const bool damped = stride.start < stepper->damped_until;
    stepper->damped_steps += damped;
    return damped;
}

static bool take_stride(FgStepper *stepper, FgStride stride) {
    stride.in_halves = goes_in_halves(stepper, stride);
    stepper->arrival = stride.end;
    return fg_stepper_stride(stepper, stride);
}

static bool ends_steep_ramp(const FgStepper *stepper, double t) {
    const double step = stepper->model->time_step;
    return stepper->scheme == FG_CRANK_NICOLSON && t >= step &&
           fg_history_change(&stepper->history, t - step, t) > STEEP;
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
            recover(stepper, from, passed->jumps || ends_steep_ramp(stepper, from));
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
    fg_stepper_listen(stepper);
    return true;
}
