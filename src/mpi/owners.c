/* A dof is known everywhere by the vertices that it lies between. Each process sends those that it
 * may share to a meeting place that follows from this key, where the copies find each other. */
#include "mpi/owners.h"

#include "mesh/sort.h"
#include "mesh/topology.h"

#include <stdlib.h>
#include <string.h>

/* The tags of the part's FgPartKey, and the dof's place among the part's in that orientation. Nodes
 * run in the order of their tags, so the orientation is the same on every process. */
typedef struct {
    int64_t tags[3], dimension, place;
} Key;

typedef struct {
    int64_t meeting_place;
    Key key;
    FgOwner copy;
} Request;

static bool may_be_shared(const FgModel *model, const FgDof *dof, FgSite site) {
    const FgBlock *block = &model->mesh.blocks[site.block];
    if (dof->dimension == model->mesh.dimension) return false;
    const FgPart *part = &fg_shape(block->shape)->parts[dof->dimension][dof->index];
    for (int i = 0; i < fg_vertex_count(part->shape); i++)
        if (!fg_world_of(model)->shared[fg_cell_node(block, site.cell, part->vertices[i])])
            return false;
    return true;
}

static Key key_of(const FgMesh *mesh, const FgElement *element, FgSite site) {
    const FgDof *dof = &element->dofs[site.point];
    const FgEntity entity = {site.cell, site.block, (uint8_t)dof->dimension, (uint8_t)dof->index};
    const FgPartKey part = fg_entity_key(mesh, entity);
    Key key = {.dimension = dof->dimension};
    for (int i = 0; i < 3 && i <= dof->dimension; i++)
        key.tags[i] = fg_node_tag(mesh, (int32_t[]){part.first, part.second, part.third}[i]);
    const FgPartDofs inside = element->inside[fg_entity_part(mesh, entity)->shape];
    const int *dofs = element->part_dofs;
    while (element->dofs[*dofs].dimension != dof->dimension ||
           element->dofs[*dofs].index != dof->index)
        dofs++;
    while (dofs[inside.transformations[part.orientation * inside.count + key.place]] != site.point)
        key.place++;
    return key;
}

static int by_meeting_place(const void *first, const void *second) {
    return (int)(((const Request *)first)->meeting_place -
                 ((const Request *)second)->meeting_place);
}

static bool write_requests(FgPool *scratch, const FgModel *model, const FgNumbering *numbering,
                           FgParcels *requests) {
    const FgWorld *world = fg_world_of(model);
    const FgSite *sites = fg_node_sites(scratch, &model->mesh, numbering);
    int *counts = FG_NEW(scratch, int, world->size), total = 0;
    Request *all = FG_NEW(scratch, Request, 0);
    if (!sites || !counts || !all) return false;
    for (int32_t node = 0; node < numbering->node_count; node++) {
        if (!may_be_shared(model, fg_site_dof(numbering, sites[node]), sites[node])) continue;
        const Key key = key_of(&model->mesh, numbering->elements[sites[node].block], sites[node]);
        const int64_t place = (int64_t)(fg_scramble(key.tags[0]) >> 32) % world->size;
        if (!FG_RESERVE(scratch, all, total + 1)) return false;
        all[total++] = (Request){place, key, {world->rank, node}};
        counts[place]++;
    }
    qsort(all, (size_t)total, sizeof *all, by_meeting_place);
    *requests = (FgParcels){sizeof *all, counts, total, all};
    return true;
}

static int by_key_then_copy(const void *first, const void *second) {
    const Request *a = *(const Request *const *)first, *b = *(const Request *const *)second;
    const int order = memcmp(&a->key, &b->key, sizeof a->key);
    return order ? order : fg_compare_owners(&a->copy, &b->copy);
}

/* The first copy of each key owns it. The replies stand in the order of the requests. */
static bool answer(FgPool *scratch, const FgParcels *requests, FgParcels *replies) {
    const Request *all = requests->items,
                  **sorted = FG_NEW(scratch, const Request *, requests->total);
    FgOwner *owners = FG_NEW(scratch, FgOwner, requests->total);
    if (!sorted || !owners) return false;
    for (int i = 0; i < requests->total; i++) sorted[i] = &all[i];
    qsort(sorted, (size_t)requests->total, sizeof *sorted, by_key_then_copy);
    for (int i = 0, first = 0; i < requests->total; i++) {
        if (memcmp(&sorted[i]->key, &sorted[first]->key, sizeof(Key)) != 0) first = i;
        owners[sorted[i] - all] = sorted[first]->copy;
    }
    *replies = (FgParcels){sizeof(FgOwner), requests->counts, requests->total, owners};
    return true;
}

FgOwner *fg_find_owners(FgPool *pool, const FgModel *model, const FgNumbering *numbering) {
    FgWorld *world = fg_world_of(model);
    FG_SCRATCH(scratch, model->error);
    FgParcels asked, heard, told, replies;
    FgOwner *owners = FG_NEW(pool, FgOwner, numbering->node_count);
    if (!owners || !write_requests(&scratch, model, numbering, &asked) ||
        !fg_exchange(world, &scratch, &asked, &heard) || !answer(&scratch, &heard, &told) ||
        !fg_exchange(world, &scratch, &told, &replies))
        return NULL;
    for (int32_t node = 0; node < numbering->node_count; node++)
        owners[node] = (FgOwner){world->rank, node};
    for (int i = 0; i < asked.total; i++)
        owners[((const Request *)asked.items)[i].copy.node] = ((const FgOwner *)replies.items)[i];
    return fg_join_periodic_owners(model, numbering, owners) ? owners : NULL;
}
