/* The root of the tree of solvers. A solve is the same under every leaf: lift the fixed values,
 * project out what floats, restrict, solve, and expand. The leaves are tried in this order, and one
 * that fails for a cause of its own gives way to the next:
 *
 *     without a matrix   the chain of intervals, the stencil on a grid, element by element
 *     with one           the line, the diagonal, then the plan for sparse matrices or PETSc
 */
#include "system/system.h"

#include "linear/vector.h"
#include "solve/forms.h"
#include "solve/plan.h"
#include "system/diagonal.h"
#include "system/floating.h"
#include "system/freedom.h"

#include <assert.h>
#include <string.h>

/* Unknowns from which the stencil is quicker than a sparse factorisation. */
enum { STENCIL_WINS_FROM = 20000 };

typedef enum { CHAIN, STENCIL, ELEMENTS, LINE, DIAGONAL, SPARSE, LEAF_COUNT } Leaf;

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

static bool solve_right_side(FgSystem *system, double *x) {
    FgModel *model = system->model;
    FgSolver *solver = system->solver;
    assert(solver);
    fg_floating_project(model, system->right_side);
    fg_constraints_restrict(&model->constraints, system->right_side);
    fg_constraints_restrict(&model->constraints, x);
    if (!solver->solve(solver, system->right_side, x)) return blame(system);
    model->findings.solver =
        system->op.matrix ? solver->report.method : fg_method_name(FG_MATRIX_FREE);
    model->findings.iterations += solver->report.iterations;
    model->findings.residual = solver->report.residual;
    return fg_floating_centre(model, x);
}

bool fg_system_solve(FgSystem *system, const double *b, double *x) {
    const FgClock earlier = fg_model_clock(system->model, FG_CLOCK_SOLVE);
    memcpy(system->right_side, b, system->op.size * sizeof *b);
    const bool done = solve_right_side(system, x);
    fg_model_clock(system->model, earlier);
    return done;
}

/* For the load in `right_side`, with the fixed values and their reactions. */
static bool solve_with_values(FgSystem *system, double *u) {
    FgModel *model = system->model;
    FgConstraints *constraints = &model->constraints;
    const bool lifted =
        fg_anywhere(model, fg_norm((size_t)constraints->count, constraints->values[0]) > 0);
    fg_constraints_take(constraints, system->right_side, constraints->reactions);
    fg_constraints_put(constraints, constraints->values[0], u);
    if ((lifted && !fg_system_lift(system, u, system->right_side)) || !solve_right_side(system, u))
        return false;
    fg_constraints_put(constraints, constraints->values[0], u);
    fg_constraints_react(constraints, system->op.unreduced, u, system->right_side);
    return isfinite(fg_model_norm(model, u)) ||
           fg_fail(model->error, FG_NO_ANSWER, "the solution is too large for a double");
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

/* What the matrix leaves free is found from the values that it has now, and is taken to last. */
static FgSolver *create_sparse(FgSystem *system, bool many_solves) {
    FgModel *model = system->model;
    const FgSolverOptions options = {model->method, model->tolerance, many_solves};
    FgLinearOperator *op = &system->op;
    FgPool *pool = &system->sparse_pool;
    const bool multigrid =
        op->field_count == 1 && options.method != FG_BAND && options.method != FG_DIRECT;
    fg_pool_free(pool);
    if (!fg_examine_operator(model, &system->removed, multigrid ? pool : NULL, op)) return NULL;
    if (model->constraints.floating)
        fg_constraints_eliminate(&model->constraints, op->matrix, NULL);
    op->constrained = fg_constraints_flags(pool, &model->constraints);
    if (!op->constrained ||
        (multigrid && op->dimension > 1 &&
         !fg_from_vertices(pool, &model->space, &op->from_vertices, &op->vertex_nodes)))
        return NULL;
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

bool fg_system_update(FgSystem *system, bool many_solves) {
    FgModel *model = system->model;
    const FgClock earlier = fg_model_clock(model, FG_CLOCK_SOLVE);
    system->solver = NULL;
    fg_constraints_eliminate(&model->constraints, system->op.matrix, &system->removed);
    for (Leaf leaf = LINE; leaf <= SPARSE; leaf++)
        if (is_tried(model, leaf) &&
            (update_leaf(system, leaf, many_solves) || leaf == SPARSE || !gives_way(model->error)))
            break;
    if (!system->solver) { /* the next values are examined anew */
        blame(system);
        fg_solver_free(system->solvers[SPARSE]);
        system->solvers[SPARSE] = NULL;
        fg_constraints_unpin(&model->constraints);
    }
    fg_model_clock(model, earlier);
    return system->solver != NULL;
}

bool fg_system_is_definite(const FgSystem *system) { return system->solver->report.definite; }

bool fg_system_is_costly(const FgSystem *system) {
    return system->solver == system->solvers[SPARSE];
}

bool fg_system_tries_line(const FgModel *model) { return is_tried(model, LINE); }

/* Its fused steps know nothing of floating constants. */
FgLine *fg_system_line(const FgSystem *system) {
    const bool plain =
        system->solver == system->solvers[LINE] && !system->model->constraints.floating;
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
    else if (fg_element_operator(&system->pool, context, bilinear, &model->constraints, op))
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
    const bool done =
        system && set_up_forms(system, leaf, bilinear, linear) && solve_with_values(system, u);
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
