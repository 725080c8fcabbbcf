/* Bilinear and trilinear finite elements on a brick, as matrices for the solvers' tests. */
#ifndef TESTS_SYSTEMS_H
#define TESTS_SYSTEMS_H

#include "constraint/constraints.h"
#include "solve/plan.h"
#include "unit.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    int cells[3]; /* cubes of side `width`; 0 for an axis that is absent */
    bool elastic;
    bool free;    /* otherwise the side x = 0 is fixed */
    double width; /* 0 for 1 / cells[0] */
    double stiffness, reaction, velocity, poisson;
    double contrast; /* if not 0, multiplies the stiffness in an island in the middle */
    double hinge;    /* if not 0, cells but those of two opposite quarters are this much softer */

} Brick;

typedef struct {
    FgError error;
    FgPool pool;
    FgMatrix matrix;
    FgConstraints constraints;
    FgSlice field;
    FgLinearOperator op;
    FgSolverOptions options;
    size_t count;
    double *b, *x;

} System;

static inline int brick_dimension(const Brick *brick) {
    return brick->cells[2] ? 3 : brick->cells[1] ? 2 : 1;
}

static inline void brick_position(const Brick *brick, int32_t node, int *at) {
    for (int d = 0; d < 3; node /= brick->cells[d++] + 1) at[d] = node % (brick->cells[d] + 1);
}

/* The node at a step from another, or -1. */
static inline int32_t brick_neighbour(const Brick *brick, int32_t node, const int *step) {
    int at[3];
    int32_t result = 0;
    brick_position(brick, node, at);
    for (int d = 2; d >= 0; d--) {
        if (at[d] + step[d] < 0 || at[d] + step[d] > brick->cells[d]) return -1;
        result = result * (brick->cells[d] + 1) + at[d] + step[d];
    }
    return result;
}

/* The integral over a cell of D_i N_a D_j N_b, where D_-1 is no derivative. */
static inline double brick_integral(const Brick *brick, int a, int i, int b, int j) {
    double product = 1;
    for (int d = 0; d < brick_dimension(brick); d++) {
        const double sign_a = a >> d & 1 ? 1 : -1, sign_b = b >> d & 1 ? 1 : -1;
        product *= i == d && j == d ? sign_a * sign_b / brick->width
                   : i == d         ? sign_a / 2
                   : j == d         ? sign_b / 2
                                    : brick->width * (sign_a == sign_b ? 2 : 1) / 6;
    }
    return product;
}

static inline double brick_stiffness(const Brick *brick, int a, int r, int b, int c) {
    double laplace = 0;
    for (int d = 0; r == c && d < brick_dimension(brick); d++)
        laplace += brick_integral(brick, a, d, b, d);
    if (!brick->elastic) return laplace;
    const double nu = brick->poisson, mu = 0.5 / (1 + nu), lambda = 2 * mu * nu / (1 - 2 * nu);
    return mu * (laplace + brick_integral(brick, a, c, b, r)) +
           lambda * brick_integral(brick, a, r, b, c);
}

static inline double brick_material(const Brick *brick, int32_t corner) {
    int at[3];
    bool island = brick->contrast != 0;
    brick_position(brick, corner, at);
    for (int d = 0; d < brick_dimension(brick); d++)
        island &= 3 * at[d] >= brick->cells[d] && 3 * at[d] < 2 * brick->cells[d];
    if (brick->hinge != 0 && (2 * at[0] < brick->cells[0]) != (2 * at[1] < brick->cells[1]))
        return brick->hinge * brick->stiffness;
    return island ? brick->contrast * brick->stiffness : brick->stiffness;
}

