/* Knyazev's locally optimal block preconditioned conjugate gradients. Each step finds the lowest
 * Ritz pairs in the span of the last ones, X, the multigrid's answers W to their residuals, and the
 * directions P of the step before. Residuals are always computed afresh from the matrices.
 *
 * The block starts random and is wider than the modes wanted, so it holds every copy of a repeated
 * eigenvalue that counts. It grows while its last value is close to the last one needed. Panels
 * that have converged stay in the span, but get no W and no P. */
#include "solve/eigen/lobpcg.h"

#include "base/memory.h"
#include "linear/block.h"
#include "linear/vector.h"
#include "solve/eigen/cycle.h"
#include "solve/eigen/ritz.h"

/* The multigrid is that of K + shift M. The shift is this share of the lowest eigenvalue that a
 * bulky body would have: too small to slow the steps, but enough for single precision. */
#define SHIFT 1e-5

/* Of stiffness to mass. Past it, the cycle's round-off could hide a stiff part's rigid motions. */
#define WIDEST_RATIOS 1e9

/* Times epsilon and the size of a vector: the round-off in its residual, and in its value. Both are
 * several times what was seen on elements up to order 4. */
#define RESIDUAL_ROUND_OFF 100.0
#define VALUE_ROUND_OFF 16.0

/* A residual may be as large as its value's round-off explains, but for that reason no larger than
 * this. The value's error, which is about the square, then stays far below its round-off. */
#define LOOSEST 1e-3

/* A residual under this share of what it may be gets no correction, which would be mostly noise. */
#define SETTLED 0.3

/* Of a correction's square, the share outside X that costs its products no more than a digit. */
#define LEAST_NEW 1e-2

/* The block grows if its last value is under this many times the last one needed. */
#define NARROW_GAP 1.15

/* The logarithm of a residual is taken to fall by at least this much in a step. */
#define SLOWEST_RATE 0.06

enum {
    SCALAR_STEPS = 17, /* that a problem usually takes */
    VECTOR_STEPS = 27,
    SETTLING_STEPS = 5, /* after which the values of a new panel mean something */
    TRIAL_STEPS = 8,    /* after which the rate of convergence does */
    HISTORY = 16,       /* the most steps over which that is taken */
    SPARE_PANELS = 8,   /* for as many zeros as the factorisation would follow */
    CLUSTER_PANELS = 2, /* for a cluster; more close values than that are a crowd with no end */
    UNKNOWNS_PER_VECTOR = 12 /* with fewer, the basis would span much of the space */
};

typedef struct {
    FgLobpcg *job;
    FgPool pool;
    FgPanelPencil pencil;
    FgPanelCycle *cycle;
    double shift;

    /* In panels. */
    int capacity, width, locked, direction_count;
    FgPanelRow **x, **p, **w; /* [capacity] each */
    FgPanelRow **basis;       /* [3 capacity] */

    double *values;      /* [vectors] */
    FgPanelNorms *norms; /* [vectors] */
    FgRitz ritz;
    int needed; /* of the vectors */

    double work;
    int settled_steps;       /* since the block grew, or more of it was needed */
    double history[HISTORY]; /* of the distance from convergence */
} Iteration;

static int first_width(int wanted) { return (wanted + 3 + wanted / 5 + FG_PANEL - 1) / FG_PANEL; }

/* Of one step, with that many panels in all and moving: the products and the cycle, the passes over
 * the basis, and the small eigenproblem. The factors are fitted to timings. */
static double step_work(const FgLinearOperator *op, int width, int moving) {
    const double entries = (double)fg_matrix_value_count(op->matrix), count = (double)op->size;
    const double basis = FG_PANEL * (width + 2 * moving);
    return FG_PANEL * moving * (5 * entries + count * (250 + 5 * basis)) + 40 * pow(basis, 3);
}

double fg_lobpcg_work(const FgLinearOperator *stiffness, int wanted) {
    const int width = first_width(wanted);
    return (stiffness->matrix->block == 1 ? SCALAR_STEPS : VECTOR_STEPS) *
           step_work(stiffness, width, (3 * width + 3) / 4);
}

static bool unsuited(Iteration *it, const char *reason) {
    return fg_fail_because(it->pool.error, FG_UNSUITED, "the block iteration %s", reason);
}

