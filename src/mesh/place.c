#include "mesh/place.h"

#include "base/suggest.h"
#include "mesh/cut.h"
#include "mesh/project.h"
#include "mesh/sort.h"
#include "mesh/topology.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* A point names a vertex that lies within this share of the cell's size. */
static const double VERTEX_REACH = 2e-4;

static const char *const kinds[] = {"points", "curves", "surfaces", "volumes"};

typedef struct {
    FgPool *pool;
    const FgMesh *mesh;
    FgPlaceUse use;
    FgEntities *entities;
    int lists;    /* that were joined */
    bool *listed; /* [node_count], if the place lists several nodes of a whole mesh */
} Union;

static bool join(Union *all, FgEntities more) {
    const size_t count = (size_t)all->entities->count + (size_t)more.count;
    if (count > INT32_MAX)
        return fg_fail(all->pool->error, FG_BAD_INPUT, "the place lists too many parts");
    if (!FG_RESERVE(all->pool, all->entities->items, count)) return false;
    if (more.count)
        memcpy(all->entities->items + all->entities->count, more.items,
               (size_t)more.count * sizeof(FgEntity));
    all->entities->count = (int32_t)count;
    all->lists++;
    return true;
}

static bool is_named(const FgGroup *group, const FgPlaceItem *item) {
    if (item->kind == FG_PLACE_NUMBER) return group->tag != 0 && group->tag == item->number;
    return group->name && !group->of_place && strcmp(group->name, item->name) == 0;
}

static void begin_with_item(FgError *error, const char *start, const FgPlaceItem *item) {
    if (item->kind == FG_PLACE_NUMBER)
        fg_error_set(error, FG_BAD_INPUT, "%s %" PRId64, start, item->number);
    else
        fg_error_set(error, FG_BAD_INPUT, "%s '%s'", start, item->name);
}

static bool suits(const Union *all, int dimension) {
    return all->use == FG_USE_ANY ||
           (dimension == all->mesh->dimension) == (all->use == FG_USE_CELLS);
}

static bool refuse_unknown(const Union *all, const FgPlaceItem *item) {
    const FgMesh *mesh = all->mesh;
    FgError *error = all->pool->error;
    FG_SCRATCH(scratch, error);
    const char **known = FG_NEW(&scratch, const char *, mesh->group_count + 1);
    char(*numbers)[16] = fg_pool_allocate(&scratch, (size_t)mesh->group_count, sizeof *numbers);
    if (!known || !numbers) return false;
    int count = 0;
    for (int i = 0; i < mesh->group_count; i++) {
        const FgGroup *group = &mesh->groups[i];
        snprintf(numbers[i], sizeof *numbers, "%d", group->tag);
        const bool by_number = !group->name || (item->kind == FG_PLACE_NUMBER && group->tag);
        if (suits(all, group->dimension) && !group->of_place)
            known[count++] = by_number ? numbers[i] : group->name;
    }

    if (all->use != FG_USE_CELLS) known[count++] = "boundary";
    begin_with_item(error, all->use == FG_USE_CELLS ? "there is no region" : "there is no group",
                    item);
    fg_error_append(error, " in %s", mesh->name);
    if (item->kind == FG_PLACE_NUMBER && all->use != FG_USE_CELLS)
        fg_error_append(error, " (a node is written node(%" PRId64 "))", item->number);
    if (count == 0) fg_error_append(error, ", which has no groups of cells");
    fg_suggest(error, item->kind == FG_PLACE_NAME ? item->name : "", known, count);
    return false;
}

static bool join_group(Union *all, const FgGroup *group, const FgPlaceItem *item) {
    if ((group->entities.count > 0 || all->mesh->partial) && group->strays == 0)
        return join(all, group->entities);
    FgError *error = all->pool->error;
    begin_with_item(error, "the group", item);
    if (group->strays == 0)
        fg_error_append(error, " has no elements in %s; in format 2.2, -save_all loses them",
                        all->mesh->name);
    else
        fg_error_append(error,
                        " in %s has %d element%s that no cell touches; embed its %s in the "
                        "geometry, as Curve{1} In Surface{1} does, and put every region in a group",
                        all->mesh->name, group->strays, group->strays == 1 ? "" : "s",
                        kinds[group->dimension]);
    return false;
}

