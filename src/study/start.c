/* What a time-stepping scheme needs before its first step: the state, the rates, and the mass. */
#include "study/content.h"
#include "study/initial.h"
#include "study/scheme.h"

/* Row sums that differ by less than this share are equal. */
static const double SAME_MASS = 1e-9;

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
    stepper->algebraic = !fg_stepper_factor_mass(stepper);
    return !stepper->algebraic || fg_error_dismiss(stepper->model->error);
}

static bool find_initial_rates(FgStepper *stepper) {
    FgModel *model = stepper->model;
    const bool explicit = fg_is_explicit(stepper->scheme);
    if (!explicit && !fg_is_trapezoidal(stepper->scheme)) return true;
    if (!find_algebraic(stepper)) return false;
    if (stepper->algebraic && explicit)
        return fg_fail(model->error, FG_BAD_INPUT,
                       "%s: an explicit scheme needs the highest time derivative of every unknown, "
                       "and here some have none or a coefficient of zero; use scheme = \"%s\"",
                       model->problem->spec, stepper->order == 1 ? "bdf2" : "newmark");
    if (stepper->algebraic) return true;
    stepper->knows_rates = true;
    if (stepper->order == 1 &&
        !fg_aim_fixed_rates(model, model->time_step,
                            fmin(model->context.t + model->time_step, model->stop)))
        return false;
    return fg_stepper_solve_rate(stepper) &&
           (!explicit ||
            fg_estimate_stable_step(&stepper->newton.equation, NULL, &stepper->stable_step));
}

/* Lumping
 *
 * Where an element's row sums are not all positive, its lumped mass is its scaled diagonal. A
 * node's share of the mass is then not its share of a load, and an evenly heated body warms
 * unevenly. */

static bool keeps_row_sums(FgStepper *stepper, bool *keeps) {
    FgModel *model = stepper->model;
    FgEquation *equation = &stepper->newton.equation;
    double *ones = equation->change, *lumped = equation->residual, *whole = equation->work;
    bool any = false;
    for (const FgFieldSpace *field = model->space.fields;
         field < model->space.fields + model->space.field_count; field++) {
        const FgElement *element = field->numbering.elements[0];
        const bool doubtful = element->degree > 1 && !element->slopes;
        for (int32_t i = 0; i < field->numbering.node_count * field->components; i++)
            ones[field->first_unknown + i] = doubtful;
        any |= doubtful;
    }
    *keeps = true;
    if (!any || !equation->rates[stepper->order].form) return true;
    for (int pass = 0; pass < 2; pass++) {
        fg_equation_lump(equation, pass);
        if (!fg_equation_assemble(equation, stepper->order)) return false;
        fg_equation_multiply(equation, stepper->order, ones, pass ? lumped : whole);
    }
    for (size_t i = 0; i < model->size; i++)
        *keeps &= fabs(lumped[i] - whole[i]) <= SAME_MASS * fabs(lumped[i]);
    *keeps = !fg_anywhere(model, !*keeps);
    return true;
}

/* Waves that only the boundary drives converge with the scaled diagonal, as is well known. */
static bool is_free_wave(const FgStep *step) {
    bool free = step->time_order == 2 && step->matrices[0]->ignores_constants &&
                step->matrices[1]->integral_count == 0;
    for (int i = 0; i < step->load->integral_count; i++)
        free &= step->load->integrals[i].measure.domain != FG_OVER_CELLS;
    return free;
}

static bool start_lumped(FgStepper *stepper) {
    FgModel *model = stepper->model;
    const FgStep *step = model->step;
    bool fits = !step->stored || step->stored->at_vertices || stepper->order == 2;
    if (fits && !is_free_wave(step) && !keeps_row_sums(stepper, &fits)) return false;
    fg_equation_lump(&stepper->newton.equation, fits);
    if (!fg_stepper_refresh(stepper)) return false;
    if (fits) return true;
    const bool needed = fmin(model->time_step, model->stop) > stepper->stable_step;
    fg_model_warn(
        model, "%s: %s, so %s; use P1, or lumped = false", model->problem->spec,
        step->stored ? "a stored amount, dt(H(u)), is lumped only on P1 with an even section"
                     : "lumped masses do not match this element's loads",
        needed
            ? "values at the nodes may be far off until the solution has spread over several cells"
            : "the mass is not lumped here");
    if (!needed) return true;
    fg_equation_lump(&stepper->newton.equation, true);
    return fg_stepper_refresh(stepper);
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
    double **stored[] = {&stepper->stored, &stepper->stored_past,
                         &stepper->newton.equation.storage.offset};
    for (size_t i = 0; step->stored && i < sizeof stored / sizeof *stored; i++)
        if (!(*stored[i] = FG_NEW(&stepper->newton.equation.pool, double, model->size)))
            return false;
    if (step->nonlinear &&
        !fg_memento_create(&stepper->newton.equation.pool, model, &stepper->start))
        return false;
    return fg_set_initial_state(model) && fg_keep_initial_content(model) &&
           (step->lumped ? start_lumped(stepper) : fg_stepper_refresh(stepper));
}

void fg_stepper_free(FgStepper *stepper) {
    fg_equation_free(&stepper->newton.equation);
    fg_pool_free(&stepper->history.pool);
}

bool fg_stepper_refresh(FgStepper *stepper) {
    FgModel *model = stepper->model;
    fg_equation_forget(&stepper->newton.equation);
    stepper->planned = stepper->knows_rates = false;
    for (int rate = 0; rate <= (stepper->order == 2 ? 2 : 0); rate++) fg_impose_fixed(model, rate);
    return (!model->step->history || fg_history_plan(&stepper->history, model, model->context.t)) &&
           find_initial_rates(stepper) && fg_stepper_forestall_ringing(stepper);
}