/* Sets the weights, the shift, and how wide the block may become. */
static bool weigh(Iteration *it, double *weight, double *masses) {
    const FgLinearOperator *op = it->job->stiffness;
    double least_ratio = INFINITY, greatest_ratio = 0, free_count = 0;
    fg_matrix_diagonal(op->matrix, weight);
    fg_matrix_diagonal(it->job->mass->matrix, masses);
    for (size_t i = 0; i < op->size; i++) {
        if (fg_is_constrained(op, i)) {
            weight[i] = 0;
            continue;
        }
        if (!(weight[i] > 0 && masses[i] > 0))
            return unsuited(it, "needs stiffness and mass in every unknown");
        least_ratio = fmin(least_ratio, weight[i] / masses[i]);
        greatest_ratio = fmax(greatest_ratio, weight[i] / masses[i]);
        weight[i] = 1 / weight[i];
        free_count++;
    }
    if (!(greatest_ratio <= WIDEST_RATIOS * least_ratio))
        return unsuited(it, "needs a smaller contrast");
    it->shift = SHIFT * least_ratio * pow(op->matrix->rows, -2.0 / op->dimension);
    it->capacity = (int)fmin(first_width(it->job->wanted) + SPARE_PANELS,
                             free_count / (UNKNOWNS_PER_VECTOR * FG_PANEL));
    return it->capacity >= first_width(it->job->wanted) || unsuited(it, "needs more unknowns");
}

static bool create_cycle(Iteration *it) {
    const FgLinearOperator *op = it->job->stiffness;
    FG_SCRATCH(scratch, it->pool.error);
    FgMatrix shifted;
    if (!fg_matrix_copy(&scratch, it->shift, it->job->mass->matrix, &shifted)) return false;
    fg_combine(fg_matrix_value_count(&shifted), 1, op->matrix->value, 1, shifted.value);
    it->cycle = fg_panel_cycle_create(&it->pool, &shifted, op);
    return it->cycle != NULL;
}

static bool set_up(Iteration *it) {
    const FgLinearOperator *op = it->job->stiffness;
    FgPool *pool = &it->pool;
    if (op->field_count != 1 || op->matrix->block > FG_MAX_BLOCK || op->rough_modes)
        return unsuited(it, "needs one field, integrated in full");
    double *weight = FG_NEW(pool, double, op->size), *masses = FG_NEW(pool, double, op->size);
    it->pencil = (FgPanelPencil){op->matrix, .weight = weight, .error = pool->error};
    if (!weight || !masses || !weigh(it, weight, masses)) return false;
    fg_pool_release(pool, masses);
    const size_t vectors = (size_t)it->capacity * FG_PANEL, stride = 3 * vectors;
    const double bytes = 32.0 * FG_PANEL * first_width(it->job->wanted) * (double)op->size;
    if (!fg_fits_memory(bytes + 48 * (double)(stride * stride), "the modes", pool->error))
        return false;
    it->x = FG_NEW(pool, FgPanelRow *, 6 * it->capacity);
    it->values = FG_NEW(pool, double, vectors);
    it->norms = FG_NEW(pool, FgPanelNorms, vectors);
    it->ritz = (FgRitz){.stride = stride,
                        .stiffness = FG_NEW(pool, double, stride *stride),
                        .mass = FG_NEW(pool, double, stride *stride)};
    if (!it->x || !it->values || !it->norms || !it->ritz.stiffness || !it->ritz.mass) return false;
    it->p = it->x + it->capacity;
    it->w = it->p + it->capacity;
    it->basis = it->w + it->capacity;
    return create_cycle(it) && fg_panel_take_mass(pool, it->job->mass, &it->pencil);
}

/* Starts the basis with P and X. Returns how many panels that makes. */
static int list_basis(Iteration *it) {
    int count = 0;
    for (int k = 0; k < it->direction_count; k++) it->basis[count++] = it->p[k];
    for (int k = 0; k < it->width; k++) it->basis[count++] = it->x[k];
    return count;
}

static FgProjection projection(Iteration *it, int first, int end) {
    return (FgProjection){it->basis,          first,         end,
                          it->ritz.stiffness, it->ritz.mass, .stride = it->ritz.stride};
}

/* Of the panels that are not locked, into W. */
static bool find_residuals(Iteration *it) {
    FgProjection job = projection(it, it->direction_count + it->locked, list_basis(it));
    job.values = it->values + it->locked * FG_PANEL;
    job.norms = it->norms + it->locked * FG_PANEL;
    job.residuals = it->w + it->locked;
    return fg_panel_project(&it->pencil, &job);
}

