/* The root of the tree of solvers. A solve is the same under every leaf: lift the fixed values,
 * project out what floats, restrict, solve, and expand. The leaves are tried in this order, and one
 * that fails for a cause of its own gives way to the next:
 *
 *     without a matrix   the chain of intervals, the stencil on a grid, by axes, element by element
 *     with one           the line, the diagonal, then the plan for sparse matrices or PETSc
 */
#include "system/system.h"

#include "linear/vector.h"
#include "solve/forms.h"
#include "solve/plan.h"
#include "system/diagonal.h"
#include "system/floating.h"
#include "system/freedom.h"
#include "system/orders.h"
#include "system/rounding.h"

#include <assert.h>
#include <string.h>

/* Unknowns from which the stencil is quicker than a sparse factorisation. */
enum { STENCIL_WINS_FROM = 20000 };

/* Errors to expect from the rounding of the matrix, above which they are corrected. A steady
 * problem pays one more solve for that; a time step on a line takes ten times as long. */
static const double STEADY_EXPOSURE = 1e-5, TRANSIENT_EXPOSURE = 1e-3;
/* Of a scalar's diagonal entries. Below it only a line has cells enough to be exposed. */
static const double HIGH_CONTRAST = 1e4;

typedef enum { CHAIN, STENCIL, ORDERS, ELEMENTS, LINE, DIAGONAL, SPARSE, LEAF_COUNT } Leaf;

struct FgSystem {
    FgPool pool;
    FgPool sparse_pool; /* what the operator has for that leaf alone */
    FgModel *model;
    FgLinearOperator op;
    FgMatrix matrix;
    FgRemoved removed;
    FgSolver *solvers[LEAF_COUNT]; /* each made when it is first tried */
    FgSolver *solver;              /* the one in use, or NULL */
    double *right_side;            /* [size] */
    double *diagonal;              /* [size], of the matrix; NULL until it is needed */
    int64_t updates;
    double exposure; /* over all time steps, or 0 */
};

static bool is_tried(const FgModel *model, Leaf leaf) {
    const FgStep *step = model->step;
    const bool alone = model->engine == &fg_one_process, automatic = model->method == FG_AUTO;
    const bool banded = alone && (automatic || model->method == FG_BAND);
    const bool large_grid =
        model->mesh.grid.present && model->mesh.dimension > 1 && model->size >= STENCIL_WINS_FROM;
    switch (leaf) {
    case CHAIN: return banded && step->chain;
    case STENCIL: return model->method == FG_MATRIX_FREE || (alone && automatic && large_grid);
    case ORDERS: return fg_orders_are_tried(model);
    case ELEMENTS: return model->method == FG_MATRIX_FREE;
    case LINE: return banded && step->sweeps && fg_partition_is_possible(step->sweeps, model->size);
    case DIAGONAL: return automatic && step->lumped;
    default: return true;
    }
}

/* Forgets a failure that the next leaf may overcome. */
static bool gives_way(FgError *error) {
    if (error->cause == FG_OTHER_CAUSE) return false;
    *error = (FgError){0};
    return true;
}

/* Puts a solver's failure in the user's terms. */
static bool blame(const FgSystem *system) {
    const FgError *error = system->model->error;
    return system->op.matrix && error->cause == FG_SINGULAR && error->unknown >= 0 &&
           fg_blame_unknown(system->model, (int32_t)error->unknown);
}

FgSlice fg_field_slice(const FgModel *model, int index) {
    const FgFieldSpace *field = &model->space.fields[index];
    return (FgSlice){field->first_unknown, fg_unknown_of(field, field->numbering.node_count, 0)};
}

static FgSystem *describe(FgModel *model, bool symmetric, bool rough_modes) {
    FgPool pool = fg_pool(model->error);
    FgSystem *system = FG_NEW(&pool, FgSystem, 1);
    FgSlice *fields = FG_NEW(&pool, FgSlice, model->space.field_count);
    double *right_side = FG_NEW(&pool, double, model->size);
    if (!system || !fields || !right_side) {
        fg_pool_free(&pool);
        return NULL;
    }
    for (int f = 0; f < model->space.field_count; f++) fields[f] = fg_field_slice(model, f);
    *system = (FgSystem){pool, fg_pool(model->error), model, .right_side = right_side};
    system->op = (FgLinearOperator){model->size,
                                    .symmetric = symmetric,
                                    .jacobian = model->step->nonlinear,
                                    .in_time = model->step->time_order > 0,
                                    .dimension = model->mesh.dimension,
                                    .field_count = model->space.field_count,
                                    .fields = fields,
                                    .rough_modes = rough_modes};
    fg_constraints_unpin(&model->constraints);
    return system;
}

