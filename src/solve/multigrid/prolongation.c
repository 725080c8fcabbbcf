/* Interpolation from a coarser level. */
#include "solve/multigrid/level.h"

#include "base/parallel.h"
#include "linear/block.h"
#include "linear/vector.h"
#include "solve/multigrid/rows.h"

enum { POWER_STEPS = 8, SCALAR_WIDTH = 4 };

/* Jacobi's weight times the largest eigenvalue of D^-1 A, as bounded or estimated here. */
#define SCALAR_DAMPING 1.65
#define BLOCK_DAMPING 1.3

static bool is_fixed(const FgAmgGrid *grid, int64_t unknown) {
    return grid->fixed && grid->fixed[unknown];
}

static double mode_at(const FgAmgGrid *grid, int mode, int64_t unknown) {
    if (is_fixed(grid, unknown)) return 0;
    if (!grid->modes) return unknown % grid->matrix.block == mode;
    return grid->modes[mode * (int64_t)fg_matrix_size(&grid->matrix) + unknown];
}

bool fg_prolong_vertices(FgPool *pool, FgPool *coarse_pool, const FgAmgGrid *grid,
                         const FgMatrix *from_vertices, const int32_t *vertex_nodes,
                         FgMatrix *prolongation, FgAmgGrid *coarse) {
    const int64_t size = grid->matrix.block, count = from_vertices->columns * size;
    *prolongation = *from_vertices;
    prolongation->block = grid->matrix.block;
    prolongation->value = FG_NEW(pool, double, fg_matrix_value_count(prolongation));
    double *modes = FG_NEW(coarse_pool, double, count * grid->mode_count);
    bool *fixed = FG_NEW(coarse_pool, bool, count);
    if (!prolongation->value || !modes || !fixed) return false;
    for (int64_t j = 0; j < count; j++) {
        const int64_t unknown = vertex_nodes[j / size] * size + j % size;
        fixed[j] = is_fixed(grid, unknown);
        for (int m = 0; m < grid->mode_count; m++) modes[m * count + j] = mode_at(grid, m, unknown);
    }
    FG_OMP(parallel for if (fg_matrix_is_large(&grid->matrix)))
    for (int64_t i = 0; i < from_vertices->rows; i++)
        for (int64_t k = from_vertices->start[i]; k < from_vertices->start[i + 1]; k++)
            for (int64_t c = 0; c < size; c++)
                if (!is_fixed(grid, i * size + c) && !fixed[from_vertices->column[k] * size + c])
                    prolongation->value[(k * size + c) * size + c] = from_vertices->value[k];
    *coarse =
        (FgAmgGrid){.span = 1, .mode_count = grid->mode_count, .modes = modes, .fixed = fixed};
    return true;
}

typedef struct {
    const FgAmgGrid *grid;
    const FgAggregates *aggregates;
    int span;        /* of the coarse grid */
    double *pieces;  /* [rows][span][block][block]: the modes, orthonormal on each aggregate */
    double *inverse; /* [rows][block][block]: Jacobi's step, -weight D^-1 */
} Smoothing;

/* Drops the smallest weights, but never the first. Returns the sum of those left. */
static double truncate_row(FgRowSum *sum, double total) {
    while (sum->count > SCALAR_WIDTH) {
        int32_t least = 1;
        for (int32_t k = 2; k < sum->count; k++)
            least = sum->value[sum->column[k]] < sum->value[sum->column[least]] ? k : least;
        const int32_t column = sum->column[least];
        total -= sum->value[column];
        sum->value[column] = sum->seen[column] = 0;
        sum->column[least] = sum->column[--sum->count];
    }
    return total;
}

/* A single scalar mode needs no basis of its own: it is 1 on every coarse level. */
static void add_scalar_row(const void *context, int32_t row, FgRowSum *result, FgRowSum *spare) {
    const Smoothing *smoothing = context;
    const FgMatrix *matrix = &smoothing->grid->matrix;
    const int32_t *of_node = smoothing->aggregates->of_node, own = of_node[row];
    const uint8_t *strength = smoothing->aggregates->strength;
    FgRowSum sum = *result;
    (void)spare;
    if (own < 0) return;
    /* Weak connections are moved to the diagonal, which keeps P sparse and constants exact. */
    double strong = 0, total = 0;
    fg_prefetch_rows(1, matrix, matrix->start[row]);
    fg_row_entry(&sum, 1, own);
    for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
        const int32_t other = of_node[matrix->column[k]];
        const int32_t counts = (strength[k] != 0) & (other >= 0);
        const double weight = -matrix->value[k] * counts;
        *fg_row_entry(&sum, 1, own + ((other - own) & -counts)) += weight;
        strong += weight;
        total += matrix->value[k];
    }
    const double diagonal = strong + (total > 0 ? total : 0);
    const double step = diagonal > 0 ? 0.5 * SCALAR_DAMPING / diagonal : 0;
    const double factor = strong > 0 ? step * strong / truncate_row(&sum, strong) : 0;
    for (int32_t k = 0; k < sum.count; k++) sum.value[sum.column[k]] *= factor;
    sum.value[own] += 1 - step * diagonal;
    *result = sum;
}

