/* What the two ways of sharing a mesh have in common. */
#include "mpi/share.h"

bool fg_list_points(FgModel *model, FgPoints *points) {
    FgPool *pool = &model->mesh_pool;
    const int place_count = model->problem->place_count;
    FgPlace *places = FG_NEW(pool, FgPlace, place_count);
    int most = 0;
    for (int p = 0; p < place_count; p++) most += model->setting->places[p].count;
    FgPlaceItem *item = FG_NEW(pool, FgPlaceItem, most);
    *points = (FgPoints){0, FG_NEW(pool, FgPlaceItem *, most), FG_NEW(pool, const char *, most),
                         FG_NEW(pool, FgLocated, most)};
    if (!places || !item || !points->items || !points->origins || !points->located) return false;
    for (int p = 0; p < place_count; p++) {
        const FgPlace *given = &model->setting->places[p];
        places[p] = *given;
        places[p].items = item;
        for (int i = 0; i < given->count; i++, item++) {
            *item = given->items[i];
            if (item->kind != FG_PLACE_NODE && item->kind != FG_PLACE_POINT) continue;
            item->located = &points->located[points->count];
            points->origins[points->count] = given->origin;
            points->items[points->count++] = item;
        }
    }
    model->places = places; /* with their nodes and points located */
    return true;
}

bool fg_use_fewer(FgWorld *world, int64_t enough) {
    world->enough = enough;
    return fg_fail(world->error, FG_NO_ANSWER, "the mesh is too small for %d processes",
                   world->size);
}
