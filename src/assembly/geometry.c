#include "assembly/geometry.h"

#include "assembly/cache.h"
#include "base/parallel.h"

#include <string.h>

static void gather_node(const FgContext *context, const FgBatch *batch, int local, real x[3]) {
    const FgMesh *mesh = context->mesh;
    const FgBlock *cells = &mesh->blocks[batch->block];
    const int32_t *nodes = context->cache->blocks[batch->block].nodes;
    const double *positions = context->cache->positions;
    const size_t count = (size_t)cells->nodes_per_cell, axes = (size_t)mesh->space_dimension;
    if (nodes && !mesh->network) {
        size_t at[FG_LANES];
#pragma GCC unroll 8
        for (int lane = 0; lane < FG_LANES; lane++)
            at[lane] = (size_t)nodes[(size_t)batch->cells[lane] * count + (size_t)local] * axes;
        x[0] = fg_gather(positions, at);
        x[1] = axes > 1 ? fg_gather(positions + 1, at) : fg_all(0);
        x[2] = axes > 2 ? fg_gather(positions + 2, at) : fg_all(0);
        return;
    }
    x[0] = fg_all(local);
    x[1] = x[2] = fg_all(0);
    for (int axis = 0; !mesh->network && axis < mesh->space_dimension; axis++)
        for (int lane = 0; lane < FG_LANES; lane++)
            x[axis][lane] = fg_node_coordinate(mesh, batch->cells[lane] + local, axis);
}

void fg_gather_nodes(const FgContext *context, const FgBatch *batch, int count, real (*nodes)[3]) {
    for (int local = 0; local < count; local++) gather_node(context, batch, local, nodes[local]);
}

real fg_diameter(int count, real (*vertices)[3]) {
    real most = fg_all(0);
    for (int a = 1; a < count; a++)
        for (int b = 0; b < a; b++) {
            real square = fg_all(0);
            for (int i = 0; i < 3; i++)
                square += (vertices[a][i] - vertices[b][i]) * (vertices[a][i] - vertices[b][i]);
            most = fg_choose((FgMask)(square > most), square, most);
        }
    return fg_sqrt(most);
}

static void span_edges(const FgShapeInfo *info, real (*nodes)[3], real J[3][3]) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) J[i][j] = nodes[info->axis_vertex[j]][i] - nodes[0][i];
}

static void repeating_cells(const FgCache *cache, const FgBatch *batch, FgCell *cell) {
    int32_t out_of_turn = 0;
    for (int lane = 0; cache->period > 1 && lane < FG_LANES; lane++)
        out_of_turn |= batch->cells[lane] - batch->cells[0] - lane;
    const FgCell *phase = &cache->phases[cache->period > 1 ? batch->cells[0] % cache->period : 0];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) cell->J[i][j] = phase->J[i][j];
    cell->cell_size = phase->cell_size;
    for (int lane = 1; out_of_turn && lane < FG_LANES; lane++) {
        phase = &cache->phases[batch->cells[lane] % cache->period];
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++) cell->J[i][j][lane] = phase->J[i][j][0];
        cell->cell_size[lane] = phase->cell_size[0];
    }
}

void fg_affine_cells(const FgContext *context, const FgBatch *batch, unsigned uses, FgCell *cell) {
    if (context->cache->period) {
        repeating_cells(context->cache, batch, cell);
        if (uses & FG_USES_X) gather_node(context, batch, 0, cell->origin);
        return;
    }
    const FgShapeInfo *info = fg_shape(context->mesh->blocks[batch->block].shape);
    gather_node(context, batch, 0, cell->origin);
    for (int j = 0; j < 3; j++) {
        real end[3] = {cell->origin[0], cell->origin[1], cell->origin[2]};
        if (j < info->dimension) gather_node(context, batch, info->axis_vertex[j], end);
        for (int i = 0; i < 3; i++) cell->J[i][j] = end[i] - cell->origin[i];
    }
    if (uses & FG_USES_CELL_SIZE) {
        real vertices[FG_MAX_VERTICES][3];
        fg_gather_nodes(context, batch, info->part_count[0], vertices);
        cell->cell_size = fg_diameter(info->part_count[0], vertices);
    }
}

/* The survey */

