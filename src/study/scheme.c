#include "study/scheme.h"

#include "base/parallel.h"
#include "linear/vector.h"

#include <string.h>

enum { MAX_HALVINGS = 10, HALVINGS_AT_A_SWITCH = 4 };

/* The share of a step's load that a switch must leave unbalanced to count. */
static const double SWITCHED = 0.05;

/* One solve in a step, with the times at which it takes the loads and the fixed values. */
typedef struct {
    FgScheme scheme;
    double step, loads, fixed;
    bool second_half;
} Stage;

static void weigh_highest_rate(FgStepper *stepper) {
    stepper->newton.equation.storage.gain = 0;
    stepper->newton.equation.storage.explicit = false;
    fg_equation_weigh(&stepper->newton.equation, 0, stepper->order == 1, stepper->order == 2);
    stepper->planned = false;
}

bool fg_stepper_solve_rate(FgStepper *stepper) {
    FgModel *model = stepper->model;
    weigh_highest_rate(stepper);
    stepper->rates_are_rough = false;
    return fg_newton_solve(&stepper->newton) &&
           (!model->step->stored || !fg_is_trapezoidal(stepper->scheme) ||
            fg_model_vector(model, model->step->storing, stepper->stored_past));
}

static bool move_clock(FgStepper *stepper, double loads, double fixed) {
    FgModel *model = stepper->model;
    stepper->data_time = model->context.t = loads;
    return !model->constraints.varies || fg_fix_values_at(model, fixed);
}

bool fg_aim_fixed_rates(FgModel *model, double step, double end) {
    if (model->constraints.varies && !fg_fix_values_at(model, end)) return false;
    for (int32_t k = 0; k < model->constraints.count; k++) {
        const int32_t i = model->constraints.unknowns[k];
        model->state[1][i] = (model->constraints.values[0][k] - model->state[0][i]) / step;
    }
    return true;
}

static bool step_forward_euler(FgStepper *stepper, Stage stage) {
    FgModel *model = stepper->model;
    model->context.t = stage.loads;
    if (!fg_aim_fixed_rates(model, stage.step, stage.fixed) || !fg_stepper_solve_rate(stepper))
        return false;
    fg_combine(model->size, stage.step, model->state[1], 1, model->state[0]);
    fg_impose_fixed(model, 0);
    return true;
}

static bool step_central(FgStepper *stepper, double step, double end) {
    FgModel *model = stepper->model;
    double *restrict u = model->state[0], *restrict v = model->state[1];
    const double *restrict a = model->state[2];
    if (!move_clock(stepper, end, end)) return false;
    FG_OMP(simd)
    for (size_t i = 0; i < model->size; i++) {
        u[i] += step * (v[i] + step / 2 * a[i]);
        v[i] += step * a[i];
    }
    for (int rate = 0; rate < 3; rate++) fg_impose_fixed(model, rate);
    fg_equation_weigh(&stepper->newton.equation, 0, step / 2, 1);
    return fg_newton_solve(&stepper->newton);
}

/* What is stored obeys the same formula as u does, below. */
static bool begin_storing(FgStepper *stepper, FgScheme scheme, double gain, double memory) {
    FgEquation *equation = &stepper->newton.equation;
    FgModel *model = stepper->model;
    equation->factored &= equation->storage.explicit == (scheme == FG_FORWARD_EULER);
    equation->storage.gain = gain;
    equation->storage.origin = stepper->old[0];
    equation->storage.explicit = scheme == FG_FORWARD_EULER;
    model->context.t = stepper->data_time;
    if (!fg_equation_stored(equation, stepper->stored)) return false;
    for (size_t i = 0; i < model->size; i++)
        equation->storage.offset[i] =
            gain * stepper->stored[i] + (memory != 0 ? memory * stepper->stored_past[i] : 0);
    return true;
}

/* Over both halves of a damped step, the slope is their mean. */
static void note_slope(const FgStepper *stepper, Stage stage, const double *now, const double *old,
                       double *slope) {
    const double kept = stage.second_half && stepper->scheme == FG_BDF2 ? 0.5 : 0,
                 gain = (1 - kept) / stage.step;
    FG_OMP(simd)
    for (size_t i = 0; i < stepper->model->size; i++)
        slope[i] = (now[i] - old[i]) * gain + (kept != 0 ? kept * slope[i] : 0);
}

