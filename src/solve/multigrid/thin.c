/* The choice between factors and cycles. It counts operations and never time, so runs repeat. */
#include "solve/multigrid/thin.h"

#include "base/memory.h"
#include "linear/vector.h"

#include <math.h>

/* Multiply-adds over the square of the unknowns. Factoring a cube of any size takes about 8. A
 * plate of few cells takes more than a large one, and is allowed that while it is cheap. */
#define THIN_WORK 3
#define SMALL_THIN_WORK 5

/* Multiply-adds of elimination that take as long as a step does for each entry of the matrix. */
#define WORK_PER_STEP 28

/* What the half dozen solves with the factors cost, in steps, if they are as large as the matrix.
 */
#define STEPS_OF_SOLVES 4

/* A solve and the search for a null vector together reduce the energy of their errors by this
 * much, which takes a good cycle at most so many steps. */
#define ENERGY_REDUCTION 1e-30
#define GOOD_STEPS 40

/* A trial makes some steps before it trusts a cycle, and may cost this share of the factors. */
enum { TRIAL_STEPS = 5 };
#define TRIAL_SHARE 0.15

/* The most that factors may cost, in steps, and in entries for each of the fine matrix. The worst
 * cycles take thousands of steps. A coarse level's factors save a good one a quarter of its steps,
 * and are read in each. */
typedef struct {
    double steps, entries;
} Limits;
static const Limits top_limits = {1000, 12}, coarse_limits = {10, 0.6};

bool fg_thin_analyse(FgPool *pool, const FgAmgGrid *grid, const FgMatrix *from_vertices,
                     const int32_t *vertex_nodes, double fine_entries, bool top,
                     FgThinLevel *thin) {
    const FgMatrix *matrix = &grid->matrix;
    const Limits limits = top ? top_limits : coarse_limits;
    const double count = (double)fg_matrix_size(matrix), step = WORK_PER_STEP * fine_entries;
    const double if_small = top ? fmin(SMALL_THIN_WORK * count * count, GOOD_STEPS * step / 2) : 0;
    const double work = fmin(fmax(THIN_WORK * count * count, if_small), limits.steps * step);
    FgDissection dissection;
    FgFrontalCost cost;
    FgError shortage = {0};
    *thin = (FgThinLevel){0};
    if (matrix->block < 3 || grid->mode_count <= matrix->block) return true; /* no rotations */
    /* The factors cost at least twice the cube of any separator. */
    if (!fg_dissect(pool, matrix, from_vertices, vertex_nodes, cbrt(work / 2), &dissection))
        return false;
    if (dissection.front_count == 0) return true;
    FgFrontal *frontal = fg_frontal_analyse(pool, matrix, &dissection, &cost);
    if (!frontal) return false;
    const double steps = cost.work / step + STEPS_OF_SOLVES * cost.entries / fine_entries;
    /* The fronts take about as much memory as the factors, and the matrix is there already. */
    if (cost.work <= work && cost.entries <= limits.entries * fine_entries &&
        fg_fits_memory(8 * cost.entries + 16 * fine_entries, "the factors", &shortage))
        *thin = (FgThinLevel){frontal, steps, steps <= GOOD_STEPS};
    return true;
}

bool fg_thin_factor(FgPool *pool, FgThinLevel *thin, const FgMatrix *matrix, FgSymmetry symmetry,
                    FgLinearMap *inverse) {
    FgFrontal *frontal = thin->frontal;
    const FgError before = *pool->error;
    thin->frontal = NULL;
    if (fg_frontal_factor(pool, frontal, matrix, FG_LEVEL_SHIFT, inverse)) return true;
    if (pool->error->cause == FG_INDEFINITE && symmetry == FG_DEFINITE_ONLY) return false;
    *pool->error = before;
    return true;
}

/* Conjugate gradients on A x = 0 from a random x, where the energy of the error is known. Their
 * rate only worsens, so it promises too few steps if anything. `work` is five vectors. */
static bool needs_more_steps(double steps, const FgMatrix *matrix, const double *scale,
                             FgLinearMap cycle, double *work) {
    const size_t count = fg_matrix_size(matrix);
    double *x = work, *residual = x + count, *smoothed = residual + count;
    double *direction = smoothed + count, *image = direction + count, last = INFINITY;
    fg_fill_random(count, 0, x);
    for (size_t i = 0; i < count; i++) x[i] *= scale[i];
    fg_matrix_multiply_symmetric(matrix, x, residual);
    double energy = fg_dot(count, x, residual);
    for (int step = 1; step <= TRIAL_STEPS || step <= TRIAL_SHARE * steps; step++) {
        fg_apply(cycle, residual, smoothed);
        const double overlap = fg_dot(count, residual, smoothed), before = energy;
        fg_combine(count, 1, smoothed, overlap / last, direction);
        fg_matrix_multiply_symmetric(matrix, direction, image);
        const double length = overlap / fg_dot(count, direction, image);
        fg_combine(count, -length, direction, 1, x);
        fg_combine(count, -length, image, 1, residual);
        energy = fg_dot(count, x, residual);
        last = overlap;
        const double promised = log(ENERGY_REDUCTION) / log(energy / before);
        if (promised > steps) return true;
        if (step >= TRIAL_STEPS && !(promised > GOOD_STEPS)) break;
    }
    return false;
}

bool fg_thin_replace_slow_cycle(FgPool *pool, FgThinLevel *thin, const FgMatrix *matrix,
                                const double *scale, FgSymmetry symmetry, FgLinearMap *cycle) {
    if (!thin->frontal) return true;
    double *work = FG_NEW(pool, double, 5 * fg_matrix_size(matrix));
    if (!work) return false;
    const bool slow = needs_more_steps(thin->steps, matrix, scale, *cycle, work);
    fg_pool_release(pool, work);
    return !slow || fg_thin_factor(pool, thin, matrix, symmetry, cycle);
}