static bool join_groups(Union *all, const FgPlaceItem *item) {
    const FgMesh *mesh = all->mesh;
    FgError *error = all->pool->error;
    int chosen = -1, unsuited = -1;
    for (int i = 0; i < mesh->group_count; i++) {
        if (!is_named(&mesh->groups[i], item)) continue;
        const int dimension = mesh->groups[i].dimension;
        if (!suits(all, dimension))
            unsuited = dimension;
        else if (chosen < 0 || chosen >= mesh->dimension ||
                 (dimension > chosen && dimension < mesh->dimension))
            chosen = dimension;
    }
    const char *name = item->kind == FG_PLACE_NAME ? item->name : "";
    const bool has_own = chosen >= 0 && chosen < mesh->dimension;
    if (all->use != FG_USE_CELLS &&
        (strcmp(name, FG_WHOLE_BOUNDARY) == 0 || (strcmp(name, "boundary") == 0 && !has_own)))
        return mesh->boundary.count > 0 || mesh->partial
                   ? join(all, mesh->boundary)
                   : fg_fail(error, FG_BAD_INPUT, "%s has no boundary: no node is a loose end",
                             mesh->name);
    if (chosen < 0 && unsuited < 0) return refuse_unknown(all, item);
    if (chosen < 0) {
        begin_with_item(error, "the group", item);
        fg_error_append(error, " holds %s, but %s is needed here", kinds[unsuited],
                        all->use == FG_USE_CELLS ? "a region of cells" : "a part of the boundary");
        return false;
    }
    for (int i = 0; i < mesh->group_count; i++)
        if (mesh->groups[i].dimension == chosen && is_named(&mesh->groups[i], item) &&
            !join_group(all, &mesh->groups[i], item))
            return false;
    return true;
}

/* Lists of nodes */

static bool lists_vertices(const Union *all, FgEntity entity) {
    int32_t nodes[FG_MAX_VERTICES];
    const int count = fg_entity_vertices(all->mesh, entity, nodes);
    for (int i = 0; i < count; i++)
        if (!all->listed[nodes[i]]) return false;
    return true;
}

static void cover_nodes(const FgMesh *mesh, FgEntity facet, bool *covered) {
    const FgBlock *block = &mesh->blocks[facet.block];
    for (int local = 0; local < block->nodes_per_cell; local++)
        if (fg_entity_holds(mesh, facet, fg_node_entity(mesh, facet, local)))
            covered[fg_cell_node(block, facet.cell, local)] = true;
}

static bool lists_several_nodes(const FgPlace *place) {
    int count = 0;
    for (int i = 0; i < place->count; i++) count += place->items[i].kind == FG_PLACE_NODE;
    return count > 1;
}

static bool mark_listed(Union *all, FgPool *scratch, const FgPlace *place) {
    all->listed = FG_NEW(scratch, bool, all->mesh->node_count);
    for (int i = 0; all->listed && i < place->count; i++) {
        if (place->items[i].kind != FG_PLACE_NODE) continue;
        const int32_t node = fg_find_node(all->mesh, place->items[i].number);
        if (node >= 0) all->listed[node] = true;
    }
    return all->listed != NULL;
}

/* A textbook names a side by its nodes. Joins the facets of the boundary that they span; if there
 * are any, `strays` counts the nodes on none of them. */
static bool join_sides(Union *all, FgPool *scratch, const FgPlace *place, int32_t *strays) {
    const FgMesh *mesh = all->mesh;
    bool *covered = FG_NEW(scratch, bool, mesh->node_count);
    if (!covered) return false;
    for (int32_t i = 0; i < mesh->boundary.count; i++) {
        if (!lists_vertices(all, mesh->boundary.items[i])) continue;
        cover_nodes(mesh, mesh->boundary.items[i], covered);
        if (!join(all, (FgEntities){1, &mesh->boundary.items[i]})) return false;
    }
    for (int i = 0; all->lists > 0 && i < place->count; i++) {
        if (place->items[i].kind != FG_PLACE_NODE) continue;
        const int32_t node = fg_find_node(mesh, place->items[i].number);
        *strays += node < 0 || !covered[node];
    }
    return true;
}

