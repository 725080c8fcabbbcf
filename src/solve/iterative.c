#include "solve/iterative.h"

#include "base/parallel.h"
#include "linear/vector.h"
#include "solve/krylov/incomplete.h"
#include "solve/krylov/krylov.h"
#include "solve/multigrid/multigrid.h"

#include <math.h>

/* The search for a null vector costs a third of a solve. A large scalar problem under multigrid is
 * spared it unless there is a sign of trouble: its null vectors are constant on some piece, which
 * makes the cycle's answer to a random load huge, or the operator is degenerate and converges
 * slowly. */
enum { ALWAYS_SEARCHED = 50000, SLOW_ITERATIONS = 40 };
#define SUSPICIOUS_GROWTH 1e8

struct FgIterative {
    FgMatrix matrix; /* the given one, or its negative if that has the positive diagonal */
    double sign;
    const FgLinearOptions *options;
    FgError *error;
    FgKrylov krylov;
    double *scale; /* [unknowns], 0 where fixed */
    double *load;  /* [unknowns] */
    bool looks_regular, known_regular;
};

static void multiply(void *matrix, const double *x, double *y) { fg_matrix_multiply(matrix, x, y); }

static void multiply_symmetric(void *matrix, const double *x, double *y) {
    fg_matrix_multiply_symmetric(matrix, x, y);
}

static bool is_fixed(const FgIterative *iterative, size_t unknown) {
    return iterative->options->fixed && iterative->options->fixed[unknown];
}

/* A weak form may be written with either sign. The first free unknown tells which. */
static bool make_diagonal_positive(FgPool *pool, FgIterative *iterative) {
    FgMatrix *matrix = &iterative->matrix;
    const size_t count = fg_matrix_size(matrix);
    size_t first = 0;
    while (first < count && is_fixed(iterative, first)) first++;
    if (first == count || *fg_matrix_diagonal_entry(matrix, first) >= 0) return true;
    double *value = FG_NEW(pool, double, fg_matrix_value_count(matrix));
    if (!value) return false;
    fg_combine(fg_matrix_value_count(matrix), -1, matrix->value, 0, value);
    matrix->value = value;
    iterative->sign = -1;
    for (size_t i = 0; i < count; i++)
        if (is_fixed(iterative, i)) *fg_matrix_diagonal_entry(matrix, i) = 1;
    return true;
}

static FgOutcome use_multigrid(FgPool *pool, FgIterative *iterative, FgScaling *scaling) {
    FgMultigrid multigrid;
    if (!make_diagonal_positive(pool, iterative)) return FG_FAILED;
    const FgOutcome outcome = fg_multigrid_create(pool, &iterative->matrix, iterative->options,
                                                  iterative->krylov.method == FG_CG, &multigrid);
    if (outcome != FG_DONE) return outcome;
    *scaling = (FgScaling){multigrid.scale, multigrid.scale};
    iterative->krylov.preconditioner = multigrid.cycle;
    iterative->looks_regular =
        multigrid.growth < SUSPICIOUS_GROWTH && !iterative->options->rough_modes;
    return FG_DONE;
}

static FgOutcome use_incomplete(FgPool *pool, FgIterative *iterative, FgScaling *scaling) {
    const FgMatrix *matrix = &iterative->matrix;
    return fg_equilibrate(pool, matrix, iterative->options->symmetric, scaling) &&
                   fg_incomplete_factor(pool, matrix, scaling, &iterative->krylov.preconditioner)
               ? FG_DONE
               : FG_FAILED;
}

static FgOutcome use_complete(FgFactors *factors, FgIterative *iterative, FgScaling *scaling,
                              int64_t *unknown) {
    const FgSymmetry symmetry = iterative->options->symmetric ? FG_SYMMETRIC : FG_UNSYMMETRIC;
    const FgOutcome outcome = fg_factor(factors, FG_AUTO, symmetry, unknown, iterative->error);
    *scaling = factors->scaling;
    iterative->krylov.preconditioner = factors->inverse;
    iterative->known_regular = true;
    return outcome;
}

