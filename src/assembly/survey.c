#include "assembly/survey.h"

#include "assembly/gather.h"
#include "base/parallel.h"

/* Cells or nodes from which a pass is worth sharing among threads. */
enum { LONG_PASS = 20000 };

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
    cache->phases = FG_NEW(&context->pool, FgPhase, cache->period);
    for (int phase = 0; cache->phases && phase < cache->period; phase++) {
        FgBatch batch = {.count = FG_LANES};
        for (int lane = 0; lane < FG_LANES; lane++)
            batch.cells[lane] = (phase + lane) % cache->period;
        real(*vertices)[3] = cache->phases[phase].vertices;
        fg_gather_nodes(context, &batch, info->part_count[0], vertices);
        for (int v = info->part_count[0] - 1; v >= 0; v--)
            for (int i = 0; i < 3; i++)
                vertices[v][i] = step[i] * fg_sign(vertices[v][i] - vertices[0][i]);
    }
    return cache->phases != NULL;
}

/* Affine: no node lies farther from its affine image than a file's rounding would put it. */
static FgMask affine_lanes(const FgContext *context, const FgBatch *batch, double (*points)[3]) {
    const FgBlock *cells = &context->mesh->blocks[batch->block];
    real nodes[FG_MAX_CELL_NODES][3], J[3][3];
    fg_gather_nodes(context, batch, cells->nodes_per_cell, nodes);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            J[i][j] = nodes[fg_shape(cells->shape)->axis_vertex[j]][i] - nodes[0][i];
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
    FG_OMP(parallel for reduction(+ : count) if (cells->count > LONG_PASS))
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
    int32_t *mesh_node = FG_NEW(&context->pool, int32_t, numbering->node_count);
    if (!mesh_node) return false;
    for (int block = 0; block < mesh->block_count; block++) {
        const FgBlock *cells = &mesh->blocks[block];
        const int32_t *nodes = context->cache->blocks[block].nodes = numbering->nodes[block];
        const int64_t count = (int64_t)cells->count * cells->nodes_per_cell;
        for (int64_t i = 0; i < count; i++) mesh_node[nodes[i]] = cells->nodes[i];
    }
    FG_OMP(parallel for if (numbering->node_count > LONG_PASS))
    for (int64_t node = 0; node < numbering->node_count; node++)
        for (int64_t axis = 0; axis < axes; axis++)
            positions[node * axes + axis] = mesh->coordinates[mesh_node[node] * axes + axis];
    fg_pool_release(&context->pool, mesh_node);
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
