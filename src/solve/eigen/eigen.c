/* The block iteration is tried if it should cost less than a factorisation, and goes on only while
 * that still holds. Whatever it cannot settle is left to the factorisation, which also says what is
 * wrong with a problem. */
#include "solve/eigen/eigen.h"

#include "solve/direct/ordering.h"
#include "solve/eigen/lobpcg.h"
#include "solve/eigen/shift.h"

/* No tolerance is looser than this, so that zeros are found to their round-off. */
#define LOOSEST_TOLERANCE 1e-8

/* How many times its usual work the iteration may take when it is asked for, or all that is left.
 */
#define PATIENCE 16

/* A factorisation that costs less, about a sixth of a second, is taken for its certainty. And it
 * must cost this many times more than the iteration, which may turn out not to suit. */
#define CHEAP_WORK 1.5e9
#define MARGIN 1.3

/* Entries of a Cholesky factor for each unknown. In 3D they grow like the largest cross-section,
 * which the band overstates above order 1, and in 2D like its logarithm. */
static double estimate_fill(const FgLinearOperator *op, double width) {
    const FgMatrix *vertices = op->from_vertices;
    const double nodes = vertices ? (double)vertices->rows / vertices->columns : 1;
    const double fill = op->dimension == 3 ? width / pow(nodes, 2.0 / 3) / 3.5
                                           : 4 * op->matrix->block * log2(width + 1);
    return fmin(width, fill + (double)fg_matrix_value_count(op->matrix) / (double)op->size / 2);
}

/* In the units of fg_lobpcg_work. The factors are fitted to timings of heat and elasticity. */
static double factorisation_work(const FgLinearOperator *op, int count, double width) {
    const double size = (double)op->size, entries = (double)fg_matrix_value_count(op->matrix);
    const double fill = estimate_fill(op, width), solves = 50 + 4.5 * count;
    const double solve = 18 * size * fill + 25 * entries + 30 * size * (count + 20);
    return 1.5 * size * fill * fill + 300 * entries + solves * solve;
}

/* What the iteration may cost, or 0 if it is not to be tried. */
static double find_budget(const FgLinearOperator *op, int count, FgMethod method) {
    const double usual = fg_lobpcg_work(op, count), least = fmax(CHEAP_WORK, MARGIN * usual);
    if (method == FG_CG) return PATIENCE * usual;
    if (method == FG_BAND || method == FG_DIRECT || op->dimension < 2 || op->field_count > 1 ||
        factorisation_work(op, count, (double)op->size) < least)
        return 0;
    FgError ignored = {0};
    FG_SCRATCH(scratch, &ignored);
    FgOrdering ordering;
    if (!fg_order_band(&scratch, op->matrix, &ordering)) return 0;
    const double work = factorisation_work(op, count, (double)ordering.width);
    return work < least ? 0 : work;
}

static bool iterate(FgPool *pool, FgLobpcg *job, FgEigenpairs *result) {
    FgError trouble = {0};
    FG_SCRATCH(scratch, &trouble);
    const size_t size = job->stiffness->size;
    if (!fg_lobpcg(&scratch, job)) return false;
    const size_t count = (size_t)job->count;
    FgPair *pairs = FG_NEW(&scratch, FgPair, count);
    double *work = FG_NEW(&scratch, double, size);
    if (!pairs || !work) return false;
    for (size_t k = 0; k < count; k++)
        pairs[k] =
            (FgPair){job->values[k],
                     fg_pair_round_off(job->stiffness->matrix, job->vectors + k * size, work), k};
    fg_pairs_sort(count, pairs);
    *result = (FgEigenpairs){.solves = job->steps, .method = fg_method_name(FG_CG)};
    return fg_pairs_hand_over(pool, &(FgFound){size, count, pairs, job->vectors, 1},
                              (size_t)job->wanted, result);
}

bool fg_eigen_lowest(FgPool *pool, const FgLinearOperator *stiffness, const FgLinearOperator *mass,
                     int count, FgSolverOptions options, FgEigenpairs *pairs) {
    const FgMethod method = options.method;
    const FgError clean = *pool->error;
    FgLobpcg job = {stiffness, mass, count, .tolerance = fmin(options.tolerance, LOOSEST_TOLERANCE),
                    .budget = find_budget(stiffness, count, method)};
    if (job.budget > 0 && iterate(pool, &job, pairs)) return true;
    *pool->error = clean;
    if (fg_shift_invert(pool, stiffness, mass, count, method == FG_DIRECT ? method : FG_AUTO,
                        pairs))
        return true;

    /* With no solve made, the factors may have been too large for the memory. */
    if (method != FG_AUTO || pairs->solves > 0 || stiffness->dimension < 2 ||
        (job.budget > 0 && !job.out_of_time))
        return false;
    const FgError reason = *pool->error;
    job.budget = find_budget(stiffness, count, FG_CG);
    const bool done = iterate(pool, &job, pairs);
    *pool->error = done ? clean : reason;
    return done;
}
