/* The residual is the true one, so the solution is. The Jacobian is taken to either side of the
 * state, the farther the longer the last step was: it stays regular while the steps are long, and
 * tends to the true one. Its size may be wrong by any factor, so each step is stretched or shrunk
 * until the residual does no work along it. */
#include "study/degenerate.h"

#include "linear/vector.h"
#include "mesh/project.h"
#include "model/where.h"
#include "system/motions.h"

/* The residual's work along a step must fall to this share. */
static const double WORK_LEFT = 0.1;
/* The spread is this share of the last step's square, and no less than round-off allows. A wider
 * one makes a law with a power near 1 too soft where it is stiffest. */
static const double SPREAD_SHARE = 0.1, LEAST_SPREAD = 1e-13;
/* A short step proves nothing under a wider spread than this. */
static const double FINAL_SPREAD = 1e-6;
/* Of an unknown, and of the largest of its field. The second squared is far from underflow. */
static const double SHAKE = 1e-13, SHAKE_OF_ZERO = 1e-60;
/* A state no larger than this is zero, shaken. */
static const double NOTHING = 1e-54;

/* Idle steps are those since their length last halved. */
enum { IDLE_AT_ROUND_OFF = 10, MAX_IDLE = 40, MAX_TRIALS = 40, MAX_SHAKES = 3 };

struct FgDegenerate {
    double *ramp;  /* [size], between -1/2 and 1/2 */
    double *sizes; /* [size], the largest of each one's field */
    double *kept;  /* [size] */
    FgMatrix part;
    uint64_t shakes;
};

/* Linear, so that the Jacobian at zero has constant coefficients. The slopes are in no simple
 * ratio, and strain a vector field in every way. A network has no positions, and keeps noise. */
static bool lay_ramp(FgModel *model, const FgFieldSpace *field, double *ramp) {
    static const double slopes[3][3] = {
        {0.29, 0.13, 0.07}, {0.19, -0.23, 0.05}, {0.11, 0.17, -0.21}};
    FG_SCRATCH(scratch, model->error);
    const FgSite *sites = fg_node_sites(&scratch, &model->mesh, &field->numbering);
    double centre[3] = {0};
    const double size = fg_model_extent(model, centre);
    for (int32_t node = 0; sites && node < field->numbering.node_count; node++) {
        double x[3];
        fg_site_position(&model->mesh, &field->numbering, sites[node], x);
        for (int axis = 0; axis < 3; axis++) x[axis] = 2 * (x[axis] - centre[axis]) / size;
        for (int c = 0; c < field->components; c++)
            ramp[fg_unknown_of(field, node, c)] = fg_dot3(slopes[c % 3], x);
    }
    return sites != NULL;
}

bool fg_degenerate_create(FgNewton *newton) {
    FgModel *model = newton->equation.model;
    FgPool *pool = &newton->equation.pool;
    FgDegenerate *own = FG_NEW(pool, FgDegenerate, 1);
    double *vectors = FG_NEW(pool, double, 3 * model->size);
    if (!own || !vectors || !fg_matrix_create(pool, &model->context, &own->part)) return false;
    own->ramp = vectors;
    own->sizes = vectors + model->size;
    own->kept = vectors + 2 * model->size;
    fg_model_random(model, 1, own->ramp);
    fg_combine(model->size, 0.5, own->ramp, 0, own->ramp);
    for (int f = 0; !model->mesh.network && f < model->space.field_count; f++)
        if (!lay_ramp(model, &model->space.fields[f], own->ramp)) return false;
    if (model->engine->merge) model->engine->merge(model, FG_MAXIMUM, own->ramp);
    newton->degenerate = own;
    return true;
}

static void find_sizes(const FgModel *model, double *sizes) {
    for (int f = 0; f < model->space.field_count; f++) {
        const FgSlice slice = fg_field_slice(model, f);
        double largest = 0;
        for (int32_t i = slice.first; i < slice.end; i++)
            largest = fmax(largest, fabs(model->state[0][i]));
        fg_model_reduce(model, FG_MAXIMUM, &largest, 1);
        for (int32_t i = slice.first; i < slice.end; i++)
            sizes[i] = largest > NOTHING ? largest : 1;
    }
}

static bool add_jacobian(FgEquation *equation, FgMatrix *part, double share) {
    FgModel *model = equation->model;
    for (int rate = 0; rate <= model->step->time_order; rate++) {
        if (!equation->rates[rate].form || equation->weights[rate] == 0 ||
            (rate == 0 && equation->storage.explicit))
            continue;
        if (!fg_model_matrix(model, equation->rates[rate].form,
                             fg_equation_is_lumped(equation, rate), part))
            return false;
        fg_combine(fg_matrix_value_count(part), share * equation->weights[rate], part->value, 1,
                   equation->jacobian->value);
    }
    return true;
}