static bool end_storing(FgStepper *stepper, Stage stage) {
    FgEquation *equation = &stepper->newton.equation;
    if (!fg_equation_stored(equation, equation->work)) return false;
    if (!fg_is_trapezoidal(stage.scheme))
        note_slope(stepper, stage, equation->work, stepper->stored, stepper->stored_past);
    for (size_t i = 0; fg_is_trapezoidal(stage.scheme) && i < stepper->model->size; i++)
        stepper->stored_past[i] =
            equation->storage.gain * equation->work[i] - equation->storage.offset[i];
    return true;
}

/* Every implicit scheme says, of u and again of its rate:
 *
 *     new rate = gain * (new - old) - memory * past
 *
 * where the past is the old rate under the trapezoidal rule, and else the last step's slope. */
static bool step_implicit(FgStepper *stepper, Stage stage) {
    FgModel *model = stepper->model;
    const size_t size = model->size;
    const bool trapezoidal = fg_is_trapezoidal(stage.scheme), stores = model->step->stored;
    const double memory = trapezoidal               ? 1
                          : stage.scheme == FG_BDF2 ? stage.step / (stage.step + stepper->last_step)
                                                    : 0;
    const double gain = (1 + memory) / stage.step;
    for (int rate = 0; rate < stepper->order; rate++)
        memcpy(stepper->old[rate], model->state[rate], size * sizeof(double));
    if ((stores && !begin_storing(stepper, stage.scheme, gain, memory)) ||
        !move_clock(stepper, stage.loads, stage.fixed))
        return false;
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
    if (fg_is_euler(stepper->scheme)) return true;
    for (int rate = 0; !trapezoidal && rate < stepper->order; rate++)
        note_slope(stepper, stage, model->state[rate], stepper->old[rate], stepper->slope[rate]);
    return !stores || end_storing(stepper, stage);
}

/* The trapezoidal rule never forgets an error in the rates of a constraint. Backward differences
 * need no rates, and by the third step have forgotten a start that broke the constraints. */
static bool step_without_rates(FgStepper *stepper, FgStride stride) {
    const double third = stepper->last_step = stride.length / 3;
    stepper->knows_rates = true;
    for (int left = 2; left >= 0; left--) {
        const double t = stride.end - left * third;
        if (!step_implicit(stepper,
                           (Stage){left == 2 ? FG_BACKWARD_EULER : FG_BDF2, third, t, t, false}))
            return false;
    }
    return true;
}

/* Only where something is stored does a step forward have an equation to solve for u. */
static bool step_euler(FgStepper *stepper, Stage stage) {
    const bool forward = stepper->scheme == FG_FORWARD_EULER;
    stage.scheme = forward ? FG_FORWARD_EULER : FG_BACKWARD_EULER;
    const bool done = forward && !stepper->model->step->stored ? step_forward_euler(stepper, stage)
                                                               : step_implicit(stepper, stage);
    stepper->rates_are_rough = forward;
    return done;
}

/* Two of Euler's steps, one with the loads of the start and one with those of the end. They damp as
 * he does, yet take in the loads as the trapezoidal rule does. */
static bool step_in_halves(FgStepper *stepper, FgStride stride) {
    const double half = stride.length / 2;
    return step_euler(stepper, (Stage){.step = half, stride.start, stride.end - half}) &&
           step_euler(stepper, (Stage){.step = half, stride.end, stride.end, true});
}

static bool take_step(FgStepper *stepper, FgStride stride) {
    const FgScheme scheme = stepper->scheme;
    const Stage whole = {scheme, stride.length,
                         scheme == FG_FORWARD_EULER ? stride.start : stride.end, stride.end, false};
    if (stride.in_halves) return step_in_halves(stepper, stride);
    if (fg_is_euler(scheme) || (scheme == FG_BDF2 && stepper->last_step == 0))
        return step_euler(stepper, whole);
    if (fg_is_trapezoidal(scheme) && !stepper->knows_rates)
        return step_without_rates(stepper, stride);
    if (stepper->rates_are_rough) {
        if (!move_clock(stepper, stride.start, stride.start)) return false;
        for (int rate = 0; stepper->order == 2 && rate < 3; rate++)
            fg_impose_fixed(stepper->model, rate);
        if (!fg_stepper_solve_rate(stepper)) return false;
    }
    return scheme == FG_CENTRAL ? step_central(stepper, stride.length, stride.end)
                                : step_implicit(stepper, whole);
}

bool fg_memento_create(FgPool *pool, const FgModel *model, FgMemento *memento) {
    memento->stored_past = FG_NEW(pool, double, model->step->stored ? model->size : 0);
    return memento->stored_past && fg_new_state(pool, model, memento->state);
}

