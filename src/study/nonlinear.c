/* Steady nonlinear problems: Newton's method, and what to try when it fails. */
#include "linear/vector.h"
#include "study/degenerate.h"
#include "study/equilibrium.h"
#include "study/initial.h"
#include "study/run.h"

#include <string.h>

/* Shares of the whole load. */
#define FIRST_INCREMENT 0.25
#define LEAST_INCREMENT 1e-3

/* Undamped steps may wander off so far that they seem small. The residual must fall this much. */
#define UNDAMPED_RESIDUAL 1e-4

enum { UNDAMPED_ROUNDS = 5, STEPS_FOR_AN_INCREMENT = 12, EASY_STEPS = 4, MAX_TOTAL_STEPS = 400 };

typedef struct {
    FgNewton newton;
    FgModel *model;
    double *guess;   /* as it was given, whatever the fixed values are */
    double *load;    /* -F at the guess */
    double *reached; /* the last state that solved its equation */
} Search;

static void copy(const Search *search, const double *from, double *to) {
    memcpy(to, from, search->model->size * sizeof *to);
}

/* Puts the fixed unknowns of `u` that share of the way from the guess to their values. */
static void put_fixed(const Search *search, double share, double *u) {
    const FgConstraints *fixed = &search->model->constraints;
    for (int32_t k = 0; k < fixed->count; k++) {
        const int32_t i = fixed->unknowns[k];
        u[i] = share * fixed->values[0][k] + (1 - share) * search->guess[i];
    }
}

/* Moving the fixed unknowns alone would make a steep layer, a poor place to linearise about. The
 * problem linearised at the present state spreads their change through the body instead. */
static bool spread_fixed(Search *search, double share) {
    FgEquation *equation = &search->newton.equation;
    FgModel *model = search->model;
    double *difference = search->newton.next_change;
    copy(search, model->state[0], difference);
    put_fixed(search, share, difference);
    fg_combine(model->size, -1, model->state[0], 1, difference);
    if (fg_model_norm(model, difference) == 0) return true;
    memset(equation->residual, 0, model->size * sizeof *equation->residual);
    FgNewton *newton = &search->newton;
    if (!(newton->degenerate ? fg_degenerate_factor(newton, 1) : fg_equation_factor(equation)) ||
        !fg_system_lift(equation->system, difference, equation->residual) ||
        !fg_system_solve(equation->system, equation->residual, equation->change))
        return false;
    fg_equation_move(equation, 1, difference);
    fg_equation_move(equation, 1, equation->change);
    return newton->degenerate || fg_equation_residual(equation);
}

static bool solve_from(Search *search, const double *start, double share) {
    FgModel *model = search->model;
    copy(search, start, model->state[0]);
    if (!spread_fixed(search, share)) {
        *model->error = (FgError){0};
        copy(search, start, model->state[0]);
    }
    put_fixed(search, share, model->state[0]);
    search->newton.unapplied = share < 1 ? search->load : NULL;
    search->newton.unapplied_share = 1 - share;
    return fg_newton_solve(&search->newton);
}

/* Zero is the worst guess for radiation, or for a conductivity that vanishes with u: Newton's
 * method cannot take a single step from it. */
static bool solve_from_constants(Search *search) {
    static const double factors[] = {1, 1000};
    const FgModel *model = search->model;
    double least, greatest;
    fg_fixed_range(model, &least, &greatest);
    const double level = fmax(greatest, -least) <= 0 ? 1 : greatest >= -least ? greatest : least;
    for (size_t g = 0; g < sizeof factors / sizeof *factors && fg_error_dismiss(model->error);
         g++) {
        for (size_t i = 0; i < model->size; i++) search->reached[i] = level * factors[g];
        if (solve_from(search, search->reached, 1)) return true;
    }
    return false;
}

static bool is_degenerate_at_zero(Search *search) {
    FgModel *model = search->model;
    if (!fg_error_dismiss(model->error)) return false;
    memset(model->state[0], 0, model->size * sizeof(double));
    return !fg_equation_factor(&search->newton.equation);
}

static bool solve_degenerate(Search *search) {
    FgNewton *newton = &search->newton;
    if (fg_error_dismiss(search->model->error) && fg_degenerate_create(newton) &&
        solve_from(search, search->guess, 1))
        return true;
    newton->degenerate = NULL;
    return false;
}

/* The guess solves the problem whose residual is F(u) - F(guess), with its own values fixed. From
 * there the loads and the fixed values rise together. Returns the share that was reached. */
