/* Each step solves J change = -F, and is shortened until the residual or the next step shrinks. The
 * fixed unknowns have their values on entry and never move. All sizes are those of scales.h.
 *
 * An iteration solves for a step only as well as the linearisation deserves, by Eisenstat and
 * Walker's second rule. The test for the end is on the size of a step, and so is as strict. */
#include "study/newton.h"

#include "base/number.h"
#include "linear/vector.h"
#include "study/degenerate.h"
#include "system/floating.h"
#include "system/rounding.h"

#include <string.h>

#define ROUND_OFF (16 * DBL_EPSILON)
#define SHORTEST_SHARE 1e-14
/* Steps that round-off keeps from shrinking further pass up to the first, and silently up to the
 * second. */
#define TOLERABLE_NOISE 1e-4
#define SILENT_NOISE 1e-6

/* Old factors serve while each step is at most this share of the last. */
#define FAST_CONTRACTION 0.25

/* The relative residual of the roughest step. Rougher ones cost more Jacobians than they save. */
#define ROUGHEST 1e-2
/* A smaller problem has exact steps. */
enum { ROUGH_FROM = 5000 };

enum { MAX_CRAWLING_STEPS = 6, MAX_CHORD_STEPS = 8 };

/* One step, as the scales measure it. */
typedef struct {
    double size, share;   /* of the full step, and how much of it was taken */
    double before, after; /* the residuals */
} Step;

bool fg_newton_create(FgNewton *newton, FgModel *model) {
    *newton = (FgNewton){.step_limit = FG_MAX_NEWTON_STEPS, .first_forcing = ROUGHEST};
    if (!fg_equation_create(&newton->equation, model)) return false;
    if (!model->step->nonlinear) return true;
    FgPool *pool = &newton->equation.pool;
    newton->next_change = FG_NEW(pool, double, model->size);
    return newton->next_change && fg_new_state(pool, model, newton->saved) &&
           fg_scales_create(pool, &newton->scales, &newton->equation);
}

bool fg_new_state(FgPool *pool, const FgModel *model, double **state) {
    for (int rate = 0; rate <= model->step->time_order; rate++) {
        state[rate] = FG_NEW(pool, double, model->size);
        if (!state[rate]) return false;
    }
    return true;
}

void fg_copy_state(const FgModel *model, double *const *from, double *const *to) {
    for (int rate = 0; rate <= model->step->time_order; rate++)
        memcpy(to[rate], from[rate], model->size * sizeof **to);
}

static bool find_residual(FgNewton *newton) {
    FgEquation *equation = &newton->equation;
    if (!fg_equation_residual(equation)) return false;
    if (newton->unapplied)
        fg_combine(equation->model->size, -newton->unapplied_share, newton->unapplied, 1,
                   equation->residual);
    return true;
}

double fg_newton_measure(FgNewton *newton) {
    FgEquation *equation = &newton->equation;
    fg_floating_project(equation->model, equation->residual);
    return fg_scales_residual(&newton->scales, equation->residual);
}

void fg_newton_set_scales(FgNewton *newton, const double *change) {
    const double *weights = newton->equation.weights;
    const int lowest = weights[0] != 0 ? 0 : weights[1] != 0 ? 1 : 2;
    fg_scales_set(&newton->scales, newton->equation.model->state[lowest], weights[lowest], change);
}

static bool solve_roughly(FgNewton *newton, double forcing, double *change) {
    FgEquation *equation = &newton->equation;
    const bool rough = equation->model->total_unknowns > ROUGH_FROM && !newton->undamped;
    return fg_system_solve_roughly(equation->system, equation->residual, rough ? forcing : 0,
                                   change);
}

/* For the step after this one: the contraction to expect of it, but no more digits than bring the
 * step after that well under the tolerance. */
static double next_forcing(const FgModel *model, const Step *step) {
    const double contraction = step->after / step->before;
    const double enough = model->tolerance / (10 * step->size * contraction);
    return fmin(fmax(contraction * contraction, enough), ROUGHEST);
}

/* After a step that had to be shortened, the Jacobian is too unlike the last to share anything. */
static bool find_step(FgNewton *newton, double forcing, bool shortened, Step *step) {
    FgEquation *equation = &newton->equation;
    if (!fg_equation_factor(equation)) return false;
    if (shortened) equation->factored = fg_system_renew(equation->system);
    if (!equation->factored || !solve_roughly(newton, forcing, equation->change)) return false;
    fg_newton_set_scales(newton, equation->change);
    *step = (Step){.size = fg_scales_change(&newton->scales, equation->change),
                   .before = fg_newton_measure(newton)};
    return true;
}

