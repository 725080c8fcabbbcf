/* The level of order p has nearly all the entries, so it is swept for eight vectors at once, in
 * single precision and scaled to a unit diagonal: Gauss-Seidel within each thread's run of rows,
 * and Jacobi between the runs. From order 1 down, the multigrid takes the vectors one by one. */
#include "solve/eigen/cycle.h"

#include "base/parallel.h"
#include "linear/block.h"
#include "solve/multigrid/level.h"
#include "solve/multigrid/multigrid.h"

/* Added to a right-hand side of size 1, and the least entry kept, so that nothing is subnormal. */
#define BACKGROUND 1e-18
#define NEGLIGIBLE 1e-12

/* The sum of a row's scaled entries in other runs that a sweep bears without a heavier diagonal. */
#define HARMLESS_BORDER 0.5

typedef float Floats __attribute__((vector_size(4 * FG_PANEL)));

/* Where a node's blocks stand: in earlier runs, before the diagonal, after it, in later runs. */
typedef struct {
    int64_t first, own_first, diagonal, own_end, end;
} Row;

struct FgPanelCycle {
    int block, parts;
    size_t size, coarse_size;
    FgMultigrid coarse; /* of order 1 */
    double *coarse_b;   /* [FG_PANEL][coarse_size], 0 where fixed */
    double *coarse_x;   /* the same */

    /* Only above order 1. */
    const FgMatrix *from_vertices;
    FgMatrix to_vertices;
    const int32_t *column;
    Row *rows;
    float *value;   /* a diagonal block is less what the sweeps divide by */
    float *inverse; /* [nodes][block][block], of that */
    double *scale;  /* [size], 0 where fixed */
    Floats *b, *x, *residual;
};

FG_SPECIALISED void take_rows(int size, const FgAmgGrid *grid, FgSlice run, FgPanelCycle *cycle) {
    const FgMatrix *matrix = &grid->matrix;
    const int area = size * size;
    for (int64_t i = run.first; i < run.end; i++) {
        Row row = {.first = matrix->start[i], .end = matrix->start[i + 1]};
        double border[FG_MAX_BLOCK] = {0}, diagonal[FG_MAX_AREA] = {0}, inverse[FG_MAX_AREA];
        row.own_first = row.diagonal = row.own_end = row.first;
        for (int64_t k = row.first; k < row.end; k++) {
            const int64_t j = matrix->column[k];
            row.own_first += j < run.first;
            row.diagonal += j < i;
            row.own_end += j < run.end;
            FG_UNROLL
            for (int e = 0; e < area; e++) {
                const double entry = grid->scale[i * size + e / size] *
                                     matrix->value[k * area + e] * grid->scale[j * size + e % size];
                cycle->value[k * area + e] = (float)entry * (float)(fabs(entry) > NEGLIGIBLE);
                if (j < run.first || j >= run.end) border[e / size] += fabs(entry);
            }
        }
        float *own = cycle->value + row.diagonal * area;
        for (int e = 0; e < area; e++) {
            const double boost =
                e % (size + 1) ? 0 : fmax(0, border[e / size] - HARMLESS_BORDER) / 2;
            diagonal[e] = own[e] + boost;
            own[e] = (float)-boost;
        }
        fg_block_invert(size, diagonal, inverse);
        for (int e = 0; e < area; e++) cycle->inverse[i * area + e] = (float)inverse[e];
        cycle->rows[i] = row;
    }
}

static bool create_smoother(FgPool *pool, const FgAmgGrid *grid, FgPanelCycle *cycle) {
    const FgMatrix *matrix = &grid->matrix;
    cycle->column = matrix->column;
    cycle->rows = FG_NEW(pool, Row, matrix->rows);
    cycle->value = FG_NEW(pool, float, fg_matrix_value_count(matrix));
    cycle->inverse = FG_NEW(pool, float, cycle->size *(size_t)matrix->block);
    cycle->b = FG_NEW(pool, Floats, 3 * cycle->size);
    if (!cycle->rows || !cycle->value || !cycle->inverse || !cycle->b) return false;
    cycle->x = cycle->b + cycle->size;
    cycle->residual = cycle->x + cycle->size;
    FG_OMP(parallel for if (cycle->parts > 1))
    for (int part = 0; part < cycle->parts; part++)
        FG_BY_BLOCK(matrix->block, take_rows, grid, fg_slice(matrix->rows, part, cycle->parts),
                    cycle);
    return true;
}