/* Makes room for one more panel, with a random W. */
static bool add_panel(Iteration *it, int index) {
    const FgLinearOperator *op = it->job->stiffness;
    FgPanelRow *panel = it->w[index] = fg_panel_create(&it->pool, op->size);
    it->x[index] = fg_panel_create(&it->pool, op->size);
    it->p[index] = fg_panel_create(&it->pool, op->size);
    if (!panel || !it->x[index] || !it->p[index]) return false;
    fg_fill_random(op->size * FG_PANEL, (uint64_t)index + 1, (double *)panel);
    for (size_t i = 0; i < op->size; i++)
        for (int p = 0; p < FG_PANEL_PARTS; p++) panel[i].part[p] *= sqrt(it->pencil.weight[i]);
    return true;
}

static double value_round_off(const Iteration *it, int j) {
    return VALUE_ROUND_OFF * DBL_EPSILON * it->norms[j].size;
}

static bool may_be_zero(const Iteration *it, int j) {
    return fabs(it->values[j]) <= value_round_off(it, j);
}

/* A residual over what it may be. That of a zero is measured by the last value needed. */
static double excess(const Iteration *it, int j) {
    const FgPanelNorms *norms = it->norms + j;
    const double value = fabs(it->values[may_be_zero(it, j) ? it->needed - 1 : j]);
    const double slack =
        fmax(it->job->tolerance * value, fmin(value_round_off(it, j), LOOSEST * value));
    return sqrt(norms->residual) /
           (slack * sqrt(norms->inertia) + RESIDUAL_ROUND_OFF * DBL_EPSILON * sqrt(norms->size));
}

/* Takes the products of W with the whole basis, of `count` panels. On a slender or free body the
 * multigrid's answers are mostly the lowest modes, whose round-off would drown the rest. Then X is
 * taken out of them, and the products are taken again. */
static bool project_corrections(Iteration *it, int count) {
    const FgRitz *ritz = &it->ritz;
    const FgProjection job = projection(it, it->direction_count + it->width, count);
    const size_t length = ritz->size - ritz->old_first, old = ritz->old_end - ritz->old_first;
    FG_SCRATCH(scratch, it->pool.error);
    double *weights = FG_NEW(&scratch, double, (length - old) * length);
    if (!weights || !fg_panel_project(&it->pencil, &job)) return false;
    bool drowned = false;
    for (size_t j = old; j < length; j++) {
        const double *products =
            ritz->mass + (ritz->old_first + j) * ritz->stride + ritz->old_first;
        double *row = weights + (j - old) * length;
        drowned |= fg_dot(old, products, products) > (1 - LEAST_NEW) * products[j];
        fg_combine(old, -1, products, 0, row);
        row[j] = 1;
    }
    return !drowned ||
           (fg_panel_mix(&it->pencil, count - it->direction_count, it->basis + it->direction_count,
                         weights, count - job.first, it->basis + job.first) &&
            fg_panel_project(&it->pencil, &job));
}

/* From the residuals in W to the next X, with `growth` more panels. */
static bool take_step(Iteration *it, int growth) {
    const int moving = it->width - it->locked, old_end = it->direction_count + it->width;
    for (int k = it->locked; k < it->width; k++) {
        double squares[FG_PANEL];
        for (int lane = 0; lane < FG_PANEL; lane++)
            squares[lane] = it->norms[k * FG_PANEL + lane].residual;
        fg_panel_cycle_apply(it->cycle, squares, it->w[k]);
    }
    for (int k = 0; k < growth; k++)
        if (!add_panel(it, it->width + k)) return false;
    int count = list_basis(it);
    for (int k = it->locked; k < it->width + growth; k++) it->basis[count++] = it->w[k];
    FgRitz *ritz = &it->ritz;
    ritz->size = (size_t)count * FG_PANEL;
    ritz->old_first = (size_t)it->direction_count * FG_PANEL;
    ritz->old_end = (size_t)old_end * FG_PANEL;
    ritz->count = (size_t)(it->width + growth) * FG_PANEL;
    ritz->moving_first = (size_t)it->locked * FG_PANEL;
    ritz->moving_count = (size_t)moving * FG_PANEL;

    FG_SCRATCH(scratch, it->pool.error);
    double *weights = FG_NEW(&scratch, double, (ritz->moving_count + ritz->count) * ritz->size);
    FgPanelRow **targets = FG_NEW(&scratch, FgPanelRow *, 2 * it->capacity);
    if (!weights || !targets || !project_corrections(it, count)) return false;
    for (size_t j = 0; j < ritz->moving_count; j++)
        if (excess(it, (int)(ritz->moving_first + j)) < SETTLED)
            ritz->mass[(ritz->old_end + j) * (ritz->stride + 1)] = 0;
    if (!fg_ritz_step(ritz, it->values, weights, it->pool.error)) return false;
    it->width += growth;
    it->direction_count = moving;
    it->work += step_work(it->job->stiffness, it->width, moving + growth);
    it->settled_steps = growth ? 0 : it->settled_steps + 1;
    it->job->steps++;
    for (int k = 0; k < moving + it->width; k++)
        targets[k] = k < moving ? it->p[k] : it->x[k - moving];
    return fg_panel_mix(&it->pencil, count, it->basis, weights, moving + it->width, targets);
}