/* Both states lie above the model's, since many a law is defined only for a positive unknown. */
bool fg_degenerate_factor(FgNewton *newton, double spread) {
    FgEquation *equation = &newton->equation;
    FgDegenerate *own = newton->degenerate;
    const FgModel *model = equation->model;
    double *u = model->state[0];
    bool done = true;
    find_sizes(model, own->sizes);
    memcpy(own->kept, u, model->size * sizeof *u);
    memset(equation->jacobian->value, 0, fg_matrix_value_count(&own->part) * sizeof(double));
    for (int sign = -1; done && sign <= 1; sign += 2) {
        for (size_t i = 0; i < model->size; i++)
            u[i] = own->kept[i] + spread * own->sizes[i] * (1 + sign * own->ramp[i]);
        done = add_jacobian(equation, &own->part, 0.5);
    }
    memcpy(u, own->kept, model->size * sizeof *u);
    memset(equation->change, 0, model->size * sizeof *u);
    equation->factored = false;
    return done && fg_system_update(equation->system, false);
}

bool fg_degenerate_residual(FgNewton *newton) {
    FgDegenerate *own = newton->degenerate;
    FgModel *model = newton->equation.model;
    double *u = model->state[0];
    for (int shakes = 0; !fg_equation_residual(&newton->equation); shakes++) {
        if (shakes == MAX_SHAKES || !fg_error_dismiss(model->error)) return false;
        find_sizes(model, own->sizes);
        fg_model_random(model, ++own->shakes, own->kept);
        for (size_t i = 0; i < model->size; i++)
            u[i] += (SHAKE * fabs(u[i]) + SHAKE_OF_ZERO * own->sizes[i]) * (1 + own->kept[i]);
    }
    return true;
}

/* Moves from the saved state, and returns the residual's work along the step; not a number if that
 * cannot be had. A multiplier takes its whole step: the equations are linear in it. */
static double work_at(FgNewton *newton, double share) {
    FgEquation *equation = &newton->equation;
    FgModel *model = equation->model;
    fg_copy_state(model, newton->saved, model->state);
    fg_equation_move(equation, share, equation->change);
    if (!fg_degenerate_residual(newton)) {
        *model->error = (FgError){0};
        return NAN;
    }
    return fg_model_dot(model, equation->residual, equation->change);
}

static void move_multipliers(FgEquation *equation) {
    const FgModel *model = equation->model;
    memset(equation->work, 0, model->size * sizeof(double));
    for (int f = 0; f < model->space.field_count; f++) {
        const FgSlice slice = fg_field_slice(model, f);
        for (int32_t i = slice.first; model->step->space->fields[f].multiplier && i < slice.end;
             i++)
            equation->work[i] = equation->change[i], equation->change[i] = 0;
    }
    fg_equation_move(equation, 1, equation->work);
}

/* Brackets the root by factors that grow, and then halves the bracket's logarithm. Returns the
 * share of the step that it took; not a number if it is left with no residual. */
static double search_line(FgNewton *newton) {
    FgEquation *equation = &newton->equation;
    const FgModel *model = equation->model;
    move_multipliers(equation);
    fg_copy_state(model, model->state, newton->saved);
    const double start = work_at(newton, 0);
    double low = 0, high = INFINITY, share = 1, factor = 2;
    for (int trial = 0; trial < MAX_TRIALS && high > 1.01 * low && share > 0 && isfinite(share);
         trial++) {
        const double left = work_at(newton, share) / start;
        if (fabs(left) <= WORK_LEFT) return share;
        *(left > 0 ? &low : &high) = share;
        share = low == 0 ? high / factor : isinf(high) ? low * factor : sqrt(low) * sqrt(high);
        factor *= factor;
    }
    if (isinf(high)) low = 0;
    return isnan(work_at(newton, low)) ? NAN : low;
}

/* Where the Jacobian's contrast is too much for the solver, the least spread rises. */
static bool find_step(FgNewton *newton, double *spread, double *least) {
    FgEquation *equation = &newton->equation;
    *spread = fmax(*spread, *least);
    while (!fg_degenerate_factor(newton, *spread) ||
           !fg_system_solve(equation->system, equation->residual, equation->change)) {
        if (*spread >= 1 || !fg_error_dismiss(equation->model->error)) return false;
        *least = fmin(100 * *spread, FINAL_SPREAD);
        *spread *= 100;
    }
    fg_newton_set_scales(newton, equation->change);
    return true;
}

bool fg_degenerate_solve(FgNewton *newton) {
    FgEquation *equation = &newton->equation;
    FgModel *model = equation->model;
    double spread = 1, least = LEAST_SPREAD, shortest = INFINITY;
    newton->steps = 0;
    newton->history[0] = 1;
    newton->drift = 0;
    if (!fg_degenerate_residual(newton)) return false;
    for (int idle = 0; idle < MAX_IDLE; idle++) {
        if (!find_step(newton, &spread, &least)) return false;
        const double whole = fg_scales_change(&newton->scales, equation->change);
        const double before = fg_newton_measure(newton), share = search_line(newton);
        const double size = fmax(share, 1) * whole;
        if (isnan(share)) break;
        fg_newton_note(newton, before, fg_newton_measure(newton));
        if (fg_model_norm(model, model->state[0]) <= NOTHING && (share > 0 || whole == 0))
            return true;
        if (size < shortest / 2) shortest = size, idle = 0;
        if (spread <= FINAL_SPREAD &&
            (size <= model->tolerance ||
             (idle >= IDLE_AT_ROUND_OFF && fg_newton_accept_noise(model, size))))
            return true;
        spread = SPREAD_SHARE * pow(fmin(share * whole, 1), 2);
    }
    return fg_newton_give_up(newton, "it has stopped falling");
}
