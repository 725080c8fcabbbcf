/* Assembly takes the same cell of neighbouring bricks in its lanes, so an entry of the tensor goes
 * to a run of one diagonal. The even layers of bricks come first and then the odd: no two threads
 * meet, and the order of each sum is fixed. */
#include "solve/grid/diagonals.h"

#include "assembly/loops.h"
#include "base/parallel.h"
#include "mesh/grid.h"
#include "solve/grid/sweep.h"

#include <string.h>

/* Nodes whose sums stay in the first cache while the diagonals pass. */
enum { RUN = 512 };

/* An entry this far below both its diagonal entries is what rounding left of a zero. */
static const double NOISE = 4 * DBL_EPSILON;

typedef double Unaligned __attribute__((vector_size(sizeof(real)), aligned(8), may_alias));

bool fg_diagonals_create(FgPool *pool, const int32_t size[3], FgDiagonals *matrix) {
    const FgStencil shape = {.size = {size[0], size[1], size[2]}};
    *matrix = (FgDiagonals){{size[0], size[1], size[2]}, .node_count = size[0] * size[1] * size[2]};
    for (int k = 0; k < FG_NEIGHBOURS; k++) matrix->offsets[k] = fg_neighbour_offset(&shape, k);
    return (matrix->fixed = FG_NEW(pool, bool, matrix->node_count)) != NULL;
}

bool fg_diagonals_add(FgPool *pool, int neighbour, FgDiagonals *matrix) {
    const int32_t offset = matrix->offsets[neighbour];
    if (matrix->entries[neighbour]) return true;
    double *array = FG_NEW(pool, double, (int64_t)offset + matrix->node_count + FG_LANES);
    if (!array) return false;
    matrix->entries[fg_opposite(neighbour)] = array;
    matrix->entries[neighbour] = array + offset;
    return true;
}

/* Assembly */

typedef struct {
    const FgMesh *mesh;
    const FgTensors *tensors;
    FgDiagonals *matrix;
    int n; /* a cell's nodes */
    /* By the cell in its brick: the neighbour that one node is of another, and each node's index
     * past the brick's first. */
    int neighbours[6][FG_MAX_VERTICES][FG_MAX_VERTICES];
    int32_t nodes[6][FG_MAX_VERTICES];
} Assembly;

typedef struct {
    real least, most; /* traces */
    FgMask faults;
    unsigned used; /* a bit for each neighbour */
} Findings;

static int corner_step(int corner) {
    return (corner & 1) + 3 * (corner >> 1 & 1) + 9 * (corner >> 2);
}

static bool lay_out(FgPool *pool, Assembly *assembly) {
    const FgMesh *mesh = assembly->mesh;
    for (int cell = 0; cell < mesh->grid.cells_per_brick; cell++) {
        const uint8_t *corners = fg_brick_corners(mesh->blocks[0].shape, cell);
        for (int a = 0; a < assembly->n; a++) {
            assembly->nodes[cell][a] = assembly->matrix->offsets[FG_SELF + corner_step(corners[a])];
            for (int b = 0; b < assembly->n; b++) {
                const int k = FG_SELF + corner_step(corners[b]) - corner_step(corners[a]);
                assembly->neighbours[cell][a][b] = k;
                if (k >= FG_SELF && !fg_diagonals_add(pool, k, assembly->matrix)) return false;
            }
        }
    }
    return true;
}

/* The lanes are bricks in a row, from that with the given first node. */
FG_SPECIALISED void add_bricks(const Assembly *assembly, int n, int cell, int32_t node, FgMask live,
                               const real *tensor, Findings *found) {
    real trace = fg_all(0);
#pragma GCC unroll 4
    for (int a = 0; a < n; a++) {
        trace += tensor[a * n + a];
#pragma GCC unroll 4
        for (int b = a; b < n; b++) {
            const real entry = (real)((FgMask)tensor[a * n + b] & live), size = fg_abs(entry);
            const FgMask lost = (FgMask)(size < NOISE * tensor[a * n + a]) &
                                (FgMask)(size < NOISE * tensor[b * n + b]);
            if (b > a && !fg_any_lane(~lost)) continue;
            const int k = assembly->neighbours[cell][a][b];
            *(Unaligned *)(assembly->matrix->entries[k] + node + assembly->nodes[cell][a]) += entry;
            found->faults |= (FgMask)(entry * 0.0);
            found->used |= 1U << k;
        }
    }
    found->least = fg_choose((FgMask)(trace < found->least), trace, found->least);
    found->most = fg_choose((FgMask)(trace > found->most), trace, found->most);
}