static double solve_by_increments(Search *search) {
    FgNewton *newton = &search->newton;
    FgModel *model = search->model;
    copy(search, search->guess, model->state[0]);
    copy(search, search->guess, search->reached);
    if (!fg_error_dismiss(search->model->error) || !fg_equation_residual(&newton->equation))
        return 0;
    copy(search, newton->equation.residual, search->load);
    newton->step_limit = STEPS_FOR_AN_INCREMENT;
    double share = 0, increment = FIRST_INCREMENT;
    while (share < 1 && increment >= LEAST_INCREMENT && newton->total_steps < MAX_TOTAL_STEPS) {
        const double next = fmin(share + increment, 1);
        if (solve_from(search, search->reached, next)) {
            copy(search, model->state[0], search->reached);
            share = next;
            if (newton->steps <= EASY_STEPS) increment *= 2;
        } else {
            increment = fg_error_dismiss(search->model->error) ? (next - share) / 4 : 0;
        }
    }
    return share;
}

static double free_residual(Search *search) {
    FgEquation *equation = &search->newton.equation;
    if (!fg_equation_residual(equation)) return NAN;
    fg_constraints_restrict(&search->model->constraints, equation->residual);
    return fg_model_norm(search->model, equation->residual);
}

/* At a sharp kink, as of contact by a penalty, a line search only creeps up to the kink, while
 * whole steps cross it and settle. They come last, since they may also leap to a far-off solution.
 */
static bool solve_undamped(Search *search) {
    FgNewton *newton = &search->newton;
    if (!search->model->step->kinked || !fg_error_dismiss(search->model->error)) return false;
    copy(search, search->guess, search->model->state[0]);
    put_fixed(search, 1, search->model->state[0]);
    const double start = free_residual(search);
    newton->step_limit = FG_MAX_NEWTON_STEPS;
    newton->undamped = true;
    bool solved = solve_from(search, search->guess, 1);
    for (int round = 1; !solved && round < UNDAMPED_ROUNDS && newton->steps == newton->step_limit;
         round++)
        solved = fg_error_dismiss(search->model->error) && fg_newton_solve(newton);
    return solved && free_residual(search) <= UNDAMPED_RESIDUAL * start;
}

static bool solve(Search *search) {
    FgModel *model = search->model;
    copy(search, model->state[0], search->guess);
    if (solve_from(search, search->guess, 1)) return true;
    const FgError first = *model->error;
    const bool stuck_at_zero = search->newton.steps == 0 && !model->step->initial[0].evaluate;
    if (stuck_at_zero && solve_from_constants(search)) return true;
    if ((stuck_at_zero || is_degenerate_at_zero(search)) && solve_degenerate(search)) return true;
    const double share = stuck_at_zero ? 0 : solve_by_increments(search);
    if (share == 1 || (!stuck_at_zero && solve_undamped(search))) return true;
    *model->error = first;
    if (first.status == FG_BAD_INPUT) return false;
    if (share > 0)
        fg_error_append(model->error, "\nRaising the loads gradually got %d%% of the way.",
                        (int)(100 * share));
    fg_error_append(model->error, "\nThe problem may have no solution for these values, or may "
                                  "need a nearer first guess in `initial`.");
    return false;
}

static bool start(FgRun *run) {
    FgModel *model = run->model;
    Search *search = FG_NEW(&run->pool, Search, 1);
    double *vectors = FG_NEW(&run->pool, double, 3 * model->size);
    if (!search || !vectors) return false;
    *search = (Search){.model = model,
                       .guess = vectors,
                       .load = vectors + model->size,
                       .reached = vectors + 2 * model->size};
    run->state = search;
    return fg_newton_create(&search->newton, model) && fg_set_initial_state(model);
}

static bool advance(FgRun *run, int64_t count) {
    (void)count;
    Search *search = run->state;
    FgNewton *newton = &search->newton;
    if (!solve(search) || !fg_equation_take_reactions(&newton->equation) ||
        !fg_check_equilibrium(newton, search->guess))
        return false;
    fg_impose_fixed(run->model, 0); /* see fg_degenerate_residual */
    const double steps = (double)newton->total_steps;
    return fg_model_record(run->model, "newton_iterations", &steps, 1, false) &&
           fg_model_record(run->model, "newton_residuals", newton->history, newton->steps + 1,
                           true);
}

static void release(FgRun *run) {
    Search *search = run->state;
    if (search) fg_equation_free(&search->newton.equation);
}

const FgProcedure fg_steady_nonlinear = {.start = start, .advance = advance, .release = release};
