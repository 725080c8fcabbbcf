/* Passes over the grid want one component after another, where the unknowns have a node's
 * components together. So this solver transposes the vectors of its child, a Krylov method on the
 * stencil. */
#include "solve/forms.h"

#include "linear/scaling.h"
#include "solve/grid/brick.h"
#include "solve/grid/cycle.h"
#include "solve/grid/varying.h"
#include "solve/plan.h"

#include <assert.h>
#include <string.h>

/* Cycles: about the cost of assembling and starting again, and a bound where that would not help.
 */
enum { HOPEFUL_CYCLES = 120, HOPEFUL_VARYING_CYCLES = 60, MOST_CYCLES = 1000 };

/* Rows whose diagonals differ by more than this need a weighted residual. */
static const double EVEN_ROWS = 100;

typedef struct {
    FgSolver base;
    FgContext *context;
    const FgForm *form;
    const FgConstraints *constraints;
    FgSweep unreduced;
    FgCycle *cycle;
    FgLinearOperator *given, transposed;
    FgSolver *child;
    double *work; /* [size], with several components */
} Grid;

static void transpose(int32_t rows, int32_t columns, const double *from, double *to) {
    for (int32_t i = 0; i < rows; i++)
        for (int32_t j = 0; j < columns; j++) to[j * rows + i] = from[i * columns + j];
}

static void multiply(void *sweep, const double *x, double *y) { fg_sweep_multiply(sweep, x, y); }

static void multiply_unreduced(void *state, const double *x, double *y) {
    const Grid *grid = state;
    const FgSweep *sweep = &grid->unreduced;
    if (sweep->block == 1) {
        fg_sweep_multiply(sweep, x, y);
        return;
    }
    transpose(sweep->node_count, sweep->block, x, y);
    fg_sweep_multiply(sweep, y, grid->work);
    transpose(sweep->block, sweep->node_count, grid->work, y);
}

static bool solve(FgSolver *solver, const double *b, double *x) {
    const Grid *grid = (Grid *)solver;
    const FgSweep *sweep = &grid->unreduced;
    const bool plain = grid->context->space->block == 1;
    if (!plain) {
        transpose(sweep->node_count, sweep->block, b, x);
        memset(grid->work, 0, solver->op->size * sizeof *grid->work);
    }
    if (!grid->child->solve(grid->child, plain ? b : x, plain ? x : grid->work)) return false;
    if (!plain) transpose(sweep->block, sweep->node_count, grid->work, x);
    solver->report = grid->child->report;
    return true;
}

static bool describe_transposed(Grid *grid, bool elliptic) {
    FgPool *pool = &grid->base.value_pool;
    FgSweep *sweep = fg_cycle_matrix(grid->cycle);
    FgLinearOperator *op = &grid->transposed;
    const bool asked = grid->base.options.method == FG_MATRIX_FREE;
    grid->given->largest_diagonal = sweep->most_diagonal;
    *op = *grid->given;
    op->action = (FgLinearMap){multiply, sweep};
    op->preconditioner.inverse = (FgLinearMap){fg_cycle_apply, grid->cycle};
    op->preconditioner.search = elliptic ? FG_SEARCH_NEVER
                                : asked  ? FG_SEARCH_FIRST
                                         : FG_SEARCH_AFTER;
    /* A solid that is hard for these cycles, as a nearly incompressible one, is hard for any. */
    op->max_iterations = asked || (elliptic && sweep->block > 1) ? MOST_CYCLES : HOPEFUL_CYCLES;
    if (elliptic && sweep->most_diagonal <= EVEN_ROWS * sweep->least_diagonal) return true;
    double *diagonal = FG_NEW(pool, double, op->size);
    if (diagonal) fg_sweep_diagonal(sweep, diagonal);
    return diagonal && fg_weigh_by_diagonal(pool, op, diagonal, true, &op->preconditioner);
}

static void release(FgSolver *solver) {
    fg_solver_free(((Grid *)solver)->child);
    fg_cycle_free(((Grid *)solver)->cycle);
}

/* The cycle lives in the pool that an update empties, so there is only one update. */
static bool prepare_uniform(Grid *grid) {
    FgSolver *solver = &grid->base;
    FgPool *pool = &solver->value_pool;
    FgStencil stencil;
    bool elliptic = false;
    assert(!grid->cycle);
    if (!fg_grid_stencil(pool, grid->context, grid->form, &stencil, &elliptic) ||
        !fg_sweep_create(pool, &stencil, &grid->unreduced))
        return false;
    for (int32_t k = 0; k < grid->constraints->count; k++) {
        const int32_t unknown = grid->constraints->unknowns[k];
        stencil.fixed[unknown / stencil.block] |= (uint8_t)(1 << unknown % stencil.block);
    }
    grid->work = FG_NEW(pool, double, stencil.block > 1 ? solver->op->size : 0);
    return grid->work && fg_cycle_create(pool, &stencil, solver->op->symmetric, &grid->cycle) &&
           describe_transposed(grid, elliptic);
}

static bool prepare_varying(Grid *grid) {
    if (!fg_varying_operator(&grid->base.value_pool, grid->context, grid->form, grid->constraints,
                             grid->given))
        return false;
    grid->transposed = *grid->given;
    grid->transposed.max_iterations =
        grid->base.options.method == FG_MATRIX_FREE ? MOST_CYCLES : HOPEFUL_VARYING_CYCLES;
    return true;
}

static bool update(FgSolver *solver) {
    Grid *grid = (Grid *)solver;
    const FgTensors *tensors = fg_tensors(grid->context, grid->form);
    if (!tensors) return false;
    if (!fg_has_stencil(grid->context))
        return fg_fail_because(solver->error, FG_UNSUITED, "the stiffness is no stencil");
    if (!(fg_tensors_are_uniform(tensors) ? prepare_uniform : prepare_varying)(grid)) return false;
    grid->child = fg_planned_solver(&grid->transposed, solver->options, solver->error);
    return grid->child && fg_solver_update(grid->child);
}

FgSolver *fg_grid_solver(FgContext *context, const FgForm *form, const FgConstraints *constraints,
                         FgLinearOperator *op, FgSolverOptions options) {
    Grid *grid = fg_solver_allocate(sizeof *grid, (FgSolver){update, solve, release, op, options,
                                                             .error = context->pool.error});
    if (!grid) return NULL;
    grid->context = context;
    grid->given = op;
    grid->form = form;
    grid->constraints = constraints;
    op->unreduced = (FgLinearMap){multiply_unreduced, grid};
    return &grid->base;
}
