#include "solve/multigrid/multigrid.h"

#include "base/parallel.h"
#include "linear/vector.h"
#include "solve/direct/band.h"
#include "solve/multigrid/level.h"
#include "solve/multigrid/single.h"
#include "solve/multigrid/thin.h"

#include <assert.h>
#include <math.h>
#include <string.h>

enum { MAX_LEVELS = 30 };

/* Added to a right-hand side of size 1, so that what decays across the mesh is never subnormal. */
#define BACKGROUND 1e-18

typedef struct {
    int32_t rows;
    double *scale; /* [unknowns], to a unit diagonal */
    FgSmoother *smoother;
    FgSingleMatrix restriction, prolongation; /* to and from the next level */
    float *b, *x, *residual;
} Level;

typedef struct {
    int block, level_count;
    Level levels[MAX_LEVELS];
    FgLinearMap coarsest; /* absent if smoothing is all that the last level needs */
    double *coarsest_b, *coarsest_x, *coarsest_unscale;
} Multigrid;

/* Scales b into the level's single-precision right-hand side. */
FG_SPECIALISED void load_rows(int size, const Level *level, FgSlice rows, double factor,
                              const double *b) {
    const double *scale = level->scale;
    float *target = level->b;
    FG_OMP(simd)
    for (int64_t i = rows.first; i < rows.end; i++)
        for (int c = 0; c < size; c++)
            target[i * fg_node_stride(size) + c] =
                (float)(b[i * size + c] * scale[i * size + c] * factor + BACKGROUND);
}

FG_SPECIALISED void store_rows(int size, const Level *level, FgSlice rows, double factor,
                               double *x) {
    const double *scale = level->scale;
    const float *source = level->x;
    FG_OMP(simd)
    for (int64_t i = rows.first; i < rows.end; i++)
        for (int c = 0; c < size; c++)
            x[i * size + c] = source[i * fg_node_stride(size) + c] * scale[i * size + c] * factor;
}

static void solve_coarsest(const Multigrid *multigrid, const Level *level) {
    const int64_t size = multigrid->block, stride = fg_node_stride(multigrid->block);
    for (int64_t i = 0; i < level->rows * size; i++)
        multigrid->coarsest_b[i] =
            level->b[i / size * stride + i % size] * multigrid->coarsest_unscale[i];
    fg_apply(multigrid->coarsest, multigrid->coarsest_b, multigrid->coarsest_x);
    for (int64_t i = 0; i < level->rows * size; i++)
        level->x[i / size * stride + i % size] =
            (float)(multigrid->coarsest_x[i] * multigrid->coarsest_unscale[i]);
}

static size_t float_count(const Multigrid *multigrid, const Level *level) {
    return (size_t)level->rows * (size_t)fg_node_stride(multigrid->block);
}

static void run_cycle(const Multigrid *multigrid, int depth);

/* Adds to x the next level's answer to the residual. */
static void correct(const Multigrid *multigrid, int depth) {
    const Level *level = multigrid->levels + depth, *next = level + 1;
    if (depth + 1 == multigrid->level_count) return;
    memset(next->b, 0, float_count(multigrid, next) * sizeof(float));
    fg_single_add_product(&level->restriction, level->residual, next->b);
    run_cycle(multigrid, depth + 1);
    fg_single_add_product(&level->prolongation, next->x, level->x);
}

static void run_cycle(const Multigrid *multigrid, int depth) {
    const Level *level = multigrid->levels + depth;
    if (!level->smoother) {
        solve_coarsest(multigrid, level);
        return;
    }
    fg_smooth_down(level->smoother, level->b, level->x, level->residual);
    correct(multigrid, depth);
    fg_smooth_up(level->smoother, level->b, level->x);
}

/* The work of a random load on the coarse levels' answer to it. It comes before the first cycle,
 * while x is zero. */
