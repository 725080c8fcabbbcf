/* The loops about a kernel: gathering a batch's nodes and dofs into lanes, and adding its tensors
 * to the rows that a thread owns. Each is written once here, and compiled in a solver's loops.c
 * with that problem's sizes as constants. */
#ifndef FG_ASSEMBLY_LOOPS_H
#define FG_ASSEMBLY_LOOPS_H

#include "assembly/cache.h"
#include "assembly/pattern.h"

/* The positions of the cells' first `count` nodes, on a mesh that stores them. */
FG_SPECIALISED void fg_gather_positions(const FgContext *context, const FgBatch *batch, int count,
                                        size_t axes, real (*nodes)[3]) {
    const int32_t *table = context->cache->blocks[batch->block].nodes;
    const double *positions = context->cache->positions;
    const size_t stride = (size_t)context->mesh->blocks[batch->block].nodes_per_cell;
    for (int node = 0; node < count; node++) {
        size_t at[FG_LANES];
#pragma GCC unroll 8
        for (int lane = 0; lane < FG_LANES; lane++)
            at[lane] = (size_t)table[(size_t)batch->cells[lane] * stride + (size_t)node] * axes;
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3; axis++)
            nodes[node][axis] = axis < axes ? fg_gather(positions + axis, at) : fg_all(0);
    }
}

/* dofs[count][components] of one field, from a whole vector. */
FG_SPECIALISED void fg_gather_field(const FgFieldSpace *field, const FgBatch *batch, int count,
                                    int components, const double *vector, real *dofs) {
    vector += field->first_unknown;
    for (int dof = 0; dof < count; dof++) {
        size_t at[FG_LANES];
#pragma GCC unroll 8
        for (int lane = 0; lane < FG_LANES; lane++)
            at[lane] = (size_t)components *
                       (size_t)fg_node_of(&field->numbering, batch->block, batch->cells[lane], dof);
        for (int c = 0; c < components; c++) *dofs++ = fg_gather(vector + c, at);
    }
}

/* Where tensors go. Both loops below return whether all that they were given is finite. */
typedef struct FgScatter {
    const FgRows *rows;
    const FgPattern *pattern; /* for a matrix */
    uint64_t mine;            /* as in FgRowWork */
    double *values;
} FgScatter;

/* Nonzero bits, but for the sign, in the lanes where some entry is not finite. */
FG_SPECIALISED FgMask fg_faults_in(const real *entries, size_t count) {
    FgMask bits = {0};
#pragma GCC unroll 4
    for (size_t k = 0; k < count; k++) bits |= (FgMask)(entries[k] * 0.0);
    return bits;
}

static inline bool fg_all_finite(const real *entries, size_t count) {
    return !fg_any_lane(fg_faults_in(entries, count) & INT64_MAX);
}

/* A cell has n rows, of `block` unknowns each. */
FG_SPECIALISED bool fg_scatter_vector(const FgScatter *to, const FgBatch *batch, size_t n,
                                      size_t block, const real *tensor) {
    const FgScatter own = *to;
    for (int lane = 0; lane < batch->count; lane++) {
        const int32_t *rows = own.rows->of_cells[batch->block] + (size_t)batch->cells[lane] * n;
#pragma GCC unroll 4
        for (size_t i = 0; i < n; i++)
            for (size_t c = 0; c < block && fg_owns(own.rows, own.mine, rows[i]); c++)
                own.values[(size_t)rows[i] * block + c] += tensor[i * block + c][lane];
    }
    return fg_all_finite(tensor, n * block);
}

FG_SPECIALISED void fg_scatter_row(const void *positions, int width, size_t first, size_t n,
                                   size_t block, const double *restrict from,
                                   double *restrict row) {
#pragma GCC unroll 4
    for (size_t j = 0; j < n; j++) {
        double *to = row + fg_position(positions, width, first + j) * block * block;
#pragma GCC unroll 9
        for (size_t k = 0; k < block * block; k++)
            to[k] += from[((k / block * n + j) * block + k % block) * FG_LANES];
    }
}

/* The same for the positions' other widths. */
void fg_scatter_any_row(const FgPattern *pattern, int block, size_t use, const double *from,
                        double *row);

/* Rows of a cell's matrix: from here on it no longer fits the first cache with all its lanes. */
enum { FG_LARGE_TENSOR = 20 };

/* Row i of one cell. Some eight cells meet at a node, so up to n = 32 a position usually fits one
 * byte, and two beyond. */
FG_SPECIALISED void fg_scatter_cell_row(const FgScatter *to, const FgBatch *batch, size_t n,
                                        size_t block, const real *tensor, int lane, size_t i) {
    const FgPattern *pattern = to->pattern;
    const size_t use = (size_t)batch->cells[lane] * n + i;
    const int32_t *row = to->rows->of_cells[batch->block] + use;
    const int usual = n <= 32 ? 1 : 2;
    if (!fg_owns(to->rows, to->mine, *row)) return;
    const double *from = (const double *)(tensor + i * block * block * n) + lane;
    double *values = to->values + (size_t)pattern->matrix.start[*row] * block * block;
    if (__builtin_expect(pattern->width == usual, 1))
        fg_scatter_row(pattern->positions[batch->block], usual, use * n, n, block, from, values);
    else
        fg_scatter_any_row(pattern, batch->block, use, from, values);
}

/* A large tensor goes a row at a time, which fits the cache where the whole may not. A small one
 * goes a cell at a time, which keeps apart the additions of neighbours to one entry. */
FG_SPECIALISED bool fg_scatter_matrix(const FgScatter *to, const FgBatch *batch, size_t n,
                                      size_t block, const real *tensor) {
    const size_t row_size = block * block * n;
    FgMask faults = {0};
    for (int lane = 0; n * block < FG_LARGE_TENSOR && lane < batch->count; lane++)
#pragma GCC unroll 4
        for (size_t i = 0; i < n; i++) fg_scatter_cell_row(to, batch, n, block, tensor, lane, i);
    for (size_t i = 0; i < n; i++) {
        faults |= fg_faults_in(tensor + i * row_size, row_size);
        for (int lane = 0; n * block >= FG_LARGE_TENSOR && lane < batch->count; lane++)
            fg_scatter_cell_row(to, batch, n, block, tensor, lane, i);
    }
    return !fg_any_lane(faults & INT64_MAX);
}

#endif
