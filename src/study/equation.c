#include "study/equation.h"

#include "linear/vector.h"

#include <string.h>

bool fg_anywhere(const FgModel *model, bool verdict) {
    double value = verdict;
    fg_model_reduce(model, FG_MAXIMUM, &value, 1);
    return value > 0;
}

static FgRateMatrix describe(const FgForm *form) {
    return (FgRateMatrix){.present = form->integral_count > 0,
                          .reads_time = form->uses & FG_USES_TIME,
                          .reads_rates = form->reads};
}

static bool wants_line(const FgModel *model) {
    return (model->method == FG_AUTO || model->method == FG_BAND) && !model->matrix_free &&
           !model->engine->merge && fg_line_is_possible(model->step->sweeps, &model->space);
}

bool fg_balance_create(FgBalance *balance, FgModel *model) {
    const FgStep *step = model->step;
    *balance = (FgBalance){.pool = fg_pool(model->error),
                           .model = model,
                           .weights = {1},
                           .load_reads_time = model->step->load->uses & FG_USES_TIME};
    for (int rate = 0; rate <= step->time_order; rate++)
        balance->rates[rate] = describe(model->step->matrices[rate]);
    double **vectors[] = {&balance->load, &balance->diagonal, &balance->residual, &balance->change,
                          &balance->work};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++) {
        *vectors[i] = FG_NEW(&balance->pool, double, model->size);
        if (!*vectors[i]) return false;
    }
    if (!fg_matrix_create(&balance->pool, &model->context, &balance->jacobian)) return false;
    if (!wants_line(model)) return true;
    const bool *fixed = fg_held_flags(model);
    balance->line =
        fixed ? fg_line_create(model->step->sweeps, &model->space, fixed, model->error) : NULL;
    return balance->line != NULL;
}

void fg_balance_free(FgBalance *balance) {
    fg_system_free(balance->system);
    fg_line_free(balance->line);
    fg_pool_free(&balance->pool);
}

void fg_balance_forget(FgBalance *balance) {
    for (int rate = 0; rate < 3; rate++) balance->rates[rate].assembled = false;
    balance->load_assembled = false;
}

void fg_balance_weigh(FgBalance *balance, double stiffness, double damping, double mass) {
    const double weights[3] = {stiffness, damping, mass};
    for (int rate = 0; rate < 3; rate++) {
        balance->outdated |= balance->weights[rate] != weights[rate];
        balance->weights[rate] = weights[rate];
    }
}

static bool is_in_jacobian(const FgBalance *balance, int rate) {
    return balance->rates[rate].present && balance->weights[rate] != 0;
}

bool fg_balance_is_linear(const FgBalance *balance) {
    unsigned moving = 0, read = 0;
    for (int rate = 0; rate < 3; rate++) {
        if (balance->weights[rate] != 0) moving |= 1U << rate;
        if (is_in_jacobian(balance, rate)) read |= balance->rates[rate].reads_rates;
    }
    return !(moving & read);
}

bool fg_balance_is_constant(const FgBalance *balance) {
    const FgModel *model = balance->model;
    bool varies = model->step->nonlinear || model->held.varies || balance->load_reads_time;
    for (int rate = 0; rate < 3; rate++) varies |= balance->rates[rate].reads_time;
    return !varies;
}

static bool is_lumped(const FgBalance *balance, int rate) {
    const FgStep *step = balance->model->step;
    return step->lumped && rate > 0 && rate == step->time_order;
}

/* True, with the entries in `diagonal`, if the matrix has no others. */
static bool take_diagonal(const FgModel *model, const FgMatrix *matrix, double *diagonal) {
    const int area = matrix->block * matrix->block;
    bool beside = false;
    for (int32_t row = 0; row < matrix->rows && !beside; row++)
        for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++)
            for (int e = 0; e < area; e++)
                beside |= matrix->value[k * area + e] != 0 &&
                          (matrix->column[k] != row || e % (matrix->block + 1) != 0);
    if (fg_anywhere(model, beside)) return false;
    fg_matrix_diagonal(matrix, diagonal);
    fg_model_merge(model, diagonal);
    return true;
}

/* Newton's method goes on after a state at which something is not finite, so all processes must
 * fail alike. */
static bool agree(const FgModel *model, bool done) {
    if (!model->step->nonlinear) return done;
    const double own = done ? FG_OK : model->error->status;
    double worst = own;
    fg_model_reduce(model, FG_MAXIMUM, &worst, 1);
    if (own == worst) return done;
    return fg_fail(model->error, (FgStatus)worst, "a term of the equation is not finite");
}

