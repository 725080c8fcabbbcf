/* Each thread takes a run of chunks of rows, and the threads' sums are added in order. */
#include "solve/eigen/panel.h"

#include "base/parallel.h"
#include "linear/block.h"

#include <string.h>

/* A chunk has whole nodes of any block size, and a few panels' chunks fit the first cache. The
 * sums of a tile fill half of the vector registers. */
enum { CHUNK = 96, TILE = 4 };

/* The head of a loop over the parts p of a row. */
#define EACH_PART FG_UNROLL for (int p = 0; p < FG_PANEL_PARTS; p++)

static int32_t chunk_count(size_t unknowns) { return (int32_t)((unknowns + CHUNK - 1) / CHUNK); }

FgPanelRow *fg_panel_create(FgPool *pool, size_t unknowns) {
    return FG_NEW(pool, FgPanelRow, (size_t)chunk_count(unknowns) * CHUNK);
}

/* Whether the free entries of a block are those of a multiple of the identity, and which. */
static bool is_multiple(const FgLinearOperator *op, int64_t row, int64_t k, double *multiple) {
    const int size = op->matrix->block;
    const double *block = op->matrix->value + k * size * size;
    const int64_t column = op->matrix->column[k];
    bool found = false;
    for (int r = 0; r < size; r++)
        for (int c = 0; c < size; c++) {
            if (fg_is_constrained(op, (size_t)(row * size + r)) ||
                fg_is_constrained(op, (size_t)(column * size + c)))
                continue;
            if (r == c && !found) *multiple = block[r * size + c];
            found |= r == c;
            if (block[r * size + c] != (r == c ? *multiple : 0)) return false;
        }
    return true;
}

bool fg_panel_take_mass(FgPool *pool, const FgLinearOperator *mass, FgPanelPencil *pencil) {
    const FgMatrix *matrix = mass->matrix;
    pencil->mass = *matrix;
    if (matrix->block == 1) return true;
    double *multiples = FG_NEW(pool, double, matrix->start[matrix->rows]);
    if (!multiples) return false;
    bool alike = true;
    FG_OMP(parallel for reduction(&& : alike) if (fg_matrix_is_large(matrix)))
    for (int32_t i = 0; i < matrix->rows; i++)
        for (int64_t k = matrix->start[i]; k < matrix->start[i + 1]; k++)
            alike = alike && is_multiple(mass, i, k, multiples + k);
    if (alike) pencil->mass.block = 1, pencil->mass.value = multiples;
    return true;
}

/* Some rows of A x, for nodes of `size` unknowns. A has blocks of that size, or scalars. */
FG_SPECIALISED void multiply_nodes(int size, bool scalars, const FgMatrix *matrix, FgSlice nodes,
                                   const FgPanelRow *x, FgPanelRow *y) {
    const int area = scalars ? 1 : size * size;
    for (int64_t i = nodes.first; i < nodes.end; i++, y += size) {
        real sum[FG_MAX_BLOCK][FG_PANEL_PARTS] = {0};
        for (int64_t k = matrix->start[i]; k < matrix->start[i + 1]; k++) {
            const double *block = matrix->value + k * area;
            const FgPanelRow *source = x + (int64_t)matrix->column[k] * size;
            if (!scalars) fg_prefetch(block, FG_AHEAD, 1);
            FG_UNROLL
            for (int e = 0; e < size * size; e++) {
                const int c = e / size, r = e % size;
                if (scalars && r != c) continue;
                EACH_PART sum[r][p] += block[scalars ? 0 : r * size + c] * source[c].part[p];
            }
        }
        FG_UNROLL
        for (int r = 0; r < size; r++) EACH_PART y[r].part[p] = sum[r][p];
    }
}

static void multiply_chunk(int size, const FgMatrix *matrix, int32_t chunk, const FgPanelRow *x,
                           FgPanelRow *y) {
    FgSlice nodes = {chunk * (CHUNK / size), (chunk + 1) * (CHUNK / size)};
    if (nodes.end > matrix->rows) {
        nodes.end = matrix->rows;
        memset(y, 0, CHUNK * sizeof *y);
    }
    if (matrix->block == 1)
        FG_BY_BLOCK(size, multiply_nodes, true, matrix, nodes, x, y);
    else
        FG_BY_BLOCK(size, multiply_nodes, false, matrix, nodes, x, y);
}

