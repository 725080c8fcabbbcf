#include "solve/grid/cycle.h"

#include "base/parallel.h"
#include "linear/vector.h"
#include "solve/coarse.h"
#include "solve/direct/direct.h"
#include "solve/grid/transfer.h"

#include <float.h>
#include <math.h>

enum { MAX_LEVELS = 64, SMALL_ENOUGH = 500, LEAST_REDUCTION = 24, DEGREE = 3, POWER_STEPS = 12 };

/* An axis is coarsened if its coupling is at least this share of the strongest. */
static const double STRONG = 0.4;
/* The smoother damps the eigenvalues from the largest down to this share of it. */
static const double SMOOTHED = 1.0 / 6;
/* Transport, as a share of the diagonal, past which the smoother would amplify. */
static const double MOST_SKEW = 0.5;

/* Of the last level's solve: well below the reduction that one cycle gives. */
static const double COARSE_TOLERANCE = 1e-4;

typedef struct {
    FgSweep sweep;
    FgTransfer transfer; /* to the next */
    int32_t count;
    double dampings[DEGREE];
    float *b, *x, *spare;
} Level;

struct FgCycle {
    int level_count;
    Level levels[MAX_LEVELS];
    double unit;
    FgMatrix coarsest;
    FgLinearOperator op;
    FgSolver *solver;
    double *coarse_b, *coarse_x; /* with the components of a node together */
    FgError error;
};

/* Choosing the levels */

typedef struct {
    double strength[3], skew;
} Character;

/* From a node in the middle, before elimination. A reaction couples all axes alike. */
static Character character_of(const FgStencil *stencil) {
    const int32_t *size = stencil->size;
    const int block = stencil->block;
    const double *rows = fg_kind_rows(
        stencil, stencil->kind_of[(size[2] / 2 * size[1] + size[1] / 2) * size[0] + size[0] / 2]);
    Character found = {{0}, 0};
    double drift[3] = {0}, diagonal = 0;
    for (int neighbour = 0; neighbour < FG_NEIGHBOURS; neighbour++) {
        double trace = 0;
        for (int c = 0; c < block; c++) trace += rows[(neighbour * block + c) * block + c];
        if (neighbour == FG_SELF) diagonal = trace;
        for (int axis = 0; axis < 3; axis++) {
            const int step = fg_neighbour_step(neighbour, axis);
            found.strength[axis] += step ? -trace / 2 : trace / 2;
            if (size[axis] > 2) drift[axis] += step * trace;
        }
    }
    found.skew = (fabs(drift[0]) + fabs(drift[1]) + fabs(drift[2])) / diagonal;
    return found;
}

/* A solid keeps two cells across, since one cell is far too stiff in bending. */
static bool choose_axes(const FgStencil *stencil, const Character *character, bool coarsen[3]) {
    double strongest = 0;
    for (int axis = 0; axis < 3; axis++)
        if (stencil->size[axis] > 1) strongest = fmax(strongest, character->strength[axis]);
    for (int axis = 0; axis < 3; axis++)
        coarsen[axis] = stencil->size[axis] > (stencil->block > 1 ? 4 : 2) &&
                        character->strength[axis] >= STRONG * strongest;
    return stencil->node_count * stencil->block > SMALL_ENOUGH && character->skew <= MOST_SKEW &&
           (coarsen[0] || coarsen[1] || coarsen[2]);
}

/* Of D^-1 A. The bound from the rows is sharp for diffusion, but not for a system. */
static double largest_eigenvalue(Level *level, double unit) {
    const double bound = level->sweep.most_ratio_sum;
    if (bound <= 2.1) return bound;
    float *x = level->x, *y = level->spare;
    uint32_t state = 1;
    for (int32_t i = 0; i < level->count; i++)
        x[i] = (float)(state = state * 1664525U + 1013904223U) * 0x1p-32F - 0.5F;
    /* With b = 0 a sweep multiplies by 1 - damping D^-1 A. */
    double before = 0, after = 0;
    const double damping = 16 / bound;
    for (int step = 0; step < POWER_STEPS; step++) {
        fg_sweep_relax(&level->sweep, unit, damping, level->b, x, y);
        float *const former = x;
        x = y;
        y = former;
    }
    for (int32_t i = 0; i < level->count; i++) {
        before += (double)y[i] * y[i];
        after += (double)x[i] * x[i];
    }
    return fmin(bound, 1.2 * (1 + sqrt(after / before)) / damping);
}

