#include "solve/grid/solve.h"

#include "assembly/assemble.h"
#include "base/parallel.h"
#include "linear/vector.h"
#include "solve/grid/brick.h"
#include "solve/grid/cycle.h"
#include "solve/grid/system.h"

#include <string.h>

enum { WINS_FROM = 20000, HOPEFUL_CYCLES = 120, MOST_CYCLES = 1000, MOST_PRODUCTS = 50000 };

/* Rows whose diagonals differ by more than this need a weighted residual. */
static const double EVEN_ROWS = 100;

/* What one way of solving came to. FG_FAILED leaves its reason in `failure`. */
typedef struct {
    FgMatrixFree *job;
    FgPool pool;
    FgError failure;
    FgOutcome outcome;
} Attempt;

static FgFreeSystem system_of(const FgMatrixFree *job) {
    return (FgFreeSystem){.count = (size_t)job->context->space->unknown_count,
                          .symmetric = job->context->step->matrices[0]->symmetric,
                          .persist = job->asked,
                          .tolerance = job->tolerance,
                          .fixed_count = job->fixed_count,
                          .fixed = job->fixed,
                          .values = job->values,
                          .reactions = job->reactions};
}

/* From the diagonal, which is 0 where an unknown is fixed and becomes the weights: in the unit of
 * the unknowns if they have one. */
static bool weigh_rows(FgPool *pool, double *diagonal, bool one_unit, bool check,
                       FgFreeSystem *system) {
    double *scale = check ? FG_NEW(pool, double, system->count) : NULL;
    if (check && !scale) return false;
    for (size_t i = 0; i < system->count; i++) {
        const double size = fabs(diagonal[i]), root = size > 0 ? 1 / sqrt(size) : 0;
        if (scale) scale[i] = root;
        diagonal[i] = size == 0 ? 1 : one_unit ? root * root : root;
    }
    system->weight = diagonal;
    system->scale = scale;
    return true;
}

/* By the stencil */

static void multiply_stencil(void *sweep, const double *x, double *y) {
    fg_sweep_multiply(sweep, x, y);
}

static void transpose(int32_t rows, int32_t columns, const double *from, double *to) {
    for (int32_t i = 0; i < rows; i++)
        for (int32_t j = 0; j < columns; j++) to[j * rows + i] = from[i * columns + j];
}

static bool iterate_on_grid(Attempt *attempt, FgSweep *whole, FgCycle *cycle, bool elliptic) {
    FgMatrixFree *job = attempt->job;
    FgPool *pool = &attempt->pool;
    FgFreeSystem system = system_of(job);
    FgSweep *sweep = fg_cycle_matrix(cycle);
    const int block = sweep->block;
    system.whole = (FgLinearMap){multiply_stencil, whole};
    system.eliminated = (FgLinearMap){multiply_stencil, sweep};
    system.preconditioner = (FgInverse){fg_cycle_apply, cycle};
    /* A solid that is hard for these cycles, as a nearly incompressible one, is hard for any. */
    const bool patient = job->asked || (elliptic && block > 1);
    system.max_iterations = patient ? MOST_CYCLES : HOPEFUL_CYCLES;
    if (!elliptic || sweep->most_diagonal > EVEN_ROWS * sweep->least_diagonal) {
        double *diagonal = FG_NEW(pool, double, system.count);
        if (diagonal) fg_sweep_diagonal(sweep, diagonal);
        if (!diagonal || !weigh_rows(pool, diagonal, true, !elliptic, &system)) return false;
    }
    double *f = FG_NEW(pool, double, system.count);
    double *u = block > 1 ? FG_NEW(pool, double, system.count) : job->u;
    int32_t *fixed = FG_NEW(pool, int32_t, job->fixed_count);
    if (!f || !u || !fixed || !fg_grid_load(job->context, block > 1 ? job->u : f)) return false;
    if (block > 1) transpose(sweep->node_count, block, job->u, f);
    for (int32_t i = 0; i < job->fixed_count; i++)
        fixed[i] = job->fixed[i] % block * sweep->node_count + job->fixed[i] / block;
    system.fixed = fixed;
    attempt->outcome = fg_free_system_solve(&system, f, u, &job->report, &attempt->failure);
    if (block > 1) transpose(block, sweep->node_count, u, job->u);
    return true;
}

static bool solve_by_stencil(Attempt *attempt) {
    const FgMatrixFree *job = attempt->job;
    FgStencil stencil;
    FgSweep whole;
    bool elliptic = false;
    if (!fg_grid_stencil(&attempt->pool, job->context, &stencil, &elliptic) ||
        !fg_sweep_create(&attempt->pool, &stencil, &whole))
        return false;
    for (int32_t i = 0; i < job->fixed_count; i++)
        stencil.fixed[job->fixed[i] / stencil.block] |=
            (uint8_t)(1 << job->fixed[i] % stencil.block);
    FgCycle *cycle;
    const FgCycleOutcome outcome = fg_cycle_create(
        &attempt->pool, &stencil, job->context->step->matrices[0]->symmetric, &cycle);
    if (outcome == FG_CYCLE_SINGULAR) attempt->outcome = FG_SINGULAR;
    const bool done = outcome == FG_CYCLE_READY ? iterate_on_grid(attempt, &whole, cycle, elliptic)
                                                : outcome != FG_CYCLE_NO_MEMORY;
    fg_cycle_free(cycle);
    return done;
}

/* Element by element */

typedef struct {
    const FgMatrixFree *job;
    size_t count;
    double *inverse; /* of the diagonal */
} Elements;