/* Sets up the level of order p, and puts that of order 1, which lives in `scratch`, in its place.
 */
static bool lower_order(FgPool *pool, FgPool *scratch, FgLinearOperator *op, FgMatrix *matrix,
                        FgPanelCycle *cycle) {
    const bool has_modes = op->modes && op->mode_count > 0 && matrix->block > 1;
    FgAmgGrid coarse, grid = {.matrix = *matrix,
                              .span = 1,
                              .mode_count = has_modes ? op->mode_count : matrix->block,
                              .modes = has_modes ? op->modes : NULL,
                              .fixed = op->constrained,
                              .diagonal = FG_NEW(scratch, double, cycle->size),
                              .scale = FG_NEW(pool, double, cycle->size)};
    FgMatrix prolongation, restriction;
    if (!grid.diagonal || !grid.scale) return false;
    fg_matrix_diagonal(matrix, grid.diagonal);
    for (size_t i = 0; i < cycle->size; i++) grid.scale[i] = 1 / sqrt(grid.diagonal[i]);
    if (!create_smoother(pool, &grid, cycle) ||
        !fg_transpose(pool, op->from_vertices, &cycle->to_vertices) ||
        !fg_prolong_vertices(scratch, scratch, &grid, op->from_vertices, op->vertex_nodes,
                             &prolongation, &coarse) ||
        !fg_transpose(scratch, &prolongation, &restriction) ||
        !fg_galerkin_product(scratch, &restriction, &grid.matrix, grid.diagonal, &prolongation,
                             matrix))
        return false;
    for (size_t i = 0; i < cycle->size; i++)
        if (fg_is_constrained(op, i)) grid.scale[i] = 0;
    cycle->scale = grid.scale;
    cycle->from_vertices = op->from_vertices;
    *op = (FgLinearOperator){.symmetric = true,
                             .dimension = op->dimension,
                             .field_count = 1,
                             .constrained = coarse.fixed,
                             .mode_count = coarse.mode_count,
                             .modes = coarse.modes};
    return true;
}

FgPanelCycle *fg_panel_cycle_create(FgPool *pool, const FgMatrix *matrix,
                                    const FgLinearOperator *op) {
    FG_SCRATCH(scratch, pool->error);
    FgPanelCycle *cycle = FG_NEW(pool, FgPanelCycle, 1);
    FgLinearOperator linear = *op;
    FgMatrix entries = *matrix;
    if (!cycle) return NULL;
    *cycle = (FgPanelCycle){matrix->block, fg_matrix_parts(matrix), .size = fg_matrix_size(matrix)};
    if (op->from_vertices && op->from_vertices->columns < op->from_vertices->rows &&
        !lower_order(pool, &scratch, &linear, &entries, cycle))
        return NULL;
    fg_operator_use_matrix(&linear, &entries);
    if (!fg_multigrid_create(pool, &entries, &linear, true, &cycle->coarse)) return NULL;
    cycle->coarse_size = linear.size;
    cycle->coarse_b = FG_NEW(pool, double, FG_PANEL *linear.size);
    cycle->coarse_x = FG_NEW(pool, double, FG_PANEL *linear.size);
    return cycle->coarse_b && cycle->coarse_x ? cycle : NULL;
}

/* sum -= the blocks `first` to `end` times x. A sum for each entry keeps the chains short. */
FG_SPECIALISED void subtract_blocks(int size, const FgPanelCycle *cycle, int64_t first, int64_t end,
                                    const Floats *x, Floats *sum) {
    Floats terms[FG_MAX_AREA] = {0};
    if (first == end) return;
    for (int64_t k = first; k < end; k++) {
        const Floats *source = x + (int64_t)cycle->column[k] * size;
        FG_UNROLL
        for (int e = 0; e < size * size; e++)
            terms[e] += cycle->value[k * size * size + e] * source[e % size];
    }
    FG_UNROLL
    for (int e = 0; e < size * size; e++) sum[e / size] -= terms[e];
}

