/* Cells that are near in memory are near in space, so the search halves runs of them until the tape
 * is smooth on the box about a run. Smooth data is thus cleared in a few steps, whatever the size
 * of the mesh, and data with breaks costs in proportion to the cells along them. */
#include "assembly/rough.h"

#include "assembly/cache.h"
#include "mesh/project.h"

/* A cell's own rule is kept for up to this many features in it: somewhat more than half a wave, or
 * a cell as wide as a Gaussian. It is then within a percent. Pieces are made finer than that. */
static const double FEATURES_IN_A_CELL = 3.5, FEATURES_IN_A_PIECE = 2;

/* The pieces of a whole patch, which take about a second; and the bounds on one cell's share. */
enum { MOST_PIECES = 200000, LEAST_ROOM = 64, MOST_ROOM = 1 << 16, DEEPEST = 100 };

/* Mesh files round their coordinates to some twelve digits. */
static const double SLIVER = 1e-9;

/* A peak that is lower than this share of what it stands on is none. */
static const double FAINT = 1e-3;

enum { SHORTEST_RUN = 4 };

typedef struct {
    FgPool *pool;
    const FgContext *context;
    const FgPatch *patch;
    FgResolver resolver;
    int32_t cell;
    FgRough *rough;
    int64_t piece_count;
    bool failed;
} Search;

bool fg_encloser_create(FgPool *pool, const FgContext *context, const FgTape *tape,
                        FgEncloser *encloser) {
    *encloser = (FgEncloser){
        tape,
        {context->parameters, FG_NEW(pool, double, context->problem->data_count), .t = context->t},
        FEATURES_IN_A_CELL,
        .values = FG_NEW(pool, real, FG_PASSES * tape->count),
        FG_NEW(pool, FgEnclosure, tape->count),
        SLIVER};
    return encloser->given.data && encloser->values && encloser->enclosures;
}

/* One cell */

/* corners[vertices] */
static void enter_cell(FgEncloser *encloser, const FgContext *context, int block, int32_t cell,
                       FgCorner *corners) {
    const FgMesh *mesh = context->mesh;
    const FgShapeInfo *info = fg_shape(mesh->blocks[block].shape);
    const FgBlockFacts *facts = &context->cache->blocks[block];
    FgGiven *given = &encloser->given;
    encloser->bent = facts->affine ? !facts->affine[cell] : facts->affine_count == 0;
    given->cell_size = 0;
    for (int v = 0; v < info->part_count[0]; v++) {
        corners[v] =
            (FgCorner){{info->corners[v][0], info->corners[v][1], info->corners[v][2]}, {v}};
        if (!mesh->network)
            fg_node_position(mesh, fg_cell_node(&mesh->blocks[block], cell, v), corners[v].x);
        for (int w = 0; w < v; w++)
            given->cell_size =
                fg_greater(given->cell_size, fg_distance(corners[v].x, corners[w].x));
    }
    for (int axis = 0; axis < 3; axis++)
        given->tangent[axis] = (corners[1].x[axis] - corners[0].x[axis]) / given->cell_size;
    for (int i = 0, column; i < context->problem->data_count; i++)
        ((double *)given->data)[i] = fg_cell_data(context, i, facts->first + cell, &column);
}

static void place_in_cell(void *user, FgCorner *corner) {
    const Search *search = user;
    fg_cell_position(search->context->mesh, search->patch->block, search->cell, corner->xi,
                     corner->x);
}

/* A quadrilateral is two triangles and a hexahedron six tetrahedra, about the long diagonal. */
static void resolve_cell(Search *search, int32_t cell) {
    static const int simplex[][4] = {{0, 1, 2, 3}}, square[][4] = {{0, 1, 2}, {0, 2, 3}};
    static const int cube[][4] = {{0, 1, 2, 6}, {0, 2, 3, 6}, {0, 3, 7, 6},
                                  {0, 7, 4, 6}, {0, 4, 5, 6}, {0, 5, 1, 6}};
    const FgPatch *patch = search->patch;
    const FgPart *part =
        fg_part(search->context->mesh->blocks[patch->block].shape, patch->dimension, patch->index);
    const int count = part->shape == FG_HEXAHEDRON ? 6 : part->shape == FG_QUADRILATERAL ? 2 : 1;
    const int(*lists)[4] = count == 6 ? cube : count == 2 ? square : simplex;
    FgResolver *resolver = &search->resolver;
    FgCorner corners[FG_MAX_VERTICES] = {0};
    enter_cell(&resolver->encloser, search->context, patch->block, search->cell = cell, corners);
    resolver->place = resolver->encloser.bent ? place_in_cell : NULL;
    resolver->split = resolver->jumps = resolver->unresolved = false;
    for (int i = 0; i < count; i++) {
        FgPiece piece = {.count = patch->dimension + 1};
        for (int k = 0; k < piece.count; k++)
            piece.corners[k] = corners[part->vertices[lists[i][k]]];
        fg_resolve(resolver, &piece);
    }
}