static bool assemble_into(FgBalance *balance, int rate, bool lumped, FgMatrix *matrix) {
    FgModel *model = balance->model;
    FgContext *context = &model->context;
    if (!matrix->value && !fg_matrix_create(&balance->pool, context, matrix)) return false;
    const FgClock before = fg_model_clock(model, FG_CLOCK_ASSEMBLE);
    const bool done = lumped ? fg_assemble_lumped(context, model->step->matrices[rate], matrix)
                             : fg_model_matrix(model, model->step->matrices[rate], matrix);
    fg_model_clock(model, before);
    return agree(model, done);
}

static bool assemble_lumped(FgBalance *balance, int rate) {
    FgRateMatrix *own = balance->rates + rate;
    if (!own->diagonal) own->diagonal = FG_NEW(&balance->pool, double, balance->model->size);
    if (!own->diagonal || !assemble_into(balance, rate, true, &own->matrix)) return false;
    if (!take_diagonal(balance->model, &own->matrix, own->diagonal)) {
        fg_pool_release(&balance->pool, own->diagonal);
        own->diagonal = NULL;
    }
    return !balance->model->step->nonlinear ||
           assemble_into(balance, rate, false, &balance->unlumped);
}

static void give_up_line(FgBalance *balance) {
    fg_line_free(balance->line);
    balance->line = NULL;
    balance->factoring = FG_UNFACTORED;
}

bool fg_balance_assemble(FgBalance *balance, int rate) {
    FgRateMatrix *own = balance->rates + rate;
    const double now = balance->model->context.t;
    if (!own->present ||
        (own->assembled && !own->reads_rates && (!own->reads_time || own->time == now)))
        return true;
    own->assembled = is_lumped(balance, rate) ? assemble_lumped(balance, rate)
                                              : assemble_into(balance, rate, false, &own->matrix);
    own->time = now;
    balance->outdated |= is_in_jacobian(balance, rate);
    if (!own->assembled || !balance->line || balance->model->step->nonlinear) return own->assembled;
    bool fits;
    if (!fg_line_keep(balance->line, rate, &own->matrix, &fits)) return false;
    if (!fits) give_up_line(balance);
    return true;
}

bool fg_balance_load(FgBalance *balance) {
    const double now = balance->model->context.t;
    if (balance->load_assembled && (!balance->load_reads_time || balance->load_time == now))
        return true;
    balance->load_time = now;
    balance->load_assembled = fg_model_load(balance->model, balance->load);
    return balance->load_assembled;
}

static bool form_jacobian(FgBalance *balance) {
    FgMatrix *jacobian = &balance->jacobian;
    if (balance->model->step->time_order == 0) return assemble_into(balance, 0, false, jacobian);
    const size_t count = fg_matrix_value_count(jacobian);
    memset(jacobian->value, 0, count * sizeof *jacobian->value);
    for (int rate = 0; rate < 3; rate++)
        if (is_in_jacobian(balance, rate))
            fg_combine(count, balance->weights[rate], balance->rates[rate].matrix.value, 1,
                       jacobian->value);
    return true;
}

static bool invert_diagonal(FgBalance *balance) {
    FgModel *model = balance->model;
    if (!take_diagonal(model, &balance->jacobian, balance->diagonal)) return false;
    for (int32_t k = 0; k < model->held.count; k++) balance->diagonal[model->held.unknowns[k]] = 1;
    bool singular = false;
    for (size_t i = 0; i < model->size; i++) {
        singular |= balance->diagonal[i] == 0;
        balance->diagonal[i] = 1 / balance->diagonal[i];
    }
    return !fg_anywhere(model, singular);
}

static FgFactoring factor(FgBalance *balance) {
    FgModel *model = balance->model;
    bool safe = false;
    if (balance->line && !fg_line_factor(balance->line, &balance->jacobian, &safe))
        return FG_UNFACTORED;
    if (safe) return FG_BY_LINE;
    if (model->step->lumped && model->method == FG_AUTO && invert_diagonal(balance))
        return FG_BY_DIAGONAL;
    if (!balance->system) {
        bool lasting = model->step->time_order > 0;
        for (int rate = 0; rate < 3; rate++)
            if (is_in_jacobian(balance, rate))
                lasting &= !balance->rates[rate].reads_time && !balance->rates[rate].reads_rates;
        balance->system = fg_system_create(model, &balance->jacobian, lasting);
    } else if (!fg_system_refresh(balance->system)) {
        fg_system_free(balance->system);
        balance->system = NULL;
    }
    return balance->system ? FG_BY_SYSTEM : FG_UNFACTORED;
}

