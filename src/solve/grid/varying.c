/* A level is halved along each axis of strong coupling in turn, and is smoothed by a Chebyshev
 * polynomial. All is in double precision, which any contrast needs. After a few levels the features
 * of a coefficient are finer than the grid, and the algebraic multigrid takes over. Fixed unknowns
 * are never eliminated: x stays zero there, and what b holds there is not used. */
#include "solve/grid/varying.h"

#include "base/parallel.h"
#include "linear/scaling.h"
#include "solve/coarse.h"
#include "solve/grid/halving.h"
#include "solve/grid/sweep.h"

enum { MAX_LEVELS = 8, DEGREE = 2 };
/* The algebraic multigrid costs little on a level this many times smaller than the first, or of
 * this many nodes. */
enum { ENOUGH_REDUCTION = 40, SMALL_ENOUGH = 1000 };
/* Every so many nodes are asked for the axes' coupling: a prime, so as to fall on no pattern. */
enum { SAMPLED = 37 };

/* An axis is halved if its mean coupling is at least this share of the strongest. */
static const double STRONG = 0.4;
/* No level serves a node at which a halved axis has less than this share of the strongest coupling.
 * Past the second share of such nodes, the algebraic multigrid is quicker from the start. */
static const double WEAK = 0.02, MOST_MISFITS = 0.1;
/* The smoother damps the eigenvalues from the largest down to this share of it. */
static const double SMOOTHED = 1.0 / 5;
/* Past this contrast, cells may cut off a piece that no coarse level sees. */
static const double ISOLATING = 1e8;

typedef struct {
    FgDiagonals matrix;
    double *inverse; /* of the sum of each row's sizes, so no eigenvalue exceeds 1; 0 if fixed */
    int halving_count;
    FgHalving halvings[3];
    double *between[2]; /* vectors after the first halvings */
    double *b, *x, *spare;
} Level;

typedef struct {
    const FgConstraints *constraints;
    int last;
    Level levels[MAX_LEVELS];
    FgMatrix matrix; /* of the last level */
    FgLinearOperator op;
    FgCoarse coarse;
} Varying;

/* Each axis's coupling at a node, as a share of the strongest. A reaction couples all alike. */
static void couplings_at(const FgDiagonals *matrix, int32_t node, double shares[3]) {
    double strongest = DBL_MIN;
    for (int axis = 0; axis < 3; axis++) {
        shares[axis] = 0;
        for (int k = 0; matrix->size[axis] > 1 && k < FG_NEIGHBOURS; k++)
            if (matrix->entries[k])
                shares[axis] += (fg_neighbour_step(k, axis) ? -1 : 1) * matrix->entries[k][node];
        strongest = fmax(strongest, shares[axis]);
    }
    for (int axis = 0; axis < 3; axis++) shares[axis] = fmax(shares[axis], 0) / strongest;
}