FG_SPECIALISED void add_piece(int size, const Smoothing *smoothing, const double *factor,
                              int32_t row, FgRowSum *sum) {
    const int32_t aggregate = smoothing->aggregates->of_node[row / smoothing->grid->span];
    for (int s = 0; aggregate >= 0 && s < smoothing->span; s++)
        fg_block_add_product(size, factor,
                             smoothing->pieces + ((int64_t)row * smoothing->span + s) * size * size,
                             fg_row_entry(sum, size * size, aggregate * smoothing->span + s));
}

FG_SPECIALISED void add_smoothed_row(int size, const Smoothing *smoothing, int32_t row,
                                     FgRowSum *sum) {
    const FgMatrix *matrix = &smoothing->grid->matrix;
    if (smoothing->aggregates->of_node[row / smoothing->grid->span] < 0) return;
    for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
        double factor[FG_MAX_AREA] = {0};
        for (int c = 0; c < size; c++) factor[c * size + c] = matrix->column[k] == row;
        fg_block_add_product(size, smoothing->inverse + (int64_t)row * size * size,
                             matrix->value + k * size * size, factor);
        add_piece(size, smoothing, factor, matrix->column[k], sum);
    }
}

static void add_block_row(const void *context, int32_t row, FgRowSum *sum, FgRowSum *spare) {
    const Smoothing *smoothing = context;
    (void)spare;
    if (smoothing->grid->matrix.block == 2)
        add_smoothed_row(2, smoothing, row, sum);
    else
        add_smoothed_row(3, smoothing, row, sum);
}

static double *piece_at(const Smoothing *smoothing, int64_t unknown, int mode) {
    const int64_t size = smoothing->grid->matrix.block;
    const int64_t block = unknown / size * smoothing->span + mode / size;
    return smoothing->pieces + (block * size + unknown % size) * size + mode % size;
}

static int32_t aggregate_of(const Smoothing *smoothing, int64_t unknown) {
    const FgAmgGrid *grid = smoothing->grid;
    return smoothing->aggregates->of_node[unknown / (grid->span * grid->matrix.block)];
}

/* Lists the unknowns of aggregate a as member[start[a]] to member[start[a + 1] - 1]. */
static void list_members(const Smoothing *smoothing, int64_t *start, int64_t *member) {
    const int64_t count = (int64_t)fg_matrix_size(&smoothing->grid->matrix);
    for (int64_t i = 0; i < count; i++)
        if (aggregate_of(smoothing, i) >= 0) start[aggregate_of(smoothing, i) + 2]++;
    for (int32_t a = 0; a < smoothing->aggregates->count; a++) start[a + 2] += start[a + 1];
    for (int64_t i = 0; i < count; i++)
        if (aggregate_of(smoothing, i) >= 0) member[start[aggregate_of(smoothing, i) + 1]++] = i;
}

/* Gram-Schmidt on one aggregate, in `basis` [modes][count]. A mode that depends on those before it
 * is left as zero. The coefficients are the coarse modes, `stride` apart. */
static void orthonormalise(const Smoothing *smoothing, const int64_t *member, size_t count,
                           double *basis, double *coefficients, int64_t stride) {
    const FgAmgGrid *grid = smoothing->grid;
    for (int m = 0; m < grid->mode_count; m++) {
        double *vector = basis + (size_t)m * count;
        for (size_t i = 0; i < count; i++) vector[i] = mode_at(grid, m, member[i]);
        const double before = fg_norm(count, vector);
        for (int pass = 0; pass < 2 * m; pass++) {
            const double *earlier = basis + (size_t)(pass % m) * count;
            const double overlap = fg_dot(count, earlier, vector);
            for (size_t i = 0; i < count; i++) vector[i] -= overlap * earlier[i];
            coefficients[m * stride + pass % m] += overlap;
        }
        const double after = fg_norm(count, vector);
        const double factor = after > 1e-11 * before ? 1 / after : 0;
        coefficients[m * stride + m] = factor > 0 ? after : 0;
        for (size_t i = 0; i < count; i++) *piece_at(smoothing, member[i], m) = vector[i] *= factor;
    }
}