static double find_growth(const Multigrid *multigrid) {
    const Level *top = multigrid->levels;
    const size_t count = float_count(multigrid, top);
    if (!top->smoother) return INFINITY;
    uint32_t state = 1;
    for (size_t i = 0; i < count; i++) {
        state = state * 1664525 + 1013904223;
        top->residual[i] = (float)(int32_t)state * 0x1p-31f;
    }
    correct(multigrid, 0);
    double work = 0;
    for (size_t i = 0; i < count; i++) work += top->residual[i] * top->x[i];
    return fabs(work);
}

static void apply(void *state, const double *b, double *x) {
    const Multigrid *multigrid = state;
    const Level *top = multigrid->levels;
    const size_t count = (size_t)top->rows * (size_t)multigrid->block;
    const int parts = count >= FG_LONG_VECTOR ? fg_thread_limit() : 1;
    const double size = fg_weighted_norm(count, top->scale, b), shrink = size > 0 ? 1 / size : 0;
    FG_OMP(parallel for if (parts > 1))
    for (int part = 0; part < parts; part++)
        FG_BY_BLOCK(multigrid->block, load_rows, top, fg_slice(top->rows, part, parts), shrink, b);
    run_cycle(multigrid, 0);
    FG_OMP(parallel for if (parts > 1))
    for (int part = 0; part < parts; part++)
        FG_BY_BLOCK(multigrid->block, store_rows, top, fg_slice(top->rows, part, parts), size, x);
}

/* Where the top level is factored, nothing is rounded to single precision on the way. */
static void apply_factors(void *state, const double *b, double *x) {
    const Multigrid *multigrid = state;
    const Level *top = multigrid->levels;
    fg_apply(multigrid->coarsest, b, x);
    for (size_t i = 0; i < (size_t)top->rows * (size_t)multigrid->block; i++)
        if (top->scale[i] == 0) x[i] = 0;
}

typedef struct {
    FgPool *pool;     /* of the hierarchy */
    FgPool grids;     /* of the levels in double precision */
    FgPool transfers; /* of what only the step to the next level needs */
    const FgLinearOperator *op;
    FgSymmetry symmetry;
    double fine_entries;
    FgThinLevel thin; /* the top one */
    Multigrid *multigrid;
} Builder;

static bool start_level(Builder *builder, FgAmgGrid *grid, Level *level) {
    const size_t count = fg_matrix_size(&grid->matrix);
    const int64_t floats = (int64_t)grid->matrix.rows * fg_node_stride(grid->matrix.block);
    grid->diagonal = FG_NEW(&builder->grids, double, count);
    grid->scale = FG_NEW(builder->pool, double, count);
    *level = (Level){.rows = grid->matrix.rows,
                     .scale = grid->scale,
                     .b = FG_NEW(builder->pool, float, floats),
                     .x = FG_NEW(builder->pool, float, floats),
                     .residual = FG_NEW(builder->pool, float, floats)};
    if (!grid->diagonal || !grid->scale || !level->b || !level->x || !level->residual) return false;
    fg_matrix_diagonal(&grid->matrix, grid->diagonal);
    bool positive = true;
    FG_OMP(parallel for reduction(&& : positive) if (count >= FG_LONG_VECTOR))
    for (size_t i = 0; i < count; i++) {
        positive = positive && grid->diagonal[i] > 0;
        grid->scale[i] = 1 / sqrt(fabs(grid->diagonal[i]));
    }
    return positive || fg_fail_indefinite(builder->pool->error);
}

/* Stops as soon as elimination costs little beside a cycle. On a slender body that is early, which
 * spares it the aggregates that bend badly. */
static bool is_coarsest(Builder *builder, const FgMatrix *matrix, FgOrdering *ordering) {
    const double count = (double)fg_matrix_size(matrix), entries = builder->fine_entries;
    const bool small = count <= FG_SMALLEST_LEVEL;
    if (!small && (double)fg_matrix_value_count(matrix) > entries / 12) return false;
    if (!fg_order_band(builder->pool, matrix, ordering)) return false;
    const double width = (double)ordering->width;
    return small || (count * width <= entries / 6 && count * width * width <= 10 * entries);
}