/* Every cell gets the same edges, which its rounded coordinates would not give it. */
static bool find_phases(FgContext *context) {
    const FgMesh *mesh = context->mesh;
    FgCache *cache = context->cache;
    const FgShapeInfo *info = fg_shape(mesh->blocks[0].shape);
    double step[3] = {mesh->network ? 1 : (mesh->span[1] - mesh->span[0]) / mesh->blocks[0].count};
    const bool bricks = mesh->grid.present && mesh->coordinates;
    for (int i = 0; bricks && i < mesh->dimension; i++)
        step[i] = (mesh->grid.to[i] - mesh->grid.from[i]) / mesh->grid.cells[i];
    cache->period = bricks ? mesh->grid.cells_per_brick : 1;
    cache->phases = FG_NEW(&context->pool, FgCell, cache->period);
    for (int phase = 0; cache->phases && phase < cache->period; phase++) {
        FgBatch batch = {.count = FG_LANES};
        for (int lane = 0; lane < FG_LANES; lane++)
            batch.cells[lane] = (phase + lane) % cache->period;
        real vertices[FG_MAX_VERTICES][3];
        fg_gather_nodes(context, &batch, info->part_count[0], vertices);
        for (int v = info->part_count[0] - 1; v >= 0; v--)
            for (int i = 0; i < 3; i++)
                vertices[v][i] = step[i] * fg_sign(vertices[v][i] - vertices[0][i]);
        span_edges(info, vertices, cache->phases[phase].J);
        cache->phases[phase].cell_size = fg_diameter(info->part_count[0], vertices);
    }
    return cache->phases != NULL;
}

/* Affine: no node lies farther from its affine image than a file's rounding would put it. */
static FgMask affine_lanes(const FgContext *context, const FgBatch *batch, double (*points)[3]) {
    const FgBlock *cells = &context->mesh->blocks[batch->block];
    real nodes[FG_MAX_CELL_NODES][3], J[3][3];
    fg_gather_nodes(context, batch, cells->nodes_per_cell, nodes);
    span_edges(fg_shape(cells->shape), nodes, J);
    FgMask affine = ~(FgMask){0};
    for (int i = 0; i < context->mesh->space_dimension; i++) {
        const real extent = fg_abs(J[i][0]) + fg_abs(J[i][1]) + fg_abs(J[i][2]);
        const real slack = 1e-13 * extent + 8 * DBL_EPSILON * fg_abs(nodes[0][i]);
        for (int node = 1; node < cells->nodes_per_cell; node++) {
            real offset = nodes[node][i] - nodes[0][i];
            for (int j = 0; j < 3; j++) offset -= J[i][j] * points[node][j];
            affine &= (FgMask)(fg_abs(offset) <= slack);
        }
    }
    return affine;
}

static bool find_affine(FgContext *context, int block, FgBlockFacts *facts) {
    const FgBlock *cells = &context->mesh->blocks[block];
    bool *affine = FG_NEW(&context->pool, bool, cells->count);
    if (!affine) return false;
    double points[FG_MAX_CELL_NODES][3];
    for (int node = 0; node < cells->nodes_per_cell; node++)
        fg_part_centre(cells->shape, fg_shape_node_part(cells->shape, node), points[node]);
    int32_t count = 0;
    FG_OMP(parallel for reduction(+ : count) if (cells->count > 20000))
    for (int32_t first = 0; first < cells->count; first += FG_LANES) {
        const FgBatch batch = fg_batch(block, first, cells->count);
        const FgMask lanes = affine_lanes(context, &batch, points);
        for (int lane = 0; lane < batch.count; lane++)
            count += affine[first + lane] = lanes[lane] != 0;
    }
    facts->affine_count = count;
    if (count > 0 && count < cells->count)
        facts->affine = affine;
    else
        fg_pool_release(&context->pool, affine);
    return true;
}

/* A file's nodes come in no useful order. Where the unknowns stand at just those nodes, their
 * numbering serves the geometry too, and a pass over the cells reads memory almost in sequence. */
static bool follow_unknowns(FgContext *context) {
    const FgMesh *mesh = context->mesh;
    const FgNumbering *numbering = &context->space->fields[0].numbering;
    if (context->space->order != FG_FIRST_TOUCH || context->space->periodic_count ||
        !fg_dofs_are_mesh_nodes(mesh, numbering->elements))
        return true;
    const int64_t axes = mesh->space_dimension;
    double *positions = FG_NEW(&context->pool, double, mesh->node_count *axes);
    if (!positions) return false;
    context->cache->positions = positions;
    int32_t met = 0;
    for (int block = 0; block < mesh->block_count; block++) {
        const FgBlock *cells = &mesh->blocks[block];
        const int32_t *nodes = context->cache->blocks[block].nodes = numbering->nodes[block];
        for (int64_t i = 0; i < (int64_t)cells->count * cells->nodes_per_cell; i++) {
            if (nodes[i] < met) continue;
            for (int64_t axis = 0; axis < axes; axis++)
                positions[nodes[i] * axes + axis] =
                    mesh->coordinates[cells->nodes[i] * axes + axis];
            met += nodes[i] == met;
        }
    }
    return true;
}

