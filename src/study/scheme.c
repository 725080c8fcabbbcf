#include "study/scheme.h"

#include "base/parallel.h"
#include "linear/vector.h"
#include "study/initial.h"

#include <string.h>

enum { MAX_HALVINGS = 10 };

static bool is_explicit(FgScheme scheme) {
    return scheme == FG_FORWARD_EULER || scheme == FG_CENTRAL;
}

/* Newmark's average acceleration is the trapezoidal rule, applied to u and then to its rate. */
static bool is_trapezoidal(FgScheme scheme) {
    return scheme == FG_CRANK_NICOLSON || scheme == FG_NEWMARK;
}

static void weigh_highest_rate(FgStepper *stepper) {
    fg_equation_weigh(&stepper->newton.equation, 0, stepper->order == 1, stepper->order == 2);
    stepper->planned = false;
}

/* Finds the highest rate from the rest of the state. */
static bool solve_highest_rate(FgStepper *stepper) {
    weigh_highest_rate(stepper);
    stepper->rates_are_rough = false;
    return fg_newton_solve(&stepper->newton);
}

static bool move_clock(FgModel *model, double t) {
    model->context.t = t;
    return !model->constraints.varies || fg_fix_values_at(model, t);
}

/* In a problem of first order, fixed values reach the mass through their differences, as all others
 * do; this also carries their jumps. */
static bool aim_fixed_rates(FgModel *model, double step, double end) {
    if (model->constraints.varies && !fg_fix_values_at(model, end)) return false;
    for (int32_t k = 0; k < model->constraints.count; k++) {
        const int32_t i = model->constraints.unknowns[k];
        model->state[1][i] = (model->constraints.values[0][k] - model->state[0][i]) / step;
    }
    return true;
}

static bool step_forward_euler(FgStepper *stepper, double step, double end) {
    FgModel *model = stepper->model;
    if (!aim_fixed_rates(model, step, end) || !solve_highest_rate(stepper)) return false;
    fg_combine(model->size, step, model->state[1], 1, model->state[0]);
    fg_impose_fixed(model, 0);
    model->context.t = end;
    stepper->rates_are_rough = true;
    return true;
}

static bool step_central(FgStepper *stepper, double step, double end) {
    FgModel *model = stepper->model;
    double *restrict u = model->state[0], *restrict v = model->state[1];
    const double *restrict a = model->state[2];
    if (!move_clock(model, end)) return false;
    FG_OMP(simd)
    for (size_t i = 0; i < model->size; i++) {
        u[i] += step * (v[i] + step / 2 * a[i]);
        v[i] += step * a[i];
    }
    for (int rate = 0; rate < 3; rate++) fg_impose_fixed(model, rate);
    fg_equation_weigh(&stepper->newton.equation, 0, step / 2, 1);
    return fg_newton_solve(&stepper->newton);
}

/* Every implicit scheme says, of u and again of its rate:
 *
 *     new rate = gain * (new - old) - memory * past
 *
 * where the past is the old rate under the trapezoidal rule, and else the last step's slope. */
static bool step_implicit(FgStepper *stepper, FgScheme scheme, double step, double end) {
    FgModel *model = stepper->model;
    const size_t size = model->size;
    const bool trapezoidal = is_trapezoidal(scheme);
    const double memory = trapezoidal         ? 1
                          : scheme == FG_BDF2 ? step / (step + stepper->last_step)
                                              : 0;
    const double gain = (1 + memory) / step;
    if (!move_clock(model, end)) return false;
    for (int rate = 0; rate < stepper->order; rate++)
        memcpy(stepper->old[rate], model->state[rate], size * sizeof(double));
    fg_impose_fixed(model, 0);
    for (int rate = 1; rate <= stepper->order; rate++) {
        const double *now = model->state[rate - 1], *old = stepper->old[rate - 1];
        const double *past = trapezoidal ? model->state[rate] : stepper->slope[rate - 1];
        double *own = model->state[rate];
        FG_OMP(simd)
        for (size_t i = 0; i < size; i++) own[i] = gain * (now[i] - old[i]) - memory * past[i];
        if (stepper->order == 2) fg_impose_fixed(model, rate);
    }
    fg_equation_weigh(&stepper->newton.equation, 1, gain, stepper->order == 2 ? gain * gain : 0);
    if (!fg_newton_solve(&stepper->newton)) return false;
    if (trapezoidal || stepper->scheme == FG_BACKWARD_EULER) return true;
    for (int rate = 0; rate < stepper->order; rate++) {
        const double *now = model->state[rate], *old = stepper->old[rate];
        double *slope = stepper->slope[rate];
        FG_OMP(simd)
        for (size_t i = 0; i < size; i++) slope[i] = (now[i] - old[i]) * (1 / step);
    }
    return true;
}