static bool start_coarsest(Builder *builder, const FgAmgGrid *grid) {
    Multigrid *multigrid = builder->multigrid;
    multigrid->coarsest_b = FG_NEW(builder->pool, double, fg_matrix_size(&grid->matrix));
    multigrid->coarsest_x = FG_NEW(builder->pool, double, fg_matrix_size(&grid->matrix));
    multigrid->coarsest_unscale = FG_NEW(builder->pool, double, fg_matrix_size(&grid->matrix));
    if (!multigrid->coarsest_b || !multigrid->coarsest_x || !multigrid->coarsest_unscale)
        return false;
    for (size_t i = 0; i < fg_matrix_size(&grid->matrix); i++)
        multigrid->coarsest_unscale[i] = 1 / grid->scale[i];
    return true;
}

static bool factor_in_band(Builder *builder, const FgAmgGrid *grid, const FgOrdering *ordering) {
    const FgScaling scaling = {grid->scale, grid->scale};
    if (fg_band_factor(builder->pool, &grid->matrix, ordering, &scaling, builder->symmetry,
                       &builder->multigrid->coarsest))
        return start_coarsest(builder, grid);
    FgError *error = builder->pool->error;
    if (error->cause == FG_SINGULAR) error->cause = FG_UNSUITED; /* the fine matrix need not be */
    return false;
}

/* The interpolation from order 1, if the last level is of a higher order. */
static const FgMatrix *from_order_one(const Builder *builder) {
    const FgMatrix *from_vertices = builder->op->from_vertices;
    const bool higher = builder->multigrid->level_count == 1 && from_vertices &&
                        from_vertices->columns < from_vertices->rows;
    return higher ? from_vertices : NULL;
}

/* Leaves `coarsest` absent unless the last level is thin, and its factors are cheap. */
static bool factor_if_thin(Builder *builder, const FgAmgGrid *grid) {
    const bool top = builder->multigrid->level_count == 1;
    FgThinLevel coarse, *thin = top ? &builder->thin : &coarse;
    if (builder->symmetry == FG_UNSYMMETRIC) return true;
    return fg_thin_analyse(builder->pool, grid, from_order_one(builder), builder->op->vertex_nodes,
                           builder->fine_entries, top, thin) &&
           (!thin->cheap || fg_thin_factor(builder->pool, thin, &grid->matrix, builder->symmetry,
                                           &builder->multigrid->coarsest));
}

/* Leaves a prolongation without columns if no node needs a coarser level. An unsymmetric matrix
 * is coarsened by its symmetric part, which overwrites the transpose. */
static bool choose_prolongation(Builder *builder, const FgAmgGrid *grid, FgMatrix *transpose,
                                FgMatrix *prolongation, FgAmgGrid *coarse) {
    const FgLinearOperator *op = builder->op;
    const FgMatrix *from_vertices = from_order_one(builder);
    if (from_vertices)
        return fg_prolong_vertices(&builder->transfers, &builder->grids, grid, from_vertices,
                                   op->vertex_nodes, prolongation, coarse);
    FgAmgGrid symmetric = *grid;
    FgAggregates aggregates;
    if (transpose) {
        fg_combine(fg_matrix_value_count(transpose), 0.5, grid->matrix.value, 0.5,
                   transpose->value);
        symmetric.matrix = *transpose;
    }
    FG_SCRATCH(scratch, builder->pool->error);
    return fg_aggregate(&scratch, &symmetric, &aggregates) &&
           fg_prolong_aggregates(&builder->transfers, &builder->grids, &symmetric, &aggregates,
                                 prolongation, coarse);
}

/* In scaled unknowns P becomes S^-1 P S_coarse, and R its transpose. */
static bool connect_levels(Builder *builder, const FgAmgGrid *grid, const FgMatrix *prolongation,
                           const FgMatrix *restriction, Level *level) {
    double *unscale = grid->diagonal;
    for (size_t i = 0; i < fg_matrix_size(&grid->matrix); i++) unscale[i] *= grid->scale[i];
    return fg_single_copy(builder->pool, prolongation, unscale, level[1].scale,
                          &level->prolongation) &&
           fg_single_copy(builder->pool, restriction, level[1].scale, unscale, &level->restriction);
}

