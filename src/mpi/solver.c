/* The solver that hands the matrix to PETSc. */
#include "mpi/engine.h"

#include "base/number.h"
#include "linear/vector.h"
#include "mpi/algebra.h"
#include "mpi/method.h"
#include "solve/block/schur.h"
#include "solve/krylov/krylov.h"
#include "system/freedom.h"
#include "system/motions.h"
#include "system/rounding.h"

#include <string.h>

enum { MAX_PASSES = 4, SMALL_SYSTEM = 10000 };
/* As in one process, a large system is searched for a null vector only on a sign of trouble. */
enum { ALWAYS_SEARCHED = 50000, SLOW_ITERATIONS = 100 };
/* Each pass of that search lowers the residual by this much. */
static const double SEARCH_TOLERANCE = 1e-7;
/* A residual this many roundings of |A| |x| cannot be lowered. */
static const double FLOOR = 8 * DBL_EPSILON;
/* A matrix is singular if round-off makes this share of some right-hand side. */
static const double SINGULAR_SHARE = 0.01;

typedef struct {
    FgSolver base;
    FgModel *model;
    FgPetscMethod method;
    Vec b, x;
    double *residual, *change; /* [size] */
    bool searched;
} Solver;

static bool may_eliminate(const Solver *solver) {
    return !solver->method.direct && solver->model->method == FG_AUTO && !fg_method_is_given();
}

static bool solve_once(Solver *solver, const double *b, double *x, KSPConvergedReason *reason) {
    if (!fg_world_is_sound(fg_world_of(solver->model)) ||
        !fg_to_petsc(solver->model, solver->model->owned, b, solver->b))
        return false;
    FG_PETSC(KSPSolve(solver->method.ksp, solver->b, solver->x));
    FG_PETSC(KSPGetConvergedReason(solver->method.ksp, reason));
    return fg_from_petsc(solver->model, solver->x, x);
}

static double noise_at(PetscInt number) {
    return 2 * fmod(0.6180339887 * number * number, 1) - 0.9;
}

/* Names the unknown that a null vector moves most, if there is one. */
static bool blame(const FgModel *model, const double *x) {
    const size_t freest = x ? (size_t)fg_largest_entry(model->size, x) : 0;
    double largest = x && isfinite(x[freest]) ? fabs(x[freest]) : INFINITY;
    fg_model_reduce(model, FG_MAXIMUM, &largest, 1);
    if (!x || !isfinite(largest))
        return fg_fail(model->error, FG_NO_ANSWER,
                       "%s: the matrix is singular: something is left free, as in a mechanism",
                       model->problem->spec);
    const bool elsewhere = fabs(x[freest]) < largest;
    return fg_model_agree(model, elsewhere || fg_blame_unknown(model, (int32_t)freest),
                          model->error);
}

/* Rounding seldom leaves a pivot of exactly zero, so this tries the factors on an arbitrary load.
 */
static bool check_regular(Solver *solver) {
    const FgModel *model = solver->model;
    double *b = solver->residual, *x = solver->change, worst = 0;
    double *sizes = FG_NEW(&solver->base.pool, double, model->size);
    KSPConvergedReason reason;
    if (!sizes) return false;
    for (size_t i = 0; i < model->size; i++) x[i] = 1;
    fg_model_magnitude(solver->model, solver->base.op->matrix, x, sizes);
    for (size_t i = 0; i < model->size; i++)
        b[i] = sizes[i] * noise_at(fg_world_of(model)->numbers[i]);
    if (!solve_once(solver, b, x, &reason)) return false;
    fg_model_magnitude(solver->model, solver->base.op->matrix, x, b);
    for (size_t i = 0; i < model->size; i++) {
        const double share = DBL_EPSILON * b[i] / sizes[i];
        worst = isfinite(share) ? fmax(worst, share) : DBL_MAX;
    }
    fg_model_reduce(model, FG_MAXIMUM, &worst, 1);
    fg_pool_release(&solver->base.pool, sizes);
    return (reason >= 0 && worst < SINGULAR_SHARE) || blame(model, reason < 0 ? NULL : x);
}

static bool set_up(Solver *solver) {
    PetscBool eliminates;
    FG_PETSC(KSPSetUp(solver->method.ksp));
    FG_PETSC(PetscObjectTypeCompare((PetscObject)solver->method.ksp, KSPPREONLY, &eliminates));
    return !eliminates || check_regular(solver);
}

static bool start_method(Solver *solver, bool direct) {
    fg_method_free(&solver->method);
    solver->method.direct = direct;
    return fg_method_create(&solver->method) && set_up(solver);
}