static FgOutcome search_for_null_vector(FgIterative *iterative, int64_t *unknown) {
    const FgOutcome outcome =
        fg_krylov_check_regular(&iterative->krylov, iterative->scale, unknown, iterative->error);
    iterative->known_regular = outcome == FG_DONE;
    return outcome;
}

FgOutcome fg_iterative_create(FgPool *pool, FgFactors *factors, const FgLinearOptions *options,
                              FgAttempt attempt, bool was_regular, FgIterative **result,
                              int64_t *unknown) {
    const size_t count = fg_matrix_size(factors->matrix);
    FgIterative *iterative = *result = FG_NEW(pool, FgIterative, 1);
    double *weight = FG_NEW(pool, double, count);
    if (!iterative || !weight) return FG_FAILED;
    *iterative =
        (FgIterative){.matrix = *factors->matrix,
                      .sign = 1,
                      .options = options,
                      .error = pool->error,
                      .krylov = {.method = attempt.method,
                                 .count = count,
                                 .matrix = {options->symmetric ? multiply_symmetric : multiply,
                                            &iterative->matrix},
                                 .weight = weight,
                                 .max_iterations = attempt.max_iterations},
                      .scale = FG_NEW(pool, double, count),
                      .load = FG_NEW(pool, double, count)};
    if (!iterative->scale || !iterative->load) return FG_FAILED;
    FgScaling scaling;
    const FgOutcome outcome = attempt.preconditioner == FG_MULTIGRID
                                  ? use_multigrid(pool, iterative, &scaling)
                              : attempt.preconditioner == FG_INCOMPLETE
                                  ? use_incomplete(pool, iterative, &scaling)
                                  : use_complete(factors, iterative, &scaling, unknown);
    if (outcome != FG_DONE) return outcome;
    if (!fg_krylov_allocate(pool, &iterative->krylov)) return FG_FAILED;
    /* One field's residuals compare best in the unknown's units; several have none in common. */
    FG_OMP(parallel for if (count >= FG_LONG_VECTOR))
    for (size_t i = 0; i < count; i++) {
        weight[i] = is_fixed(iterative, i)
                        ? 1
                        : scaling.row[i] * (options->coupled ? 1 : scaling.column[i]);
        iterative->scale[i] = is_fixed(iterative, i) ? 0 : sqrt(scaling.row[i] * scaling.column[i]);
    }
    if (iterative->known_regular) return FG_DONE;
    const bool plain = count > ALWAYS_SEARCHED && iterative->matrix.block == 1 && !options->coupled;
    if (iterative->looks_regular && (plain || was_regular)) return FG_DONE;
    return search_for_null_vector(iterative, unknown);
}

/* Fixed unknowns stay out of the iteration, so that their rows add nothing to |b|. */
FgOutcome fg_iterative_solve(FgIterative *iterative, const double *b, double *x,
                             FgLinearReport *report, int64_t *unknown) {
    const size_t count = iterative->krylov.count;
    const double tolerance = iterative->options->tolerance;
    FG_OMP(parallel for if (count >= FG_LONG_VECTOR))
    for (size_t i = 0; i < count; i++) {
        iterative->load[i] = is_fixed(iterative, i) ? 0 : iterative->sign * b[i];
        if (is_fixed(iterative, i)) x[i] = 0;
    }
    const FgOutcome outcome = fg_krylov_solve(&iterative->krylov, tolerance, iterative->load, x,
                                              report, iterative->error);
    if (iterative->known_regular || outcome == FG_INDEFINITE ||
        (outcome == FG_DONE && report->iterations > 0 && report->iterations < SLOW_ITERATIONS &&
         report->residual <= tolerance))
        return outcome;
    const FgError reason = *iterative->error;
    const FgOutcome verdict = search_for_null_vector(iterative, unknown);
    if (verdict == FG_SINGULAR || outcome == FG_DONE) return verdict;
    *iterative->error = reason;
    return outcome;
}
