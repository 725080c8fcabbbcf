/* A face shows until a second cell has it. If just one of the two is cut away, the other's face
 * shows on the section. */
#include "output/skin.h"

#include "mesh/topology.h"
#include "output/weld.h"

typedef enum { HIDDEN, OUTER, ON_SECTION } Visibility;

/* A face of a cell is cell * FG_MAX_FACETS + index, with cells counted through the blocks. */
typedef struct {
    const FgView *view;
    double middle[2];
    const int32_t *welded; /* [point_count] */
    FgTopology topology;
    int64_t *first_face; /* by the face's number */
    bool *cut_away;      /* [cells] */
    uint8_t *visibility; /* by the face of a cell */
} Search;

static void meet_face(Search *search, int64_t face, const FgPart *part, const int32_t *corners) {
    const FgPartId id = fg_topology_add(&search->topology, 2, part, corners);
    if (id.first) {
        search->first_face[id.number] = face;
        search->visibility[face] = OUTER;
        return;
    }
    const int64_t other = search->first_face[id.number];
    const bool gone = search->cut_away[face / FG_MAX_FACETS];
    search->visibility[other] = HIDDEN;
    if (gone != search->cut_away[other / FG_MAX_FACETS])
        search->visibility[gone ? other : face] = ON_SECTION;
}

static void search_block(Search *search, const FgViewBlock *block, int64_t first_cell) {
    const FgShapeInfo *shape = fg_shape(block->shape);
    const int size = fg_lattice_size(block->shape, block->order), count = shape->part_count[0];
    int indices[FG_MAX_VERTICES] = {0};
    for (int v = 0; v < count; v++) indices[v] = fg_corner_index(block->shape, block->order, v);
    for (int64_t cell = 0; cell < block->count; cell++) {
        int32_t corners[FG_MAX_VERTICES] = {0};
        double centre[2] = {0, 0};
        for (int v = 0; v < count; v++) {
            corners[v] = search->welded[block->points[cell * size + indices[v]]];
            for (int k = 0; k < 2; k++)
                centre[k] += search->view->coordinates[3 * (int64_t)corners[v] + k] / count;
        }
        /* The quarter that faces the eye as a page opens. */
        search->cut_away[first_cell + cell] =
            centre[0] > search->middle[0] && centre[1] < search->middle[1];
        for (int f = 0; f < shape->facet_count; f++)
            meet_face(search, (first_cell + cell) * FG_MAX_FACETS + f, &shape->parts[2][f],
                      corners);
    }
}

/* Copies the points of one face of a cell, in the order of the face's own lattice. */
static void gather_face(const FgViewBlock *block, int64_t cell, int face, int32_t *out) {
    const FgEmbedding embedding = fg_part_embedding(block->shape, 2, face, 0);
    const bool triangle = fg_part(block->shape, 2, face)->shape == FG_TRIANGLE;
    const int order = block->order;
    const int32_t *points = block->points + cell * fg_lattice_size(block->shape, order);
    for (int j = 0; j <= order; j++)
        for (int i = 0; i <= (triangle ? order - j : order); i++) {
            int at[3];
            fg_embed_lattice(&embedding, order, (int[3]){i, j}, at);
            *out++ = points[fg_lattice_index(block->shape, order, at)];
        }
}

/* Adds the skin of a block's faces of one shape, if any of them shows. */
static bool add_skin(FgPool *pool, const Search *search, const FgSkin *whole, FgShape shape,
                     FgSkins *skins) {
    const FgViewBlock *block = &whole->patches;
    const FgPart *parts = fg_shape(block->shape)->parts[2];
    const uint8_t *shown = search->visibility + (int64_t)whole->first_cell * FG_MAX_FACETS;
    const int64_t faces = (int64_t)block->count * FG_MAX_FACETS;
    const int64_t size = fg_lattice_size(shape, block->order);
    int32_t count = 0, kept = 0;
    for (int64_t face = 0; face < faces; face++)
        count += shown[face] && parts[face % FG_MAX_FACETS].shape == shape;
    if (count == 0) return true;
    int32_t *points = FG_NEW(pool, int32_t, count * size), *cells = FG_NEW(pool, int32_t, count);
    uint8_t *marks = FG_NEW(pool, uint8_t, count);
    if (!points || !cells || !marks) return false;
    for (int64_t face = 0; face < faces; face++) {
        const int32_t cell = (int32_t)(face / FG_MAX_FACETS);
        if (!shown[face] || parts[face % FG_MAX_FACETS].shape != shape) continue;
        gather_face(block, cell, (int)(face % FG_MAX_FACETS), points + kept * size);
        if (search->cut_away[whole->first_cell + cell]) marks[kept] = FG_CUT_AWAY;
        if (shown[face] == ON_SECTION) marks[kept] = FG_SECTION;
        cells[kept++] = cell;
    }
    skins->items[skins->count++] =
        (FgSkin){{shape, block->order, count, points}, whole->first_cell, cells, marks};
    return true;
}

static bool keep_visible_faces(FgPool *pool, const FgView *view, FgSkins *skins) {
    FG_SCRATCH(scratch, pool->error);
    const size_t cells = (size_t)fg_view_cell_count(view), most = cells * FG_MAX_FACETS;
    double low[3], high[3];
    fg_bounds(view->coordinates, view->point_count, 3, low, high);
    Search search = {
        .view = view,
        /* Just off the middle, where cells' centres often lie. */
        .middle = {0.4999 * low[0] + 0.5001 * high[0], 0.5001 * low[1] + 0.4999 * high[1]},
        .welded = fg_weld_points(&scratch, low, high, view->point_count, view->coordinates,
                                 sizeof(double[3])),
        .first_face = FG_NEW(&scratch, int64_t, most),
        .cut_away = FG_NEW(&scratch, bool, cells),
        .visibility = FG_NEW(&scratch, uint8_t, most)};
    if (!search.welded || !search.first_face || !search.cut_away || !search.visibility ||
        !fg_topology_reserve(&scratch, &search.topology, (size_t)view->point_count, 2, most))
        return false;
    const FgSkins whole = *skins;
    skins->count = 0;
    for (int b = 0; b < whole.count; b++)
        search_block(&search, &whole.items[b].patches, whole.items[b].first_cell);
    for (int b = 0; b < whole.count; b++)
        if (!add_skin(pool, &search, &whole.items[b], FG_TRIANGLE, skins) ||
            !add_skin(pool, &search, &whole.items[b], FG_QUADRILATERAL, skins))
            return false;
    return true;
}

bool fg_find_skins(FgPool *pool, const FgView *view, FgSkins *skins) {
    skins->count = view->block_count;
    for (int b = 0, first_cell = 0; b < view->block_count; first_cell += view->blocks[b++].count)
        skins->items[b] = (FgSkin){view->blocks[b], first_cell, NULL, NULL};

    return view->dimension < 3 || keep_visible_faces(pool, view, skins);
}