static bool keep(FgMesh *mesh, const FgPlace *place, FgGroup group) {
    group.name = fg_pool_string(&mesh->pool, place->label);
    if (!group.name || !FG_RESERVE(&mesh->pool, mesh->groups, mesh->group_count + 1)) return false;
    mesh->groups[mesh->group_count++] = group;
    return true;
}

static bool keep_sides(FgMesh *mesh, const FgPlace *place) {
    FgGroup group = {.dimension = mesh->dimension - 1, .of_place = true};
    Union all = {&mesh->pool, mesh, FG_USE_BOUNDARY, &group.entities, 0, NULL};
    FG_SCRATCH(scratch, mesh->pool.error);
    if (!mark_listed(&all, &scratch, place) || !join_sides(&all, &scratch, place, &group.strays))
        return false;
    return all.lists == 0 || keep(mesh, place, group);
}

static bool names_inner_group(const FgMesh *mesh, const FgPlace *place) {
    bool inner = false;
    for (const FgPlaceItem *item = place->items; item < place->items + place->count; item++) {
        if (item->kind == FG_PLACE_NODE || item->kind == FG_PLACE_POINT) return false;
        for (int i = 0; i < mesh->group_count; i++)
            inner |= mesh->groups[i].inner && is_named(&mesh->groups[i], item);
    }
    return inner;
}

/* A place that cannot be resolved is refused where it is used. */
static bool keep_cut(FgMesh *mesh, const FgPlace *place) {
    FgGroup group = {.dimension = mesh->dimension - 1, .of_place = true, .inner = true};
    FgError ignored;
    FG_SCRATCH(scratch, &ignored);
    FgEntities facets;
    FgCutVerdict verdict;
    if (!fg_place_entities(&scratch, mesh, place, FG_USE_BOUNDARY, &facets)) return true;
    for (int32_t i = 0; i < facets.count; i++)
        if (facets.items[i].dimension != group.dimension) return true;
    if (!fg_orient_cut(mesh, &facets, &verdict, mesh->pool.error)) return false;
    group.doubtful = verdict == FG_CUT_DOUBTFUL;
    Union all = {&mesh->pool, mesh, FG_USE_BOUNDARY, &group.entities, 0, NULL};
    return verdict == FG_CUT_AS_DRAWN || (join(&all, facets) && keep(mesh, place, group));
}

bool fg_keep_places(FgMesh *mesh, const FgPlace *places, int count) {
    for (int i = 0; mesh->dimension > 1 && i < count; i++)
        if ((lists_several_nodes(&places[i]) && !keep_sides(mesh, &places[i])) ||
            (names_inner_group(mesh, &places[i]) && !keep_cut(mesh, &places[i])))
            return false;
    return true;
}

const FgGroup *fg_kept_place(const FgMesh *mesh, const FgPlace *place) {
    for (int i = 0; i < mesh->group_count; i++)
        if (mesh->groups[i].of_place && strcmp(mesh->groups[i].name, place->label) == 0)
            return &mesh->groups[i];
    return NULL;
}

static bool read_node_list(Union *all, FgPool *scratch, const FgPlace *place) {
    const FgMesh *mesh = all->mesh;
    if (!lists_several_nodes(place)) return true;
    if (!mesh->partial && !mark_listed(all, scratch, place)) return false;
    if (all->use != FG_USE_BOUNDARY || mesh->dimension == 1) return true;
    const FgGroup *kept = fg_kept_place(mesh, place);
    if (!kept && mesh->partial)
        return fg_fail(scratch->error, FG_BAD_INPUT,
                       "on several processes, name this place by a group, or one node at a time");
    int32_t strays = kept ? kept->strays : 0;
    if (!(kept ? join(all, kept->entities) : join_sides(all, scratch, place, &strays)))
        return false;
    return strays == 0 || fg_fail(scratch->error, FG_BAD_INPUT,
                                  "the list %s names sides of the boundary, but %d of its nodes %s "
                                  "on no side whose vertices are all listed",
                                  place->label, strays, strays == 1 ? "lies" : "lie");
}

