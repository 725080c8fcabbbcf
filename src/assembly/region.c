#include "assembly/region.h"

#include "assembly/cache.h"

#include <string.h>

static bool add_patch(FgPool *pool, FgRegion *region, FgPatch patch) {
    if (!FG_RESERVE(pool, region->patches, region->count + 1)) return false;
    region->patches[region->count++] = patch;
    return true;
}

static bool add_entities(FgPool *pool, const FgEntities *entities, FgRegion *region) {
    int32_t *cells = FG_NEW(pool, int32_t, entities->count);
    if (!cells) return false;
    for (int32_t first = 0, end = 0; first < entities->count; first = end) {
        const FgEntity *items = entities->items, kind = items[first];
        for (; end < entities->count && items[end].block == kind.block &&
               items[end].dimension == kind.dimension && items[end].index == kind.index;
             end++)
            cells[end] = items[end].cell;
        if (!add_patch(pool, region,
                       (FgPatch){kind.block, kind.dimension, kind.index, NULL, end - first,
                                 cells + first, NULL, 0}))
            return false;
    }
    return true;
}

/* Points */

/* sharers[node] is 0 for a vertex that is not wanted, else 1 more than the cells that have it. */
static bool add_corner(FgPool *pool, const FgBlock *cells, FgPatch patch, const int32_t *sharers,
                       FgRegion *region) {
    int32_t *list = FG_NEW(pool, int32_t, patch.count);
    double *shares = FG_NEW(pool, double, patch.count);
    if (!list || !shares) return false;
    for (int32_t cell = 0, found = 0; found < patch.count; cell++) {
        const int32_t count = sharers[fg_cell_node(cells, cell, patch.index)];
        if (!count) continue;
        list[found] = cell;
        shares[found++] = 1.0 / (count - 1);
    }
    patch.cells = list;
    patch.shares = shares;
    return patch.count == 0 || add_patch(pool, region, patch);
}

static bool add_vertices(FgPool *pool, FgPool *scratch, const FgMesh *mesh, const FgPlace *place,
                         FgRegion *region) {
    FgEntities entities;
    int32_t *sharers = FG_NEW(scratch, int32_t, mesh->node_count);
    if (!sharers || !fg_place_entities(scratch, mesh, place, FG_USE_ANY, &entities)) return false;
    for (int32_t i = 0; i < entities.count; i++) {
        const FgEntity entity = entities.items[i];
        const FgBlock *cells = &mesh->blocks[entity.block];
        const FgPart *part = &fg_shape(cells->shape)->parts[entity.dimension][entity.index];
        for (int k = 0; k < fg_vertex_count(part->shape); k++)
            sharers[fg_cell_node(cells, entity.cell, part->vertices[k])] = 1;
    }
    int32_t counts[FG_MAX_BLOCKS][FG_MAX_VERTICES] = {{0}};
    for (int block = 0; block < mesh->block_count; block++) {
        const FgBlock *cells = &mesh->blocks[block];
        const int corners = fg_vertex_count(cells->shape);
        for (int32_t cell = 0; cell < cells->count; cell++)
            for (int corner = 0; corner < corners; corner++) {
                int32_t *count = &sharers[fg_cell_node(cells, cell, corner)];
                if (*count) ++*count, counts[block][corner]++;
            }
    }
    for (int block = 0; block < mesh->block_count; block++)
        for (int corner = 0; corner < FG_MAX_VERTICES; corner++)
            if (!add_corner(pool, &mesh->blocks[block],
                            (FgPatch){block, 0, corner, .count = counts[block][corner]}, sharers,
                            region))
                return false;
    return true;
}

static bool same_item(const FgPlaceItem *a, const FgPlaceItem *b) {
    if (a->kind != b->kind) return false;
    if (a->kind == FG_PLACE_NODE) return a->number == b->number;
    return a->point[0] == b->point[0] && a->point[1] == b->point[1] && a->point[2] == b->point[2];
}

