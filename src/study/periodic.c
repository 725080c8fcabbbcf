#include "study/periodic.h"

#include "mesh/project.h"
#include "mesh/refine.h"

enum { MAX_ROUNDS = 100 };

bool fg_periodic_sides(FgPool *pool, const FgModel *model, const FgMesh *mesh, int condition,
                       FgPeriodicSides *pair) {
    const FgPeriodic *periodic = &model->step->periodic[condition];
    double low[2][3] = {{INFINITY, INFINITY, INFINITY}, {INFINITY, INFINITY, INFINITY}};
    for (int side = 0; side < 2; side++) {
        const FgPlace *place = &model->places[side ? periodic->to : periodic->from];
        if (!fg_place_entities(pool, mesh, place, FG_USE_BOUNDARY, &pair->sides[side]))
            return false;
        for (int32_t i = 0; i < pair->sides[side].count; i++) {
            int32_t nodes[FG_MAX_VERTICES];
            const int count = fg_entity_vertices(mesh, pair->sides[side].items[i], nodes);
            const FgBox box = fg_box_about(mesh, nodes, (size_t)count);
            for (int axis = 0; axis < 3; axis++)
                low[side][axis] = fmin(low[side][axis], box.low[axis]);
        }
    }
    for (int axis = 0; axis < 3; axis++) pair->shift[axis] = low[1][axis] - low[0][axis];
    return true;
}

int fg_locate_image(const FgMesh *mesh, const FgPeriodicSides *pair, int side,
                    const double point[3], FgLocation found[FG_MAX_LOCATIONS]) {
    FgPlaceItem copy = {.kind = FG_PLACE_POINT};
    for (int axis = 0; axis < 3; axis++)
        copy.point[axis] = point[axis] + (side ? -1 : 1) * pair->shift[axis];
    return fg_locate(mesh, &copy, found, mesh->pool.error);
}

static bool is_vertex(const double xi[3]) {
    return fmax(fmax(xi[0], xi[1]), fmax(xi[2], 1 - xi[0] - xi[1] - xi[2])) > 1 - 1e-3;
}

/* A vertex whose copy is no vertex hangs in the cells on the other side. */
static bool mark_hanging(const FgMesh *mesh, const FgPeriodicSides *pair, uint8_t *times,
                         bool *any) {
    for (int side = 0; side < 2; side++)
        for (int32_t i = 0; i < pair->sides[side].count; i++) {
            int32_t nodes[FG_MAX_VERTICES];
            for (int j = fg_entity_vertices(mesh, pair->sides[side].items[i], nodes); j-- > 0;) {
                FgLocation found[FG_MAX_LOCATIONS];
                const FgBox vertex = fg_box_about(mesh, &nodes[j], 1);
                if (!fg_locate_image(mesh, pair, side, vertex.low, found)) return false;
                if (is_vertex(found->xi)) continue;
                times[found->cell] = 1;
                *any = true;
            }
        }
    return true;
}

static bool match_once(const FgModel *model, FgMesh *mesh, bool *changed) {
    FG_SCRATCH(scratch, model->error);
    uint8_t *times = FG_NEW(&scratch, uint8_t, fg_cell_count(mesh));
    *changed = false;
    for (int i = 0; times && i < model->step->periodic_count; i++) {
        FgPeriodicSides pair;
        if (!fg_periodic_sides(&scratch, model, mesh, i, &pair) ||
            !mark_hanging(mesh, &pair, times, changed))
            return false;
    }
    if (!*changed) return times != NULL;
    FgMesh fine;
    const bool done = fg_bisect(mesh, times, &fine, model->error);
    fg_mesh_free(mesh);
    *mesh = fine;
    return done;
}

bool fg_match_periodic_sides(const FgModel *model, FgMesh *mesh) {
    bool changed = model->step->periodic_count > 0;
    for (int round = 0; changed && round < MAX_ROUNDS; round++)
        if (!match_once(model, mesh, &changed)) return false;
    return true;
}