/* Locks the leading panels that have converged. Returns the logarithm of the worst excess. */
static double judge(Iteration *it) {
    double worst = 0;
    const int before = it->needed;
    it->needed = it->job->wanted;
    while (it->needed < it->width * FG_PANEL && may_be_zero(it, it->needed - 1)) it->needed++;
    if (it->needed > before) it->settled_steps = 0;
    for (int j = it->locked * FG_PANEL; j < it->needed; j++) {
        const double share = excess(it, j);
        if (!(share <= worst)) worst = share;
        if (isnan(worst)) break;
        if (worst <= 1 && j + 1 < it->needed) it->locked = (j + 1) / FG_PANEL;
    }
    return log(worst);
}

/* Whether, at the recent rate, the rest will cost less than the whole budget. What is spent counts
 * only against half as much again, since giving way does not win it back. */
static bool is_worth_going_on(Iteration *it, double distance) {
    const int steps = it->settled_steps, span = steps / 2 < HISTORY ? steps / 2 : HISTORY - 1;
    const double work = step_work(it->job->stiffness, it->width, it->width - it->locked);
    it->history[steps % HISTORY] = distance;
    if (it->work > 1.5 * it->job->budget) return false;
    if (steps < TRIAL_STEPS) return true;
    const double rate = (it->history[(steps - span) % HISTORY] - distance) / span;
    return distance * work <= it->job->budget * fmax(rate, SLOWEST_RATE);
}

/* Values far below the shift all look alike to the multigrid. */
static bool is_narrow(const Iteration *it) {
    const double last = it->values[it->width * FG_PANEL - 1];
    if (may_be_zero(it, it->needed - 1) || last < it->shift / 10) return true;
    return it->settled_steps >= SETTLING_STEPS && last < NARROW_GAP * it->values[it->needed - 1] &&
           it->width < first_width(it->needed) + CLUSTER_PANELS;
}

static bool iterate(Iteration *it) {
    for (int growth = first_width(it->job->wanted);;) {
        if (!take_step(it, growth) || !find_residuals(it)) return false;
        const bool all_fresh = it->locked == 0;
        double distance = judge(it);
        if (distance <= 0 && !all_fresh) {
            it->locked = 0;
            if (!find_residuals(it)) return false;
            distance = judge(it);
        }
        const bool all_zero = may_be_zero(it, it->needed - 1);
        if (isnan(distance) || (it->values[0] < -it->shift && !may_be_zero(it, 0)))
            return unsuited(it, "needs a stiffness that is not negative");
        if (distance <= 0 && !all_zero) return true;
        growth = it->width < it->capacity && is_narrow(it);
        if (all_zero && !growth) return unsuited(it, "found too many zeros");
        it->job->out_of_time = !is_worth_going_on(it, distance);
        if (it->job->out_of_time) return unsuited(it, "converges too slowly");
    }
}

/* The values are Rayleigh quotients, from the products that came with the residuals. */
static bool hand_over(Iteration *it, FgPool *pool) {
    FgLobpcg *job = it->job;
    const size_t size = job->stiffness->size;
    for (int k = 0; k < it->width; k++) {
        fg_pool_release(&it->pool, it->p[k]);
        fg_pool_release(&it->pool, it->w[k]);
    }
    job->count = it->needed;
    job->values = FG_NEW(pool, double, job->count);
    job->vectors = FG_NEW(pool, double, (size_t)job->count *size);
    if (!job->values || !job->vectors) return false;
    for (size_t j = 0; j < (size_t)job->count; j++) {
        const size_t at = ((size_t)it->direction_count * FG_PANEL + j) * (it->ritz.stride + 1);
        const double factor = 1 / sqrt(it->ritz.mass[at]);
        job->values[j] = it->ritz.stiffness[at] / it->ritz.mass[at];
        for (size_t i = 0; i < size; i++)
            job->vectors[j * size + i] = factor * it->x[j / FG_PANEL][i].at[j % FG_PANEL];
    }
    return true;
}

bool fg_lobpcg(FgPool *pool, FgLobpcg *job) {
    Iteration it = {job, .pool = fg_pool(pool->error)};
    job->steps = 0;
    job->out_of_time = false;
    const bool done = set_up(&it) && iterate(&it) && hand_over(&it, pool);
    fg_pool_free(&it.pool);
    return done;
}