static void keep_piece(void *user, const FgPiece *piece) {
    Search *search = user;
    search->failed |= !FG_RESERVE(search->pool, search->rough->pieces, search->piece_count + 1);
    if (search->failed) return;
    FgSimplex *kept = &search->rough->pieces[search->piece_count++];
    for (int k = 0; k < piece->count; k++)
        memcpy(kept->xi[k], piece->corners[k].xi, sizeof *kept->xi);
}

/* A cell that needs more room than it has is cut again, evenly and no deeper than fits. */
static void cut_cell(Search *search, int64_t room, FgRoughCell *own) {
    FgResolver *resolver = &search->resolver;
    own->first = search->piece_count;
    resolver->deepest = DEEPEST;
    resolver->room = room;
    resolve_cell(search, own->cell);
    if (resolver->room < 0) {
        search->piece_count = own->first;
        resolver->deepest = ilogb((double)room);
        resolver->room = INT64_MAX;
        resolve_cell(search, own->cell);
    }
    *own = (FgRoughCell){own->cell, resolver->jumps, resolver->unresolved, own->first,
                         search->piece_count};
}

/* The search */

/* Of the bricks from one to another: part of a row, some rows, or some layers. */
static FgBox box_of_bricks(const FgGrid *grid, int32_t first, int32_t last) {
    FgBox box = {0};
    for (int axis = 0; axis < 3; axis++) {
        const int32_t count = grid->cells[axis];
        const bool whole = first / count != last / count;
        const double step = (grid->to[axis] - grid->from[axis]) / count;
        box.low[axis] = grid->from[axis] + step * (whole ? 0 : first % count);
        box.high[axis] = grid->from[axis] + step * (whole ? count : last % count + 1);
        first /= count;
        last /= count;
    }
    return box;
}

/* False if it would cost as much as to try the cells. */
static bool box_of_run(const Search *search, int32_t first, int32_t end, FgBox *box) {
    const FgMesh *mesh = search->context->mesh;
    const FgBlock *block = &mesh->blocks[search->patch->block];
    if (mesh->network) return false;
    if (search->patch->cells) { /* they ascend */
        first = search->patch->cells[first];
        end = search->patch->cells[end - 1] + 1;
    }
    if (mesh->grid.present) {
        const int size = mesh->grid.cells_per_brick;
        *box = box_of_bricks(&mesh->grid, first / size, (end - 1) / size);
    } else if (!block->nodes) {
        *box = fg_box_about(mesh, (int32_t[]){first, end}, 2);
    } else if (block->boxes && end - first >= FG_CELLS_PER_BOX) {
        *box = block->boxes[first / FG_CELLS_PER_BOX];
        for (int32_t i = first / FG_CELLS_PER_BOX; i <= (end - 1) / FG_CELLS_PER_BOX; i++)
            for (int axis = 0; axis < 3; axis++) {
                box->low[axis] = fg_lesser(box->low[axis], block->boxes[i].low[axis]);
                box->high[axis] = fg_greater(box->high[axis], block->boxes[i].high[axis]);
            }
    } else {
        const size_t width = (size_t)block->nodes_per_cell;
        if (search->patch->cells) return false;
        *box =
            fg_box_about(mesh, block->nodes + (size_t)first * width, (size_t)(end - first) * width);
    }
    return true;
}

static void search_run(Search *search, int32_t first, int32_t end) {
    FgBox box;
    if (end - first > SHORTEST_RUN && box_of_run(search, first, end, &box)) {
        if (fg_enclose_box(&search->resolver.encloser, &box) < 0) return;
        search_run(search, first, first + (end - first) / 2);
        search_run(search, first + (end - first) / 2, end);
        return;
    }
    FgRough *rough = search->rough;
    for (int32_t i = first; i < end && !search->failed; i++) {
        search->resolver.room = 0;
        resolve_cell(search, search->patch->cells ? search->patch->cells[i] : i);
        if (!search->resolver.split) continue;
        search->failed = !FG_RESERVE(search->pool, rough->cells, rough->count + 1);
        if (!search->failed) rough->cells[rough->count++].cell = search->cell;
    }
}