/* Returns the share of nodes that the choice does not fit. */
static double choose_axes(const FgDiagonals *matrix, bool halved[3]) {
    double sums[3] = {0}, weak[3] = {0}, samples = 0, misfits = 0;
    for (int32_t node = 0; node < matrix->node_count; node += SAMPLED, samples++) {
        double shares[3];
        couplings_at(matrix, node, shares);
        for (int axis = 0; axis < 3; axis++) {
            sums[axis] += shares[axis];
            weak[axis] += shares[axis] < WEAK;
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        halved[axis] =
            matrix->size[axis] > 2 && sums[axis] >= STRONG * fmax(sums[0], fmax(sums[1], sums[2]));
        if (halved[axis]) misfits = fmax(misfits, weak[axis] / samples);
    }
    return misfits;
}

static bool prepare_smoother(FgPool *pool, Level *level) {
    const FgDiagonals *matrix = &level->matrix;
    const int32_t count = matrix->node_count;
    level->inverse = FG_NEW(pool, double, count);
    level->spare = FG_NEW(pool, double, count);
    if (!level->inverse || !level->spare) return false;
    const double *used[FG_NEIGHBOURS];
    int width = 0, faults = 0;
    for (int k = 0; k < FG_NEIGHBOURS; k++)
        if (matrix->entries[k]) used[width++] = matrix->entries[k];
    FG_OMP(parallel for reduction(+ : faults) if (count >= FG_LARGE_GRID))
    for (int32_t node = 0; node < count; node++) {
        if (matrix->fixed[node]) continue;
        double sum = 0;
        for (int k = 0; k < width; k++) sum += fabs(used[k][node]);
        level->inverse[node] = 1 / sum;
        faults += !(matrix->entries[FG_SELF][node] > 0);
    }
    return !faults || fg_fail_because(pool->error, FG_UNSUITED, "the diagonal is not positive");
}

/* From z to x, so that the strided passes along x are over the fewest nodes. */
static bool add_level(FgPool *pool, const bool halved[3], bool from_start, Level *level) {
    FG_SCRATCH(scratch, pool->error);
    FgDiagonals *coarse = &level[1].matrix;
    *coarse = level->matrix;
    for (int axis = 2, left = halved[0] + halved[1] + halved[2]; axis >= 0; axis--) {
        if (!halved[axis]) continue;
        const FgDiagonals fine = *coarse;
        const int index = level->halving_count++;
        left--;
        if (!fg_halve(pool, left ? &scratch : pool, &fine, axis, from_start,
                      &level->halvings[index], coarse))
            return false;
        double **vector = left ? &level->between[index] : &level[1].b;
        if (!(*vector = FG_NEW(pool, double, coarse->node_count))) return false;
    }
    return (level[1].x = FG_NEW(pool, double, coarse->node_count)) != NULL;
}

static bool add_levels(FgPool *pool, int dimension, Varying *varying) {
    Level *level = varying->levels;
    const int32_t count = level->matrix.node_count;
    for (; varying->last + 1 < MAX_LEVELS; varying->last++, level++) {
        const int32_t left = level->matrix.node_count;
        if (left <= SMALL_ENOUGH || left <= count / ENOUGH_REDUCTION) break;
        bool halved[3];
        const double misfits = choose_axes(&level->matrix, halved);
        const bool any = halved[0] || halved[1] || halved[2];
        if (varying->last == 0 && (!any || misfits > MOST_MISFITS))
            return fg_fail_because(pool->error, FG_UNSUITED, "no axis is strong throughout");
        if (!any || misfits > MOST_MISFITS) break;
        if (!prepare_smoother(pool, level) || !add_level(pool, halved, varying->last % 2, level))
            return false;
    }
    varying->op = (FgLinearOperator){.symmetric = true,
                                     .dimension = dimension,
                                     .field_count = 1,
                                     .constrained = level->matrix.fixed};
    return fg_diagonals_to_matrix(pool, &level->matrix, &varying->matrix) &&
           fg_coarse_create(pool, &varying->matrix, &varying->op, &varying->coarse);
}

/* Each sweep goes from one of the two vectors to the other, and exchanges them. */
static void smooth(const Level *level, const double *b, bool from_zero, double *vectors[2]) {
    for (int k = 0; k < DEGREE; k++) {
        double *const out = vectors[1];
        fg_diagonals_sweep(&level->matrix, level->inverse,
                           fg_chebyshev_damping(SMOOTHED, 1, DEGREE, k), b,
                           from_zero && k == 0 ? NULL : vectors[0], out);
        vectors[1] = vectors[0];
        vectors[0] = out;
    }
}

/* The sweeps are even in number, so the last one writes to x. */
static void run_cycle(const Varying *varying, int depth, const double *b, double *x) {
    const Level *level = &varying->levels[depth];
    if (depth == varying->last) {
        fg_apply(varying->coarse.inverse, b, x);
        return;
    }
    const int last = level->halving_count - 1;
    double *vectors[2] = {x, level->spare};
    smooth(level, b, true, vectors);
    fg_diagonals_sweep(&level->matrix, NULL, 0, b, vectors[0], vectors[1]);
    for (int k = 0; k <= last; k++)
        fg_halving_restrict(&level->halvings[k], k ? level->between[k - 1] : vectors[1],
                            k < last ? level->between[k] : level[1].b);
    run_cycle(varying, depth + 1, level[1].b, level[1].x);
    for (int k = last; k >= 0; k--)
        fg_halving_interpolate(&level->halvings[k], k < last ? level->between[k] : level[1].x,
                               k == 0, k ? level->between[k - 1] : vectors[0]);
    smooth(level, b, false, vectors);
}

static void apply_cycle(void *state, const double *b, double *x) { run_cycle(state, 0, b, x); }

static void multiply(void *state, const double *x, double *y) {
    fg_diagonals_sweep(&((const Varying *)state)->levels->matrix, NULL, 0, NULL, x, y);
}

static void multiply_reduced(void *state, const double *x, double *y) {
    multiply(state, x, y);
    fg_constraints_restrict(((const Varying *)state)->constraints, y);
}

bool fg_varying_operator(FgPool *pool, FgContext *context, const FgForm *form,
                         const FgConstraints *constraints, FgLinearOperator *op) {
    const FgMesh *mesh = context->mesh;
    if (!form->symmetric || context->space->block > 1 || mesh->dimension == 1 ||
        mesh->grid.cells[0] < FG_LANES)
        return fg_fail_because(pool->error, FG_UNSUITED, "the stiffness is no stencil");
    Varying *varying = FG_NEW(pool, Varying, 1);
    if (!varying) return false;
    FgDiagonals *matrix = &varying->levels->matrix;
    double contrast = 1;
    varying->constraints = constraints;
    if (!fg_diagonals_assemble(pool, context, form, matrix, &contrast)) return false;
    for (int32_t k = 0; k < constraints->count; k++) matrix->fixed[constraints->unknowns[k]] = true;
    bool done = add_levels(pool, mesh->dimension, varying);
    double *diagonal = done ? FG_COPY(pool, matrix->entries[FG_SELF], op->size, &done) : NULL;
    if (!done) return false;
    for (size_t i = 0; i < op->size; i++)
        if (diagonal[i] > op->largest_diagonal) op->largest_diagonal = diagonal[i];
    fg_constraints_restrict(constraints, diagonal);
    const bool suspect = varying->coarse.suspect || contrast > ISOLATING || form->reduced;
    op->action = (FgLinearMap){multiply_reduced, varying};
    op->unreduced = (FgLinearMap){multiply, varying};
    op->preconditioner = (FgPreconditioner){
        {apply_cycle, varying}, .search = suspect ? FG_SEARCH_FIRST : FG_SEARCH_ON_TROUBLE};
    return fg_weigh_by_diagonal(pool, op, diagonal, true, &op->preconditioner);
}