/* The size of the step that would follow if the Jacobian stayed as it is. */
static double foresee(FgNewton *newton) {
    FgEquation *equation = &newton->equation;
    memset(newton->next_change, 0, equation->model->size * sizeof *newton->next_change);
    if (solve_roughly(newton, ROUGHEST, newton->next_change))
        return fg_scales_change(&newton->scales, newton->next_change);
    *equation->model->error = (FgError){0};
    return HUGE_VAL;
}

/* A residual may grow in a thin layer while the state as a whole comes much nearer. So a trial
 * passes if either the residual or the next step has shrunk. */
static bool is_progress(FgNewton *newton, Step *step) {
    FgModel *model = newton->equation.model;
    if (!find_residual(newton)) {
        *model->error = (FgError){0};
        return false;
    }
    step->after = fg_newton_measure(newton);
    if (step->after <= ROUND_OFF || step->size <= model->tolerance) return true;
    if (newton->undamped) return isfinite(step->after);
    if (step->after <= (1 - 1e-4 * step->share) * step->before) return true;
    return isfinite(step->after) && foresee(newton) <= (1 - step->share / 2) * step->size;
}

static bool search_line(FgNewton *newton, Step *step) {
    FgEquation *equation = &newton->equation;
    const FgModel *model = equation->model;
    fg_copy_state(model, model->state, newton->saved);
    step->share = 1;
    while (step->share >= SHORTEST_SHARE) {
        fg_equation_move(equation, step->share, equation->change);
        if (is_progress(newton, step)) return true;
        fg_copy_state(model, newton->saved, model->state);
        step->share /= step->share > 0.05 ? 2 : 8;
    }
    return false;
}

void fg_newton_note(FgNewton *newton, double before, double after) {
    const double last = newton->history[newton->steps];
    newton->steps += newton->steps <= FG_MAX_NEWTON_STEPS;
    newton->history[newton->steps] = before > 0 ? last * after / before : 0;
    newton->total_steps++;
}

/* Near the end, a step with the old factors does as well as one with new ones. */
static bool finishes_cheaply(FgNewton *newton, const Step *step) {
    const double tolerance = newton->equation.model->tolerance;
    if (step->share < 1 || step->size * step->after > 10 * tolerance * step->before) return false;
    const double next = foresee(newton);
    if (next > tolerance || next > step->size / 100) return false;
    fg_equation_move(&newton->equation, 1, newton->next_change);
    return true;
}

bool fg_newton_accept_noise(FgModel *model, double size) {
    if (size > SILENT_NOISE && size <= TOLERABLE_NOISE)
        fg_model_warn(model, "round-off limits Newton's method to four or five digits here; a "
                             "coarser mesh may be more accurate");
    return size <= TOLERABLE_NOISE;
}

static bool has_met_round_off(FgModel *model, const Step *step, double last_size) {
    return step->before <= ROUND_OFF && step->size >= last_size / 2 &&
           fg_newton_accept_noise(model, step->size);
}

bool fg_newton_give_up(const FgNewton *newton, const char *cause) {
    FgModel *model = newton->equation.model;
    const FgError earlier = *model->error;
    double least = 1;
    for (int i = 1; i <= newton->steps; i++) least = fmin(least, newton->history[i]);
    if (!cause && earlier.status == FG_BAD_INPUT) return false;
    fg_error_set(model->error, FG_NO_ANSWER, "Newton's method did not converge: ");
    if (newton->steps == 0)
        fg_error_append(model->error, "at the first guess, ");
    else
        fg_error_append(model->error,
                        "after %d iterations the relative residual is %s (at best %s), and ",
                        newton->steps, fg_format_rounded(newton->history[newton->steps], 3).text,
                        fg_format_rounded(least, 3).text);
    fg_error_append(model->error, "%s", cause ? cause : earlier.message);
    if (!cause && earlier.cause == FG_INDEFINITE && newton->steps > 0)
        fg_error_append(model->error, ". The state may be unstable, as past a buckling load");
    return false;
}

/* From one time step to the next the Jacobian changes little, and to factor it costs dozens of
 * substitutions. So steps are first taken with the factors there are. If they do not shrink fast
 * enough, the state is left where Newton's method can go on from it. */
static bool solves_by_chords(FgNewton *newton) {
    FgEquation *equation = &newton->equation;
    FgModel *model = equation->model;
    if (!equation->factored || !fg_system_is_costly(equation->system) ||
        model->findings.iterations > 0)
        return false;
    fg_copy_state(model, model->state, newton->saved);
    double last = HUGE_VAL, size = 0;
    for (int k = 0; k < MAX_CHORD_STEPS; k++, last = size) {
        size = HUGE_VAL;
        if (!find_residual(newton) ||
            !fg_system_solve(equation->system, equation->residual, equation->change))
            break;
        if (k == 0) fg_newton_set_scales(newton, equation->change);
        size = fg_scales_change(&newton->scales, equation->change);
        if (size > FAST_CONTRACTION * last && size > ROUND_OFF) break;
        fg_equation_move(equation, 1, equation->change);
        newton->total_steps++;
        if (size <= ROUND_OFF ||
            (k > 0 && size * size <= model->tolerance / 100 * last && size <= model->tolerance))
            return true;
    }
    *model->error = (FgError){0};
    if (size > last || isinf(size)) fg_copy_state(model, newton->saved, model->state);
    return false;
}