static bool prepare_level(FgPool *pool, FgStencil *stencil, Level *level) {
    level->count = stencil->node_count * stencil->block;
    level->b = FG_NEW(pool, float, level->count);
    level->x = FG_NEW(pool, float, level->count);
    level->spare = FG_NEW(pool, float, level->count);
    return level->b && level->x && level->spare && fg_stencil_eliminate(stencil) &&
           fg_sweep_create(pool, stencil, &level->sweep);
}

static void choose_dampings(Level *level, double unit) {
    const double high = largest_eigenvalue(level, unit), low = SMOOTHED * high;
    for (int k = 0; k < DEGREE; k++)
        level->dampings[k] = fg_chebyshev_damping(low, high, DEGREE, k);
}

/* Round-off in the finest rows acts on the coarsest as a small reaction, `round_off` times its
 * diagonal, which a factorisation would take for real. Inverse iteration finds an eigenvalue that
 * small. */
static bool is_clearly_regular(FgCycle *cycle, const FgSweep *sweep, double round_off) {
    const size_t count = fg_matrix_size(&cycle->coarsest);
    double *b = cycle->coarse_b, *x = cycle->coarse_x, growth = 0;
    fg_fill_random(count, 1, x);
    for (size_t i = 0; i < count; i++) x[i] *= !cycle->op.constrained[i];
    for (int step = 0; step < 2 && fg_norm(count, x) > 0; step++) {
        fg_combine(count, sweep->least_diagonal / fg_norm(count, x), x, 0, b);
        if (!cycle->solver->solve(cycle->solver, b, x)) return false;
        growth = fg_norm(count, x);
    }
    return growth * round_off < 0.01;
}

static bool factor_coarsest(FgPool *pool, FgCycle *cycle, const FgStencil *stencil, bool symmetric,
                            double round_off) {
    const Level *level = &cycle->levels[cycle->level_count - 1];
    bool *fixed = FG_NEW(pool, bool, level->count);
    cycle->coarse_b = FG_NEW(pool, double, level->count);
    cycle->coarse_x = FG_NEW(pool, double, level->count);
    if (!fixed || !cycle->coarse_b || !cycle->coarse_x ||
        !fg_stencil_to_matrix(pool, stencil, &cycle->coarsest))
        return false;
    for (int32_t i = 0; i < level->count; i++)
        fixed[i] = stencil->fixed[i / stencil->block] >> i % stencil->block & 1;
    cycle->op = (FgLinearOperator){.symmetric = symmetric, .constrained = fixed};
    fg_operator_use_matrix(&cycle->op, &cycle->coarsest);
    const FgSolverOptions options = {level->count <= SMALL_ENOUGH ? FG_BAND : FG_DIRECT,
                                     COARSE_TOLERANCE, true};
    cycle->solver = fg_direct_solver(&cycle->op, options, &cycle->error);
    return (cycle->solver && fg_solver_update(cycle->solver) &&
            is_clearly_regular(cycle, &level->sweep, round_off)) ||
           fg_fail_singular(pool->error, -1);
}

