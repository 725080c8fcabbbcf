#include "mesh/parts.h"

#include <stdlib.h>

enum { SHORT_LIST = 48 };

FgPartKey fg_entity_key(const FgMesh *mesh, FgEntity entity) {
    int32_t nodes[FG_MAX_VERTICES] = {0};
    return fg_part_key(nodes, fg_entity_vertices(mesh, entity, nodes));
}

static int64_t rank_of(const FgListedPart *part) {
    return (int64_t)part->second * ((int64_t)1 << 32) + part->third;
}

static int compare_parts(const void *left, const void *right) {
    const FgListedPart *a = left, *b = right;
    if (rank_of(a) != rank_of(b)) return rank_of(a) < rank_of(b) ? -1 : 1;
    if (a->entity.block != b->entity.block) return a->entity.block - b->entity.block;
    return a->entity.cell - b->entity.cell;
}

static void sort_parts(FgListedPart *items, size_t count) {
    if (count > SHORT_LIST) {
        qsort(items, count, sizeof *items, compare_parts);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        const FgListedPart moved = items[i];
        size_t at = i;
        for (; at > 0 && rank_of(&items[at - 1]) > rank_of(&moved); at--) items[at] = items[at - 1];
        items[at] = moved;
    }
}

/* Advances next[n] for each part whose lowest node is n, and stores the part if there are items. */
static void deal_parts(const FgMesh *mesh, int index, int dimension, const bool *wanted,
                       size_t *next, FgListedPart *items) {
    const FgBlock *block = &mesh->blocks[index];
    const FgShapeInfo *shape = fg_shape(block->shape);
    const FgPart *parts = shape->parts[dimension];
    const int size = fg_vertex_count(parts->shape);
    for (int32_t cell = 0; cell < block->count; cell++) {
        int concerned = !wanted;
        for (int i = 0; wanted && i < shape->part_count[0]; i++)
            concerned += wanted[fg_cell_node(block, cell, i)];
        for (int part = 0; concerned && part < shape->part_count[dimension]; part++) {
            int32_t nodes[FG_MAX_VERTICES] = {0};
            for (int i = 0; i < size; i++)
                nodes[i] = fg_cell_node(block, cell, parts[part].vertices[i]);
            const FgPartKey key = fg_part_key(nodes, size);
            if (wanted && !wanted[key.first]) continue;
            const size_t at = next[key.first]++;
            const FgEntity entity = {cell, (uint8_t)index, (uint8_t)dimension, (uint8_t)part};
            if (items) items[at] = (FgListedPart){key.second, key.third, entity};
        }
    }
}

bool fg_list_parts(FgPool *pool, const FgMesh *mesh, int dimension, const bool *wanted,
                   FgPartList *list) {
    size_t *starts = FG_NEW(pool, size_t, mesh->node_count + 2);
    if (!starts) return false;
    for (int block = 0; block < mesh->block_count; block++)
        deal_parts(mesh, block, dimension, wanted, starts + 2, NULL);
    for (int32_t node = 0; node < mesh->node_count; node++) starts[node + 2] += starts[node + 1];
    const size_t count = starts[mesh->node_count + 1];
    *list = (FgPartList){count, FG_NEW(pool, FgListedPart, count), starts};
    if (!list->items) return false;
    for (int block = 0; block < mesh->block_count; block++)
        deal_parts(mesh, block, dimension, wanted, starts + 1, list->items);
    for (int32_t node = 0; node < mesh->node_count; node++)
        sort_parts(list->items + starts[node], starts[node + 1] - starts[node]);
    return true;
}

size_t fg_part_run(const FgPartList *list, int32_t node, size_t start) {
    size_t end = start + 1;
    while (end < list->starts[node + 1] &&
           rank_of(&list->items[end]) == rank_of(&list->items[start]))
        end++;
    return end - start;
}

const FgListedPart *fg_find_part(const FgPartList *list, FgPartKey key) {
    const int64_t sought = rank_of(&(FgListedPart){.second = key.second, .third = key.third});
    const size_t end = list->starts[key.first + 1];
    size_t low = list->starts[key.first], high = end;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (rank_of(&list->items[middle]) < sought)
            low = middle + 1;
        else
            high = middle;
    }
    return low < end && rank_of(&list->items[low]) == sought ? &list->items[low] : NULL;
}