/* The first product has prepared all that the later ones need, so they cannot fail. */
static void multiply_elements(void *state, const double *x, double *y) {
    const Elements *elements = state;
    FgContext *context = elements->job->context;
    fg_assemble_product(context, context->step->matrices[0], x, y);
}

static void multiply_free_elements(void *state, const double *x, double *y) {
    const FgMatrixFree *job = ((const Elements *)state)->job;
    multiply_elements(state, x, y);
    for (int32_t i = 0; i < job->fixed_count; i++) y[job->fixed[i]] = 0;
}

static void divide_by_diagonal(void *state, const double *b, double *x) {
    const Elements *elements = state;
    FG_OMP(parallel for simd if (parallel : elements->count >= FG_LONG_VECTOR))
    for (size_t i = 0; i < elements->count; i++) x[i] = elements->inverse[i] * b[i];
}

/* A constraint's row has no diagonal. It gets the size of its Schur complement's, the sum of
 * entry^2 / diagonal over the row, as the mean square of products with random vectors. */
static bool fill_zero_diagonals(FgPool *pool, Elements *elements, double *diagonal) {
    enum { PROBES = 16 };
    const size_t count = elements->count;
    double *x = FG_NEW(pool, double, count), *y = FG_NEW(pool, double, count);
    double *sums = FG_NEW(pool, double, count);
    if (!x || !y || !sums) return false;
    for (uint64_t probe = 0; probe < PROBES; probe++) {
        fg_fill_random(count, probe, x);
        for (size_t i = 0; i < count; i++)
            x[i] = diagonal[i] != 0 ? copysign(1 / sqrt(fabs(diagonal[i])), x[i]) : 0;
        multiply_elements(elements, x, y);
        for (size_t i = 0; i < count; i++) sums[i] += y[i] * y[i] / PROBES;
    }
    for (size_t i = 0; i < count; i++)
        if (diagonal[i] == 0) diagonal[i] = sums[i] > 0 ? sums[i] : 1;
    return true;
}

static bool solve_by_elements(Attempt *attempt) {
    FgMatrixFree *job = attempt->job;
    FgContext *context = job->context;
    FgPool *pool = &attempt->pool;
    FgFreeSystem system = system_of(job);
    Elements elements = {job, system.count, FG_NEW(pool, double, system.count)};
    double *f = FG_NEW(pool, double, system.count), *diagonal = FG_NEW(pool, double, system.count);
    if (!elements.inverse || !f || !diagonal ||
        !fg_assemble_diagonal(context, context->step->matrices[0], diagonal) ||
        !fg_assemble_product(context, context->step->matrices[0], job->u, f) ||
        !fg_assemble_vector(context, context->step->load, f))
        return false;
    bool constrained = false;
    for (size_t i = 0; i < system.count; i++) constrained |= diagonal[i] == 0;
    if (constrained && !fill_zero_diagonals(pool, &elements, diagonal)) return false;
    for (int32_t i = 0; i < job->fixed_count; i++) diagonal[job->fixed[i]] = 0;
    for (size_t i = 0; i < system.count; i++)
        elements.inverse[i] = diagonal[i] != 0 ? 1 / diagonal[i] : 0;
    system.whole = (FgLinearMap){multiply_elements, &elements};
    system.eliminated = (FgLinearMap){multiply_free_elements, &elements};
    system.preconditioner = (FgInverse){divide_by_diagonal, &elements};
    system.max_iterations = (int)fmin(MOST_PRODUCTS, 1000 + 20 * (double)system.count);
    const bool one_unit = context->space->field_count == 1 && context->mesh->dimension > 1;
    if (!weigh_rows(pool, diagonal, one_unit, true, &system)) return false;
    attempt->outcome = fg_free_system_solve(&system, f, job->u, &job->report, &attempt->failure);
    return true;
}

/* The choice */

static bool try_way(bool (*solve)(Attempt *), Attempt *attempt) {
    const FgMatrixFree *job = attempt->job;
    attempt->outcome = FG_FAILED;
    const bool sound = solve(attempt);
    fg_pool_free(&attempt->pool);
    if (attempt->outcome != FG_DONE)
        memset(job->u, 0, (size_t)job->context->space->unknown_count * sizeof *job->u);
    return sound;
}

FgMatrixFreeOutcome fg_solve_matrix_free(FgMatrixFree *job) {
    FgContext *context = job->context;
    if (!job->asked && (context->mesh->dimension == 1 || !context->mesh->grid.present ||
                        context->space->unknown_count < WINS_FROM))
        return FG_DECLINED;
    Attempt attempt = {job, fg_pool(context->pool.error), .outcome = FG_FAILED};
    const FgTensors *stiffness = fg_tensors(context, context->step->matrices[0]);
    if (!stiffness) return FG_REFUSED;
    if (fg_has_stencil(context, stiffness) && !try_way(solve_by_stencil, &attempt))
        return FG_REFUSED;
    const bool unsettled = attempt.outcome != FG_DONE && attempt.outcome != FG_SINGULAR;
    if (unsettled && job->asked && !try_way(solve_by_elements, &attempt)) return FG_REFUSED;
    if (attempt.outcome == FG_DONE) return FG_SOLVED;
    if (!job->asked || attempt.outcome == FG_SINGULAR) return FG_DECLINED;
    fg_error_set(context->pool.error, FG_NO_ANSWER,
                 "matrix-free: %s. '--solver auto' has sturdier methods", attempt.failure.message);
    return FG_REFUSED;
}
