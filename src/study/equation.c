/* A matrix is assembled anew only if its form reads the state, or reads the time and that has
 * moved. While `factored` holds, the system has J for the present weights and matrices. */
#include "study/equation.h"

#include "linear/vector.h"

#include <assert.h>
#include <string.h>

bool fg_equation_create(FgEquation *equation, FgModel *model) {
    *equation = (FgEquation){.pool = fg_pool(model->error),
                             .model = model,
                             .weights = {1},
                             .lumped = model->step->lumped};
    for (int rate = 0; rate <= model->step->time_order; rate++)
        if (model->step->matrices[rate]->integral_count > 0)
            equation->rates[rate].form = model->step->matrices[rate];
    double **vectors[] = {&equation->load, &equation->residual, &equation->change, &equation->work};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++) {
        *vectors[i] = FG_NEW(&equation->pool, double, model->size);
        if (!*vectors[i]) return false;
    }
    equation->system = fg_system_create(model, &equation->jacobian);
    return equation->system != NULL;
}

void fg_equation_free(FgEquation *equation) {
    fg_system_free(equation->system);
    fg_pool_free(&equation->pool);
}

void fg_equation_forget(FgEquation *equation) {
    for (int rate = 0; rate < 3; rate++) equation->rates[rate].assembled.valid = false;
    equation->load_assembled.valid = false;
}

void fg_equation_weigh(FgEquation *equation, double stiffness, double damping, double mass) {
    const double weights[3] = {stiffness, damping, mass};
    for (int rate = 0; rate < 3; rate++) {
        equation->factored &= equation->weights[rate] == weights[rate];
        equation->weights[rate] = weights[rate];
    }
}

static bool is_in_jacobian(const FgEquation *equation, int rate) {
    return equation->rates[rate].form && equation->weights[rate] != 0 &&
           !(rate == 0 && equation->storage.explicit);
}

bool fg_equation_is_linear(const FgEquation *equation) {
    unsigned moving = 0, read = 0;
    for (int rate = 0; rate < 3; rate++) {
        if (equation->weights[rate] != 0) moving |= 1U << rate;
        if (is_in_jacobian(equation, rate)) read |= equation->rates[rate].form->reads;
    }
    return !(moving & read) && equation->storage.gain == 0;
}

bool fg_equation_is_constant(const FgEquation *equation) {
    const FgModel *model = equation->model;
    unsigned uses = model->step->load->uses;
    for (int rate = 0; rate <= model->step->time_order; rate++)
        uses |= model->step->matrices[rate]->uses;
    return !model->step->nonlinear && !model->constraints.varies && !(uses & FG_USES_TIME);
}

bool fg_equation_is_lumped(const FgEquation *equation, int rate) {
    return equation->lumped && rate > 0 && rate == equation->model->step->time_order;
}

void fg_equation_lump(FgEquation *equation, bool lumped) {
    FgRateMatrix *own = equation->rates + equation->model->step->time_order;
    fg_pool_release(&equation->pool, own->diagonal);
    own->diagonal = NULL;
    own->assembled.valid = false;
    equation->lumped = lumped;
}

static bool assemble_into(FgEquation *equation, int rate, bool lumped, FgMatrix *matrix) {
    FgModel *model = equation->model;
    return (matrix->value || fg_matrix_create(&equation->pool, &model->context, matrix)) &&
           fg_model_matrix(model, model->step->matrices[rate], lumped, matrix);
}

static bool assemble_lumped(FgEquation *equation, int rate) {
    FgRateMatrix *own = equation->rates + rate;
    if (!own->diagonal) own->diagonal = FG_NEW(&equation->pool, double, equation->model->size);
    if (!own->diagonal || !assemble_into(equation, rate, true, &own->matrix)) return false;
    if (!fg_model_is_diagonal(equation->model, &own->matrix, own->diagonal)) {
        fg_pool_release(&equation->pool, own->diagonal);
        own->diagonal = NULL;
    }
    return !equation->model->step->nonlinear ||
           assemble_into(equation, rate, false, &equation->unlumped);
}

static bool is_current(const FgEquation *equation, const FgForm *form, FgAssembled assembled) {
    return assembled.valid && !form->reads &&
           (!(form->uses & FG_USES_TIME) || assembled.time == equation->model->context.t);
}