void fg_system_free(FgSystem *system) {
    if (!system) return;
    for (int leaf = 0; leaf < LEAF_COUNT; leaf++) fg_solver_free(system->solvers[leaf]);
    fg_pool_free(&system->sparse_pool);
    fg_pool_free(&system->pool);
}

/* Solving */

bool fg_system_lift(const FgSystem *system, const double *g, double *b) {
    return fg_constraints_lift(&system->model->constraints, system->op.unreduced, g, b,
                               system->model->error);
}

static bool solve_right_side(FgSystem *system, double forcing, double *x) {
    FgModel *model = system->model;
    FgSolver *solver = system->solver;
    assert(solver);
    fg_floating_project(model, system->right_side);
    fg_constraints_restrict(&model->constraints, system->right_side);
    fg_constraints_restrict(&model->constraints, x);
    solver->forcing = forcing;
    if (!solver->solve(solver, system->right_side, x)) return blame(system);
    model->findings.solver =
        system->op.matrix ? solver->report.method : fg_method_name(FG_MATRIX_FREE);
    model->findings.iterations += solver->report.iterations;
    if (forcing <= model->tolerance) model->findings.residual = solver->report.residual;
    return fg_floating_centre(model, x);
}

bool fg_system_solve(FgSystem *system, const double *b, double *x) {
    return fg_system_solve_roughly(system, b, 0, x);
}

bool fg_system_solve_roughly(FgSystem *system, const double *b, double forcing, double *x) {
    const FgClock earlier = fg_model_clock(system->model, FG_CLOCK_SOLVE);
    memcpy(system->right_side, b, system->op.size * sizeof *b);
    const bool done = solve_right_side(system, forcing, x);
    fg_model_clock(system->model, earlier);
    return done;
}

static bool take_diagonal(FgSystem *system) {
    if (!system->op.matrix) return true;
    if (!system->diagonal) system->diagonal = FG_NEW(&system->pool, double, system->op.size);
    if (!system->diagonal) return false;
    fg_matrix_diagonal(system->op.matrix, system->diagonal);
    fg_model_merge(system->model, system->diagonal);
    return true;
}

double fg_system_share(const FgSystem *system, const double *change, const double *x) {
    const double part = fg_diagonal_energy(system->model, system->diagonal, change);
    return part == 0 ? 0 : sqrt(part / fg_diagonal_energy(system->model, system->diagonal, x));
}

typedef struct {
    FgSystem *system;
    const FgForm *bilinear, *linear;
    double *u, *load, *change;
} Steady;

/* Leaves the residual in `right_side`, and sets the reactions. */
static bool take_true_residual(const Steady *steady) {
    FgModel *model = steady->system->model;
    double *residual = steady->system->right_side;
    if (!fg_model_action(model, steady->bilinear, steady->u, residual)) return false;
    fg_combine(model->size, -1, steady->load, 1, residual);
    fg_constraints_take(&model->constraints, residual, model->constraints.reactions);
    fg_combine(model->size, -1, residual, 0, residual);
    return true;
}

static bool correct_steady(void *user, double *size) {
    const Steady *steady = user;
    FgModel *model = steady->system->model;
    memset(steady->change, 0, model->size * sizeof *steady->change);
    if (!solve_right_side(steady->system, 0, steady->change)) return false;
    *size = fg_system_share(steady->system, steady->change, steady->u);
    if (*size < 1) fg_combine(model->size, 1, steady->change, 1, steady->u);
    return take_true_residual(steady);
}

/* The exposure is the energy that rounding can give to u, against its own; or the residual at which
 * round-off stopped the solver. */
