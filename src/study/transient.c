/* From time 0 to the model's `stop`, a stage for each step. */
#include "base/number.h"
#include "study/run.h"
#include "study/scheme.h"

#define MAX_STEPS 1e12
/* A rest shorter than this share of a step is added to the step before it. */
#define SLIVER 1e-3
/* Beyond this, sums of squares overflow in whatever uses the state. */
#define OVERFLOWING 1e150
/* The first estimate of the stable step is never so far above the true one. */
#define SURELY_STABLE 0.5

enum { STEPS_BETWEEN_CHECKS = 16 };

typedef struct {
    FgStepper stepper;
    int64_t even_steps; /* all of them, or all but the last */
} Transient;

static double time_after(const FgRun *run, int64_t steps) {
    return steps == run->stages ? run->model->stop : (double)steps * run->model->time_step;
}

static const char *scheme_name(FgScheme scheme) {
    return scheme == FG_CENTRAL ? "the central scheme" : "forward Euler";
}

static const char *implicit_name(const FgStepper *stepper) {
    return stepper->order == 2 ? "newmark" : "crank_nicolson";
}

static bool is_unstable(const FgStepper *stepper) {
    return fmin(stepper->model->time_step, stepper->model->stop) >
           stepper->stable_step * (1 + 1e-9);
}

static void warn_if_unstable(const FgStepper *stepper) {
    FgModel *model = stepper->model;
    if (stepper->stable_step == 0)
        fg_model_warn(model,
                      "%s is unstable on this problem at any step, so the solution will grow; "
                      "scheme = \"%s\" is stable",
                      scheme_name(stepper->scheme), implicit_name(stepper));
    else if (is_unstable(stepper))
        fg_model_warn(model,
                      "%s is unstable at a step of %s, so the solution will grow; the largest "
                      "stable step is about %s",
                      scheme_name(stepper->scheme), fg_format_rounded(model->time_step, 6).text,
                      fg_format_rounded(stepper->stable_step, 3).text);
}

static void advise(const FgStepper *stepper) {
    FgError *error = stepper->model->error;
    if (stepper->stable_step == 0)
        fg_error_append(error, "\nNo step is stable with %s here: use scheme = \"%s\".",
                        scheme_name(stepper->scheme), implicit_name(stepper));
    else if (is_unstable(stepper))
        fg_error_append(error,
                        "\nThe largest stable step is about %s: use a smaller --step, or "
                        "scheme = \"%s\".",
                        fg_format_rounded(stepper->stable_step, 3).text, implicit_name(stepper));
    else if (stepper->model->step->stored)
        fg_error_append(error, "\nTry a smaller --step. If what is stored jumps, as with a latent "
                               "heat at one temperature, spread the jump over a range.");
    else
        fg_error_append(error, "\nTry a smaller --step, and check whether the equation itself "
                               "lets the solution grow without bound.");
}

static bool exceeds(const FgModel *model, double limit) {
    bool within = true;
    for (size_t i = 0; i < model->size; i++) within &= fabs(model->state[0][i]) <= limit;
    return !within;
}

static bool fail_overflowed(const FgStepper *stepper) {
    const FgModel *model = stepper->model;
    fg_error_set(model->error, FG_NO_ANSWER,
                 "the solution has diverged: it is no longer finite by t = %s",
                 fg_format_rounded(model->context.t, 6).text);
    advise(stepper);
    return false;
}

static bool fail_in_step(const FgStepper *stepper) {
    const FgModel *model = stepper->model;
    if (exceeds(model, OVERFLOWING)) return fail_overflowed(stepper);
    fg_error_append(model->error, "\nThis happened in the step to t = %s.",
                    fg_format_rounded(model->context.t, 6).text);
    if (model->error->status == FG_NO_ANSWER && (model->step->nonlinear || is_unstable(stepper)))
        advise(stepper);
    return false;
}

static bool count_steps(FgRun *run, Transient *transient) {
    const FgModel *model = run->model;
    const double ratio = model->stop / model->time_step;
    if (!(ratio <= MAX_STEPS))
        return fg_fail(model->error, FG_BAD_INPUT,
                       "a step of %s up to t = %s makes %s steps; the limit is %s",
                       fg_format_number(model->time_step).text, fg_format_number(model->stop).text,
                       fg_format_rounded(ratio, 3).text, fg_format_number(MAX_STEPS).text);
    const double steps = ratio > 0 ? fmax(ceil(ratio - SLIVER), 1) : 0;
    run->stages = (int64_t)steps;
    transient->even_steps = run->stages - (fabs(ratio - steps) > 8 * DBL_EPSILON * steps);
    return true;
}