static bool add_located(FgPool *pool, const FgMesh *mesh, const FgPlace *place, int item,
                        FgRegion *region) {
    for (int earlier = 0; earlier < item; earlier++)
        if (same_item(&place->items[earlier], &place->items[item])) return true;
    FgLocated located;
    if (!fg_locate_here(mesh, &place->items[item], &located, pool->error)) {
        fg_error_prefix(pool->error, "%s", place->origin);
        return false;
    }
    const int count = located.count;
    FgLocation *kept = FG_NEW(pool, FgLocation, count);
    double *share = FG_NEW(pool, double, 1);
    if (!kept || !share) return false;
    memcpy(kept, located.here, (size_t)count * sizeof *kept);
    *share = 1.0 / located.total;
    for (int i = 0; i < count; i++)
        if (!add_patch(pool, region,
                       (FgPatch){kept[i].block, 0, 0, kept[i].xi, 1, &kept[i].cell, share, item}))
            return false;
    return true;
}

/* Groups and vertices take one pass over the cells together. Other points are searched for, and
 * so is a lone node, since a spec may have thousands of those. */
static bool add_points(FgPool *pool, FgPool *scratch, const FgMesh *mesh, const FgPlace *place,
                       FgRegion *region) {
    FgPlaceItem *items = FG_NEW(scratch, FgPlaceItem, place->count);
    if (!items) return false;
    FgPlace vertices = {place->label, place->origin, 0, items};
    for (int i = 0; i < place->count; i++) {
        const FgPlaceKind kind = place->items[i].kind;
        const bool searchable = place->count == 1 && mesh->dimension > 1;
        const bool vertex = mesh->blocks[0].order == 1 && !mesh->partial && !searchable;
        if (kind != FG_PLACE_POINT && (kind != FG_PLACE_NODE || vertex))
            items[vertices.count++] = place->items[i];
        else if (!add_located(pool, mesh, place, i, region))
            return false;
    }
    return vertices.count == 0 || add_vertices(pool, scratch, mesh, &vertices, region);
}

static bool resolve(FgContext *context, FgPool *scratch, const FgMeasure *measure,
                    FgRegion *region) {
    const FgMesh *mesh = context->mesh;
    if (measure->place < 0) {
        for (int block = 0; block < mesh->block_count; block++)
            if (!add_patch(&context->pool, region,
                           (FgPatch){block, mesh->dimension, .count = mesh->blocks[block].count}))
                return false;
        return true;
    }
    const FgPlace *place = &context->places[measure->place];
    if (measure->domain == FG_AT_POINTS)
        return add_points(&context->pool, scratch, mesh, place, region);
    FgEntities entities;
    return fg_place_entities(scratch, mesh, place,
                             measure->domain == FG_OVER_CELLS ? FG_USE_CELLS : FG_USE_BOUNDARY,
                             &entities) &&
           add_entities(&context->pool, &entities, region);
}

const FgRegion *fg_region(FgContext *context, const FgMeasure *measure) {
    const FgRegion **kept =
        &context->cache->regions[(measure->place + 1) * (FG_AT_POINTS + 1) + (int)measure->domain];
    if (*kept) return *kept;
    FG_SCRATCH(scratch, context->pool.error);
    FgRegion *region = FG_NEW(&context->pool, FgRegion, 1);
    if (region && resolve(context, &scratch, measure, region)) *kept = region;
    return *kept;
}

FgBatch fg_patch_batch(const FgPatch *patch, int32_t first) {
    FgBatch batch = fg_batch(patch->block, first, patch->count);
    for (int lane = 0; patch->cells && lane < FG_LANES; lane++)
        batch.cells[lane] = patch->cells[batch.cells[lane]];
    return batch;
}

real fg_patch_shares(const FgPatch *patch, int32_t first) {
    real shares = fg_all(1);
    for (int lane = 0; patch->shares && lane < FG_LANES && first + lane < patch->count; lane++)
        shares[lane] = patch->shares[first + lane];
    return shares;
}

bool fg_check_normal(FgContext *context, const FgPatch *patch, unsigned uses, const char *origin) {
    const int dimension = context->mesh->dimension;
    if (!(uses & FG_USES_NORMAL) || (!patch->xi && patch->dimension == dimension - 1)) return true;
    return fg_fail(context->pool.error, FG_BAD_INPUT, "%s: there is no normal %s", origin,
                   patch->dimension == 0          ? "at a point"
                   : patch->dimension < dimension ? "on a curve in space"
                                                  : "inside a cell");
}