/* A node in the middle of an edge, face or cell stands for it, once its vertices are listed too. */
static bool is_listed_middle(const Union *all, int64_t tag, FgEntity *entity) {
    const FgBlock *block = &all->mesh->blocks[entity->block];
    const int32_t node = fg_find_node(all->mesh, tag);
    for (int local = 0; all->listed && local < block->nodes_per_cell; local++) {
        if (fg_cell_node(block, entity->cell, local) != node) continue;
        *entity = fg_node_entity(all->mesh, *entity, local);
        return lists_vertices(all, *entity);
    }
    return false;
}

static bool join_vertex(Union *all, const FgPlaceItem *item) {
    const FgMesh *mesh = all->mesh;
    FgError *error = all->pool->error;
    if (all->use == FG_USE_CELLS)
        return fg_fail(error, FG_BAD_INPUT, "a region of cells is needed here, not a single node");
    FgLocated located;
    if (!fg_locate_here(mesh, item, &located, error)) return false;
    if (!located.first) return join(all, (FgEntities){0});
    const FgLocation *found = located.here;
    const FgBlock *block = &mesh->blocks[found->block];
    double point[3], nearest[3] = {0}, least = INFINITY;
    fg_cell_position(mesh, found->block, found->cell, found->xi, point);
    FgEntity vertex = {found->cell, (uint8_t)found->block, 0, 0};
    for (int i = 0; i < fg_vertex_count(block->shape); i++) {
        double x[3];
        fg_node_position(mesh, fg_cell_node(block, found->cell, i), x);
        if (fg_distance(x, point) >= least) continue;
        least = fg_distance(x, point);
        memcpy(nearest, x, sizeof x);
        vertex.index = (uint8_t)i;
    }
    const FgBox box = fg_cell_box(mesh, found->block, found->cell);
    if (least <= VERTEX_REACH * fg_distance(box.low, box.high))
        return join(all, (FgEntities){1, &vertex});
    if (item->kind == FG_PLACE_NODE) {
        FgEntity middle = vertex;
        if (is_listed_middle(all, item->number, &middle))
            return join(all, (FgEntities){1, &middle});
        fg_error_set(error, FG_BAD_INPUT, "node %" PRId64, item->number);
    } else {
        fg_error_set(error, FG_BAD_INPUT, "the point ");
        fg_append_point(error, item->point, mesh->space_dimension);
    }
    fg_error_append(error, " is not a vertex of a cell; a near one is node %" PRId64 " at ",
                    fg_node_tag(mesh, fg_cell_node(block, found->cell, vertex.index)));
    fg_append_point(error, nearest, mesh->space_dimension);
    return false;
}

bool fg_place_entities(FgPool *pool, const FgMesh *mesh, const FgPlace *place, FgPlaceUse use,
                       FgEntities *entities) {
    *entities = (FgEntities){0};
    Union all = {pool, mesh, use, entities, 0, NULL};
    const FgGroup *cut = use == FG_USE_BOUNDARY ? fg_kept_place(mesh, place) : NULL;
    if (cut && cut->inner)
        return join(&all, cut->entities) && fg_sort_entities(entities, pool->error);
    FG_SCRATCH(scratch, pool->error);
    bool done = place->count > 0 || fg_fail(pool->error, FG_BAD_INPUT, "the place is empty");
    done = done && read_node_list(&all, &scratch, place);
    const bool nodes_are_sides = all.lists > 0;
    for (int i = 0; done && i < place->count; i++) {
        const FgPlaceItem *item = &place->items[i];
        if (nodes_are_sides && item->kind == FG_PLACE_NODE) continue;
        const bool group = item->kind == FG_PLACE_NAME || item->kind == FG_PLACE_NUMBER;
        done = group ? join_groups(&all, item) : join_vertex(&all, item);
    }
    if (!done && place->origin) fg_error_prefix(pool->error, "%s", place->origin);
    if (!done) return false;
    return all.lists == 1 ? fg_sort_entities(entities, pool->error)
                          : fg_drop_repeats(mesh, entities, pool->error);
}