static bool mend_rounding(Steady *steady, double energy) {
    FgSystem *system = steady->system;
    FgModel *model = system->model;
    if (!take_diagonal(system)) return false;
    const double terms = fg_diagonal_energy(model, system->diagonal, steady->u) *
                         (system->diagonal ? 1 : system->op.largest_diagonal);
    const double residual = model->findings.residual;
    const double exposure =
        fmax(DBL_EPSILON * terms / fabs(energy), residual > model->tolerance ? residual : 0);
    if (exposure <= STEADY_EXPOSURE) return true;
    steady->load = FG_NEW(&system->pool, double, model->size);
    steady->change = FG_NEW(&system->pool, double, model->size);
    if (!steady->load || !steady->change || !fg_model_vector(model, steady->linear, steady->load) ||
        !take_true_residual(steady))
        return false;
    fg_recover_digits(model, exposure, correct_steady, steady);
    model->findings.residual = residual;
    return true;
}

/* For the load in `right_side`, with the fixed values and their reactions. The energy is the work
 * of both. */
static bool solve_with_values(Steady *steady) {
    FgSystem *system = steady->system;
    FgModel *model = system->model;
    FgConstraints *constraints = &model->constraints;
    double *u = steady->u, *load = system->right_side, held = 0;
    bool done = true;
    const bool lifted =
        fg_anywhere(model, fg_norm((size_t)constraints->count, constraints->values[0]) > 0);
    if (lifted) load = FG_COPY(&system->pool, load, model->size, &done);
    fg_constraints_take(constraints, system->right_side, constraints->reactions);
    fg_constraints_put(constraints, constraints->values[0], u);
    if (!done || (lifted && !fg_system_lift(system, u, system->right_side)) ||
        !solve_right_side(system, 0, u))
        return false;
    fg_constraints_put(constraints, constraints->values[0], u);
    const double work = fg_model_dot(model, load, u);
    fg_constraints_react(constraints, system->op.unreduced, u, system->right_side);
    if (!isfinite(fg_model_norm(model, u)))
        return fg_fail(model->error, FG_NO_ANSWER, "the solution is too large for a double");
    for (int32_t k = 0; k < constraints->count; k++)
        if (fg_model_owns(model, (size_t)constraints->unknowns[k]))
            held += constraints->values[0][k] * constraints->reactions[k];
    fg_model_reduce(model, FG_SUM, &held, 1);
    return mend_rounding(steady, work + held);
}

/* With a matrix */

static void multiply_removed(void *state, const double *x, double *y) {
    FgSystem *system = state;
    fg_removed_multiply(&system->removed, x, y);
    fg_model_merge(system->model, y);
}

static bool create_matrix(FgSystem *system) {
    FgModel *model = system->model;
    const FgClock earlier = fg_model_clock(model, FG_CLOCK_SETUP);
    const bool done =
        fg_matrix_create(&system->pool, &model->context, &system->matrix) &&
        fg_removed_create(&system->pool, &model->constraints, &system->matrix, &system->removed);
    fg_model_clock(model, earlier);
    fg_operator_use_matrix(&system->op, &system->matrix);
    system->op.unreduced = (FgLinearMap){multiply_removed, system};
    return done;
}

FgSystem *fg_system_create(FgModel *model, FgMatrix **matrix) {
    FgSystem *system =
        describe(model, fg_step_is_symmetric(model->step), model->step->matrices[0]->reduced);
    if (system) *matrix = &system->matrix;
    if (system && create_matrix(system)) return system;
    fg_system_free(system);
    return NULL;
}

static bool describe_vertices(FgPool *pool, const FgSpace *space, FgLinearOperator *op) {
    for (int f = 0; f < op->field_count; f++) {
        FgLinearOperator *block = op->blocks ? op->blocks + f : op;
        FgSpace alone = *space;
        alone.field_count = 1;
        alone.fields += f;
        block->components = alone.fields->components;
        if (op->blocks) alone.block = block->components;
        if (op->dimension > 1 &&
            !fg_from_vertices(pool, &alone, &block->from_vertices, &block->vertex_nodes))
            return false;
    }
    return true;
}