bool fg_equation_assemble(FgEquation *equation, int rate) {
    FgRateMatrix *own = equation->rates + rate;
    if (!own->form || is_current(equation, own->form, own->assembled)) return true;
    const bool done = fg_equation_is_lumped(equation, rate)
                          ? assemble_lumped(equation, rate)
                          : assemble_into(equation, rate, false, &own->matrix);
    own->assembled = (FgAssembled){done, equation->model->context.t};
    own->in_line = false;
    equation->factored &= !is_in_jacobian(equation, rate);
    return done;
}

static void combine(const FgEquation *equation, const double weights[3], FgMatrix *sum) {
    const size_t count = fg_matrix_value_count(sum);
    memset(sum->value, 0, count * sizeof *sum->value);
    for (int rate = 0; rate < 3; rate++)
        if (equation->rates[rate].form && weights[rate] != 0 &&
            !(rate == 0 && equation->storage.explicit))
            fg_combine(count, weights[rate], equation->rates[rate].matrix.value, 1, sum->value);
}

/* A steady problem's stiffness is assembled straight into J, and anew each time. */
bool fg_equation_factor(FgEquation *equation) {
    const bool steady = equation->model->step->time_order == 0;
    bool lasting = !steady;
    for (int rate = 0; rate < 3 && !steady; rate++) {
        if (!is_in_jacobian(equation, rate)) continue;
        if (!fg_equation_assemble(equation, rate)) return false;
        const FgForm *form = equation->rates[rate].form;
        lasting &= !(form->uses & FG_USES_TIME) && !form->reads;
    }
    if (equation->factored && !steady) return true;
    if (!steady) combine(equation, equation->weights, equation->jacobian);
    memset(equation->change, 0, equation->model->size * sizeof *equation->change);
    fg_guess_forget(&equation->guess);
    equation->lasting = lasting;
    equation->factored = (!steady || assemble_into(equation, 0, false, equation->jacobian)) &&
                         fg_system_update(equation->system, lasting);
    return equation->factored;
}

void fg_equation_multiply(const FgEquation *equation, int rate, const double *x, double *y) {
    const FgRateMatrix *own = equation->rates + rate;
    if (!own->diagonal) {
        fg_model_multiply(equation->model, &own->matrix, x, y);
        return;
    }
    for (size_t i = 0; i < equation->model->size; i++) y[i] = own->diagonal[i] * x[i];
}

static bool assemble_linear(FgEquation *equation) {
    for (int rate = 0; rate < 3; rate++)
        if (!fg_equation_assemble(equation, rate)) return false;
    FgModel *model = equation->model;
    if (!is_current(equation, model->step->load, equation->load_assembled))
        equation->load_assembled = (FgAssembled){
            fg_model_vector(model, model->step->load, equation->load), model->context.t};
    return equation->load_assembled.valid;
}

static bool is_zero(const FgModel *model, const double *x) {
    size_t i = 0;
    while (i < model->size && x[i] == 0) i++;
    return !fg_anywhere(model, i < model->size);
}

static void subtract_product(FgEquation *equation, int rate) {
    fg_equation_multiply(equation, rate, equation->model->state[rate], equation->work);
    fg_combine(equation->model->size, -1, equation->work, 1, equation->residual);
}

bool fg_equation_stored(FgEquation *equation, double *amount) {
    FgModel *model = equation->model;
    const double **operand = &model->context.known[fg_operand(model->problem)];
    *operand = equation->storage.origin;
    const bool done = fg_model_vector(model, model->step->stored, amount);
    *operand = NULL;
    return done;
}

static bool subtract_storing(FgEquation *equation) {
    FgModel *model = equation->model;
    const double gain = equation->storage.gain;
    if (!(gain == 0 ? fg_model_vector(model, model->step->storing, equation->work)
                    : fg_equation_stored(equation, equation->work)))
        return false;
    if (gain != 0) fg_combine(model->size, -1, equation->storage.offset, gain, equation->work);
    fg_combine(model->size, -1, equation->work, 1, equation->residual);
    return true;
}