bool fg_find_rough(FgPool *pool, FgContext *context, const FgTape *tape, const FgPatch *patch,
                   FgRough *rough) {
    FG_SCRATCH(scratch, pool->error);
    Search search = {
        pool, context, patch, .rough = rough,
        .resolver = {.deepest = DEEPEST, .follows = !context->mesh->grid.present, .user = &search}};
    *rough = (FgRough){0};
    if (patch->dimension == 0) return true;
    if (!fg_encloser_create(&scratch, context, tape, &search.resolver.encloser)) return false;
    search_run(&search, 0, patch->count);
    search.resolver.visit = keep_piece;
    search.resolver.encloser.most_features = FEATURES_IN_A_PIECE;
    for (int32_t i = 0; i < rough->count && !search.failed; i++) {
        const int64_t room = MOST_PIECES / rough->count;
        cut_cell(&search,
                 room < LEAST_ROOM  ? LEAST_ROOM
                 : room > MOST_ROOM ? MOST_ROOM
                                    : room,
                 &rough->cells[i]);
    }
    return !search.failed;
}

/* Pieces */

/* The length, area or volume that the first edges span. */
static double extent(int dimension, double edges[3][3]) {
    double normal[3];
    fg_cross(edges[0], edges[1], normal);
    if (dimension == 3) return fabs(fg_dot3(normal, edges[2]));
    const double *side = dimension == 2 ? normal : edges[0];
    return sqrt(fg_dot3(side, side));
}

double fg_simplex_share(const FgContext *context, const FgPatch *patch, const FgSimplex *piece) {
    const FgEmbedding part = fg_part_embedding(context->mesh->blocks[patch->block].shape,
                                               patch->dimension, patch->index, 0);
    double own[3][3], whole[3][3];
    for (int edge = 0; edge < 3; edge++)
        for (int axis = 0; axis < 3; axis++) {
            own[edge][axis] = piece->xi[edge + 1][axis] - piece->xi[0][axis];
            whole[edge][axis] = part.axes[edge][axis];
        }
    return extent(patch->dimension, own) / extent(patch->dimension, whole);
}

void fg_sample_centre(FgEncloser *encloser, const FgContext *context, const FgPatch *patch,
                      int32_t cell, const FgSimplex *piece) {
    FgCorner corners[FG_MAX_VERTICES] = {0};
    FgPiece centre = {.count = 1};
    enter_cell(encloser, context, patch->block, cell, corners);
    for (int k = 0; k < 3 * (patch->dimension + 1); k++)
        centre.corners->xi[k % 3] += piece->xi[k / 3][k % 3] / (patch->dimension + 1);
    if (!context->mesh->network)
        fg_cell_position(context->mesh, patch->block, cell, centre.corners->xi, centre.corners->x);
    fg_sample(encloser, &centre);
}

bool fg_hides_peak(FgEncloser *encloser, const FgContext *context, const FgPatch *patch,
                   const FgRough *rough, const FgRoughCell *cell) {
    const FgShape shape = context->mesh->blocks[patch->block].shape;
    const FgPart *part = fg_part(shape, patch->dimension, patch->index);
    const FgTape *tape = encloser->tape;
    for (const int *output = tape->outputs; output < tape->outputs + tape->output_count; output++) {
        FgRange seen = {HUGE_VAL, -HUGE_VAL};
        for (int v = 0; v < fg_vertex_count(part->shape); v++) {
            FgSimplex point;
            for (int k = 0; k < 3 * FG_MAX_CORNERS; k++)
                point.xi[k / 3][k % 3] = fg_shape(shape)->corners[part->vertices[v]][k % 3];
            fg_sample_centre(encloser, context, patch, cell->cell, &point);
            const double value = fg_value_at(encloser, *output, 0);
            seen = fg_hull(seen, (FgRange){value, value});
        }
        const double margin = seen.high - seen.low + FAINT * fg_range_size(seen);
        for (int64_t i = cell->first; i < cell->end; i++) {
            fg_sample_centre(encloser, context, patch, cell->cell, &rough->pieces[i]);
            const double value = fg_value_at(encloser, *output, 0);
            if (value > seen.high + margin || value < seen.low - margin) return true;
        }
    }
    return false;
}