/* What the matrix leaves free is found from the values that it has now, and is taken to last. */
static FgSolver *create_sparse(FgSystem *system, bool many_solves) {
    FgModel *model = system->model;
    const FgSolverOptions options = {model->method, model->tolerance, many_solves};
    FgLinearOperator *op = &system->op;
    FgPool *pool = &system->sparse_pool;
    const bool several = op->field_count > 1;
    const bool multigrid = options.method != FG_BAND && options.method != FG_DIRECT &&
                           !(several && (op->dimension == 1 || options.method == FG_CG));
    fg_pool_free(pool);
    if (multigrid && several && !(op->blocks = FG_NEW(pool, FgLinearOperator, op->field_count)))
        return NULL;
    if (!fg_examine_operator(model, &system->removed, multigrid ? pool : NULL, op)) return NULL;
    if (model->constraints.floating)
        fg_constraints_eliminate(&model->constraints, op->matrix, NULL);
    op->constrained = fg_constraints_flags(pool, &model->constraints);
    if (!op->constrained || (multigrid && !describe_vertices(pool, &model->space, op))) return NULL;
    if (options.method == FG_CG && !op->symmetric) {
        fg_error_set(model->error, FG_BAD_INPUT,
                     "cg needs a symmetric matrix, and this problem's is not: use the solver auto, "
                     "gmres, bicgstab or direct");
        return NULL;
    }
    return model->engine->create_solver ? model->engine->create_solver(model, op, options)
                                        : fg_planned_solver(op, options, model->error);
}

static bool update_leaf(FgSystem *system, Leaf leaf, bool many_solves) {
    FgModel *model = system->model;
    FgSolver **solver = &system->solvers[leaf];
    if (!*solver && leaf == LINE)
        *solver = fg_line_solver(model->step->sweeps, &model->space, &system->op, model->error);
    if (!*solver && leaf == DIAGONAL) *solver = fg_diagonal_solver(model, &system->op);
    if (!*solver && leaf == SPARSE) *solver = create_sparse(system, many_solves);
    if (!*solver || !fg_solver_update(*solver)) return false;
    system->solver = *solver;
    model->findings.solver = system->solver->report.method;
    return true;
}

static bool has_high_contrast(const FgSystem *system) {
    double extremes[2] = {0, -INFINITY};
    for (size_t i = 0; i < system->op.size; i++) {
        extremes[0] = fmax(extremes[0], fabs(system->diagonal[i]));
        extremes[1] = fmax(extremes[1], -fabs(system->diagonal[i]));
    }
    fg_model_reduce(system->model, FG_MAXIMUM, extremes, 2);
    return extremes[0] > -HIGH_CONTRAST * extremes[1];
}

/* The answer to the false load that rounding puts on a state of 1 is the error of one time step. A
 * matrix that keeps changing is tried ever more seldom. */
static bool weigh_time_steps(FgSystem *system) {
    FgModel *model = system->model;
    const FgStep *step = model->step;
    system->updates++;
    if (step->time_order == 0 || step->nonlinear || system->updates & (system->updates - 1))
        return true;
    if (!take_diagonal(system)) return false;
    if (model->mesh.dimension > 1 && step->space->component_count == 1 &&
        !has_high_contrast(system))
        return true;
    FG_SCRATCH(scratch, model->error);
    double *x = FG_NEW(&scratch, double, model->size),
           *ones = FG_NEW(&scratch, double, model->size);
    if (!x || !ones) return false;
    const int64_t iterations = model->findings.iterations;
    for (size_t i = 0; i < model->size; i++) ones[i] = 1;
    if (!fg_system_solve(system, system->diagonal, x)) return false;
    model->findings.iterations = iterations;
    const double exposure = DBL_EPSILON * fg_system_share(system, x, ones) *
                            pow(fg_solves_in_run(model), step->time_order);
    if (exposure > TRANSIENT_EXPOSURE) system->exposure = fmax(system->exposure, exposure);
    return true;
}

/* After a failed update. The next values are examined anew. */
static void give_up_values(FgSystem *system) {
    blame(system);
    fg_solver_free(system->solvers[SPARSE]);
    system->solver = system->solvers[SPARSE] = NULL;
    fg_constraints_unpin(&system->model->constraints);
}

bool fg_system_update(FgSystem *system, bool many_solves) {
    FgModel *model = system->model;
    const FgClock earlier = fg_model_clock(model, FG_CLOCK_SOLVE);
    system->solver = NULL;
    fg_constraints_eliminate(&model->constraints, system->op.matrix, &system->removed);
    for (Leaf leaf = LINE; leaf <= SPARSE; leaf++)
        if (is_tried(model, leaf) &&
            (update_leaf(system, leaf, many_solves) || leaf == SPARSE || !gives_way(model->error)))
            break;
    if (!system->solver) give_up_values(system);
    fg_model_clock(model, earlier);
    return system->solver && weigh_time_steps(system);
}