/* Solves row i for x[i], given the blocks `first` to `end` and the rest of its right-hand side. */
FG_SPECIALISED void relax(int size, const FgPanelCycle *cycle, int64_t i, int64_t first,
                          int64_t end, Floats *rest) {
    subtract_blocks(size, cycle, first, end, cycle->x, rest);
    FG_UNROLL
    for (int r = 0; r < size; r++) {
        Floats sum = {0};
        FG_UNROLL
        for (int c = 0; c < size; c++) sum += cycle->inverse[(i * size + r) * size + c] * rest[c];
        cycle->x[i * size + r] = sum;
    }
}

typedef double Doubles __attribute__((vector_size(8 * FG_PANEL), may_alias, aligned(8)));

FG_SPECIALISED void sweep_forward(int size, const FgPanelCycle *cycle, FgSlice run,
                                  const FgPanelRow *factors, const FgPanelRow *panel) {
    for (int64_t i = run.first; i < run.end; i++) {
        Floats rest[FG_MAX_BLOCK];
        fg_prefetch(cycle->value + cycle->rows[i].first * size * size, 2 * FG_AHEAD, size * size);
        FG_UNROLL
        for (int r = 0; r < size; r++) {
            const int64_t at = i * size + r;
            const Doubles load = *(const Doubles *)(panel + at) * *(const Doubles *)factors;
            rest[r] = cycle->b[at] =
                __builtin_convertvector(load * cycle->scale[at] + BACKGROUND, Floats);
        }
        relax(size, cycle, i, cycle->rows[i].own_first, cycle->rows[i].diagonal, rest);
    }
}

/* The residual that the forward sweep has left, unscaled, in the panel. */
FG_SPECIALISED void find_residual(int size, const FgPanelCycle *cycle, FgSlice run,
                                  FgPanelRow *panel) {
    for (int64_t i = run.first; i < run.end; i++) {
        const Row *row = cycle->rows + i;
        Floats rest[FG_MAX_BLOCK] = {0};
        fg_prefetch(cycle->value + row->diagonal * size * size, 2 * FG_AHEAD, size * size);
        subtract_blocks(size, cycle, row->first, row->own_first, cycle->x, rest);
        subtract_blocks(size, cycle, row->diagonal, row->end, cycle->x, rest);
        FG_UNROLL
        for (int r = 0; r < size; r++) {
            const double scale = cycle->scale[i * size + r];
            *(Doubles *)(panel + i * size + r) =
                __builtin_convertvector(rest[r], Doubles) * (scale > 0 ? 1 / scale : 0);
        }
    }
}

FG_SPECIALISED void restrict_rows(int size, const FgPanelCycle *cycle, FgSlice run,
                                  const FgPanelRow *panel) {
    const FgMatrix *matrix = &cycle->to_vertices;
    for (int64_t v = run.first; v < run.end; v++)
        for (int64_t c = 0; c < size; c++) {
            FgPanelRow sum = {0};
            const bool fixed = cycle->coarse.scale[v * size + c] == 0;
            for (int64_t k = matrix->start[v]; !fixed && k < matrix->start[v + 1]; k++)
                for (int p = 0; p < FG_PANEL_PARTS; p++)
                    sum.part[p] += matrix->value[k] * panel[matrix->column[k] * size + c].part[p];
            for (size_t lane = 0; lane < FG_PANEL; lane++)
                cycle->coarse_b[lane * cycle->coarse_size + (size_t)(v * size + c)] = sum.at[lane];
        }
}