bool fg_survey_cells(FgContext *context) {
    const FgMesh *mesh = context->mesh;
    const bool repeats = mesh->network || !mesh->coordinates || mesh->grid.present;
    int32_t first = 0;
    context->cache->positions = mesh->coordinates;
    for (int block = 0; block < mesh->block_count; block++) {
        const FgBlock *cells = &mesh->blocks[block];
        FgBlockFacts *facts = &context->cache->blocks[block];
        *facts =
            (FgBlockFacts){.first = first, .affine_count = cells->count, .nodes = cells->nodes};
        first += cells->count;
        if (!repeats && cells->nodes_per_cell > mesh->dimension + 1 &&
            !find_affine(context, block, facts))
            return false;
    }
    return repeats ? find_phases(context) : follow_unknowns(context);
}

/* Metrics */

real fg_invert(int dimension, real J[3][3], real inverse[3][3]) {
    if (dimension == 1) {
        const real square = J[0][0] * J[0][0] + J[1][0] * J[1][0] + J[2][0] * J[2][0];
        const real scale = 1 / square;
        for (int i = 0; i < 3; i++) inverse[0][i] = J[i][0] * scale;
        return fg_sqrt(square);
    }
    if (dimension == 2) {
        const real determinant = J[0][0] * J[1][1] - J[0][1] * J[1][0], scale = 1 / determinant;
        inverse[0][0] = J[1][1] * scale;
        inverse[0][1] = -J[0][1] * scale;
        inverse[1][0] = -J[1][0] * scale;
        inverse[1][1] = J[0][0] * scale;
        inverse[0][2] = inverse[1][2] = fg_all(0);
        return fg_abs(determinant);
    }
    real adjugate[3][3];
#pragma GCC unroll 9
    for (int k = 0; k < 9; k++) {
        const int r = k / 3, i = k % 3;
        adjugate[r][i] = J[(i + 1) % 3][(r + 1) % 3] * J[(i + 2) % 3][(r + 2) % 3] -
                         J[(i + 1) % 3][(r + 2) % 3] * J[(i + 2) % 3][(r + 1) % 3];
    }
    const real determinant =
        adjugate[0][0] * J[0][0] + adjugate[0][1] * J[1][0] + adjugate[0][2] * J[2][0];
    const real scale = 1 / determinant;
#pragma GCC unroll 9
    for (int k = 0; k < 9; k++) inverse[k / 3][k % 3] = adjugate[k / 3][k % 3] * scale;
    return fg_abs(determinant);
}

real fg_part_scale(FgShape shape, int dimension, int index, real J[3][3]) {
    if (dimension == 0) return fg_all(1);
    const FgShapeInfo *info = fg_shape(shape);
    const FgPart *part = &info->parts[dimension][index];
    const int *origin = info->corners[part->vertices[0]];
    real t[2][3] = {{{0}}};
    for (int along = 0; along < dimension; along++) {
        const int *end = info->corners[part->vertices[fg_shape(part->shape)->axis_vertex[along]]];
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < info->dimension; j++)
                t[along][i] += J[i][j] * (double)(end[j] - origin[j]);
    }
    if (dimension == 1) return fg_length(t[0][0], t[0][1], t[0][2]);
    return fg_length(t[0][1] * t[1][2] - t[0][2] * t[1][1], t[0][2] * t[1][0] - t[0][0] * t[1][2],
                     t[0][0] * t[1][1] - t[0][1] * t[1][0]);
}

/* The gradient of a function that grows outward, so mirrored cells need no care. */
void fg_facet_normal(FgShape shape, int facet, real inverse[3][3], real normal[3]) {
    const FgShapeInfo *info = fg_shape(shape);
    const FgPart *part = &info->parts[info->dimension - 1][facet];
    const int corners = fg_vertex_count(part->shape);
    double outward[3] = {1, 1, 1}; /* for the slanted side of a simplex */
    for (int axis = 0; axis < info->dimension; axis++) {
        int sum = 0;
        for (int i = 0; i < corners; i++) sum += info->corners[part->vertices[i]][axis];
        if (sum != 0 && sum != corners) continue;
        memset(outward, 0, sizeof outward);
        outward[axis] = sum ? 1 : -1;
    }
    for (int i = 0; i < 3; i++) {
        normal[i] = fg_all(0);
        for (int r = 0; r < info->dimension; r++) normal[i] += inverse[r][i] * outward[r];
    }
    const real length = fg_length(normal[0], normal[1], normal[2]);
    for (int i = 0; i < 3; i++) normal[i] /= length;
}