/* A short last batch steps back, with the lanes that it repeats left out, so that no thread writes
 * past its line. */
static void add_line(const Assembly *assembly, int32_t line, Findings *found) {
    const FgGrid *grid = &assembly->mesh->grid;
    const int32_t length = grid->cells[0], *size = assembly->matrix->size;
    const int32_t node = (line / grid->cells[1] * size[1] + line % grid->cells[1]) * size[0];
    for (int32_t next = 0; next < length; next += FG_LANES) {
        const int32_t first = next + FG_LANES <= length ? next : length - FG_LANES;
        FgMask live = {0};
        for (int lane = 0; lane < FG_LANES; lane++) live[lane] = -(first + lane >= next);
        for (int cell = 0; cell < grid->cells_per_brick; cell++) {
            FgBatch batch = {.count = FG_LANES};
            for (int lane = 0; lane < FG_LANES; lane++)
                batch.cells[lane] = (line * length + first + lane) * grid->cells_per_brick + cell;
            real *tensor = NULL;
            fg_cell_tensors(&assembly->tensors, 1, &batch, &tensor);
            if (assembly->n == 4)
                add_bricks(assembly, 4, cell, node + first, live, tensor, found);
            else
                add_bricks(assembly, assembly->n, cell, node + first, live, tensor, found);
        }
    }
}

typedef struct {
    const Assembly *assembly;
    Findings *found;
} Outer;

static void add_outer(void *user, const FgBatch *batch, real *tensor) {
    const Outer *outer = user;
    const Assembly *assembly = outer->assembly;
    const int n = assembly->n;
    outer->found->faults |= fg_faults_in(tensor, (size_t)n * (size_t)n);
    for (int lane = 0; lane < batch->count; lane++)
        for (int a = 0; a < n; a++)
            for (int b = a; b < n; b++) {
                const int32_t cell = batch->cells[lane];
                const int k =
                    assembly->neighbours[cell % assembly->mesh->grid.cells_per_brick][a][b];
                if (tensor[a * n + b][lane] == 0) continue;
                assembly->matrix->entries[k][fg_cell_node(assembly->mesh->blocks, cell, a)] +=
                    tensor[a * n + b][lane];
                outer->found->used |= 1U << k;
            }
}

bool fg_diagonals_assemble(FgPool *pool, FgContext *context, const FgForm *form,
                           FgDiagonals *matrix, double *contrast) {
    const FgMesh *mesh = context->mesh;
    const int32_t *cells = mesh->grid.cells, layers = cells[mesh->dimension - 1];
    const int32_t size[3] = {cells[0] + 1, cells[1] + 1, mesh->dimension == 3 ? cells[2] + 1 : 1};
    const int32_t lines = cells[1] * cells[2] / layers;
    Assembly assembly = {mesh, fg_tensors(context, form), matrix,
                         .n = context->space->local_count[0]};
    FG_SCRATCH(scratch, pool->error);
    Findings *all = FG_NEW(&scratch, Findings, layers);
    if (!all || !assembly.tensors || !fg_diagonals_create(pool, size, matrix) ||
        !lay_out(pool, &assembly))
        return false;
    for (int32_t parity = 0; parity < 2; parity++) {
        FG_OMP(parallel for num_threads(context->cache->threads))
        for (int32_t layer = parity; layer < layers; layer += 2) {
            Findings found = {.least = fg_all(INFINITY)};
            for (int32_t line = 0; line < lines; line++)
                add_line(&assembly, layer * lines + line, &found);
            all[layer] = found;
        }
    }
    fg_visit_outer_tensors(assembly.tensors, add_outer, &(Outer){&assembly, all});
    double least = INFINITY, most = 0;
    unsigned used = 0;
    for (const Findings *found = all; found < all + layers; found++) {
        if (fg_any_lane(found->faults & INT64_MAX)) return fg_blame_form(context, form);
        used |= found->used;
        for (int lane = 0; lane < FG_LANES; lane++) {
            least = fmin(least, found->least[lane]);
            most = fmax(most, found->most[lane]);
        }
    }
    *contrast = least > 0 ? most / least : INFINITY;
    for (int k = 0; k < FG_SELF; k++) {
        if (used & (1U << k | 1U << fg_opposite(k))) continue;
        fg_pool_release(pool, matrix->entries[k]);
        matrix->entries[k] = matrix->entries[fg_opposite(k)] = NULL;
    }
    return true;
}