void fg_stepper_keep(const FgStepper *stepper, FgMemento *memento) {
    const FgModel *model = stepper->model;
    fg_copy_state(model, model->state, memento->state);
    if (model->step->stored)
        memcpy(memento->stored_past, stepper->stored_past, model->size * sizeof(double));
    memento->knows_rates = stepper->knows_rates;
    memento->rates_are_rough = stepper->rates_are_rough;
    memento->last_step = stepper->last_step;
    memento->data_time = stepper->data_time;
}

void fg_stepper_go_back(FgStepper *stepper, const FgMemento *memento) {
    const FgModel *model = stepper->model;
    fg_copy_state(model, memento->state, model->state);
    if (model->step->stored)
        memcpy(stepper->stored_past, memento->stored_past, model->size * sizeof(double));
    stepper->knows_rates = memento->knows_rates;
    stepper->rates_are_rough = memento->rates_are_rough;
    stepper->last_step = memento->last_step;
    stepper->data_time = memento->data_time;
}

/* A switch on the unknown, as a thermostat is, has no derivative. An equation that is otherwise
 * linear takes one solve, with the switch as it stood; this tells whether it has turned since. */
static bool has_switched(FgStepper *stepper) {
    FgEquation *equation = &stepper->newton.equation;
    FgModel *model = stepper->model;
    if (!model->step->kinked || fg_is_explicit(stepper->scheme) || !fg_equation_is_linear(equation))
        return false;
    fg_constraints_restrict(&model->constraints, equation->residual);
    const double before = fg_model_norm(model, equation->residual);
    if (!fg_equation_residual(equation)) return fg_error_dismiss(model->error);
    fg_constraints_restrict(&model->constraints, equation->residual);
    fg_model_magnitude(model, equation->jacobian, model->state[0], equation->work);
    return fg_model_norm(model, equation->residual) >
           SWITCHED * before + model->tolerance * fg_model_norm(model, equation->work);
}

/* Where Newton's method fails, two half steps start nearer to their solutions. */
static bool step_or_halve(FgStepper *stepper, FgStride stride, int halvings) {
    FgModel *model = stepper->model;
    const bool may_halve = model->step->nonlinear && halvings < MAX_HALVINGS &&
                           (!fg_is_explicit(stepper->scheme) || model->step->stored);
    if (may_halve) fg_stepper_keep(stepper, &stepper->start);
    const bool done = take_step(stepper, stride);
    if (done && !(may_halve && halvings < HALVINGS_AT_A_SWITCH && has_switched(stepper))) {
        stepper->last_step = stride.length;
        if (!stepper->newton.equation.storage.explicit) stepper->data_time = stride.end;
        return true;
    }
    if (!done && (!may_halve || !fg_error_dismiss(model->error))) return false;
    fg_stepper_go_back(stepper, &stepper->start);
    stepper->split_steps++;
    const double half = stride.length / 2, middle = stride.end - half;
    return step_or_halve(stepper, (FgStride){half, stride.start, middle, stride.in_halves},
                         halvings + 1) &&
           step_or_halve(stepper, (FgStride){half, middle, stride.end, stride.in_halves},
                         halvings + 1);
}

bool fg_stepper_stride(FgStepper *stepper, FgStride stride) {
    stepper->planned = false;
    return step_or_halve(stepper, stride, 0);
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
    if (fg_is_trapezoidal(stepper->scheme) &&
        (stepper->algebraic || stepper->model->context.t < stepper->damped_until))
        return false;
    return fg_equation_is_constant(equation) && !shows_rates(stepper->model->step);
}

static bool plan(FgStepper *stepper, double step) {
    FgEquation *equation = &stepper->newton.equation;
    double gain = fg_is_trapezoidal(stepper->scheme) ? 2 : 1;
    if (fg_is_explicit(stepper->scheme)) {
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
    const double now = model->context.t, data_time = stepper->data_time;
    bool done = true;
    if (fabs(now - stepper->arrival) <= fg_history_slack(model, now))
        model->context.t = stepper->arrival;
    if (swinging || stepper->rates_are_rough) {
        done = move_clock(stepper, model->context.t, model->context.t);
        fg_impose_fixed(model, 1);
        done = done && fg_stepper_solve_rate(stepper);
    }
    done = done && fg_equation_take_reactions(&stepper->newton.equation);
    model->context.t = now;
    stepper->data_time = data_time;
    return done;
}

bool fg_stepper_factor_mass(FgStepper *stepper) {
    weigh_highest_rate(stepper);
    return fg_equation_factor(&stepper->newton.equation);
}