/* The trapezoidal rule never forgets an error in the rates of a constraint. Backward differences
 * need no rates, and by the third step have forgotten a start that broke the constraints. */
static bool step_without_rates(FgStepper *stepper, double step, double end) {
    stepper->last_step = step / 3;
    stepper->knows_rates = true;
    return step_implicit(stepper, FG_BACKWARD_EULER, step / 3, end - 2 * step / 3) &&
           step_implicit(stepper, FG_BDF2, step / 3, end - step / 3) &&
           step_implicit(stepper, FG_BDF2, step / 3, end);
}

static bool take_step(FgStepper *stepper, double step, double end) {
    const FgScheme scheme = stepper->scheme;
    if (scheme == FG_FORWARD_EULER) return step_forward_euler(stepper, step, end);
    if (scheme == FG_CENTRAL) return step_central(stepper, step, end);
    if (!is_trapezoidal(scheme))
        return step_implicit(stepper, stepper->last_step == 0 ? FG_BACKWARD_EULER : scheme, step,
                             end);
    if (!stepper->knows_rates) return step_without_rates(stepper, step, end);
    if (stepper->rates_are_rough && !solve_highest_rate(stepper)) return false;
    return step_implicit(stepper, scheme, step, end);
}

/* Where Newton's method fails, two half steps start nearer to their solutions. */
static bool step_or_halve(FgStepper *stepper, double step, double end, int halvings) {
    FgModel *model = stepper->model;
    const bool may_halve =
        model->step->nonlinear && !is_explicit(stepper->scheme) && halvings < MAX_HALVINGS;
    const bool knew_rates = stepper->knows_rates;
    if (may_halve) fg_copy_state(model, model->state, stepper->start);
    if (take_step(stepper, step, end)) {
        stepper->last_step = step;
        return true;
    }
    if (!may_halve || !fg_error_dismiss(model->error)) return false;
    fg_copy_state(model, stepper->start, model->state);
    stepper->knows_rates = knew_rates;
    stepper->split_steps++;
    return step_or_halve(stepper, step / 2, end - step / 2, halvings + 1) &&
           step_or_halve(stepper, step / 2, end, halvings + 1);
}

bool fg_stepper_step(FgStepper *stepper, double step, double end) {
    stepper->planned = false;
    return step_or_halve(stepper, step, end, 0);
}

static bool shows_rates(const FgStep *step) {
    for (int i = 0; i < step->derived_count; i++)
        for (int j = 0; j < step->derived[i].function.jet_count; j++)
            if (step->derived[i].function.jets[j].rate > 0) return true;
    return false;
}

static bool can_march(const FgStepper *stepper) {
    const FgEquation *equation = &stepper->newton.equation;
    if (!fg_system_tries_line(stepper->model) || stepper->order != 1 || stepper->scheme == FG_BDF2)
        return false;
    if (is_trapezoidal(stepper->scheme) && stepper->algebraic) return false;
    return fg_equation_is_constant(equation) && !shows_rates(stepper->model->step);
}

static bool plan(FgStepper *stepper, double step) {
    FgEquation *equation = &stepper->newton.equation;
    double gain = is_trapezoidal(stepper->scheme) ? 2 : 1;
    if (is_explicit(stepper->scheme)) {
        weigh_highest_rate(stepper);
        gain = step;
    } else {
        fg_equation_weigh(equation, 1, gain / step, 0);
    }
    if (!fg_equation_factor(equation)) return false;
    stepper->planned = fg_system_line(equation->system) != NULL;
    return !stepper->planned || fg_equation_plan_march(equation, gain);
}

bool fg_stepper_march(FgStepper *stepper, double step, int64_t count, int64_t *taken) {
    FgModel *model = stepper->model;
    *taken = 0;
    if (!can_march(stepper)) return true;
    if (!(stepper->planned && stepper->last_step == step) && !plan(stepper, step)) return false;
    if (!stepper->planned) return true;
    double *u = model->state[0], *rate = model->state[1];
    fg_constraints_restrict(&model->constraints, u);
    *taken = fg_line_march(fg_system_line(stepper->newton.equation.system), count, u, rate);
    for (size_t i = 0; i < model->size; i++) rate[i] = (u[i] - rate[i]) / step;
    fg_impose_fixed(model, 0);
    stepper->last_step = step;
    stepper->rates_are_rough = stepper->scheme != FG_BACKWARD_EULER;
    return true;
}