static inline void brick_add_cell(const Brick *brick, int32_t corner, const bool *fixed,
                                  FgMatrix *matrix) {
    const int corners = 1 << brick_dimension(brick), size = matrix->block;
    int32_t node[8];
    for (int a = 0; a < corners; a++)
        if ((node[a] = brick_neighbour(brick, corner, (int[]){a & 1, a >> 1 & 1, a >> 2})) < 0)
            return;
    const double material = brick_material(brick, corner);
    for (int a = 0; a < corners; a++)
        for (int b = 0; b < corners; b++) {
            int64_t k = matrix->start[node[a]];
            while (matrix->column[k] != node[b]) k++;
            for (int e = 0; e < size * size; e++) {
                const int r = e / size, c = e % size;
                double entry = material * brick_stiffness(brick, a, r, b, c);
                if (r == c)
                    entry += brick->reaction * brick_integral(brick, a, -1, b, -1) +
                             brick->velocity * brick_integral(brick, a, -1, b, 0);
                if (fixed[node[a] * size + r] || fixed[node[b] * size + c])
                    matrix->value[k * size * size + e] = a == b && r == c;
                else
                    matrix->value[k * size * size + e] += entry;
            }
        }
}

static inline void brick_add_modes(const Brick *brick, System *system) {
    const size_t size = (size_t)system->matrix.block, count = system->count;
    system->op.mode_count = size == 2 ? 3 : 6;
    double *modes = FG_NEW(&system->pool, double, 6 * count);
    for (size_t i = 0; i < count; i++) {
        int at[3];
        const size_t c = i % size, next = (c + 1) % size, last = (c + size - 1) % size;
        brick_position(brick, (int32_t)(i / size), at);
        modes[c * count + i] = 1;
        modes[(size + c) * count + i] = -at[next] * brick->width;
        modes[(size + last) * count + i] = at[last] * brick->width;
    }
    system->op.modes = modes;
}

/* The load is uniform, along the last axis if the body is elastic. */
static inline System *make_system(Brick brick) {
    System *system = calloc(1, sizeof *system);
    FgPool *pool = &system->pool;
    *pool = fg_pool(&system->error);
    if (brick.width == 0) brick.width = 1.0 / brick.cells[0];
    const int dimension = brick_dimension(&brick), size = brick.elastic ? dimension : 1;
    const int32_t nodes = (brick.cells[0] + 1) * (brick.cells[1] + 1) * (brick.cells[2] + 1);
    FgMatrix *matrix = &system->matrix;
    *matrix = (FgMatrix){nodes,
                         nodes,
                         size,
                         FG_NEW(pool, int64_t, nodes + 1),
                         FG_NEW(pool, int32_t, 27 * nodes),
                         FG_NEW(pool, double, 27 * nodes * size * size)};
    system->count = fg_matrix_size(matrix);
    system->b = FG_NEW(pool, double, system->count);
    system->x = FG_NEW(pool, double, system->count);
    bool *fixed = FG_NEW(pool, bool, system->count);
    for (int32_t i = 0; i < nodes; i++) {
        matrix->start[i + 1] = matrix->start[i];
        for (int s = 0; s < 27; s++) {
            const int32_t j =
                brick_neighbour(&brick, i, (int[]){s % 3 - 1, s / 3 % 3 - 1, s / 9 - 1});
            if (j >= 0) matrix->column[matrix->start[i + 1]++] = j;
        }
        for (int c = 0; c < size; c++)
            fixed[i * size + c] = !brick.free && i % (brick.cells[0] + 1) == 0;
        int at[3];
        double load = !fixed[i * size];
        brick_position(&brick, i, at);
        for (int d = 0; d < dimension; d++) load *= brick.width / (at[d] % brick.cells[d] ? 1 : 2);
        system->b[i * size + size - 1] = load;
    }
    for (int32_t i = 0; i < nodes; i++) brick_add_cell(&brick, i, fixed, matrix);
    system->constraints =
        (FgConstraints){system->count, .unknowns = FG_NEW(pool, int32_t, system->count)};
    for (int32_t i = 0; i < nodes * size; i++)
        if (fixed[i]) system->constraints.unknowns[system->constraints.count++] = i;
    system->field = (FgSlice){0, nodes * size};
    system->op = (FgLinearOperator){.symmetric = brick.velocity == 0,
                                    .dimension = dimension,
                                    .field_count = 1,
                                    .fields = &system->field,
                                    .constrained = fixed};
    fg_operator_use_matrix(&system->op, matrix);
    system->options.tolerance = 1e-8;
    if (brick.elastic) brick_add_modes(&brick, system);
    return system;
}

static inline void free_system(System *system) {
    fg_pool_free(&system->pool);
    free(system);
}

#endif
