#include "assembly/assemble.h"

#include "assembly/cache.h"
#include "assembly/pattern.h"
#include "base/parallel.h"

#include <string.h>

typedef struct {
    const FgSpace *space;
    const FgTensors *tensors;
    const FgRows *rows;
    const FgPattern *pattern; /* NULL for a vector */
    bool lumped, sound;
    double *values;
} Assembly;

static bool all_finite(const real *tensor, size_t size) {
    FgMask bits = {0};
    for (size_t k = 0; k < size; k++) bits |= (FgMask)(tensor[k] * 0.0);
    return !fg_any_lane(bits & INT64_MAX);
}

/* The sizes are constants wherever the compiler can be told them. */
__attribute__((always_inline)) static inline void
scatter_blocks(const Assembly *job, const FgBatch *batch, uint64_t mine, const real *tensor,
               size_t n, size_t block, int width) {
    const int32_t *rows = job->rows->of_cells[batch->block];
    const void *positions = job->pattern->positions[batch->block];
    const int64_t *start = job->pattern->matrix.start;
    double *restrict values = job->values;
    for (size_t i = 0; i < n; i++)
        for (int lane = 0; lane < batch->count; lane++) {
            const size_t use = (size_t)batch->cells[lane] * n + i;
            if (!fg_owns(job->rows, mine, rows[use])) continue;
            double *row = values + (size_t)start[rows[use]] * block * block;
            const double *from = (const double *)(tensor + i * block * block * n) + lane;
#pragma GCC unroll 4
            for (size_t j = 0; j < n; j++) {
                double *to = row + fg_position(positions, width, use * n + j) * block * block;
#pragma GCC unroll 9
                for (size_t k = 0; k < block * block; k++)
                    to[k] += from[((k / block * n + j) * block + k % block) * FG_LANES];
            }
        }
}

static void scatter_matrix(const Assembly *job, const FgBatch *batch, uint64_t mine,
                           const real *tensor) {
    const size_t n = (size_t)job->rows->per_cell[batch->block];
    const int block = job->space->block, width = job->pattern->width;
    if (block == 3)
        scatter_blocks(job, batch, mine, tensor, n, 3, width);
    else if (block == 2)
        scatter_blocks(job, batch, mine, tensor, n, 2, width);
    else if (width > 1)
        scatter_blocks(job, batch, mine, tensor, n, 1, width);
    else if (n == 4)
        scatter_blocks(job, batch, mine, tensor, 4, 1, 1);
    else
        scatter_blocks(job, batch, mine, tensor, n, 1, 1);
}

static void scatter_vector(const Assembly *job, const FgBatch *batch, uint64_t mine,
                           const real *tensor) {
    const int n = job->rows->per_cell[batch->block], block = job->space->block;
    for (int lane = 0; lane < batch->count; lane++) {
        const int32_t *rows = job->rows->of_cells[batch->block] + (int64_t)batch->cells[lane] * n;
        if (block == 1 && mine == UINT64_MAX)
            for (int i = 0; i < n; i++) job->values[rows[i]] += tensor[i][lane];
        else
            for (int i = 0; i < n; i++)
                for (int c = 0; c < block && fg_owns(job->rows, mine, rows[i]); c++)
                    job->values[rows[i] * block + c] += tensor[i * block + c][lane];
    }
}

/* For a vector that is not worth a table of rows. */
static void scatter_by_nodes(const Assembly *job, const FgBatch *batch, const real *tensor) {
    for (int f = 0; f < job->space->field_count; f++) {
        const FgFieldSpace *field = &job->space->fields[f];
        for (int dof = 0; dof < field->numbering.elements[batch->block]->dof_count; dof++)
            for (int c = 0; c < field->components; c++, tensor++)
                for (int lane = 0; lane < batch->count; lane++) {
                    const int32_t node =
                        fg_node_of(&field->numbering, batch->block, batch->cells[lane], dof);
                    job->values[fg_unknown_of(field, node, c)] += (*tensor)[lane];
                }
    }
}

static bool scatter(const Assembly *job, const FgBatch *batch, uint64_t mine, real *tensor) {
    const size_t n = (size_t)job->space->local_count[batch->block];
    const bool finite = all_finite(tensor, job->pattern ? n * n : n);
    if (job->lumped) fg_lump(job->space, batch->block, tensor);
    if (job->pattern)
        scatter_matrix(job, batch, mine, tensor);
    else if (job->rows->count > 0)
        scatter_vector(job, batch, mine, tensor);
    else
        scatter_by_nodes(job, batch, tensor);
    return finite;
}

static bool add_cells(void *user, const FgBatch *batch, uint64_t mine) {
    const Assembly *job = user;
    real *tensor = fg_tensor_room(job->tensors);
    fg_cell_tensors(job->tensors, batch, tensor);
    return scatter(job, batch, mine, tensor);
}

static void add_outer(void *user, const FgBatch *batch, real *tensor) {
    Assembly *job = user;
    job->sound &= scatter(job, batch, UINT64_MAX, tensor);
}

static void clear(double *values, size_t count, int threads) {
    const size_t share = count / (size_t)threads;
    FG_OMP(parallel for num_threads(threads))
    for (int thread = 0; thread < threads; thread++) {
        const size_t first = share * (size_t)thread;
        memset(values + first, 0, (thread + 1 < threads ? share : count - first) * sizeof *values);
    }
}

static bool assemble(FgContext *context, FgOperator op, size_t count, Assembly *job) {
    clear(job->values, count, job->rows->threads);
    job->sound = !fg_has_cell_tensors(job->tensors) ||
                 fg_for_owned_batches(context->mesh, job->rows, add_cells, job);
    fg_visit_outer_tensors(job->tensors, add_outer, job);
    return job->sound || fg_blame_operator(context, op);
}

bool fg_matrix_create(FgPool *pool, FgContext *context, FgMatrix *matrix) {
    const FgPattern *pattern = fg_pattern(context);
    if (!pattern) return false;
    *matrix = pattern->matrix;
    matrix->value = FG_NEW(pool, double, fg_matrix_value_count(matrix));
    return matrix->value != NULL;
}

static bool assemble_matrix(FgContext *context, FgOperator op, int integral, bool lumped,
                            FgMatrix *matrix) {
    const FgPattern *pattern = fg_pattern(context);
    const FgTensors *tensors = pattern ? fg_tensors(context, op, integral) : NULL;
    if (!tensors) return false;
    Assembly job = {context->space, tensors, pattern->rows, pattern, lumped, true, matrix->value};
    return assemble(context, op, fg_matrix_value_count(matrix), &job);
}

bool fg_assemble_matrix(FgContext *context, FgOperator op, int integral, FgMatrix *matrix) {
    return assemble_matrix(context, op, integral, false, matrix);
}

bool fg_assemble_lumped(FgContext *context, FgOperator op, FgMatrix *matrix) {
    return assemble_matrix(context, op, FG_ALL_INTEGRALS, true, matrix);
}

bool fg_assemble_vector(FgContext *context, FgOperator op, int integral, double *vector) {
    static const FgRows no_rows = {.threads = 1};
    const FgTensors *tensors = fg_tensors(context, op, integral);
    if (!tensors) return false;
    const bool chain = !context->space->fields[0].numbering.nodes[0];
    const FgRows *rows = context->cache->rows;
    if (!rows) rows = chain || !fg_has_cell_tensors(tensors) ? &no_rows : fg_rows(context);
    Assembly job = {context->space, tensors, rows, .values = vector};
    return rows && assemble(context, op, (size_t)context->space->unknown_count, &job);
}
