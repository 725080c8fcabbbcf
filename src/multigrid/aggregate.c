#include "multigrid/aggregate.h"

#include "base/parallel.h"
#include "linear/block.h"

#include <math.h>

enum { ALONE = -1, WAITING = -2 };

/* Shares of a node's strongest connection from which another counts as strong. */
#define STRONG_SCALAR 0.27
#define STRONG_BLOCK 0.2

/* A node whose connections sum to less than this share of its diagonal needs no coarse level. */
#define DOMINANT 0.1

/* Of scalars only negative entries count: along a positive one the error need not be smooth. */
FG_KERNEL double connection(int size, const FgGrid *grid, int64_t row, int64_t k) {
    const int64_t column = grid->matrix.column[k];
    const double *block = grid->matrix.value + k * size * size;
    if (size == 1) return -block[0] * grid->scale[row] * grid->scale[column];
    if (column % grid->span) return 0;
    double square = 0;
    FG_UNROLL
    for (int e = 0; e < size * size; e++) {
        const double entry =
            block[e] * grid->scale[row * size + e / size] * grid->scale[column * size + e % size];
        square += entry * entry;
    }
    return column == row ? 0 : sqrt(square);
}

FG_KERNEL void weigh_nodes(int size, const FgGrid *grid, FgRange nodes, FgAggregates *aggregates) {
    const FgMatrix *matrix = &grid->matrix;
    const double share = size == 1 ? STRONG_SCALAR : STRONG_BLOCK;
    uint8_t *restrict strength = aggregates->strength;
    for (int32_t node = nodes.first; node < nodes.end; node++) {
        const int64_t row = (int64_t)node * grid->span;
        const int64_t first = matrix->start[row], end = matrix->start[row + 1];
        double peak = 0, total = 0;
        for (int64_t k = first; k < end; k++) {
            const double weight = connection(size, grid, row, k);
            peak = weight > peak ? weight : peak;
            total += size == 1 ? fabs(matrix->value[k]) : weight;
        }
        const bool alone =
            peak < 1e-12 || (size == 1 && total < (1 + DOMINANT) * grid->diagonal[row]);
        aggregates->of_node[node] = alone ? ALONE : WAITING;
        if (alone) continue;
        const double unit = 255 / peak;
        const int least = (int)(255 * share);
        for (int64_t k = first; k < end; k++) {
            const double weight = connection(size, grid, row, k) * unit;
            const int level = (int)(weight > 0 ? weight : 0);
            strength[k] = (uint8_t)(level & -(level > least));
        }
    }
}

/* A node whose strong neighbours are all free founds an aggregate with them. */
static void found_aggregates(const FgGrid *grid, FgAggregates *aggregates) {
    const FgMatrix *matrix = &grid->matrix;
    const int32_t span = grid->span;
    int32_t *of_node = aggregates->of_node;
    for (int32_t node = 0; node < matrix->rows / span; node++) {
        if (of_node[node] != WAITING) continue;
        const int64_t first = matrix->start[node * span], end = matrix->start[node * span + 1];
        bool taken = false;
        for (int64_t k = first; k < end && !taken; k++)
            taken = (aggregates->strength[k] != 0) & (of_node[matrix->column[k] / span] >= 0);
        if (taken) continue;
        for (int64_t k = first; k < end; k++)
            if (aggregates->strength[k] && of_node[matrix->column[k] / span] == WAITING)
                of_node[matrix->column[k] / span] = aggregates->count;
        of_node[node] = aggregates->count++;
    }
}

/* The aggregate of the strongest neighbour that has one. */
static int32_t nearest_aggregate(const FgGrid *grid, const FgAggregates *aggregates, int32_t node) {
    const FgMatrix *matrix = &grid->matrix;
    const int32_t span = grid->span;
    int64_t best = 0;
    for (int64_t k = matrix->start[node * span]; k < matrix->start[node * span + 1]; k++) {
        const int64_t aggregate = aggregates->of_node[matrix->column[k] / span];
        const int64_t bid = aggregate | (int64_t)aggregates->strength[k] << 32;
        best = bid > best ? bid : best;
    }
    return (int32_t)(best & INT32_MAX);
}

bool fg_aggregate(FgPool *pool, const FgGrid *grid, FgAggregates *aggregates) {
    const FgMatrix *matrix = &grid->matrix;
    const int32_t nodes = matrix->rows / grid->span;
    const int parts = fg_matrix_parts(matrix);
    int32_t *joined = FG_NEW(pool, int32_t, nodes);
    *aggregates = (FgAggregates){.of_node = FG_NEW(pool, int32_t, nodes),
                                 .strength = FG_NEW(pool, uint8_t, matrix->start[matrix->rows])};
    if (!joined || !aggregates->of_node || !aggregates->strength) return false;
    FG_OMP(parallel for if (parts > 1))
    for (int part = 0; part < parts; part++)
        FG_BY_BLOCK(matrix->block, weigh_nodes, grid, fg_range(nodes, part, parts), aggregates);
    found_aggregates(grid, aggregates);
    FG_OMP(parallel for if (parts > 1))
    for (int32_t node = 0; node < nodes; node++)
        joined[node] = aggregates->of_node[node] == WAITING
                           ? nearest_aggregate(grid, aggregates, node)
                           : aggregates->of_node[node];
    fg_pool_release(pool, aggregates->of_node);
    aggregates->of_node = joined;
    return true;
}
