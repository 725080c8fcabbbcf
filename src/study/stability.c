/* A few of Arnoldi's steps shrink A = inverse(M) K to a small matrix H with nearly the same outer
 * eigenvalues. Central differences need step^2 lambda <= 4 for all of them, forward Euler
 * |1 - step lambda| <= 1. */
#include "study/scheme.h"

#include "linear/vector.h"

#include <string.h>

enum { ORDER = 24, SQUARINGS = 44, BISECTIONS = 16, FILTER_STEPS = 150 };

/* Times the inverse of the largest eigenvalue: a step that follows the equation's own growth, and
 * the least that counts as a stable one. */
#define TINY_STEP 1e-6
#define LEAST_STEP 1e-3
/* The growth in a step that round-off gives to an eigenvalue of 0, as an insulated body has. */
#define NOISE 1e-11
/* The share of a random vector that is added to a given one, so that no mode is absent. */
#define TRACE 1e-3

typedef struct {
    double entry[ORDER][ORDER];
} Small;

/* The logarithm of the spectral radius of shift I + factor H, from the size of a very high power.
 */
static double log_radius(const Small *h, double shift, double factor) {
    Small power;
    for (int i = 0; i < ORDER; i++)
        for (int j = 0; j < ORDER; j++)
            power.entry[i][j] = factor * h->entry[i][j] + (i == j ? shift : 0);
    double sum = 0;
    for (int k = 0; k < SQUARINGS; k++) {
        double size = 0;
        for (int i = 0; i < ORDER; i++) size = hypot(size, fg_norm(ORDER, power.entry[i]));
        if (size == 0) return -HUGE_VAL;
        sum += ldexp(log(size), -k);
        Small square = {0};
        for (int i = 0; i < ORDER; i++)
            for (int m = 0; m < ORDER; m++) {
                const double left = power.entry[i][m] / size / size;
                for (int j = 0; j < ORDER; j++) square.entry[i][j] += left * power.entry[m][j];
            }
        power = square;
    }
    return sum;
}

static double euler_limit(const Small *h, double radius) {
    const double own_growth = fmax(log_radius(h, 1, -TINY_STEP / radius), 0) / TINY_STEP;
    double stable = LEAST_STEP, unstable = 4;
    if (log_radius(h, 1, -stable / radius) > own_growth * stable + NOISE) return 0;
    if (log_radius(h, 1, -unstable / radius) <= own_growth * unstable) return HUGE_VAL;
    for (int k = 0; k < BISECTIONS; k++) {
        const double step = sqrt(stable * unstable);
        *(log_radius(h, 1, -step / radius) <= own_growth * step + NOISE ? &stable : &unstable) =
            step;
    }
    return stable / radius;
}

/* Leaves M x in equation->work. */
static double mass_norm(FgEquation *equation, const double *x) {
    fg_equation_multiply(equation, equation->model->step->time_order, x, equation->work);
    return sqrt(fabs(fg_model_dot(equation->model, x, equation->work)));
}

static bool apply(FgEquation *equation, const double *x, double *y) {
    fg_equation_multiply(equation, 0, x, equation->residual);
    memset(y, 0, equation->model->size * sizeof *y);
    return fg_system_solve(equation->system, equation->residual, y);
}

/* basis[ORDER + 1][size] grows from its first vector, and becomes orthonormal under M. */
static bool project(FgEquation *equation, double *basis, Small *h) {
    const FgModel *model = equation->model;
    const size_t size = model->size;
    *h = (Small){0};
    double length = mass_norm(equation, basis), before = 0;
    for (int j = 0; j < ORDER && length > 1e-7 * before; j++) {
        double *last = basis + (size_t)j * size, *next = last + size;
        if (j > 0) h->entry[j][j - 1] = length;
        fg_combine(size, 1 / length, last, 0, last);
        if (!apply(equation, last, next)) return false;
        length = before = mass_norm(equation, next);
        for (int pass = 0; pass < 2; pass++) {
            for (int i = 0; i <= j; i++) {
                const double share = fg_model_dot(model, basis + (size_t)i * size, equation->work);
                fg_combine(size, -share, basis + (size_t)i * size, 1, next);
                h->entry[i][j] += share;
            }
            length = mass_norm(equation, next);
        }
    }
    return true;
}

static bool lower_limit(FgEquation *equation, double *basis, double *step) {
    Small h;
    if (!project(equation, basis, &h)) return false;
    const double radius = exp(log_radius(&h, 0, 1));
    if (radius > 0)
        *step = fmin(*step, equation->model->step->time_order == 2 ? 2 / sqrt(radius)
                                                                   : euler_limit(&h, radius));
    return true;
}

/* With advection the first modes to grow are smooth ones, far from the outer eigenvalues. They are
 * what is left after many of Euler's steps at the limit found so far. */
static bool estimate(FgEquation *equation, const double *suspect, double *basis, double *step) {
    const FgModel *model = equation->model;
    fg_fill_random(model->size, 1 + (uint64_t)model->engine->rank, basis);
    fg_model_merge(model, basis);
    const double size = suspect ? fg_model_norm(model, suspect) : 0;
    if (isnormal(size))
        fg_combine(model->size, 1 / size, suspect, TRACE / fg_model_norm(model, basis), basis);
    fg_constraints_restrict(&model->constraints, basis);
    if (!lower_limit(equation, basis, step)) return false;
    if (fg_step_is_symmetric(model->step) || model->step->time_order == 2 || !isnormal(*step))
        return true;
    for (int k = 0; k < FILTER_STEPS; k++) {
        if (!apply(equation, basis, basis + model->size)) return false;
        const double length = fg_model_norm(model, basis);
        if (length == 0) return true;
        fg_combine(model->size, -*step / length, basis + model->size, 1 / length, basis);
    }
    return lower_limit(equation, basis, step);
}

bool fg_estimate_stable_step(FgEquation *equation, const double *suspect, double *step) {
    *step = HUGE_VAL;
    if (!equation->rates[0].form) return true;
    if (!fg_equation_assemble(equation, 0) || !fg_equation_factor(equation)) return false;
    FG_SCRATCH(scratch, equation->model->error);
    double *basis = FG_NEW(&scratch, double, (ORDER + 1) * equation->model->size);
    return basis && estimate(equation, suspect, basis, step);
}
