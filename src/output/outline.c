/* The outline of a scene, and the thinning that keeps it. Pieces are matched by the positions of
 * their corners, so that cells with their own points show no outline between them. */
#include "output/scene.h"

#include "mesh/project.h"
#include "mesh/topology.h"
#include "output/weld.h"

#include <math.h>

enum { ALL_SIDES = 7 };

/* The cosine of about 40 degrees. Pieces that meet at a larger angle make a crease. */
static const double CREASE = 0.75;

static void find_normal(const FgScene *scene, const FgPiece *piece, double normal[3]) {
    const double *a = scene->vertices[piece->corners[0]].x,
                 *b = scene->vertices[piece->corners[1]].x,
                 *c = scene->vertices[piece->corners[2]].x;
    fg_cross((double[3]){b[0] - a[0], b[1] - a[1], b[2] - a[2]},
             (double[3]){c[0] - a[0], c[1] - a[1], c[2] - a[2]}, normal);
    const double length = hypot(hypot(normal[0], normal[1]), normal[2]);
    for (int k = 0; length > 0 && k < 3; k++) normal[k] /= length;
}

static bool is_crease(const FgScene *scene, const FgPiece *a, const FgPiece *b) {
    if (scene->dimension < 3 || scene->corner_count < 3) return false;
    double m[3], n[3];
    find_normal(scene, a, m);
    find_normal(scene, b, n);
    return fabs(fg_dot3(m, n)) < CREASE;
}

/* A side is on the outline until a second piece has it. A third begins anew. */
bool fg_scene_mark_outline(FgScene *scene, FgError *error) {
    FG_SCRATCH(scratch, error);
    const int below = scene->corner_count - 2;
    const FgPart *parts = fg_shape(below ? FG_TRIANGLE : FG_INTERVAL)->parts[below];
    const size_t most = (size_t)scene->piece_count * (size_t)scene->corner_count;
    const int32_t *welded = fg_weld_points(&scratch, scene->low, scene->high, scene->vertex_count,
                                           scene->vertices->x, sizeof(FgVertex));
    uint32_t *waiting = FG_NEW(&scratch, uint32_t, most); /* by side: 3 * piece + side + 1, or 0 */
    FgTopology sides = {0};
    if (!welded || !waiting ||
        !fg_topology_reserve(&scratch, &sides, (size_t)scene->vertex_count, below, most))
        return false;
    for (int64_t p = 0; p < scene->piece_count; p++) {
        FgPiece *piece = &scene->pieces[p];
        int32_t points[3];
        for (int i = 0; i < 3; i++) points[i] = welded[piece->corners[i]];
        for (int side = 0; side < scene->corner_count; side++) {
            if (!(piece->sides & FG_CELL_BORDER << side) || piece->sides & FG_SECTION) continue;
            uint32_t *slot = &waiting[fg_topology_add(&sides, below, &parts[side], points).number];
            const int64_t partner = (int64_t)*slot - 1;
            *slot = *slot ? 0 : (uint32_t)(3 * p + side + 1);
            if (partner < 0 || is_crease(scene, piece, &scene->pieces[partner / 3]))
                piece->sides |= FG_OUTLINE << side;
            else
                scene->pieces[partner / 3].sides &= ~(FG_OUTLINE << partner % 3);
        }
    }
    return true;
}

typedef struct {
    int side;        /* boxes along each axis */
    int32_t *chosen; /* for each box, its vertex plus 1 */
} Grid;

static int32_t *box_of(const Grid *grid, const FgScene *scene, int32_t vertex) {
    int64_t box = 0;
    for (int axis = 0; axis < scene->dimension; axis++) {
        const double share = (scene->vertices[vertex].x[axis] - scene->low[axis]) /
                             (scene->high[axis] - scene->low[axis]);
        box = box * grid->side + (int64_t)fmin(fmax(share * grid->side, 0), grid->side - 1);
    }
    return &grid->chosen[box];
}

/* A vertex on the outline is preferred. Returns how many boxes have one. */
static int32_t choose_vertices(const Grid *grid, const FgScene *scene) {
    int32_t count = 0;
    for (int32_t v = 0; v < scene->vertex_count; v++) {
        int32_t *box = box_of(grid, scene, v);
        count += *box == 0;
        if (*box == 0) *box = v + 1;
    }
    for (const FgPiece *piece = scene->pieces; piece < scene->pieces + scene->piece_count; piece++)
        for (int side = 0; side < scene->corner_count; side++)
            if (piece->sides & FG_OUTLINE << side)
                *box_of(grid, scene, piece->corners[side]) = piece->corners[side] + 1;
    return count;
}

/* `numbers` is zeroed scratch, [vertex_count]. */
static void merge(const Grid *grid, FgScene *scene, int32_t *numbers, int64_t piece_limit) {
    int32_t count = 0;
    for (int32_t v = 0; v < scene->vertex_count; v++)
        if (*box_of(grid, scene, v) == v + 1) numbers[v] = count++;
    int32_t kept = 0;
    for (int32_t p = 0; p < scene->piece_count && kept < piece_limit; p++) {
        FgPiece piece = scene->pieces[p];
        int32_t *corner = piece.corners;
        for (int i = 0; i < 3; i++) corner[i] = numbers[*box_of(grid, scene, corner[i]) - 1];
        piece.sides = (piece.sides & (FG_CUT_AWAY | FG_SECTION)) | ALL_SIDES;
        const bool flat =
            scene->corner_count == 3 && (corner[2] == corner[0] || corner[2] == corner[1]);
        if (corner[0] != corner[1] && !flat) scene->pieces[kept++] = piece;
    }
    for (int32_t v = 0; v < scene->vertex_count; v++)
        if (*box_of(grid, scene, v) == v + 1) scene->vertices[numbers[v]] = scene->vertices[v];
    scene->vertex_count = count;
    scene->piece_count = kept;
}

bool fg_scene_thin(FgPool *scratch, FgScene *scene, int32_t vertex_limit) {
    const int64_t piece_limit = 3 * (int64_t)vertex_limit;
    if (scene->vertex_count <= vertex_limit && scene->piece_count <= piece_limit) return true;
    const double fitting[] = {vertex_limit, sqrt(vertex_limit), sqrt(vertex_limit / 6.0)};
    Grid grid = {(int)fmax(fitting[scene->dimension - 1], 1), NULL};
    for (;; grid.side = (int)(0.85 * grid.side)) {
        grid.chosen = FG_NEW(scratch, int32_t, pow(grid.side, scene->dimension));
        if (!grid.chosen) return false;
        if (choose_vertices(&grid, scene) <= vertex_limit) break;
        fg_pool_release(scratch, grid.chosen);
    }
    int32_t *numbers = FG_NEW(scratch, int32_t, scene->vertex_count);
    if (!numbers) return false;
    merge(&grid, scene, numbers, piece_limit);
    scene->thinned = true;
    if (!fg_scene_mark_outline(scene, scratch->error)) return false;
    for (int32_t p = 0; p < scene->piece_count; p++) scene->pieces[p].sides &= ~ALL_SIDES;
    return true;
}
