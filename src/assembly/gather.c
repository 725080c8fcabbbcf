/* Nodes and dofs come through the problem's own loops. A grid's cells repeat, so their vertices are
 * not gathered but taken from the survey's phases, which gives every cell exactly the same edges.
 */
#include "assembly/gather.h"

#include "assembly/loops.h"
#include "base/parallel.h"

#include <assert.h>

bool fg_gathered_create(FgContext *context) {
    const FgProblem *problem = context->problem;
    FgGathered *all = FG_NEW(&context->pool, FgGathered, context->cache->threads);
    for (FgGathered *own = all; all && own < all + context->cache->threads; own++) {
        int n = 0;
        for (int block = 0; block < context->mesh->block_count; block++) {
            if (context->space->local_count[block] > n) n = context->space->local_count[block];
            for (int field = 0; field < context->space->field_count; field++)
                own->scaled[block] |=
                    context->space->fields[field].numbering.elements[block]->slopes;
        }
        own->known = FG_NEW(&context->pool, real *, problem->known_count);
        own->data =
            FG_NEW(&context->pool, real, problem->data_count + (problem->known_count + 1) * n);
        if (!own->known || !own->data) return false;
        own->scales = own->data + problem->data_count;
        for (int k = 0; k < problem->known_count; k++) own->known[k] = own->scales + (k + 1) * n;
        own->cell = (FgCell){
            .data = own->data, .known = (const real *const *)own->known, .scales = own->scales};
    }
    return (context->cache->gathered = all) != NULL;
}

/* Nodes */

static bool stores_positions(const FgContext *context, int block) {
    return context->cache->blocks[block].nodes && !context->mesh->network;
}

void fg_gather_nodes(const FgContext *context, const FgBatch *batch, int count, real (*nodes)[3]) {
    const FgMesh *mesh = context->mesh;
    if (stores_positions(context, batch->block)) {
        fg_gather_positions(context, batch, count, (size_t)mesh->space_dimension, nodes);
        return;
    }
    for (int node = 0; node < count; node++) {
        nodes[node][0] = fg_all(node);
        nodes[node][1] = nodes[node][2] = fg_all(0);
        for (int axis = 0; !mesh->network && axis < mesh->space_dimension; axis++)
            for (int lane = 0; lane < FG_LANES; lane++)
                nodes[node][axis][lane] = fg_node_coordinate(mesh, batch->cells[lane] + node, axis);
    }
}

/* Cells that follow each other have the vertices of one phase, which need no copying. */
static const real (*repeating_vertices(const FgCache *cache, const FgBatch *batch, int count,
                                       real (*room)[3]))[3] {
    if (cache->period == 1) return (const real(*)[3])cache->phases->vertices;
    int32_t out_of_turn = 0, out_of_step = 0;
    for (int lane = 0; lane < FG_LANES; lane++) {
        out_of_turn |= batch->cells[lane] - batch->cells[0] - lane;
        out_of_step |= batch->cells[lane] - batch->cells[0] - lane * cache->period;
    }
    const FgPhase *first = &cache->phases[batch->cells[0] % cache->period];
    if (!out_of_turn) return (const real(*)[3])first->vertices;
    if (!out_of_step) { /* the same cell of bricks in a row */
        for (int node = 0; node < count; node++)
#pragma GCC unroll 3
            for (int axis = 0; axis < 3; axis++)
                room[node][axis] = fg_all(first->vertices[node][axis][0]);
        return (const real(*)[3])room;
    }
    for (int lane = 0; lane < FG_LANES; lane++) {
        const FgPhase *phase = &cache->phases[batch->cells[lane] % cache->period];
        for (int k = 0; k < 3 * count; k++)
            room[k / 3][k % 3][lane] = phase->vertices[k / 3][k % 3][0];
    }
    return (const real(*)[3])room;
}