/* sums[i] += the sum over t of factors[t * along + i * across] rows[t], for i in a tile. */
FG_SPECIALISED void add_tile(int count, const double *factors, int along, int across,
                             const FgPanelRow *rows, real sums[TILE][FG_PANEL_PARTS]) {
    for (int t = 0; t < count; t++) {
        FG_UNROLL
        for (int i = 0; i < TILE; i++)
            EACH_PART sums[i][p] += factors[t * along + i * across] * rows[t].part[p];
    }
}

/* products[i].at[j] += the product over a chunk of vector i of x and vector j of y. */
static void add_products(const FgPanelRow *x, const FgPanelRow *y, FgPanelRow *products) {
    for (int first = 0; first < FG_PANEL; first += TILE) {
        real sums[TILE][FG_PANEL_PARTS] = {0};
        add_tile(CHUNK, (const double *)x + first, FG_PANEL, 1, y, sums);
        FG_UNROLL
        for (int i = 0; i < TILE; i++) EACH_PART products[first + i].part[p] += sums[i][p];
    }
}

/* What one thread has summed for one panel. */
typedef struct {
    FgPanelRow residual, inertia, size;
} Norms;
typedef struct {
    FgPanelRow stiffness[FG_PANEL], mass[FG_PANEL];
} Products;

static void take_residual(size_t count, const double *weight, const double *values,
                          const FgPanelRow *x, const FgPanelRow *by_stiffness,
                          const FgPanelRow *by_mass, FgPanelRow *residual, Norms *norms) {
    FgPanelRow value;
    Norms sum = *norms;
    memcpy(value.at, values, sizeof value);
    for (size_t i = 0; i < count; i++) {
        const double unfixed = weight[i] > 0, diagonal = weight[i] > 0 ? 1 / weight[i] : 0;
        EACH_PART {
            const real inertia = by_mass[i].part[p];
            const real rest = unfixed * (by_stiffness[i].part[p] - value.part[p] * inertia);
            residual[i].part[p] = rest;
            sum.residual.part[p] += weight[i] * rest * rest;
            sum.inertia.part[p] += weight[i] * inertia * inertia;
            sum.size.part[p] += diagonal * x[i].part[p] * x[i].part[p];
        }
    }
    *norms = sum;
}

/* products[end - first][end], norms[end - first] */
static void project_chunk(const FgPanelPencil *pencil, const FgProjection *job, int32_t chunk,
                          Products *products, Norms *norms) {
    const size_t at = (size_t)chunk * CHUNK, left = fg_matrix_size(pencil->stiffness) - at;
    const int size = pencil->stiffness->block;
    FgPanelRow by_stiffness[CHUNK], by_mass[CHUNK];
    for (int j = job->first, own = 0; j < job->end; j++, own++, products += job->end) {
        multiply_chunk(size, pencil->stiffness, chunk, job->basis[j], by_stiffness);
        multiply_chunk(size, &pencil->mass, chunk, job->basis[j], by_mass);
        for (int i = 0; i <= j; i++) {
            add_products(job->basis[i] + at, by_stiffness, products[i].stiffness);
            add_products(job->basis[i] + at, by_mass, products[i].mass);
        }
        if (job->values)
            take_residual(left < CHUNK ? left : CHUNK, pencil->weight + at,
                          job->values + own * FG_PANEL, job->basis[j] + at, by_stiffness, by_mass,
                          job->residuals[own] + at, norms + own);
    }
}

