/* A few of Arnoldi's steps shrink A = inverse(M) K to a small matrix H with nearly the same outer
 * eigenvalues. Central differences need step^2 lambda <= 4 for all of them, forward Euler
 * |1 - step lambda| <= 1. */
#include "analysis/stability.h"

#include "linear/vector.h"

#include <string.h>

enum { ORDER = 24, SQUARINGS = 44, BISECTIONS = 16 };

/* Times the inverse of the largest eigenvalue: a step that follows the equation's own growth, and
 * the least that counts as a stable one. */
#define TINY_STEP 1e-6
#define LEAST_STEP 1e-3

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
    if (log_radius(h, 1, -stable / radius) > own_growth * stable) return 0;
    if (log_radius(h, 1, -unstable / radius) <= own_growth * unstable) return HUGE_VAL;
    for (int k = 0; k < BISECTIONS; k++) {
        const double step = sqrt(stable * unstable);
        *(log_radius(h, 1, -step / radius) <= own_growth * step ? &stable : &unstable) = step;
    }
    return stable / radius;
}

/* Leaves M x in balance->work. */
static double mass_norm(FgBalance *balance, const double *x) {
    fg_balance_multiply(balance, balance->model->problem->time_order, x, balance->work);
    return sqrt(fabs(fg_model_dot(balance->model, x, balance->work)));
}

/* basis[ORDER + 1][size] becomes orthonormal under M. */
static bool project(FgBalance *balance, double *basis, Small *h) {
    const FgModel *model = balance->model;
    const size_t size = model->size;
    fg_fill_random(size, 1 + (uint64_t)model->engine->rank, basis);
    fg_model_merge(model, basis);
    fg_held_zero(model, basis);
    double length = mass_norm(balance, basis), before = 0;
    for (int j = 0; j < ORDER && length > 1e-7 * before; j++) {
        double *last = basis + (size_t)j * size, *next = last + size;
        if (j > 0) h->entry[j][j - 1] = length;
        fg_combine(size, 1 / length, last, 0, last);
        fg_balance_multiply(balance, 0, last, balance->residual);
        if (!fg_balance_solve(balance, balance->residual, next)) return false;
        length = before = mass_norm(balance, next);
        for (int pass = 0; pass < 2; pass++) {
            for (int i = 0; i <= j; i++) {
                const double share = fg_model_dot(model, basis + (size_t)i * size, balance->work);
                fg_combine(size, -share, basis + (size_t)i * size, 1, next);
                h->entry[i][j] += share;
            }
            length = mass_norm(balance, next);
        }
    }
    return true;
}

bool fg_estimate_stable_step(FgBalance *balance, double *step) {
    const FgModel *model = balance->model;
    *step = HUGE_VAL;
    if (!balance->rates[0].present) return true;
    if (!fg_balance_assemble(balance, 0) || !fg_balance_factor(balance)) return false;
    FgPool scratch = fg_pool(model->error);
    double *basis = FG_NEW(&scratch, double, (ORDER + 1) * model->size);
    Small h = {0};
    const bool done = basis && project(balance, basis, &h);
    fg_pool_free(&scratch);
    const double radius = exp(log_radius(&h, 0, 1));
    if (done && radius > 0)
        *step = model->problem->time_order == 2 ? 2 / sqrt(radius) : euler_limit(&h, radius);
    return done;
}