/* Completes the last level, and adds those below it. */
static bool add_levels(Builder *builder, const FgAmgGrid *grid) {
    Multigrid *multigrid = builder->multigrid;
    Level *level = multigrid->levels + multigrid->level_count++;
    FgOrdering ordering;
    if (is_coarsest(builder, &grid->matrix, &ordering))
        return factor_in_band(builder, grid, &ordering);
    if (!factor_if_thin(builder, grid)) return false;
    if (multigrid->coarsest.apply) return start_coarsest(builder, grid);

    FgMatrix transposed, prolongation, restriction;
    FgMatrix *transpose = builder->symmetry == FG_UNSYMMETRIC ? &transposed : NULL;
    FgAmgGrid coarse;
    if (transpose && !fg_transpose(&builder->transfers, &grid->matrix, transpose)) return false;
    level->smoother = fg_smoother_create(builder->pool, grid, transpose);
    if (!level->smoother || !choose_prolongation(builder, grid, transpose, &prolongation, &coarse))
        return false;
    if (transpose) {
        fg_pool_release(&builder->transfers, transpose->column);
        fg_pool_release(&builder->transfers, transpose->value);
    }
    if (prolongation.columns == 0 || multigrid->level_count == MAX_LEVELS) return true;
    if (!fg_transpose(&builder->transfers, &prolongation, &restriction) ||
        !fg_galerkin_product(&builder->grids, &restriction, &grid->matrix, grid->diagonal,
                             &prolongation, &coarse.matrix))
        return false;
    if (!start_level(builder, &coarse, level + 1) ||
        !connect_levels(builder, grid, &prolongation, &restriction, level))
        return false;
    fg_pool_free(&builder->transfers);
    return add_levels(builder, &coarse);
}

bool fg_multigrid_create(FgPool *pool, const FgMatrix *matrix, const FgLinearOperator *op,
                         bool definite, FgMultigrid *result) {
    assert(matrix->block <= FG_MAX_BLOCK);
    Builder builder = {.pool = pool,
                       .grids = fg_pool(pool->error),
                       .transfers = fg_pool(pool->error),
                       .op = op,
                       .symmetry = definite        ? FG_DEFINITE_ONLY
                                   : op->symmetric ? FG_SYMMETRIC
                                                   : FG_UNSYMMETRIC,
                       .fine_entries = (double)fg_matrix_value_count(matrix),
                       .multigrid = FG_NEW(pool, Multigrid, 1)};
    if (!builder.multigrid) return false;
    builder.multigrid->block = matrix->block;
    const bool has_modes = op->modes && op->mode_count > 0 && matrix->block > 1;
    FgAmgGrid grid = {.matrix = *matrix,
                      .span = 1,
                      .mode_count = has_modes ? op->mode_count : matrix->block,
                      .modes = has_modes ? op->modes : NULL,
                      .fixed = op->constrained};
    const bool done =
        start_level(&builder, &grid, builder.multigrid->levels) && add_levels(&builder, &grid);
    fg_pool_free(&builder.grids);
    fg_pool_free(&builder.transfers);
    if (!done) return false;
    /* So the cycle leaves fixed unknowns at exactly zero. */
    for (size_t i = 0; op->constrained && i < fg_matrix_size(matrix); i++)
        if (op->constrained[i]) grid.scale[i] = 0;
    Multigrid *multigrid = builder.multigrid;
    FgLinearMap best = {apply, multigrid};
    *result = (FgMultigrid){best, grid.scale, find_growth(multigrid), false};
    if (!fg_thin_replace_slow_cycle(pool, &builder.thin, matrix, grid.scale, builder.symmetry,
                                    &best))
        return false;
    if (best.apply != apply) multigrid->coarsest = best;
    result->factored = best.apply != apply || !multigrid->levels->smoother;
    if (result->factored) result->cycle.apply = apply_factors;
    return true;
}