bool fg_stepper_conclude(FgStepper *stepper) {
    FgModel *model = stepper->model;
    /* The trapezoidal rule lets the rates of fixed values swing about the true ones. */
    const bool swinging = stepper->scheme == FG_CRANK_NICOLSON && stepper->order == 1 &&
                          model->constraints.varies && !stepper->algebraic;
    if (swinging || stepper->rates_are_rough) {
        if (!move_clock(model, model->context.t)) return false;
        fg_impose_fixed(model, 1);
        if (!solve_highest_rate(stepper)) return false;
    }
    return fg_equation_take_reactions(&stepper->newton.equation);
}

/* The start */

/* Whether some free row of the highest rate's matrix is empty. */
static bool lacks_inertia(FgStepper *stepper) {
    const FgModel *model = stepper->model;
    FgEquation *equation = &stepper->newton.equation;
    for (size_t i = 0; i < model->size; i++) equation->work[i] = 1;
    fg_model_magnitude(model, &equation->rates[stepper->order].matrix, equation->work,
                       equation->residual);
    fg_constraints_restrict(&model->constraints, equation->work);
    bool empty = false;
    for (size_t i = 0; i < model->size; i++)
        empty |= equation->work[i] != 0 && equation->residual[i] == 0;
    return fg_anywhere(model, empty);
}

static bool find_algebraic(FgStepper *stepper) {
    FgEquation *equation = &stepper->newton.equation;
    if (!fg_equation_assemble(equation, stepper->order)) return false;
    stepper->algebraic = !equation->rates[stepper->order].form || lacks_inertia(stepper);
    if (stepper->algebraic) return true;
    weigh_highest_rate(stepper);
    stepper->algebraic = !fg_equation_factor(equation);
    return !stepper->algebraic || fg_error_dismiss(stepper->model->error);
}

static bool find_initial_rates(FgStepper *stepper) {
    FgModel *model = stepper->model;
    const bool explicit = is_explicit(stepper->scheme);
    if (!explicit && !is_trapezoidal(stepper->scheme)) return true;
    if (!find_algebraic(stepper)) return false;
    if (stepper->algebraic && explicit)
        return fg_fail(model->error, FG_BAD_INPUT,
                       "%s: an explicit scheme needs the highest time derivative of every unknown, "
                       "and here some have none or a coefficient of zero; use scheme = \"%s\"",
                       model->problem->spec, stepper->order == 1 ? "bdf2" : "newmark");
    if (stepper->algebraic) return true;
    stepper->knows_rates = true;
    if (stepper->order == 1 &&
        !aim_fixed_rates(model, model->time_step,
                         fmin(model->context.t + model->time_step, model->stop)))
        return false;
    return solve_highest_rate(stepper) &&
           (!explicit || fg_estimate_stable_step(&stepper->newton.equation, &stepper->stable_step));
}

bool fg_stepper_create(FgStepper *stepper, FgModel *model) {
    const FgStep *step = model->step;
    *stepper = (FgStepper){
        .model = model, .scheme = step->scheme, .order = step->time_order, .stable_step = HUGE_VAL};
    if (!fg_newton_create(&stepper->newton, model)) return false;
    for (int rate = 0; rate < stepper->order; rate++) {
        stepper->old[rate] = FG_NEW(&stepper->newton.equation.pool, double, model->size);
        stepper->slope[rate] = FG_NEW(&stepper->newton.equation.pool, double, model->size);
        if (!stepper->old[rate] || !stepper->slope[rate]) return false;
    }
    if (step->nonlinear && !fg_new_state(&stepper->newton.equation.pool, model, stepper->start))
        return false;
    return fg_set_initial_state(model) && fg_stepper_refresh(stepper);
}

bool fg_stepper_refresh(FgStepper *stepper) {
    FgModel *model = stepper->model;
    fg_equation_forget(&stepper->newton.equation);
    stepper->planned = stepper->knows_rates = false;
    for (int rate = 0; rate <= (stepper->order == 2 ? 2 : 0); rate++) fg_impose_fixed(model, rate);
    return find_initial_rates(stepper);
}