/* A multiplier has no diagonal, and gets that of its Schur complement. `work` is zero. */
static void fill_multipliers(const Solver *solver, double *diagonal, double *work) {
    const FgModel *model = solver->model;
    const FgLinearOperator *op = solver->base.op;
    double *mobility = solver->change;
    for (size_t i = 0; i < model->size; i++) mobility[i] = diagonal[i] != 0 ? 1 / diagonal[i] : 0;
    for (int f = 0; f < op->field_count; f++)
        if (model->step->space->fields[f].multiplier) fg_schur_diagonal(op, f, mobility, work);
    fg_model_merge(model, work);
    fg_combine(model->size, 1, work, 1, diagonal);
}

/* Iterations can converge on a mechanism that carries no load. So they solve A x = 0 from a random
 * x, as fg_krylov_check_regular does. If they fail on that, nothing is known; several
 * fields, whose unstable pairs end so, are then left to MUMPS. */
static bool search_null_vector(Solver *solver) {
    const FgModel *model = solver->model;
    const FgLinearOperator *op = solver->base.op;
    FG_SCRATCH(scratch, model->error);
    double *x = FG_NEW(&scratch, double, model->size),
           *diagonal = FG_NEW(&scratch, double, model->size);
    if (!x || !diagonal) return false;
    solver->searched = true;
    fg_matrix_diagonal(op->matrix, diagonal);
    fg_model_merge(model, diagonal);
    fill_multipliers(solver, diagonal, x);
    fg_model_random(model, 0, x);
    for (size_t i = 0; i < model->size; i++)
        x[i] = diagonal[i] == 0 || op->constrained[i] ? 0 : x[i] / sqrt(fabs(diagonal[i]));
    FG_PETSC(KSPSetTolerances(solver->method.ksp, SEARCH_TOLERANCE, PETSC_DEFAULT, PETSC_DEFAULT,
                              PETSC_DEFAULT));
    KSPConvergedReason reason = KSP_CONVERGED_RTOL;
    for (int pass = 0; pass <= MAX_PASSES; pass++) {
        const double square = fg_diagonal_energy(model, diagonal, x);
        if (square <= FG_VANISHED * FG_VANISHED) return true;
        fg_model_multiply(model, op->matrix, x, solver->residual);
        if (fabs(fg_model_dot(model, x, solver->residual)) <= FG_NULL_ENERGY * square)
            return blame(model, x);
        if (reason < 0 || pass == MAX_PASSES) break;
        if (!solve_once(solver, solver->residual, solver->change, &reason)) return false;
        fg_combine(model->size, -1, solver->change, 1, x);
    }
    return op->field_count == 1 || !may_eliminate(solver) || start_method(solver, true);
}

static bool needs_search(const Solver *solver) {
    const FgModel *model = solver->model;
    const int iterations = solver->base.report.iterations;
    if (solver->searched || solver->method.direct || model->total_unknowns <= SMALL_SYSTEM)
        return false;
    return model->total_unknowns <= ALWAYS_SEARCHED || solver->base.op->rough_modes ||
           solver->base.op->field_count > 1 || iterations == 0 || iterations >= SLOW_ITERATIONS ||
           fg_anywhere(model, fg_world_of(model)->hinged);
}

/* A small system is worth a factorisation in place of that search. */
static bool check_small_system(Solver *solver) {
    if (solver->model->total_unknowns > SMALL_SYSTEM) return true;
    solver->method.prefix = "singularity_check_";
    const bool regular = start_method(solver, true);
    solver->method.prefix = NULL;
    return regular;
}

static bool build(Solver *solver) {
    FgModel *model = solver->model;
    solver->residual = FG_NEW(&solver->base.pool, double, model->size);
    solver->change = FG_NEW(&solver->base.pool, double, model->size);
    if (!solver->residual || !solver->change ||
        !fg_petsc_matrix_create(model, solver->base.op->matrix, &solver->method.matrix) ||
        !fg_petsc_matrix_fill(model, solver->base.op->matrix, solver->method.matrix))
        return false;
    if (solver->base.op->symmetric) {
        FG_PETSC(MatSetOption(solver->method.matrix, MAT_SYMMETRIC, PETSC_TRUE));
        FG_PETSC(MatSetOption(solver->method.matrix, MAT_SYMMETRY_ETERNAL, PETSC_TRUE));
    }
    FG_PETSC(MatCreateVecs(solver->method.matrix, &solver->x, &solver->b));
    const bool direct = fg_method_is_direct(model, solver->base.op);
    return (direct || check_small_system(solver)) && start_method(solver, direct);
}

