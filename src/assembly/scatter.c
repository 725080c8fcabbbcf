#include "assembly/scatter.h"

#include "assembly/cache.h"

/* The sizes are constants wherever the compiler can be told them. */
#define SPECIALISED __attribute__((always_inline)) static inline

bool fg_all_finite(const real *tensor, size_t size) {
    FgMask bits = {0};
#pragma GCC unroll 4
    for (size_t k = 0; k < size; k++) bits |= (FgMask)(tensor[k] * 0.0);
    return !fg_any_lane(bits & INT64_MAX);
}

SPECIALISED void add_row(const void *positions, int width, size_t first, size_t n, size_t block,
                         const double *restrict from, double *restrict row) {
#pragma GCC unroll 4
    for (size_t j = 0; j < n; j++) {
        double *to = row + fg_position(positions, width, first + j) * block * block;
#pragma GCC unroll 9
        for (size_t k = 0; k < block * block; k++)
            to[k] += from[((k / block * n + j) * block + k % block) * FG_LANES];
    }
}

/* A row of the tensor at a time, which fits the cache where the whole may not. */
SPECIALISED void add_blocks(const FgPattern *pattern, const FgBatch *batch, uint64_t mine,
                            const real *tensor, double *values, size_t n, size_t block, int width) {
    const int32_t *rows = pattern->rows->of_cells[batch->block];
    const void *positions = pattern->positions[batch->block];
    const int64_t *start = pattern->matrix.start;
    const int count = batch->count;
    for (size_t i = 0; i < n; i++)
        for (int lane = 0; lane < count; lane++) {
            const size_t use = (size_t)batch->cells[lane] * n + i;
            if (fg_owns(pattern->rows, mine, rows[use]))
                add_row(positions, width, use * n, n, block,
                        (const double *)(tensor + i * block * block * n) + lane,
                        values + (size_t)start[rows[use]] * block * block);
        }
}

void fg_scatter_matrix(const FgPattern *pattern, const FgBatch *batch, uint64_t mine,
                       const real *tensor, double *values) {
    const size_t n = (size_t)pattern->rows->per_cell[batch->block];
    const int block = pattern->matrix.block, width = pattern->width;
    if (block == 3)
        add_blocks(pattern, batch, mine, tensor, values, n, 3, width);
    else if (block == 2)
        add_blocks(pattern, batch, mine, tensor, values, n, 2, width);
    else if (width > 1)
        add_blocks(pattern, batch, mine, tensor, values, n, 1, width);
    else if (n == 4 && mine == UINT64_MAX)
        add_blocks(pattern, batch, UINT64_MAX, tensor, values, 4, 1, 1);
    else
        add_blocks(pattern, batch, mine, tensor, values, n, 1, 1);
}

static void add_by_nodes(const FgSpace *space, const FgBatch *batch, const real *tensor,
                         double *values) {
    for (int f = 0; f < space->field_count; f++) {
        const FgFieldSpace *field = &space->fields[f];
        for (int dof = 0; dof < field->numbering.elements[batch->block]->dof_count; dof++)
            for (int c = 0; c < field->components; c++, tensor++)
                for (int lane = 0; lane < batch->count; lane++) {
                    const int32_t node =
                        fg_node_of(&field->numbering, batch->block, batch->cells[lane], dof);
                    values[fg_unknown_of(field, node, c)] += (*tensor)[lane];
                }
    }
}

SPECIALISED void add_by_rows(const FgRows *rows, const FgBatch *batch, uint64_t mine,
                             const real *tensor, double *restrict values, int n, int block) {
    const int32_t *table = rows->of_cells[batch->block];
    for (int lane = 0; lane < batch->count; lane++) {
        const int32_t *list = table + (int64_t)batch->cells[lane] * n;
#pragma GCC unroll 4
        for (int i = 0; i < n; i++)
            for (int c = 0; c < block && fg_owns(rows, mine, list[i]); c++)
                values[list[i] * block + c] += tensor[i * block + c][lane];
    }
}

void fg_scatter_vector(const FgSpace *space, const FgRows *rows, const FgBatch *batch,
                       uint64_t mine, const real *tensor, double *values) {
    const int n = rows->per_cell[batch->block];
    if (!rows->of_cells[batch->block])
        add_by_nodes(space, batch, tensor, values);
    else if (space->block > 1 || mine != UINT64_MAX)
        add_by_rows(rows, batch, mine, tensor, values, n, space->block);
    else if (n == 4)
        add_by_rows(rows, batch, UINT64_MAX, tensor, values, 4, 1);
    else
        add_by_rows(rows, batch, UINT64_MAX, tensor, values, n, 1);
}
