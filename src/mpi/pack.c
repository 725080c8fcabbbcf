#include "mpi/pack.h"

#include <string.h>

enum { ALIGNMENT = 64 };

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

static FgShare *visit_share(Walk *walk, const FgShare *given) {
    FgShare *share = visit(walk, given, sizeof *given);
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

bool fg_pack(FgPool *pool, const FgShare *share, FgPack *pack) {
    Walk measure = {0};
    visit_share(&measure, share);
    *pack = (FgPack){FG_NEW(pool, char, measure.used), measure.used};
    if (pack->bytes) visit_share(&(Walk){pack->bytes, 0, false}, share);
    return pack->bytes != NULL;
}

FgShare fg_unpack(FgPack pack) {
    FgShare share = *visit_share(&(Walk){pack.bytes, 0, true}, (const void *)pack.bytes);
    share.mesh.pool = fg_pool(NULL);
    return share;
}