/* Passes */

static void multiply_run(const FgDiagonals *matrix, int32_t first, int32_t length,
                         const double *restrict x, double *restrict sums) {
    const double *own = matrix->entries[FG_SELF] + first;
    FG_OMP(simd)
    for (int32_t i = 0; i < length; i++) sums[i] = own[i] * x[first + i];
    for (int k = FG_SELF + 1; k < FG_NEIGHBOURS; k++) {
        if (!matrix->entries[k]) continue;
        const int64_t offset = matrix->offsets[k];
        const double *up = matrix->entries[k] + first, *down = up - offset;
        if (first >= offset && first + length + offset <= matrix->node_count) {
            const double *later = x + first + offset, *earlier = x + first - offset;
            FG_OMP(simd)
            for (int32_t i = 0; i < length; i++) sums[i] += up[i] * later[i] + down[i] * earlier[i];
            continue;
        }
        for (int64_t i = 0, node = first; i < length; i++, node++) {
            if (node + offset < matrix->node_count) sums[i] += up[i] * x[node + offset];
            if (node >= offset) sums[i] += down[i] * x[node - offset];
        }
    }
}

void fg_diagonals_sweep(const FgDiagonals *matrix, const double *inverse, double damping,
                        const double *b, const double *x, double *out) {
    const int32_t count = matrix->node_count;
    FG_OMP(parallel for if (count >= FG_LARGE_GRID))
    for (int32_t first = 0; first < count; first += RUN) {
        const int32_t end = count - first < RUN ? count : first + RUN;
        if (x) multiply_run(matrix, first, end - first, x, out + first);
        if (!x) {
            FG_OMP(simd)
            for (int32_t i = first; i < end; i++) out[i] = damping * inverse[i] * b[i];
        } else if (inverse) {
            FG_OMP(simd)
            for (int32_t i = first; i < end; i++)
                out[i] = x[i] + damping * inverse[i] * (b[i] - out[i]);
        } else if (b) {
            FG_OMP(simd)
            for (int32_t i = first; i < end; i++) out[i] = b[i] - out[i];
        }
    }
}

bool fg_diagonals_to_matrix(FgPool *pool, const FgDiagonals *diagonals, FgMatrix *matrix) {
    const int32_t count = diagonals->node_count;
    int64_t end = 0, width = 0;
    for (int k = 0; k < FG_NEIGHBOURS; k++) width += diagonals->entries[k] != NULL;
    *matrix = (FgMatrix){count, count, .block = 1};
    if (!fg_matrix_allocate(pool, count * width, matrix)) return false;
    for (int32_t node = 0; node < count; node++) {
        for (int k = 0; k < FG_NEIGHBOURS; k++) {
            if (!diagonals->entries[k] || (k != FG_SELF && diagonals->entries[k][node] == 0))
                continue;
            matrix->column[end] = node + diagonals->offsets[k];
            matrix->value[end++] = diagonals->entries[k][node];
        }
        matrix->start[node + 1] = end;
    }
    return true;
}
