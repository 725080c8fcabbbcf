#include "output/skin.h"

#include "output/pairing.h"

#include <stdlib.h>

enum { MAX_FACES = 6 };

typedef struct {
    const FgView *view;
    FgPairing pairing;
    double middle[2];
    uint64_t *keys; /* [point_count] */
    bool *cut_away; /* [cells] */
    /* Those to be drawn, each as twice (cell * MAX_FACES + face), plus 1 on the section. */
    int64_t *faces;
    size_t count, capacity;
} Search;

static bool add_face(Search *search, int64_t face, bool section) {
    if (search->count == search->capacity) {
        search->capacity *= 2;
        search->faces =
            fg_pool_resize(search->pairing.pool, search->faces, search->capacity, sizeof(int64_t));
        if (!search->faces) return false;
    }
    search->faces[search->count++] = 2 * face + section;
    return true;
}

static bool pair_faces(Search *search, const FgShapeInfo *shape, int64_t cell,
                       const int32_t *corners) {
    for (int f = 0; f < shape->part_count[2]; f++) {
        uint64_t key = 0;
        for (int v = 0; v < (shape->simplex ? 3 : 4); v++)
            key += search->keys[corners[shape->parts[2][f].vertices[v]]];
        const int64_t face = cell * MAX_FACES + f;
        int64_t partner;
        if (!fg_pair(&search->pairing, key, face, &partner)) return false;
        if (partner < 0 || search->cut_away[cell] == search->cut_away[partner / MAX_FACES])
            continue;
        if (!add_face(search, search->cut_away[cell] ? partner : face, true)) return false;
    }
    return true;
}

static bool search_block(Search *search, const FgViewBlock *block, int64_t first_cell) {
    const FgShapeInfo *shape = fg_shape(block->shape);
    const int size = fg_lattice_size(block->shape, block->order), count = shape->part_count[0];
    int indices[FG_MAX_VERTICES] = {0};
    for (int v = 0; v < count; v++) indices[v] = fg_corner_index(block->shape, block->order, v);
    for (int64_t cell = 0; cell < block->count; cell++) {
        int32_t corners[FG_MAX_VERTICES] = {0};
        double centre[2] = {0, 0};
        for (int v = 0; v < count; v++) {
            corners[v] = block->points[cell * size + indices[v]];
            for (int k = 0; k < 2; k++)
                centre[k] += search->view->coordinates[3 * (int64_t)corners[v] + k] / count;
        }
        /* The quarter that faces the eye as a page opens. */
        search->cut_away[first_cell + cell] =
            centre[0] > search->middle[0] && centre[1] < search->middle[1];
        if (!pair_faces(search, shape, first_cell + cell, corners)) return false;
    }
    return true;
}

/* Copies the points of one face of a cell, in the order of the face's own lattice. */
static void gather_face(const FgViewBlock *block, int64_t cell, int face, int32_t *out) {
    const FgShapeInfo *shape = fg_shape(block->shape);
    const int *vertices = shape->parts[2][face].vertices, order = block->order;
    const int *origin = shape->corners[vertices[0]], *along = shape->corners[vertices[1]];
    const int *across = shape->corners[vertices[shape->simplex ? 2 : 3]];
    const int32_t *points = block->points + cell * fg_lattice_size(block->shape, order);
    for (int j = 0; j <= order; j++)
        for (int i = 0; i <= (shape->simplex ? order - j : order); i++) {
            int at[3];
            for (int k = 0; k < 3; k++)
                at[k] = (order - i - j) * origin[k] + i * along[k] + j * across[k];
            *out++ = points[fg_lattice_index(block->shape, order, at)];
        }
}

static bool keep_faces(FgPool *pool, const Search *search, FgSkin *skin) {
    const FgViewBlock block = skin->patches;
    const FgShape shape = fg_shape(block.shape)->simplex ? FG_TRIANGLE : FG_QUADRILATERAL;
    const size_t size = (size_t)fg_lattice_size(shape, block.order), count = search->count;
    int32_t *points = FG_NEW(pool, int32_t, count * size), *cells = FG_NEW(pool, int32_t, count);
    uint8_t *marks = FG_NEW(pool, uint8_t, count);
    if (!points || !cells || !marks) return false;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const int64_t face = search->faces[i] / 2, cell = face / MAX_FACES - skin->first_cell;
        if (cell < 0 || cell >= block.count) continue;
        gather_face(&block, cell, (int)(face % MAX_FACES), points + kept * size);
        marks[kept] = search->faces[i] % 2                 ? FG_SECTION
                      : search->cut_away[face / MAX_FACES] ? FG_CUT_AWAY
                                                           : 0;
        cells[kept++] = (int32_t)cell;
    }
    *skin = (FgSkin){{shape, block.order, (int32_t)kept, points}, skin->first_cell, cells, marks};
    return true;
}

static int compare_faces(const void *a, const void *b) {
    const int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;
    return (first > second) - (first < second);
}

static bool keep_visible_faces(FgPool *pool, FgPool *scratch, const FgView *view, FgSkin *skins) {
    double low[3], high[3];
    fg_view_bounds(view, low, high);
    Search search = {
        .view = view,
        .pairing = fg_pairing(scratch, low, high),
        /* Just off the middle, where cells' centres often lie. */
        .middle = {0.4999 * low[0] + 0.5001 * high[0], 0.5001 * low[1] + 0.4999 * high[1]},
        .keys = FG_NEW(scratch, uint64_t, view->point_count),
        .cut_away = FG_NEW(scratch, bool, fg_view_cell_count(view)),
        .faces = FG_NEW(scratch, int64_t, 1024),
        .capacity = 1024};
    if (!search.keys || !search.cut_away || !search.faces) return false;
    for (int64_t point = 0; point < view->point_count; point++)
        search.keys[point] = fg_position_key(&search.pairing, view->coordinates + 3 * point);
    for (int b = 0; b < view->block_count; b++)
        if (!search_block(&search, &view->blocks[b], skins[b].first_cell)) return false;
    for (size_t slot = 0; slot < search.pairing.capacity; slot++) {
        const FgUnpaired outer = search.pairing.slots[slot];
        if (outer.key && !add_face(&search, outer.item, false)) return false;
    }
    qsort(search.faces, search.count, sizeof(int64_t), compare_faces);
    for (int b = 0; b < view->block_count; b++)
        if (!keep_faces(pool, &search, &skins[b])) return false;
    return true;
}

bool fg_find_skins(FgPool *pool, const FgView *view, FgSkin skins[FG_MAX_BLOCKS]) {
    int32_t first_cell = 0;
    for (int b = 0; b < view->block_count; b++) {
        skins[b] = (FgSkin){view->blocks[b], first_cell, NULL, NULL};
        first_cell += view->blocks[b].count;
    }
    FgPool scratch = fg_pool(pool->error);
    const bool done = view->dimension < 3 || keep_visible_faces(pool, &scratch, view, skins);
    fg_pool_free(&scratch);
    return done;
}