bool fg_system_renew(FgSystem *system) {
    if (!system->solver->report.stale) return true;
    const FgClock earlier = fg_model_clock(system->model, FG_CLOCK_SOLVE);
    system->solver->renew = true;
    const bool done = fg_solver_update(system->solver);
    system->solver->renew = false;
    if (!done) give_up_values(system);
    fg_model_clock(system->model, earlier);
    return done;
}

double fg_system_exposure(const FgSystem *system) { return system->exposure; }

bool fg_system_is_definite(const FgSystem *system) { return system->solver->report.definite; }

bool fg_system_is_costly(const FgSystem *system) {
    return system->solver == system->solvers[SPARSE];
}

bool fg_system_tries_line(const FgModel *model) { return is_tried(model, LINE); }

/* Its fused steps know nothing of floating constants, nor of corrections. */
FgLine *fg_system_line(const FgSystem *system) {
    const bool plain = system->solver == system->solvers[LINE] &&
                       !system->model->constraints.floating && system->exposure == 0;
    return plain ? (FgLine *)system->solver : NULL;
}

/* From forms. Where no matrix is stored, assembly counts as part of the solve. */

static bool set_up_forms(FgSystem *system, Leaf leaf, const FgForm *bilinear,
                         const FgForm *linear) {
    FgModel *model = system->model;
    FgContext *context = &model->context;
    FgLinearOperator *op = &system->op;
    double *load = system->right_side;
    const FgSolverOptions options = {model->method, model->tolerance, false};
    if (leaf == SPARSE)
        return create_matrix(system) &&
               fg_model_matrix_and_vector(model, bilinear, &system->matrix, linear, load) &&
               fg_system_update(system, false);
    if (leaf == STENCIL)
        system->solver = fg_grid_solver(context, bilinear, &model->constraints, op, options);
    else if (leaf == ORDERS
                 ? fg_orders_complete(&system->pool, model, bilinear, op)
                 : fg_element_operator(&system->pool, context, bilinear, &model->constraints, op))
        system->solver = fg_planned_solver(op, options, model->error);
    system->solvers[leaf] = system->solver;
    return system->solver && fg_solver_update(system->solver) &&
           (leaf == STENCIL ? fg_grid_load : fg_assemble_vector)(context, linear, load);
}

static bool solve_forms_by(FgModel *model, Leaf leaf, const FgForm *bilinear, const FgForm *linear,
                           double *u) {
    if (leaf == CHAIN) {
        model->findings.solver = fg_method_name(FG_BAND);
        return fg_chain_solve(&model->context, bilinear, linear, &model->constraints, u);
    }
    FgSystem *system = describe(model, bilinear->symmetric, bilinear->reduced);
    const bool done = system && set_up_forms(system, leaf, bilinear, linear) &&
                      solve_with_values(&(Steady){system, bilinear, linear, .u = u});
    fg_system_free(system);
    return done;
}

/* What seems singular goes straight to the matrix, which can say why. */
bool fg_system_solve_forms(FgModel *model, const FgForm *bilinear, const FgForm *linear,
                           double *u) {
    FgError *error = model->error;
    bool singular = false;
    for (Leaf leaf = CHAIN; leaf <= ELEMENTS && !singular; leaf++) {
        if (!is_tried(model, leaf)) continue;
        if (solve_forms_by(model, leaf, bilinear, linear, u)) return true;
        singular = error->cause == FG_SINGULAR;
        if (leaf == ELEMENTS && !singular && error->cause != FG_OTHER_CAUSE) {
            fg_error_prefix(error, "matrix-free");
            fg_error_append(error, ". '--solver auto' has sturdier methods");
            return false;
        }
        if (!gives_way(error)) return false;
        memset(u, 0, model->size * sizeof *u);
    }
    if (!solve_forms_by(model, SPARSE, bilinear, linear, u)) return false;
    if (model->method == FG_MATRIX_FREE)
        fg_model_warn(model, "the matrix was assembled after all: matrix-free methods cannot tell "
                             "it from a singular one");
    return true;
}