/* Adds up the threads' sums for one vector, counted from the first that was multiplied. */
static void collect(const FgProjection *job, int parts, const Products *products,
                    const Norms *norms, int vector) {
    const int count = job->end - job->first, lane = vector % FG_PANEL;
    const size_t j = (size_t)job->first * FG_PANEL + (size_t)vector;
    double *stiffness = job->stiffness + j * job->stride, *mass = job->mass + j * job->stride;
    FgPanelNorms sum = {0};
    for (size_t i = 0; i <= j; i++) stiffness[i] = mass[i] = 0;
    for (int own = vector / FG_PANEL; own < parts * count; own += count) {
        const Products *row = products + (size_t)own * (size_t)job->end;
        for (size_t i = 0; i <= j; i++) {
            stiffness[i] += row[i / FG_PANEL].stiffness[i % FG_PANEL].at[lane];
            mass[i] += row[i / FG_PANEL].mass[i % FG_PANEL].at[lane];
        }
        sum.residual += norms[own].residual.at[lane];
        sum.inertia += norms[own].inertia.at[lane];
        sum.size += norms[own].size.at[lane];
    }
    if (job->values) job->norms[vector] = sum;
}

bool fg_panel_project(const FgPanelPencil *pencil, const FgProjection *projection) {
    const int parts = fg_matrix_parts(pencil->stiffness);
    const int count = projection->end - projection->first;
    const size_t share = (size_t)count * (size_t)projection->end;
    FG_SCRATCH(scratch, pencil->error);
    Products *products = FG_NEW(&scratch, Products, (size_t)parts * share);
    Norms *norms = FG_NEW(&scratch, Norms, parts * count);
    if (!products || !norms) return false;
    FG_OMP(parallel for if (parts > 1))
    for (int part = 0; part < parts; part++) {
        const FgSlice run = fg_slice(chunk_count(fg_matrix_size(pencil->stiffness)), part, parts);
        for (int32_t chunk = run.first; chunk < run.end; chunk++)
            project_chunk(pencil, projection, chunk, products + (size_t)part * share,
                          norms + part * count);
    }
    for (int vector = 0; vector < count * FG_PANEL; vector++)
        collect(projection, parts, products, norms, vector);
    return true;
}

/* One chunk of one target. weights[count * FG_PANEL] */
static void mix_chunk(int count, FgPanelRow *const *sources, size_t at, const FgPanelRow *weights,
                      FgPanelRow *target) {
    for (size_t first = 0; first < CHUNK; first += TILE) {
        real sums[TILE][FG_PANEL_PARTS] = {0};
        for (int s = 0; s < count; s++)
            add_tile(FG_PANEL, (const double *)(sources[s] + at + first), 1, FG_PANEL,
                     weights + s * FG_PANEL, sums);
        FG_UNROLL
        for (size_t i = 0; i < TILE; i++) EACH_PART target[first + i].part[p] = sums[i][p];
    }
}

bool fg_panel_mix(const FgPanelPencil *pencil, int source_count, FgPanelRow *const *sources,
                  const double *weights, int target_count, FgPanelRow *const *targets) {
    const int parts = fg_matrix_parts(pencil->stiffness), length = source_count * FG_PANEL;
    FG_SCRATCH(scratch, pencil->error);
    FgPanelRow *packed = FG_NEW(&scratch, FgPanelRow, target_count * length);
    FgPanelRow *results = FG_NEW(&scratch, FgPanelRow, parts * target_count * CHUNK);
    if (!packed || !results) return false;
    for (int j = 0; j < target_count * FG_PANEL; j++)
        for (int i = 0; i < length; i++)
            packed[j / FG_PANEL * length + i].at[j % FG_PANEL] = weights[j * length + i];
    FG_OMP(parallel for if (parts > 1))
    for (int part = 0; part < parts; part++) {
        const FgSlice run = fg_slice(chunk_count(fg_matrix_size(pencil->stiffness)), part, parts);
        FgPanelRow *result = results + part * target_count * CHUNK;
        for (size_t at = (size_t)run.first * CHUNK; at < (size_t)run.end * CHUNK; at += CHUNK) {
            for (int t = 0; t < target_count; t++)
                mix_chunk(source_count, sources, at, packed + t * length, result + t * CHUNK);
            for (int t = 0; t < target_count; t++)
                memcpy(targets[t] + at, result + t * CHUNK, CHUNK * sizeof *result);
        }
    }
    return true;
}
