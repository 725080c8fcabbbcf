#include "mesh/parts.h"

#include "base/parallel.h"
#include "mesh/sort.h"

#include <stdlib.h>
#include <string.h>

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

/* For each cell, a bit for each of its vertices that is wanted; none if fewer than `least` are. */
static uint8_t *mask_cells(FgPool *scratch, const FgBlock *block, const bool *wanted, int least) {
    uint8_t *masks = FG_NEW(scratch, uint8_t, block->count);
    if (!masks) return NULL;
    const int vertices = fg_vertex_count(block->shape);
    if (!wanted) return memset(masks, 0xFF, (size_t)block->count);
    const FgBlock cells = *block;
    FG_OMP(parallel for firstprivate(cells) if (cells.count > 100000))
    for (int32_t cell = 0; cell < cells.count; cell++) {
        int mask = 0, count = 0;
        for (int i = 0; i < vertices; i++) {
            const int bit = wanted[fg_cell_node(&cells, cell, i)];
            mask |= bit << i;
            count += bit;
        }
        masks[cell] = (uint8_t)(count < least ? 0 : mask);
    }
    return masks;
}

/* Advances next[n] for each part whose lowest node is n, and stores the part if there are items. */
static void deal_parts(const FgMesh *mesh, int index, int dimension, const uint8_t *masks,
                       size_t *next, FgListedPart *items) {
    const FgBlock *block = &mesh->blocks[index];
    const FgPart *parts = fg_shape(block->shape)->parts[dimension];
    const int count = fg_shape(block->shape)->part_count[dimension];
    const int size = fg_vertex_count(parts->shape);
    int needs[FG_MAX_PARTS] = {0};
    for (int part = 0; part < count; part++)
        for (int i = 0; i < size; i++) needs[part] |= 1 << parts[part].vertices[i];
    for (int32_t cell = 0; cell < block->count; cell++)
        for (int part = 0; masks[cell] && part < count; part++) {
            if (needs[part] & ~masks[cell]) continue;
            int32_t nodes[FG_MAX_VERTICES] = {0};
            for (int i = 0; i < size; i++)
                nodes[i] = fg_cell_node(block, cell, parts[part].vertices[i]);
            const FgPartKey key = fg_part_key(nodes, size);
            const size_t at = next[key.first]++;
            const FgEntity entity = {cell, (uint8_t)index, (uint8_t)dimension, (uint8_t)part};
            if (items) items[at] = (FgListedPart){key.second, key.third, entity};
        }
}

bool fg_list_parts(FgPool *pool, const FgMesh *mesh, int dimension, const bool *wanted,
                   FgPartList *list) {
    size_t *starts = FG_NEW(pool, size_t, mesh->node_count + 2);
    uint8_t *masks[FG_MAX_BLOCKS] = {NULL};
    const int blocks = mesh->block_count;
    for (int block = 0; starts && block < blocks; block++) {
        if (!(masks[block] = mask_cells(pool, &mesh->blocks[block], wanted, dimension + 1)))
            return false;
        deal_parts(mesh, block, dimension, masks[block], starts + 2, NULL);
    }
    if (!starts) return false;
    for (int32_t node = 0; node < mesh->node_count; node++) starts[node + 2] += starts[node + 1];
    const size_t count = starts[mesh->node_count + 1];
    *list = (FgPartList){count, FG_NEW(pool, FgListedPart, count), starts};
    if (!list->items) return false;
    for (int block = 0; block < blocks; block++) {
        deal_parts(mesh, block, dimension, masks[block], starts + 1, list->items);
        fg_pool_release(pool, masks[block]);
    }
    FG_OMP(parallel for schedule(static, 1024) if (count > 200000))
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

typedef struct {
    int32_t key[4], position;
} Keyed;

static int compare_keyed(const void *left, const void *right) {
    const Keyed *a = left, *b = right;
    for (int i = 0; i < 4; i++)
        if (a->key[i] != b->key[i]) return a->key[i] < b->key[i] ? -1 : 1;
    return a->position - b->position;
}

/* Sorting puts equal cells side by side, but a lesser part may come through several cells. */
bool fg_drop_repeats(const FgMesh *mesh, FgEntities *entities, FgError *error) {
    if (!fg_sort_entities(entities, error)) return false;
    FgPool scratch = fg_pool(error);
    Keyed *keyed = FG_NEW(&scratch, Keyed, entities->count);
    if (!keyed) return false;
    FgEntity *items = entities->items;
    size_t count = 0;
    for (int32_t i = entities->count - 1; i >= 0; i--) {
        if (items[i].dimension < mesh->dimension) {
            const FgPartKey key = fg_entity_key(mesh, items[i]);
            keyed[count++] = (Keyed){{items[i].dimension, key.first, key.second, key.third}, i};
        } else if (i > 0 && items[i - 1].dimension == items[i].dimension &&
                   items[i - 1].block == items[i].block && items[i - 1].cell == items[i].cell) {
            items[i].cell = -1;
        }
    }
    qsort(keyed, count, sizeof *keyed, compare_keyed);
    for (size_t i = 1; i < count; i++)
        if (memcmp(keyed[i].key, keyed[i - 1].key, sizeof keyed->key) == 0)
            items[keyed[i].position].cell = -1;
    int32_t kept = 0;
    for (int32_t i = 0; i < entities->count; i++)
        if (items[i].cell >= 0) items[kept++] = items[i];
    entities->count = kept;
    fg_pool_free(&scratch);
    return true;
}