bool fg_equation_residual(FgEquation *equation) {
    FgModel *model = equation->model;
    const int highest = model->step->time_order;
    if (!model->step->nonlinear) {
        if (!assemble_linear(equation)) return false;
        memcpy(equation->residual, equation->load, model->size * sizeof *equation->load);
        for (int rate = 0; rate < 3; rate++)
            if (equation->rates[rate].form && !is_zero(model, model->state[rate]))
                subtract_product(equation, rate);
        return true;
    }
    if (equation->storage.explicit) model->context.known[0] = equation->storage.origin;
    const bool loaded = fg_model_vector(model, model->step->load, equation->residual);
    model->context.known[0] = model->state[0];
    if (!loaded || (model->step->stored && !subtract_storing(equation))) return false;
    if (!fg_equation_is_lumped(equation, highest)) return true;
    if (!fg_equation_assemble(equation, highest)) return false;
    subtract_product(equation, highest);
    fg_model_multiply(model, &equation->unlumped, model->state[highest], equation->work);
    fg_combine(model->size, 1, equation->work, 1, equation->residual);
    return true;
}

void fg_equation_move(const FgEquation *equation, double share, const double *change) {
    const FgModel *model = equation->model;
    for (int rate = 0; rate < 3; rate++)
        if (equation->weights[rate] != 0)
            fg_combine(model->size, share * equation->weights[rate], change, 1, model->state[rate]);
}

/* The line solver forms the residual of a linear problem in its own layout, as it solves. */
static bool correct_on_line(FgEquation *equation, FgLine *line) {
    for (int rate = 0; rate < 3; rate++) {
        FgRateMatrix *own = equation->rates + rate;
        if (own->form && !own->in_line && !fg_line_keep(line, rate, &own->matrix)) return false;
        own->in_line = true;
    }
    fg_line_correct(line, equation->load, equation->model->state, equation->change);
    fg_constraints_restrict(&equation->model->constraints, equation->change);
    return true;
}

/* A constant that floats is taken off the solution, which then no longer fits the matrix. */
static bool solve_from_guess(FgEquation *equation) {
    FgModel *model = equation->model;
    const int64_t before = model->findings.iterations;
    if (!fg_guess_solution(&equation->guess, model, equation->residual, equation->change) ||
        !fg_system_solve(equation->system, equation->residual, equation->change))
        return false;
    if (model->findings.iterations == before || !equation->lasting || model->constraints.floating)
        return true;
    const bool definite = strcmp(model->findings.solver, fg_method_name(FG_CG)) == 0;
    return fg_guess_learn(&equation->pool, &equation->guess, model, equation->jacobian, definite,
                          equation->change, equation->work);
}

bool fg_equation_correct(FgEquation *equation) {
    const bool linear = !equation->model->step->nonlinear;
    if (!(linear ? assemble_linear(equation) : fg_equation_residual(equation)) ||
        !fg_equation_factor(equation))
        return false;
    FgLine *line = linear ? fg_system_line(equation->system) : NULL;
    const bool done =
        line ? correct_on_line(equation, line)
             : (!linear || fg_equation_residual(equation)) && solve_from_guess(equation);
    if (done) fg_equation_move(equation, 1, equation->change);
    return done;
}

/* For the free unknowns that is J w = (J - gain K) w + gain (f - K g). */
bool fg_equation_plan_march(FgEquation *equation, double gain) {
    FgModel *model = equation->model;
    const FgConstraints *constraints = &model->constraints;
    double *g = equation->work, *load = equation->residual;
    assert(fg_equation_is_constant(equation) && fg_system_line(equation->system));
    if (!assemble_linear(equation)) return false;
    memset(g, 0, model->size * sizeof *g);
    fg_constraints_put(constraints, constraints->values[0], g);
    memset(load, 0, model->size * sizeof *load);
    if (equation->rates[0].form) fg_equation_multiply(equation, 0, g, load);
    fg_combine(model->size, gain, equation->load, -gain, load);
    fg_constraints_restrict(constraints, load);

    FgMatrix step;
    if (!fg_matrix_create(&equation->pool, &model->context, &step)) return false;
    combine(equation, (double[3]){equation->weights[0] - gain, equation->weights[1]}, &step);
    fg_constraints_eliminate(constraints, &step, NULL);
    const bool done = fg_line_plan(fg_system_line(equation->system), &step, load);
    fg_pool_release(&equation->pool, step.value);
    return done;
}

bool fg_equation_take_reactions(FgEquation *equation) {
    FgConstraints *constraints = &equation->model->constraints;
    if (!fg_equation_residual(equation)) return false;
    fg_constraints_take(constraints, equation->residual, constraints->reactions);
    for (int32_t k = 0; k < constraints->count; k++) constraints->reactions[k] *= -1;
    return true;
}
