/* Periodic conditions across processes. Each gathers the nodes of the two sides and pairs them as
 * one process would. The images stay apart in its space, and become copies of one owner. */
#include "space/periodic.h"
#include "base/forest.h"
#include "mpi/owners.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    FgOwner owner;
    FgSideNode spot;
} Image;

/* The owners of the nodes on all sides, each once and sorted, with a forest that joins them. */
typedef struct {
    size_t count;
    FgOwner *owners;
    int32_t *parents;
} Forest;

static size_t drop_repeats(void *items, size_t count, size_t size) {
    char *bytes = items;
    size_t kept = 0;
    qsort(items, count, size, fg_compare_owners);
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || fg_compare_owners(bytes + (kept - 1) * size, bytes + i * size) != 0)
            memmove(bytes + kept++ * size, bytes + i * size, size);
    return kept;
}

/* Sets all but side->spots, which stay in the images. */
static Image *gather_side(FgPool *scratch, const FgModel *model, const FgNumbering *numbering,
                          const FgOwner *owners, int place, FgSide *side) {
    FgParcels all;
    if (!fg_find_side(scratch, &model->mesh, numbering, &model->places[place], side)) return NULL;
    Image *own = FG_NEW(scratch, Image, side->count);
    for (int32_t i = 0; own && i < side->count; i++)
        own[i] = (Image){owners[side->spots[i].node], side->spots[i]};
    if (!own || !fg_gather(fg_world_of(model), scratch, own, side->count, sizeof *own, &all))
        return NULL;
    MPI_Allreduce(MPI_IN_PLACE, &side->spacing, 1, MPI_DOUBLE, MPI_MIN,
                  fg_world_of(model)->processes);
    side->count = (int32_t)drop_repeats(all.items, (size_t)all.total, sizeof *own);
    return all.items;
}

static int32_t find_index(const Forest *forest, FgOwner owner) {
    const FgOwner *found =
        bsearch(&owner, forest->owners, forest->count, sizeof owner, fg_compare_owners);
    return found ? (int32_t)(found - forest->owners) : -1;
}

static bool plant_forest(FgPool *scratch, FgSide *sides, Image *const *images, int side_count,
                         Forest *forest) {
    size_t total = 0;
    for (int s = 0; s < side_count; s++) total += (size_t)sides[s].count;
    *forest = (Forest){0, FG_NEW(scratch, FgOwner, total), FG_NEW(scratch, int32_t, total)};
    if (!forest->owners || !forest->parents) return false;
    for (int s = 0; s < side_count; s++)
        for (int32_t i = 0; i < sides[s].count; i++)
            forest->owners[forest->count++] = images[s][i].owner;
    forest->count = drop_repeats(forest->owners, total, sizeof(FgOwner));
    for (size_t i = 0; i < forest->count; i++) forest->parents[i] = (int32_t)i;
    for (int s = 0; s < side_count; s++) {
        sides[s].spots = FG_NEW(scratch, FgSideNode, sides[s].count);
        if (!sides[s].spots) return false;
        for (int32_t i = 0; i < sides[s].count; i++) {
            sides[s].spots[i] = images[s][i].spot;
            sides[s].spots[i].node = find_index(forest, images[s][i].owner);
        }
    }
    return true;
}

bool fg_join_periodic_owners(const FgModel *model, const FgNumbering *numbering, FgOwner *owners) {
    FG_SCRATCH(scratch, model->error);
    const FgPeriodic *periodic = model->step->periodic;
    const int side_count = 2 * model->step->periodic_count;
    if (side_count == 0) return true;
    FgSide *sides = FG_NEW(&scratch, FgSide, side_count);
    Image **images = FG_NEW(&scratch, Image *, side_count);
    if (!sides || !images) return false;
    for (int s = 0; s < side_count; s++) {
        const int place = s % 2 ? periodic[s / 2].to : periodic[s / 2].from;
        images[s] = gather_side(&scratch, model, numbering, owners, place, &sides[s]);
        if (!images[s]) return false;
    }
    Forest forest;
    FgPairs pairs = {0};
    if (!plant_forest(&scratch, sides, images, side_count, &forest)) return false;
    for (int s = 0; s < side_count; s += 2)
        if (!fg_pair_sides(&scratch, &model->mesh, &periodic[s / 2], sides[s], sides[s + 1],
                           &pairs))
            return false;
    for (int32_t i = 0; i < pairs.count; i++)
        fg_join_sets(forest.parents, pairs.nodes[i][0], pairs.nodes[i][1]);
    for (int32_t node = 0; node < numbering->node_count; node++) {
        const int32_t index = find_index(&forest, owners[node]);
        if (index >= 0) owners[node] = forest.owners[fg_find_root(forest.parents, index)];
    }
    return true;
}