bool fg_cycle_create(FgPool *pool, FgStencil *stencil, bool symmetric, FgCycle **result) {
    FgCycle *cycle = *result = FG_NEW(pool, FgCycle, 1);
    if (!cycle) return false;
    FgStencil grid = *stencil;
    double last[3] = {1, 1, 1}, round_off = DBL_EPSILON;
    for (;;) {
        Level *level = &cycle->levels[cycle->level_count++];
        const Character character = character_of(&grid);
        if (!prepare_level(pool, &grid, level)) return false;
        if (!(level->sweep.least_diagonal > 0))
            return fg_fail_because(pool->error, FG_UNSUITED, "the diagonal is not positive");
        if (cycle->level_count == 1)
            cycle->unit = isfinite(level->sweep.least_diagonal) ? level->sweep.least_diagonal : 1;
        bool coarsen[3];
        if (cycle->level_count == MAX_LEVELS || !choose_axes(&grid, &character, coarsen)) break;
        choose_dampings(level, cycle->unit);
        FgStencil coarse;
        if (!fg_transfer_create(pool, &grid, coarsen, last, &level->transfer) ||
            !fg_coarse_stencil(pool, &level->transfer, &grid, &coarse))
            return false;
        for (int axis = 0; axis < 3; axis++) last[axis] = level->transfer.axes[axis].last;
        fg_pool_release(pool, grid.kind_of);
        grid = coarse;
        round_off *= 4;
    }
    const int32_t least = cycle->levels[cycle->level_count - 1].count;
    if (least > 4 * SMALL_ENOUGH && least > cycle->levels[0].count / LEAST_REDUCTION)
        return fg_fail_because(pool->error, FG_UNSUITED, "the grid cannot be coarsened enough");
    return factor_coarsest(pool, cycle, &grid, symmetric, round_off);
}

FgSweep *fg_cycle_matrix(FgCycle *cycle) { return &cycle->levels[0].sweep; }

void fg_cycle_free(FgCycle *cycle) {
    if (cycle) fg_solver_free(cycle->solver);
}

/* The cycle */

static void solve_coarsest(FgCycle *cycle, Level *level) {
    const int block = level->sweep.block;
    const int32_t nodes = level->sweep.node_count;
    for (int32_t i = 0; i < level->count; i++)
        cycle->coarse_b[i] =
            cycle->op.constrained[i] ? 0 : cycle->unit * level->b[i % block * nodes + i / block];
    const bool done = cycle->solver->solve(cycle->solver, cycle->coarse_b, cycle->coarse_x);
    for (int32_t i = 0; i < level->count; i++)
        level->x[i % block * nodes + i / block] = done ? (float)cycle->coarse_x[i] : NAN;
}

static void smooth(const FgCycle *cycle, Level *level, bool from_zero) {
    for (int k = 0; k < DEGREE; k++) {
        float *const out = level->spare;
        fg_sweep_relax(&level->sweep, cycle->unit, level->dampings[k], level->b,
                       from_zero && k == 0 ? NULL : level->x, out);
        level->spare = level->x;
        level->x = out;
    }
}

void fg_cycle_apply(void *state, const double *b, double *x) {
    FgCycle *cycle = state;
    Level *const finest = cycle->levels, *level = finest;
    const int32_t count = finest->count;
    /* Scaled, so that single precision holds it in any units. */
    const double size = fmax(fg_norm((size_t)count, b), DBL_MIN), in = 1 / size;
    float *single = finest->b;
    FG_OMP(parallel for simd if (parallel : count >= FG_LARGE_GRID))
    for (int32_t i = 0; i < count; i++) single[i] = (float)(in * b[i]);
    for (; level < finest + cycle->level_count - 1; level++) {
        smooth(cycle, level, true);
        fg_sweep_relax(&level->sweep, cycle->unit, 0, level->b, level->x, level->spare);
        fg_restrict(&level->transfer, level->spare, level[1].b);
    }
    solve_coarsest(cycle, level);
    while (level > finest) {
        level--;
        fg_add_interpolated(&level->transfer, level[1].x, level->x);
        smooth(cycle, level, false);
    }
    const double out = size / cycle->unit;
    single = finest->x;
    FG_OMP(parallel for simd if (parallel : count >= FG_LARGE_GRID))
    for (int32_t i = 0; i < count; i++) x[i] = out * single[i];
}