static bool cut_modes(FgPool *scratch, Smoothing *smoothing, double *coarse_modes) {
    const FgAmgGrid *grid = smoothing->grid;
    const int64_t count = (int64_t)fg_matrix_size(&grid->matrix);
    const int64_t width = smoothing->span * grid->matrix.block,
                  total = smoothing->aggregates->count;
    int64_t *start = FG_NEW(scratch, int64_t, total + 2), *member = FG_NEW(scratch, int64_t, count);
    double *basis = FG_NEW(scratch, double, count * grid->mode_count);
    smoothing->pieces = FG_NEW(scratch, double, count *width);
    if (!start || !member || !basis || !smoothing->pieces) return false;
    list_members(smoothing, start, member);
    FG_OMP(parallel for if (fg_matrix_is_large(&grid->matrix)))
    for (int64_t a = 0; a < total; a++)
        orthonormalise(smoothing, member + start[a], (size_t)(start[a + 1] - start[a]),
                       basis + start[a] * grid->mode_count, coarse_modes + a * width,
                       total * width);
    return true;
}

/* The largest eigenvalue of D^-1 A, from below. */
static double spectral_radius(const FgAmgGrid *grid, const FgMatrix *jacobi, double *x, double *y) {
    const size_t count = fg_matrix_size(&grid->matrix);
    double radius = 1;
    fg_fill_random(count, 1, x);
    for (size_t i = 0; i < count; i++) x[i] *= grid->scale[i];
    for (int step = 0; step < POWER_STEPS; step++) {
        fg_matrix_multiply(&grid->matrix, x, y);
        const double energy = fg_dot(count, x, y);
        fg_matrix_multiply(jacobi, y, x);
        radius = fg_dot(count, x, y) / energy;
    }
    return radius > 1 ? radius : 1;
}

static bool prepare_jacobi(FgPool *scratch, Smoothing *smoothing) {
    const FgMatrix *matrix = &smoothing->grid->matrix;
    const int64_t area = matrix->block * matrix->block;
    FgMatrix jacobi = *matrix;
    double *x = FG_NEW(scratch, double, fg_matrix_size(matrix));
    double *y = FG_NEW(scratch, double, fg_matrix_size(matrix));
    if (!x || !y || !fg_matrix_allocate(scratch, matrix->rows, &jacobi)) return false;
    smoothing->inverse = jacobi.value;
    for (int32_t i = 0; i < matrix->rows; i++) {
        jacobi.start[i + 1] = i + 1;
        jacobi.column[i] = i;
        fg_block_invert(matrix->block, matrix->value + fg_matrix_find_diagonal(matrix, i) * area,
                        jacobi.value + i * area);
    }
    const double weight = BLOCK_DAMPING / spectral_radius(smoothing->grid, &jacobi, x, y);
    fg_combine(fg_matrix_value_count(&jacobi), -weight, jacobi.value, 0, jacobi.value);
    return true;
}

bool fg_prolong_aggregates(FgPool *pool, FgPool *coarse_pool, const FgAmgGrid *grid,
                           const FgAggregates *aggregates, FgMatrix *prolongation,
                           FgAmgGrid *coarse) {
    const FgMatrix *matrix = &grid->matrix;
    const int span = (grid->mode_count + matrix->block - 1) / matrix->block;
    Smoothing smoothing = {.grid = grid, .aggregates = aggregates, .span = span};
    const FgRowSource source = {.add_row = matrix->block == 1 ? add_scalar_row : add_block_row,
                                .context = &smoothing,
                                .expected_blocks = 6 * (int64_t)matrix->rows * span,
                                .width = matrix->block == 1 ? SCALAR_WIDTH : 0,
                                .threaded = fg_matrix_is_large(matrix)};
    *prolongation = (FgMatrix){
        .rows = matrix->rows, .columns = aggregates->count * span, .block = matrix->block};
    *coarse = (FgAmgGrid){.span = span, .mode_count = grid->mode_count};
    if (matrix->block == 1) return fg_build_rows(pool, &source, prolongation);
    FG_SCRATCH(scratch, pool->error);
    double *modes = FG_NEW(coarse_pool, double,
                           (int64_t)prolongation->columns * matrix->block * grid->mode_count);
    coarse->modes = modes;
    return modes && cut_modes(&scratch, &smoothing, modes) &&
           prepare_jacobi(&scratch, &smoothing) && fg_build_rows(pool, &source, prolongation);
}