static void gather_map(const FgContext *context, const FgBatch *batch, int anchor, unsigned uses,
                       FgGathered *own) {
    const FgBlock *cells = &context->mesh->blocks[batch->block];
    const int order = fg_map_order(context, batch->block);
    const int count = order == 1 ? fg_vertex_count(cells->shape) : cells->nodes_per_cell;
    const bool repeats = context->cache->period > 0;
    FgCell *cell = &own->cell;
    cell->nodes = (const real(*)[3])own->nodes;
    if (!repeats && stores_positions(context, batch->block))
        context->space->declared->loops[cells->shape].gather_nodes[order - 1](context, batch,
                                                                              own->nodes);
    else if (!repeats || uses & FG_USES_X)
        fg_gather_nodes(context, batch, repeats ? anchor + 1 : count, own->nodes);
    for (int axis = 0; axis < 3; axis++) cell->origin[axis] = own->nodes[anchor][axis];
    if (repeats) cell->nodes = repeating_vertices(context->cache, batch, count, own->nodes);
    if (repeats && anchor == 0) return;
    const real from[3] = {cell->nodes[anchor][0], cell->nodes[anchor][1], cell->nodes[anchor][2]};
    const real(*nodes)[3] = cell->nodes;
    for (int node = 0; node < count; node++)
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++)
            own->nodes[node][axis] = nodes[node][axis] - from[axis];
    cell->nodes = (const real(*)[3])own->nodes;
}

static real square_distance(const real a[3], const real b[3]) {
    real square = fg_all(0);
    for (int axis = 0; axis < 3; axis++) square += (a[axis] - b[axis]) * (a[axis] - b[axis]);
    return square;
}

static real diameter(int count, const real (*vertices)[3]) {
    real most = fg_all(0);
    for (int a = 1; a < count; a++)
        for (int b = 0; b < a; b++) most = fg_max(most, square_distance(vertices[a], vertices[b]));
    return fg_sqrt(most);
}

/* Dofs and data */

/* A slope is taken along the line, so its shape function grows with |dx/dxi| at its point. */
static void find_scales(const FgContext *context, int block, FgGathered *own) {
    const FgSpace *space = context->space;
    real *scale = own->scales;
    for (const FgFieldSpace *field = space->fields; field < space->fields + space->field_count;
         field++) {
        const FgElement *element = field->numbering.elements[block];
        for (const FgDof *dof = element->dofs; dof < element->dofs + element->dof_count; dof++) {
            double values[FG_MAX_CELL_NODES], slopes[FG_MAX_CELL_NODES][3];
            const int count = dof->derivative
                                  ? fg_shape_functions(element->shape, fg_map_order(context, block),
                                                       dof->point, values, slopes)
                                  : 0;
            real along[2][3] = {{{0}}};
            for (int k = 0; k < 3 * count; k++)
                along[0][k % 3] += slopes[k / 3][0] * own->cell.nodes[k / 3][k % 3];
            const real length = count ? fg_sqrt(square_distance(along[0], along[1])) : fg_all(1);
            for (int c = 0; c < field->components; c++) *scale++ = length;
        }
    }
}

static void gather_known(const FgContext *context, const FgBatch *batch, int k, FgGathered *own) {
    const FgShape shape = context->mesh->blocks[batch->block].shape;
    const int n = context->space->local_count[batch->block];
    if (context->known[k])
        context->space->declared->loops[shape].gather_dofs(context, batch, context->known[k],
                                                           own->known[k]);
    else
        memset(own->known[k], 0, (size_t)n * sizeof(real));
    for (int i = 0; own->scaled[batch->block] && i < n; i++) own->known[k][i] *= own->scales[i];
}

static void gather_data(const FgContext *context, const FgBatch *batch, real *data) {
    const int32_t first = context->cache->blocks[batch->block].first;
    for (int i = 0; i < context->problem->data_count; i++) {
        const FgDataSource *source = &context->cache->data[i];
        for (int lane = 0; lane < FG_LANES; lane++) {
            const int32_t cell = first + batch->cells[lane];
            data[i][lane] = source->column ? source->column[cell] : source->inside[cell];
        }
    }
}

FgCell *fg_gather_cell(const FgContext *context, const FgBatch *batch, int anchor, unsigned uses,
                       unsigned reads) {
    FgGathered *own = &context->cache->gathered[fg_thread_index()];
    const bool scaled = own->scaled[batch->block];
    assert(own < context->cache->gathered + context->cache->threads &&
           !(reads >> context->problem->known_count));
    FgCell *cell = &own->cell;
    cell->parameters = context->parameters;
    cell->t = context->t;
    if (scaled || uses & (FG_USES_MAP | FG_USES_CELL_SIZE))
        gather_map(context, batch, anchor, uses, own);
    if (uses & FG_USES_CELL_SIZE)
        cell->cell_size =
            diameter(fg_vertex_count(context->mesh->blocks[batch->block].shape), cell->nodes);
    if (uses & FG_USES_DATA) gather_data(context, batch, own->data);
    if (scaled) find_scales(context, batch->block, own);
    for (int k = 0; reads >> k; k++)
        if (reads >> k & 1) gather_known(context, batch, k, own);
    return cell;
}