bool fg_balance_factor(FgBalance *balance) {
    const bool steady = balance->model->step->time_order == 0;
    for (int rate = 0; rate < 3 && !steady; rate++)
        if (is_in_jacobian(balance, rate) && !fg_balance_assemble(balance, rate)) return false;
    if (steady || balance->outdated || balance->factoring == FG_UNFACTORED) {
        balance->outdated = false;
        balance->factoring = form_jacobian(balance) ? factor(balance) : FG_UNFACTORED;
        memset(balance->change, 0, balance->model->size * sizeof *balance->change);
    }
    if (balance->factoring == FG_BY_LINE) balance->model->findings.solver = "band";
    if (balance->factoring == FG_BY_DIAGONAL) balance->model->findings.solver = "diagonal";
    return balance->factoring != FG_UNFACTORED;
}

void fg_balance_multiply(const FgBalance *balance, int rate, const double *x, double *y) {
    const FgRateMatrix *own = balance->rates + rate;
    if (!own->diagonal) {
        fg_model_multiply(balance->model, &own->matrix, x, y);
        return;
    }
    for (size_t i = 0; i < balance->model->size; i++) y[i] = own->diagonal[i] * x[i];
}

static bool assemble_linear(FgBalance *balance) {
    for (int rate = 0; rate < 3; rate++)
        if (!fg_balance_assemble(balance, rate)) return false;
    return fg_balance_load(balance);
}

static void subtract_product(FgBalance *balance, int rate) {
    fg_balance_multiply(balance, rate, balance->model->state[rate], balance->work);
    fg_combine(balance->model->size, -1, balance->work, 1, balance->residual);
}

static bool integrate_residual(FgBalance *balance) {
    FgModel *model = balance->model;
    const FgClock before = fg_model_clock(model, FG_CLOCK_ASSEMBLE);
    const bool done = fg_assemble_vector(&model->context, model->step->load, balance->residual);
    fg_model_clock(model, before);
    if (!fg_model_agree(model, done, model->error)) return false;
    fg_model_merge(model, balance->residual);
    return true;
}

bool fg_balance_residual(FgBalance *balance) {
    FgModel *model = balance->model;
    const int highest = model->step->time_order;
    if (!model->step->nonlinear) {
        if (!assemble_linear(balance)) return false;
        memcpy(balance->residual, balance->load, model->size * sizeof *balance->load);
        for (int rate = 0; rate < 3; rate++)
            if (balance->rates[rate].present) subtract_product(balance, rate);
        return true;
    }
    if (!integrate_residual(balance)) return false;
    if (!is_lumped(balance, highest)) return true;
    if (!fg_balance_assemble(balance, highest)) return false;
    subtract_product(balance, highest);
    fg_model_multiply(model, &balance->unlumped, model->state[highest], balance->work);
    fg_combine(model->size, 1, balance->work, 1, balance->residual);
    return true;
}

bool fg_balance_solve(FgBalance *balance, const double *b, double *change) {
    const FgModel *model = balance->model;
    if (balance->factoring == FG_BY_LINE) fg_line_solve(balance->line, b, NULL, change);
    if (balance->factoring == FG_BY_DIAGONAL)
        for (size_t i = 0; i < model->size; i++) change[i] = balance->diagonal[i] * b[i];
    fg_held_zero(model, change);
    return balance->factoring != FG_BY_SYSTEM || fg_system_solve(balance->system, b, change);
}

void fg_balance_move(const FgBalance *balance, double share, const double *change) {
    const FgModel *model = balance->model;
    for (int rate = 0; rate < 3; rate++)
        if (balance->weights[rate] != 0)
            fg_combine(model->size, share * balance->weights[rate], change, 1, model->state[rate]);
}

bool fg_balance_correct(FgBalance *balance) {
    const bool linear = !balance->model->step->nonlinear;
    if (!(linear ? assemble_linear(balance) : fg_balance_residual(balance)) ||
        !fg_balance_factor(balance))
        return false;
    if (linear && balance->factoring == FG_BY_LINE)
        fg_line_solve(balance->line, balance->load, balance->model->state, balance->change);
    else if ((linear && !fg_balance_residual(balance)) ||
             !fg_balance_solve(balance, balance->residual, balance->change))
        return false;
    fg_balance_move(balance, 1, balance->change);
    return true;
}

bool fg_balance_take_reactions(FgBalance *balance) {
    if (!fg_balance_residual(balance)) return false;
    for (size_t i = 0; i < balance->model->size; i++) balance->work[i] = -balance->residual[i];
    fg_held_take_residuals(balance->model, balance->work);
    return true;
}