static bool start(FgRun *run) {
    Transient *transient = FG_NEW(&run->pool, Transient, 1);
    run->state = transient;
    if (!transient || !count_steps(run, transient) ||
        !fg_stepper_create(&transient->stepper, run->model))
        return false;
    warn_if_unstable(&transient->stepper);
    return true;
}

static bool advance(FgRun *run, int64_t count) {
    int64_t done = run->done;
    const int64_t end = done + count;
    Transient *transient = run->state;
    FgStepper *stepper = &transient->stepper;
    FgModel *model = run->model;
    while (done < end) {
        const int64_t even = (end < transient->even_steps ? end : transient->even_steps) - done;
        int64_t marched = 0;
        if (even > 0 && !fg_stepper_march(stepper, model->time_step, even, &marched)) return false;
        done += marched;
        model->context.t = time_after(run, done);
        if (marched > 0 && exceeds(model, DBL_MAX)) return fail_overflowed(stepper);
        if (marched > 0) continue;
        const double step =
            done < transient->even_steps ? model->time_step : model->stop - time_after(run, done);
        if (!fg_stepper_step(stepper, step, time_after(run, ++done))) return fail_in_step(stepper);
        if ((done == end || done % STEPS_BETWEEN_CHECKS == 0) &&
            fg_anywhere(model, exceeds(model, DBL_MAX)))
            return fail_overflowed(stepper);
    }
    return true;
}

static bool record(FgModel *model, const char *name, double value) {
    return fg_model_record(model, name, &value, 1, false);
}

/* The first estimate may be too high, and the coefficients may have changed since. Whatever has
 * grown now stands out in the highest rate. */
static bool review_stability(FgStepper *stepper) {
    FgModel *model = stepper->model;
    const unsigned uses =
        model->step->matrices[0]->uses | model->step->matrices[stepper->order]->uses;
    const double step = fmin(model->time_step, model->stop);
    double limit;
    if (!fg_is_explicit(stepper->scheme) || is_unstable(stepper) ||
        (!(uses & (FG_USES_TIME | FG_USES_JETS)) && step < SURELY_STABLE * stepper->stable_step))
        return true;
    if (!fg_stepper_factor_mass(stepper) ||
        !fg_estimate_stable_step(&stepper->newton.equation, model->state[stepper->order], &limit))
        return false;
    if (step > limit * (1 + 1e-9)) stepper->stable_step = limit;
    warn_if_unstable(stepper);
    return true;
}

static bool conclude(FgRun *run) {
    FgStepper *stepper = &((Transient *)run->state)->stepper;
    FgModel *model = run->model;
    if (is_unstable(stepper) && fg_anywhere(model, exceeds(model, OVERFLOWING)))
        return fail_overflowed(stepper);
    if (!fg_stepper_conclude(stepper) || !review_stability(stepper)) return fail_in_step(stepper);
    /* What is stored is kept at any step, and a front always has some corner to cut. */
    if (stepper->split_steps > 0 && !model->step->stored)
        fg_model_warn(model, "Newton's method needed shorter steps at times; a smaller --step will "
                             "show whether the solution is resolved there");
    const int64_t newton_steps = stepper->newton.total_steps;
    return record(model, "time", model->context.t) && record(model, "steps", (double)run->done) &&
           (!isfinite(stepper->stable_step) ||
            record(model, "stable_step", stepper->stable_step)) &&
           (stepper->split_steps == 0 ||
            record(model, "split_steps", (double)stepper->split_steps)) &&
           (stepper->cuts == 0 || record(model, "cuts", (double)stepper->cuts)) &&
           (stepper->damped_steps == 0 ||
            record(model, "damped_steps", (double)stepper->damped_steps)) &&
           (newton_steps == 0 || record(model, "newton_iterations", (double)newton_steps));
}

static bool refresh(FgRun *run) {
    FgStepper *stepper = &((Transient *)run->state)->stepper;
    if (!fg_stepper_refresh(stepper)) return false;
    warn_if_unstable(stepper);
    return true;
}

static void release(FgRun *run) {
    Transient *transient = run->state;
    if (transient) fg_stepper_free(&transient->stepper);
}

const FgProcedure fg_transient = {.start = start,
                                  .advance = advance,
                                  .refresh = refresh,
                                  .conclude = conclude,
                                  .release = release};