/* `answer` is the coarse level's, as a panel. The result is kept in `residual` for other runs. */
FG_SPECIALISED void prolong_rows(int size, const FgPanelCycle *cycle, FgSlice run,
                                 const FgPanelRow *answer) {
    const FgMatrix *matrix = cycle->from_vertices;
    for (int64_t i = run.first; i < run.end; i++)
        for (int64_t c = 0, at = i * size; c < size; c++, at++) {
            const double unscale = cycle->scale[at] > 0 ? 1 / cycle->scale[at] : 0;
            FgPanelRow sum = {0};
            for (int64_t k = matrix->start[i]; k < matrix->start[i + 1]; k++)
                for (int p = 0; p < FG_PANEL_PARTS; p++)
                    sum.part[p] += matrix->value[k] * answer[matrix->column[k] * size + c].part[p];
            cycle->residual[at] = cycle->x[at] +=
                __builtin_convertvector(*(Doubles *)&sum * unscale, Floats);
        }
}

FG_SPECIALISED void sweep_backward(int size, const FgPanelCycle *cycle, FgSlice run,
                                   FgPanelRow *panel) {
    for (int64_t i = run.end - 1; i >= run.first; i--) {
        const Row *row = cycle->rows + i;
        Floats rest[FG_MAX_BLOCK];
        fg_prefetch(cycle->value + row->first * size * size, -2 * FG_AHEAD, 2 * size * size);
        FG_UNROLL
        for (int r = 0; r < size; r++) rest[r] = cycle->b[i * size + r];
        subtract_blocks(size, cycle, row->first, row->own_first, cycle->residual, rest);
        subtract_blocks(size, cycle, row->own_end, row->end, cycle->residual, rest);
        relax(size, cycle, i, row->own_first, row->own_end, rest);
        FG_UNROLL
        for (int64_t at = i * size; at < (i + 1) * size; at++)
            *(Doubles *)(panel + at) =
                __builtin_convertvector(cycle->x[at], Doubles) * cycle->scale[at];
    }
}

/* From `coarse_b` into a panel, which may take that array's place. */
static void solve_coarse(const FgPanelCycle *cycle, FgPanelRow *answer) {
    const size_t count = cycle->coarse_size;
    for (size_t lane = 0; lane < FG_PANEL; lane++)
        fg_apply(cycle->coarse.cycle, cycle->coarse_b + lane * count,
                 cycle->coarse_x + lane * count);
    FG_OMP(parallel for if (cycle->parts > 1))
    for (size_t i = 0; i < count; i++)
        for (size_t lane = 0; lane < FG_PANEL; lane++)
            answer[i].at[lane] = cycle->coarse_x[lane * count + i];
}

/* Runs a kernel over the runs of some rows, on the threads. */
#define EACH_RUN(kernel, rows, ...)                                                                \
    FG_OMP(parallel for if (cycle->parts > 1))                                                     \
    for (int part = 0; part < cycle->parts; part++)                                                \
    FG_BY_BLOCK(cycle->block, kernel, cycle, fg_slice(rows, part, cycle->parts), __VA_ARGS__)

void fg_panel_cycle_apply(const FgPanelCycle *cycle, const double *squares, FgPanelRow *panel) {
    FgPanelRow factors, *answer = (FgPanelRow *)cycle->coarse_b;
    for (int lane = 0; lane < FG_PANEL; lane++)
        factors.at[lane] = squares[lane] > 0 ? 1 / sqrt(squares[lane]) : 0;
    if (!cycle->from_vertices) {
        FG_OMP(parallel for if (cycle->parts > 1))
        for (size_t i = 0; i < cycle->size; i++)
            for (size_t lane = 0; lane < FG_PANEL; lane++)
                cycle->coarse_b[lane * cycle->size + i] = factors.at[lane] * panel[i].at[lane];
        solve_coarse(cycle, panel);
        return;
    }
    const int32_t nodes = cycle->from_vertices->rows;
    EACH_RUN(sweep_forward, nodes, &factors, panel);
    EACH_RUN(find_residual, nodes, panel);
    EACH_RUN(restrict_rows, cycle->from_vertices->columns, panel);
    solve_coarse(cycle, answer);
    EACH_RUN(prolong_rows, nodes, answer);
    EACH_RUN(sweep_backward, nodes, panel);
}
