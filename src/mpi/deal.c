/* A mesh that the first process makes whole, cuts into shares, and sends out. */
#include "mpi/share.h"

#include <string.h>

enum { SEVERAL = -2, LARGEST_MESSAGE = 1 << 30, ALIGNMENT = 64 };

/* Packing */

typedef struct {
    FgMesh mesh;
    int64_t total_cells;
    bool *shared; /* [nodes] */
    int point_count;
    FgLocated *located;
} Share;

/* A share in one block of memory, which is sent as it is and then used in place. */
typedef struct {
    char *bytes;
    size_t size;
} Pack;

/* One walk over the share serves to measure it, to write it and to read it. */
typedef struct {
    char *bytes; /* NULL while measuring */
    size_t used;
    bool reading;
} Walk;

/* Returns where the array lies from now on. Only whether it is NULL matters while reading. */
static void *visit(Walk *walk, const void *array, size_t size) {
    if (!array) return NULL;
    char *place = walk->bytes ? walk->bytes + walk->used : (void *)array;
    if (walk->bytes && !walk->reading) memcpy(place, array, size);
    walk->used += (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return place;
}

#define VISIT(array, count) ((array) = visit(walk, (array), (size_t)(count) * sizeof *(array)))

static const char *visit_text(Walk *walk, const char *text) {
    if (!text) return NULL;
    return visit(walk, text, strlen(walk->reading ? walk->bytes + walk->used : text) + 1);
}

static Share *visit_share(Walk *walk, const Share *given) {
    Share *share = visit(walk, given, sizeof *given);
    FgMesh *mesh = &share->mesh;
    mesh->name = visit_text(walk, mesh->name);
    VISIT(mesh->coordinates, (int64_t)mesh->node_count * mesh->space_dimension);
    VISIT(mesh->node_tags, mesh->node_count);
    for (FgBlock *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++) {
        VISIT(block->nodes, (int64_t)block->count * block->nodes_per_cell);
        VISIT(block->tags, block->count);
    }
    VISIT(mesh->groups, mesh->group_count);
    for (int i = 0; mesh->groups && i < mesh->group_count; i++) {
        mesh->groups[i].name = visit_text(walk, mesh->groups[i].name);
        VISIT(mesh->groups[i].entities.items, mesh->groups[i].entities.count);
    }
    VISIT(mesh->data, mesh->data_count);
    for (int i = 0; mesh->data && i < mesh->data_count; i++) {
        mesh->data[i].name = visit_text(walk, mesh->data[i].name);
        VISIT(mesh->data[i].values, fg_cell_count(mesh));
    }
    VISIT(mesh->boundary.items, mesh->boundary.count);
    VISIT(share->shared, mesh->node_count);
    VISIT(share->located, share->point_count);
    return share;
}

static bool pack_share(FgPool *pool, const Share *share, Pack *pack) {
    Walk measure = {0};
    visit_share(&measure, share);
    *pack = (Pack){FG_NEW(pool, char, measure.used), measure.used};
    if (pack->bytes) visit_share(&(Walk){pack->bytes, 0, false}, share);
    return pack->bytes != NULL;
}

/* Cutting */

typedef struct {
    FgMesh mesh;
    int32_t *parts;     /* [cells, through the blocks] */
    int32_t *new_cell;  /* [the same], within its block of its share */
    int32_t *sole_part; /* [nodes]: the one part that has it, or SEVERAL */
    int32_t *new_node;  /* [nodes], within the share being cut, or -1 */
    int point_count;
    const FgLocated *located;
} Whole;

typedef struct {
    FgPool *pool;
    const Whole *whole;
    int part;
    uint8_t new_block[FG_MAX_BLOCKS];
    Share share;
} Cut;

/* The number of a cell of the whole within its block of the share, or -1. */
static int32_t own_cell(const Cut *cut, int block, int32_t cell) {
    const int32_t index = fg_first_cell(&cut->whole->mesh, block) + cell;
    return cut->whole->parts[index] == cut->part ? cut->whole->new_cell[index] : -1;
}

/* Numbers the share's cells, and marks its nodes with 0. The cells still name the whole's nodes. */
static bool cut_block(Cut *cut, int block) {
    const Whole *whole = cut->whole;
    const FgBlock *from = &whole->mesh.blocks[block];
    const int32_t first = fg_first_cell(&whole->mesh, block);
    FgBlock to = {from->shape, from->order, .nodes_per_cell = from->nodes_per_cell};
    for (int32_t index = first; index < first + from->count; index++)
        if (whole->parts[index] == cut->part) whole->new_cell[index] = to.count++;
    int32_t *node = to.nodes = FG_NEW(cut->pool, int32_t, (int64_t)to.count * to.nodes_per_cell);
    int64_t *tag = to.tags = FG_NEW(cut->pool, int64_t, to.count);
    if (!node || !tag) return false;
    for (int32_t cell = 0; cell < from->count; cell++) {
        if (own_cell(cut, block, cell) < 0) continue;
        for (int i = 0; i < from->nodes_per_cell; i++, node++) {
            *node = fg_cell_node(from, cell, i);
            whole->new_node[*node] = 0;
        }
        *tag++ = fg_cell_tag(&whole->mesh, block, cell);
    }
    FgMesh *mesh = &cut->share.mesh;
    cut->new_block[block] = (uint8_t)mesh->block_count;
    if (to.count > 0) mesh->blocks[mesh->block_count++] = to;
    return true;
}

static bool cut_nodes(Cut *cut) {
    const Whole *whole = cut->whole;
    FgMesh *mesh = &cut->share.mesh;
    const int64_t axes = mesh->space_dimension;
    for (int32_t node = 0; node < whole->mesh.node_count; node++)
        if (whole->new_node[node] == 0) whole->new_node[node] = mesh->node_count++;
    mesh->coordinates = FG_NEW(cut->pool, double, mesh->node_count *axes);
    mesh->node_tags = FG_NEW(cut->pool, int64_t, mesh->node_count);
    cut->share.shared = FG_NEW(cut->pool, bool, mesh->node_count);
    if (!mesh->coordinates || !mesh->node_tags || !cut->share.shared) return false;
    for (int32_t node = 0; node < whole->mesh.node_count; node++) {
        const int32_t own = whole->new_node[node];
        if (own < 0) continue;
        for (int axis = 0; axis < axes; axis++)
            mesh->coordinates[own * axes + axis] = fg_node_coordinate(&whole->mesh, node, axis);
        mesh->node_tags[own] = fg_node_tag(&whole->mesh, node);
        cut->share.shared[own] = whole->sole_part[node] == SEVERAL;
    }
    for (const FgBlock *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        for (int64_t i = 0; i < (int64_t)block->count * block->nodes_per_cell; i++)
            block->nodes[i] = whole->new_node[block->nodes[i]];
    return true;
}

/* An entity goes with the cell through which it is named, and so to one process only. */
static bool cut_entities(const Cut *cut, FgEntities all, FgEntities *own) {
    *own = (FgEntities){0, FG_NEW(cut->pool, FgEntity, all.count)};
    for (int32_t i = 0; own->items && i < all.count; i++) {
        FgEntity entity = all.items[i];
        entity.cell = own_cell(cut, entity.block, entity.cell);
        if (entity.cell < 0) continue;
        entity.block = cut->new_block[entity.block];
        own->items[own->count++] = entity;
    }
    return own->items != NULL;
}

static bool cut_groups(Cut *cut) {
    const FgMesh *whole = &cut->whole->mesh;
    FgMesh *mesh = &cut->share.mesh;
    mesh->group_count = whole->group_count;
    mesh->groups = FG_NEW(cut->pool, FgGroup, whole->group_count);
    for (int i = 0; mesh->groups && i < whole->group_count; i++) {
        mesh->groups[i] = whole->groups[i];
        if (!cut_entities(cut, whole->groups[i].entities, &mesh->groups[i].entities)) return false;
    }
    return mesh->groups && cut_entities(cut, whole->boundary, &mesh->boundary);
}

static bool cut_data(Cut *cut) {
    const FgMesh *whole = &cut->whole->mesh;
    FgMesh *mesh = &cut->share.mesh;
    mesh->data_count = whole->data_count;
    mesh->data = FG_NEW(cut->pool, FgLinkData, whole->data_count);
    for (int i = 0; mesh->data && i < whole->data_count; i++) {
        double *values = FG_NEW(cut->pool, double, fg_cell_count(mesh));
        if (!values) return false;
        mesh->data[i] = (FgLinkData){whole->data[i].name, values};
        for (int32_t cell = 0; cell < fg_cell_count(whole); cell++)
            if (cut->whole->parts[cell] == cut->part) *values++ = whole->data[i].values[cell];
    }
    return mesh->data != NULL;
}

static bool cut_points(Cut *cut) {
    const Whole *whole = cut->whole;
    cut->share.point_count = whole->point_count;
    cut->share.located = FG_NEW(cut->pool, FgLocated, whole->point_count);
    for (int i = 0; cut->share.located && i < whole->point_count; i++) {
        FgLocated *own = &cut->share.located[i];
        own->total = whole->located[i].total;
        for (int k = 0; k < own->total; k++) {
            FgLocation location = whole->located[i].here[k];
            location.cell = own_cell(cut, location.block, location.cell);
            if (location.cell < 0) continue;
            location.block = cut->new_block[location.block];
            own->here[own->count++] = location;
            own->first = own->first || k == 0;
        }
    }
    return cut->share.located != NULL;
}

static bool pack_part(FgPool *pool, const Whole *whole, int part, Pack *pack) {
    FG_SCRATCH(scratch, pool->error);
    Cut cut = {.pool = &scratch, .whole = whole, .part = part};
    cut.share.total_cells = fg_cell_count(&whole->mesh);
    cut.share.mesh = (FgMesh){.name = whole->mesh.name,
                              .dimension = whole->mesh.dimension,
                              .space_dimension = whole->mesh.space_dimension,
                              .network = whole->mesh.network,
                              .partial = true};
    memset(whole->new_node, -1, (size_t)whole->mesh.node_count * sizeof *whole->new_node);
    for (int block = 0; block < whole->mesh.block_count; block++)
        if (!cut_block(&cut, block)) return false;
    return cut_nodes(&cut) && cut_groups(&cut) && cut_data(&cut) && cut_points(&cut) &&
           pack_share(pool, &cut.share, pack);
}

static void find_sole_parts(const Whole *whole) {
    const FgMesh *mesh = &whole->mesh;
    const int32_t *part = whole->parts;
    for (int32_t node = 0; node < mesh->node_count; node++) whole->sole_part[node] = -1;
    for (const FgBlock *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        for (int32_t cell = 0; cell < block->count; cell++, part++)
            for (int i = 0; i < fg_vertex_count(block->shape); i++) {
                int32_t *sole_part = &whole->sole_part[fg_cell_node(block, cell, i)];
                *sole_part = *sole_part == -1 || *sole_part == *part ? *part : SEVERAL;
            }
}

/* A share cannot tell a group that lies elsewhere from one that is empty, so the places are tried
 * on the whole mesh. */
static bool check_places(FgModel *model, FgPool *scratch, const FgMesh *mesh,
                         const FgPoints *points) {
    for (int i = 0; i < points->count; i++) {
        FgPlaceItem item = *points->items[i];
        item.located = NULL;
        if (fg_locate_here(mesh, &item, &points->located[i], model->error)) continue;
        fg_error_prefix(model->error, "%s", points->origins[i]);
        return false;
    }
    for (int p = 0; p < model->problem->place_count; p++)
        for (int i = 0; i < model->setting->places[p].count; i++) {
            FgPlace one = model->setting->places[p];
            FgEntities entities;
            one.items += i;
            one.count = 1;
            if (one.items->kind == FG_PLACE_NODE || one.items->kind == FG_PLACE_POINT) continue;
            if (!fg_place_entities(scratch, mesh, &one, FG_USE_ANY, &entities)) return false;
            fg_pool_release(scratch, entities.items);
        }
    return true;
}

static bool cut_whole(FgModel *model, FgPool *scratch, Whole *whole, Pack *packs) {
    FgWorld *world = fg_world_of(model);
    const int32_t cells = fg_cell_count(&whole->mesh);
    if (cells < world->size) return fg_use_fewer(world, cells);
    whole->parts = FG_NEW(scratch, int32_t, cells);
    whole->new_cell = FG_NEW(scratch, int32_t, cells);
    whole->sole_part = FG_NEW(scratch, int32_t, whole->mesh.node_count);
    whole->new_node = FG_NEW(scratch, int32_t, whole->mesh.node_count);
    if (!whole->parts || !whole->new_cell || !whole->sole_part || !whole->new_node ||
        !fg_partition(&whole->mesh, world->size, whole->parts, model->error))
        return false;
    find_sole_parts(whole);
    for (int part = 0; part < world->size; part++)
        if (!pack_part(part == 0 ? &model->mesh_pool : scratch, whole, part, &packs[part]))
            return false;
    return true;
}

/* Sending */

static void transfer(const FgWorld *world, Pack pack, int peer) {
    for (size_t at = 0; at < pack.size; at += LARGEST_MESSAGE) {
        const int size = (int)(pack.size - at < LARGEST_MESSAGE ? pack.size - at : LARGEST_MESSAGE);
        if (world->rank == 0)
            MPI_Send(pack.bytes + at, size, MPI_BYTE, peer, 0, world->processes);
        else
            MPI_Recv(pack.bytes + at, size, MPI_BYTE, peer, 0, world->processes, MPI_STATUS_IGNORE);
    }
}

/* On the first process `packs` has one for each; afterwards packs[0] is each one's own. */
static bool deliver(FgModel *model, Pack *packs) {
    FgWorld *world = fg_world_of(model);
    Pack own = {0};
    if (!fg_world_is_sound(world)) return false;
    MPI_Scatter(packs, sizeof own, MPI_BYTE, &own, sizeof own, MPI_BYTE, 0, world->processes);
    if (world->rank > 0) packs[0] = (Pack){FG_NEW(&model->mesh_pool, char, own.size), own.size};
    if (!packs[0].bytes || !fg_world_is_sound(world)) return false;
    if (world->rank > 0) transfer(world, packs[0], 0);
    for (int peer = 1; world->rank == 0 && peer < world->size; peer++)
        transfer(world, packs[peer], peer);
    return true;
}

bool fg_share_mesh(FgModel *model, const FgMeshSource *source) {
    FgWorld *world = fg_world_of(model);
    FG_SCRATCH(scratch, model->error);
    FgPoints points;
    Pack *packs = FG_NEW(&scratch, Pack, world->size);
    bool done = packs && fg_list_points(model, &points);
    if (done && world->rank == 0) {
        Whole whole = {.point_count = points.count, .located = points.located};
        done = fg_mesh_create(&whole.mesh, source, model->error) &&
               check_places(model, &scratch, &whole.mesh, &points) &&
               (model->step->space->component_count == 1 ||
                fg_find_hinges(&whole.mesh, &world->hinged, model->error)) &&
               cut_whole(model, &scratch, &whole, packs);
        fg_mesh_free(&whole.mesh);
    }
    if (!done || !deliver(model, packs)) return false;
    const Share share =
        *visit_share(&(Walk){packs->bytes, .reading = true}, (const void *)packs->bytes);
    model->mesh = share.mesh;
    model->mesh.pool = fg_pool(model->error);
    model->total_cells = share.total_cells;
    world->shared = share.shared;
    memcpy(points.located, share.located, (size_t)points.count * sizeof *points.located);
    return true;
}