static bool update(FgSolver *base) {
    Solver *solver = (Solver *)base;
    if (!solver->method.matrix) return build(solver);
    return fg_petsc_matrix_fill(solver->model, solver->base.op->matrix, solver->method.matrix) &&
           fg_method_update(&solver->method) && set_up(solver);
}

static double take_residual(const Solver *solver, const double *b, const double *x) {
    const FgModel *model = solver->model;
    fg_model_multiply(model, solver->base.op->matrix, x, solver->residual);
    for (size_t i = 0; i < model->size; i++) solver->residual[i] = b[i] - solver->residual[i];
    return fg_model_norm(model, solver->residual);
}

static bool is_round_off(const Solver *solver, const double *x, double residual, double load) {
    fg_model_magnitude(solver->model, solver->base.op->matrix, x, solver->change);
    return residual <= FLOOR * fg_model_norm(solver->model, solver->change) &&
           residual <= SINGULAR_SHARE * load;
}

/* Solves for corrections until the true residual is small, whatever norm the method watches. A
 * failure of the method leaves a negative `reason`, and x at zero. */
static bool iterate(Solver *solver, const double *b, double *x, KSPConvergedReason *reason) {
    FgModel *model = solver->model;
    double tolerance = solver->base.options.tolerance;
    FG_PETSC(PetscOptionsGetReal(NULL, NULL, "-ksp_rtol", &tolerance, NULL));
    if (!solver->method.direct) tolerance = fmax(tolerance, solver->base.forcing);
    const double load = fg_model_norm(model, b);
    double residual = take_residual(solver, b, x);
    if (!(residual < load)) {
        memset(x, 0, model->size * sizeof *x);
        residual = take_residual(solver, b, x);
    }
    *reason = KSP_CONVERGED_RTOL;
    for (int pass = 0; !(residual <= tolerance * load) || (pass == 0 && residual > 0); pass++) {
        PetscInt iterations;
        if (pass > 0 && is_round_off(solver, x, residual, load)) break;
        if (pass == MAX_PASSES && *reason >= 0) *reason = KSP_DIVERGED_ITS;
        if (*reason < 0) {
            solver->base.report.residual = residual / load;
            memset(x, 0, model->size * sizeof *x);
            return true;
        }
        FG_PETSC(KSPSetTolerances(solver->method.ksp, fmin(tolerance * load / residual, 0.5),
                                  PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
        if (!solve_once(solver, solver->residual, solver->change, reason)) return false;
        FG_PETSC(KSPGetIterationNumber(solver->method.ksp, &iterations));
        if (!solver->method.direct || fg_method_is_given())
            solver->base.report.iterations += (int)iterations;
        for (size_t i = 0; i < model->size; i++) x[i] += solver->change[i];
        residual = take_residual(solver, b, x);
    }
    *reason = KSP_CONVERGED_RTOL;
    solver->base.report.residual = load > 0 ? residual / load : 0;
    return true;
}

static bool solve(FgSolver *base, const double *b, double *x) {
    Solver *solver = (Solver *)base;
    const FgModel *model = solver->model;
    KSPConvergedReason reason;
    KSPType type;
    base->report.iterations = 0;
    if (!iterate(solver, b, x, &reason)) return false;
    if (reason < 0 && may_eliminate(solver) &&
        !(start_method(solver, true) && iterate(solver, b, x, &reason)))
        return false;
    FG_PETSC(KSPGetType(solver->method.ksp, &type));
    base->report.definite = strcmp(type, KSPCG) == 0 && base->report.iterations > 0;
    if (reason >= 0) return !needs_search(solver) || search_null_vector(solver);
    return fg_fail(model->error, FG_NO_ANSWER,
                   "PETSc's %s did not converge (%s): the relative residual reached %s", type,
                   KSPConvergedReasons[reason],
                   fg_format_rounded(solver->base.report.residual, 3).text);
}

/* Destroying is collective, and so is left to the end of the program after a failure. */
static void release(FgSolver *base) {
    Solver *solver = (Solver *)base;
    if (solver->model->error->status == FG_OK && fg_world_is_sound(fg_world_of(solver->model))) {
        fg_method_free(&solver->method);
        MatDestroy(&solver->method.matrix);
        VecDestroy(&solver->b);
        VecDestroy(&solver->x);
    }
}

FgSolver *fg_petsc_solver(FgModel *model, const FgLinearOperator *op, FgSolverOptions options) {
    Solver *solver = fg_solver_allocate(
        sizeof *solver, (FgSolver){update, solve, release, op, options, .report.method = "petsc",
                                   .error = model->error});
    if (!solver) return NULL;
    solver->model = model;
    solver->method = (FgPetscMethod){.pool = &solver->base.pool, .model = model, .op = op};
    return &solver->base;
}