static bool iterate(FgNewton *newton) {
    FgModel *model = newton->equation.model;
    newton->steps = 0;
    newton->history[0] = 1;
    if (!find_residual(newton)) return fg_newton_give_up(newton, NULL);
    double last_size = HUGE_VAL, forcing = newton->first_forcing;
    bool shortened = false;
    for (int crawling = 0; newton->steps < newton->step_limit;) {
        Step step;
        if (!find_step(newton, forcing, shortened, &step)) return fg_newton_give_up(newton, NULL);
        newton->drift = step.size;
        if (has_met_round_off(model, &step, last_size)) return true;
        if (!search_line(newton, &step))
            return fg_newton_give_up(newton, "no step makes it smaller");
        fg_newton_note(newton, step.before, step.after);
        forcing = next_forcing(model, &step);
        if (newton->steps == 1) newton->first_forcing = fmin(newton->history[1] / 10, ROUGHEST);
        if (step.size <= model->tolerance || finishes_cheaply(newton, &step)) return true;
        crawling = step.after > 0.99 * step.before && step.share < 0.01 ? crawling + 1 : 0;
        if (crawling == MAX_CRAWLING_STEPS)
            return fg_newton_give_up(newton, "it has stopped falling");
        last_size = step.size;
        shortened = step.share < 1;
    }
    return fg_newton_give_up(newton, "that is the limit");
}

/* A time step that cannot even start may have met a degenerate state, such as a fluid at rest. */
static bool take_time_step(FgNewton *newton) {
    FgModel *model = newton->equation.model;
    if (solves_by_chords(newton) || iterate(newton)) return true;
    const FgError first = *model->error;
    if (newton->steps > 0 || newton->tried_degenerate || !fg_error_dismiss(model->error))
        return false;
    newton->tried_degenerate = true;
    if (fg_degenerate_create(newton) && fg_degenerate_solve(newton)) return true;
    newton->degenerate = NULL;
    *model->error = first;
    return false;
}

/* Sets `change`. In the equation's residual the stiffness matrix gives way to its action. */
static bool solve_by_action(FgEquation *equation) {
    FgModel *model = equation->model;
    if (!fg_equation_residual(equation) || !fg_equation_factor(equation)) return false;
    fg_equation_multiply(equation, 0, model->state[0], equation->work);
    fg_combine(model->size, 1, equation->work, 1, equation->residual);
    if (!fg_model_action(model, equation->rates[0].form, model->state[0], equation->work))
        return false;
    fg_combine(model->size, -1, equation->work, 1, equation->residual);
    memset(equation->change, 0, model->size * sizeof *equation->change);
    return fg_system_solve(equation->system, equation->residual, equation->change);
}

static bool correct_rounding(void *user, double *size) {
    FgEquation *equation = user;
    if (!solve_by_action(equation)) return false;
    *size = fg_system_share(equation->system, equation->change, equation->model->state[0]);
    if (*size < 1) fg_equation_move(equation, 1, equation->change);
    return true;
}

/* The trapezoidal rule keeps any error in its first rates, and finds those before the exposure is
 * known. */
static bool take_linear_step(FgEquation *equation) {
    const FgScheme scheme = equation->model->step->scheme;
    const FgForm *stiffness = equation->rates[0].form;
    const bool acts = stiffness && stiffness->action, moves = equation->weights[0] != 0;
    if (acts && !moves && (scheme == FG_CRANK_NICOLSON || scheme == FG_NEWMARK)) {
        if (!solve_by_action(equation)) return false;
        fg_equation_move(equation, 1, equation->change);
        return true;
    }
    if (!fg_equation_correct(equation)) return false;
    const double exposure = fg_system_exposure(equation->system);
    if (exposure > 0 && stiffness && moves)
        fg_recover_digits(equation->model, exposure, acts ? correct_rounding : NULL, equation);
    return true;
}

bool fg_newton_solve(FgNewton *newton) {
    FgEquation *equation = &newton->equation;
    if (newton->degenerate) return fg_degenerate_solve(newton);
    if (equation->model->step->time_order == 0) return iterate(newton);
    return fg_equation_is_linear(equation) ? take_linear_step(equation) : take_time_step(newton);
}
