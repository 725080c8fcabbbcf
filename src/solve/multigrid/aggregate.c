/* Greedy aggregation over the strong connections. */
#include "solve/multigrid/level.h"

#include "base/parallel.h"
#include "linear/block.h"

#include <math.h>

enum { ALONE = -1, WAITING = -2 };

/* Shares of a node's strongest connection from which another counts as strong. On stretched cells
 * a quarter of it leaks into the weak direction, and large positive entries betray them. */
#define STRONG_SCALAR 0.1
#define STRONG_STRETCHED 0.27
#define STRONG_BLOCK 0.2

/* A node whose connections sum to less than this share of its diagonal needs no coarse level. */
#define DOMINANT 0.1

static inline double larger(double a, double b) { return a > b ? a : b; }

/* Only negative entries count: along a positive one the error need not be smooth. */
static bool weigh_scalar_row(const FgAmgGrid *grid, int32_t row, uint8_t *restrict strength) {
    const FgMatrix *matrix = &grid->matrix;
    const int64_t first = matrix->start[row], end = matrix->start[row + 1];
    const double *value = matrix->value, *scale = grid->scale;
    const int32_t *column = matrix->column;
    double peak = 0, positive = 0, total = 0;
    fg_prefetch_rows(1, matrix, first);
    for (int64_t k = first; k < end; k++) {
        const double entry = value[k] * scale[column[k]] * (column[k] != row);
        peak = larger(peak, -entry);
        positive = larger(positive, entry);
        total += fabs(value[k]);
    }
    if (peak * scale[row] < 1e-12 || total < (1 + DOMINANT) * grid->diagonal[row]) return false;
    const double unit = 255 / peak, share = larger(STRONG_SCALAR, 0.55 * positive / peak);
    const int64_t least = (int64_t)(255 * (share < STRONG_STRETCHED ? share : STRONG_STRETCHED));
    for (int64_t k = first; k < end; k++) {
        const int64_t level = (int64_t)(-value[k] * scale[column[k]] * unit);
        strength[k] = (uint8_t)(level & -(int64_t)(level > least));
    }
    return true;
}

FG_SPECIALISED double connection(int size, const FgAmgGrid *grid, int64_t row, int64_t k) {
    const int64_t column = grid->matrix.column[k];
    const double *block = grid->matrix.value + k * size * size;
    if (column == row || column % grid->span) return 0;
    double square = 0;
    FG_UNROLL
    for (int e = 0; e < size * size; e++) {
        const double entry =
            block[e] * grid->scale[row * size + e / size] * grid->scale[column * size + e % size];
        square += entry * entry;
    }
    return sqrt(square);
}

FG_SPECIALISED bool weigh_block_row(int size, const FgAmgGrid *grid, int32_t row,
                                    uint8_t *restrict strength) {
    const int64_t first = grid->matrix.start[row], end = grid->matrix.start[row + 1];
    double peak = 0;
    fg_prefetch_rows(size, &grid->matrix, first);
    for (int64_t k = first; k < end; k++) peak = larger(peak, connection(size, grid, row, k));
    if (peak < 1e-12) return false;
    for (int64_t k = first; k < end; k++) {
        const double share = connection(size, grid, row, k) / peak;
        strength[k] = share > STRONG_BLOCK ? (uint8_t)(255 * share) : 0;
    }
    return true;
}

/* Returns whether the node needs a coarse level. */
static bool weigh_node(const FgAmgGrid *grid, int32_t node, uint8_t *strength) {
    if (grid->matrix.block == 1) return weigh_scalar_row(grid, node, strength);
    if (grid->matrix.block == 2) return weigh_block_row(2, grid, node * grid->span, strength);
    return weigh_block_row(3, grid, node * grid->span, strength);
}

/* The node that block k connects to. Most levels are spared the division. */
static inline int32_t node_of(const FgAmgGrid *grid, int64_t k) {
    return grid->span == 1 ? grid->matrix.column[k] : grid->matrix.column[k] / grid->span;
}

/* A node whose strong neighbours are all free founds an aggregate with them. */
static void found_aggregates(const FgAmgGrid *grid, FgAggregates *aggregates) {
    const FgMatrix *matrix = &grid->matrix;
    const int32_t span = grid->span;
    int32_t *of_node = aggregates->of_node;
    for (int32_t node = 0; node < matrix->rows / span; node++) {
        fg_prefetch(matrix->column + matrix->start[node * span], FG_AHEAD, 1);
        if (of_node[node] != WAITING) continue;
        const int64_t first = matrix->start[node * span], end = matrix->start[node * span + 1];
        bool taken = false;
        for (int64_t k = first; k < end && !taken; k++)
            taken = (aggregates->strength[k] != 0) & (of_node[node_of(grid, k)] >= 0);
        if (taken) continue;
        for (int64_t k = first; k < end; k++)
            if (aggregates->strength[k] && of_node[node_of(grid, k)] == WAITING)
                of_node[node_of(grid, k)] = aggregates->count;
        of_node[node] = aggregates->count++;
    }
}

/* The aggregate of the strongest neighbour that has one. */
static int32_t nearest_aggregate(const FgAmgGrid *grid, const FgAggregates *aggregates,
                                 int32_t node) {
    const FgMatrix *matrix = &grid->matrix;
    const int32_t span = grid->span;
    int64_t best = 0;
    fg_prefetch(matrix->column + matrix->start[node * span], FG_AHEAD, 2);
    for (int64_t k = matrix->start[node * span]; k < matrix->start[node * span + 1]; k++) {
        const int64_t aggregate = aggregates->of_node[node_of(grid, k)];
        const int64_t bid = aggregate | (int64_t)aggregates->strength[k] << 32;
        best = bid > best ? bid : best;
    }
    return (int32_t)(best & INT32_MAX);
}

bool fg_aggregate(FgPool *pool, const FgAmgGrid *grid, FgAggregates *aggregates) {
    const FgMatrix *matrix = &grid->matrix;
    const int32_t nodes = matrix->rows / grid->span;

    int32_t *joined = FG_NEW(pool, int32_t, nodes);
    *aggregates = (FgAggregates){.of_node = FG_NEW(pool, int32_t, nodes),
                                 .strength = FG_NEW(pool, uint8_t, matrix->start[matrix->rows])};
    if (!joined || !aggregates->of_node || !aggregates->strength) return false;
    FG_OMP(parallel for if (fg_matrix_is_large(matrix)))
    for (int32_t node = 0; node < nodes; node++)
        aggregates->of_node[node] = weigh_node(grid, node, aggregates->strength) ? WAITING : ALONE;
    found_aggregates(grid, aggregates);
    FG_OMP(parallel for if (fg_matrix_is_large(matrix)))
    for (int32_t node = 0; node < nodes; node++)
        joined[node] = aggregates->of_node[node] == WAITING
                           ? nearest_aggregate(grid, aggregates, node)
                           : aggregates->of_node[node];
    fg_pool_release(pool, aggregates->of_node);
    aggregates->of_node = joined;
    return true;
}
