#include "study/jumps.h"

#include "assembly/evaluate.h"
#include "base/parallel.h"
#include "mesh/project.h"
#include "mesh/sort.h"
#include "mesh/topology.h"
#include "space/quadrature.h"
#include "study/periodic.h"

#include <string.h>

/* Points move this far into their cell, where a coefficient that jumps at the facet has that
 * cell's value. */
static const double INSET = 1e-9;

/* In place of a fixed condition: nothing holds a component, or a force of any size may act. */
enum { FREE = -1, LOADED = -2 };

typedef struct {
    FgPool *pool;
    FgModel *model;
    const FgMesh *mesh;
    int dimension, components;
    FgRule rule;
    FgNeighbours neighbours;
    int32_t *slots;      /* [cells][facets], the same from both sides */
    FgEntities sides[2]; /* every facet from its first cell, by slot; some from their second */
    int *holders;        /* [slots][components]: the fixed condition that wins, FREE or LOADED */
    double *residuals;   /* [slots][points][components] */
} Facets;

static int32_t *slot_of(const Facets *facets, FgEntity facet) {
    return &facets->slots[(size_t)facet.cell * (size_t)(facets->dimension + 1) + facet.index];
}

static const FgPart *part_of(const Facets *facets, int index) {
    return &fg_shape(facets->mesh->blocks[0].shape)->parts[facets->dimension - 1][index];
}

static void find_corners(const Facets *facets, FgEntity facet, double corners[3][3],
                         double centre[3]) {
    int32_t nodes[FG_MAX_VERTICES];
    fg_entity_vertices(facets->mesh, facet, nodes);
    memset(centre, 0, sizeof(double[3]));
    memset(corners, 0, sizeof(double[3][3]));
    for (int i = 0; i < facets->dimension; i++)
        for (int axis = 0; axis < facets->dimension; axis++) {
            corners[i][axis] = fg_node_coordinate(facets->mesh, nodes[i], axis);
            centre[axis] += corners[i][axis] / facets->dimension;
        }
}

/* The facet of a cell that holds a point of its border: that opposite the lightest vertex. */
static FgEntity facet_at(const Facets *facets, const FgLocation *at) {
    const double weights[4] = {1 - at->xi[0] - at->xi[1] - at->xi[2], at->xi[0], at->xi[1],
                               at->xi[2]};
    FgEntity best = {at->cell, 0, (uint8_t)(facets->dimension - 1), 0};
    double most = -INFINITY;
    for (int index = 0; index <= facets->dimension; index++) {
        double sum = 0;
        for (int i = 0; i < facets->dimension; i++)
            sum += weights[part_of(facets, index)->vertices[i]];
        if (sum > most) best.index = (uint8_t)index;
        most = fmax(most, sum);
    }
    return best;
}

static bool join_periodic(Facets *facets, int condition) {
    FgPeriodicSides pair;
    if (!fg_periodic_sides(facets->pool, facets->model, facets->mesh, condition, &pair))
        return false;
    for (int32_t i = 0; i < pair.sides[0].count; i++) {
        const FgEntity facet = pair.sides[0].items[i];
        if (facet.dimension != facets->dimension - 1) continue;
        double xi[3], centre[3];
        FgLocation found[FG_MAX_LOCATIONS];
        fg_part_centre(facets->mesh->blocks[0].shape, part_of(facets, facet.index), xi);
        fg_cell_position(facets->mesh, 0, facet.cell, xi, centre);
        if (!fg_locate_image(facets->mesh, &pair, 0, centre, found)) return false;
        FgEntity *here = fg_across(&facets->neighbours, facet);
        FgEntity *there = fg_across(&facets->neighbours, facet_at(facets, found));
        if (here->cell >= 0 || there->cell >= 0) continue;
        *here = facet_at(facets, found);
        *there = facet;
    }
    return true;
}

static bool number_facets(Facets *facets) {
    if (!fg_find_neighbours(facets->pool, facets->mesh, &facets->neighbours)) return false;
    for (int i = 0; i < facets->model->step->periodic_count; i++)
        if (!join_periodic(facets, i)) return false;
    const int width = facets->dimension + 1;
    const int64_t count = (int64_t)fg_cell_count(facets->mesh) * width;
    facets->slots = FG_NEW(facets->pool, int32_t, count);
    facets->sides[0].items = FG_NEW(facets->pool, FgEntity, count);
    facets->sides[1].items = FG_NEW(facets->pool, FgEntity, count / 2);
    if (!facets->slots || !facets->sides[0].items || !facets->sides[1].items) return false;
    for (int64_t i = 0; i < count; i++) {
        const FgEntity facet = {(int32_t)(i / width), 0, (uint8_t)(width - 2),
                                (uint8_t)(i % width)};
        const FgEntity other = *fg_across(&facets->neighbours, facet);
        const bool second = other.cell >= 0 && (int64_t)other.cell * width + other.index < i;
        facets->slots[i] = second ? *slot_of(facets, other) : facets->sides[0].count;
        facets->sides[second].items[facets->sides[second].count++] = facet;
    }
    return true;
}

/* A facet's pose in a cell says which of the cell's vertices are its first, second and third, in
 * two bits each, so that both cells evaluate at the same points. The first cell sets the order. A
 * periodic copy has other nodes, so vertices are matched by where they lie about the centre. */
static int pose_of(const Facets *facets, FgEntity facet) {
    double own[3][3], first[3][3], own_centre[3], first_centre[3];
    find_corners(facets, facet, own, own_centre);
    find_corners(facets, facets->sides[0].items[*slot_of(facets, facet)], first, first_centre);
    int pose = 0;
    for (int i = 0; i < facets->dimension; i++) {
        for (int axis = 0; axis < 3; axis++)
            first[i][axis] += own_centre[axis] - first_centre[axis];
        int nearest = 0;
        for (int j = 1; j < facets->dimension; j++)
            if (fg_distance(own[j], first[i]) < fg_distance(own[nearest], first[i])) nearest = j;
        pose |= part_of(facets, facet.index)->vertices[nearest] << 2 * i;
    }
    return pose;
}

static FgEvaluator *evaluator_for(FgPool *pool, const Facets *facets, const FgFunction *integrand,
                                  int pose) {
    double(*points)[3] = fg_pool_allocate(pool, (size_t)facets->rule.count, sizeof *points);
    if (!points) return NULL;
    const FgShapeInfo *shape = fg_shape(facets->mesh->blocks[0].shape);
    for (int q = 0; q < facets->rule.count; q++)
        for (int axis = 0; axis < facets->dimension; axis++) {
            const int origin = shape->corners[pose & 3][axis];
            double xi = origin;
            for (int i = 1; i < facets->dimension; i++)
                xi += facets->rule.points[q][i - 1] *
                      (shape->corners[pose >> 2 * i & 3][axis] - origin);
            points[q][axis] = xi + INSET * (1.0 / (facets->dimension + 1) - xi);
        }
    const double(*const lists[FG_MAX_BLOCKS])[3] = {(const double(*)[3])points};
    return fg_evaluator_create(pool, &facets->model->context, integrand,
                               (int[FG_MAX_BLOCKS]){facets->rule.count}, lists);
}

/* Something to add to the components that `holder` holds, on a list with no facet twice. */
typedef struct {
    FgFunction integrand; /* [components] */
    int holder;
    const FgEntities *where;
} Contribution;

/* The low halves of `keys` are places in the list, of facets in one pose. */
static bool add_in_pose(FgPool *scratch, const Facets *facets, const Contribution *term,
                        const uint64_t *keys, int32_t count) {
    const size_t components = (size_t)facets->components,
                 size = (size_t)facets->rule.count * components;
    const FgEvaluator *evaluator =
        evaluator_for(scratch, facets, &term->integrand, (int)(*keys >> 32));
    real *buffers = FG_NEW(scratch, real, size * (size_t)fg_thread_limit());
    if (!evaluator || !buffers) return false;
    const FgEntity *items = term->where->items;
    FG_OMP(parallel for if (count > 2000))
    for (int32_t first = 0; first < count; first += FG_LANES) {
        real *values = buffers + size * (size_t)fg_thread_index();
        FgBatch batch = fg_batch(0, first, count);
        for (int lane = 0; lane < FG_LANES; lane++)
            batch.cells[lane] = items[(uint32_t)keys[batch.cells[lane]]].cell;
        fg_evaluate_batch(evaluator, &batch, items[(uint32_t)*keys].index, values);
        for (int lane = 0; lane < batch.count; lane++) {
            const size_t slot = (size_t)*slot_of(facets, items[(uint32_t)keys[first + lane]]);
            for (size_t i = 0; i < size; i++)
                if (facets->holders[slot * components + i % components] == term->holder)
                    facets->residuals[slot * size + i] += values[i][lane];
        }
    }
    return true;
}

static bool add_contribution(const Facets *facets, const Contribution *term) {
    FgPool scratch = fg_pool(facets->pool->error);
    uint64_t *keys = FG_NEW(&scratch, uint64_t, term->where->count);
    int32_t count = 0;
    for (int32_t i = 0; keys && i < term->where->count; i++)
        if (term->where->items[i].dimension == facets->dimension - 1)
            keys[count++] = (uint64_t)pose_of(facets, term->where->items[i]) << 32 | (uint64_t)i;
    bool done = keys && fg_sort_keys(keys, (size_t)count, 32, scratch.error);
    for (int32_t first = 0, end = 0; done && first < count; first = end) {
        while (end < count && keys[end] >> 32 == keys[first] >> 32) end++;
        done = add_in_pose(&scratch, facets, term, keys + first, end - first);
    }
    fg_pool_free(&scratch);
    return done;
}

/* The two copies of a periodic facet are one slot, which threads must not reach at once. */
static bool add_on_place(const Facets *facets, Contribution term, int place, FgPlaceUse use) {
    FgEntities all, halves[2] = {{0}};
    if (!fg_place_entities(facets->pool, facets->mesh, &facets->model->places[place], use, &all))
        return false;
    for (int second = 0; second < 2; second++) {
        halves[second].items = FG_NEW(facets->pool, FgEntity, all.count);
        if (!halves[second].items) return false;
        for (int32_t i = 0; i < all.count; i++) {
            const FgEntity facet = all.items[i];
            if (facet.dimension != facets->dimension - 1) continue;
            const FgEntity first = facets->sides[0].items[*slot_of(facets, facet)];
            if ((first.cell != facet.cell || first.index != facet.index) == second)
                halves[second].items[halves[second].count++] = facet;
        }
        term.where = &halves[second];
        if (!add_contribution(facets, &term)) return false;
    }
    return true;
}

static void hold(const Facets *facets, FgEntity facet, int component, int holder) {
    facets->holders[(int64_t)*slot_of(facets, facet) * facets->components + component] = holder;
}

static bool hold_fixed(const Facets *facets, int condition) {
    const FgFixed *fixed = &facets->model->step->fixed[condition];
    FgEntities entities;
    if (!fg_place_entities(facets->pool, facets->mesh, &facets->model->places[fixed->place],
                           FG_USE_ANY, &entities))
        return false;
    for (int32_t i = 0; i < entities.count; i++) {
        const FgEntity entity = entities.items[i];
        for (int k = 0; k < fixed->count; k++) {
            if (fixed->jets[k].derivative[0] != 0) continue;
            if (entity.dimension == facets->dimension - 1)
                hold(facets, entity, fixed->jets[k].component, condition);
            for (int index = 0; entity.dimension == facets->dimension && index <= entity.dimension;
                 index++)
                hold(facets, (FgEntity){entity.cell, 0, 0, (uint8_t)index},
                     fixed->jets[k].component, LOADED);
        }
    }
    return true;
}

/* On a line, a point load at a vertex balances the jump there. */
static void hold_loaded(const Facets *facets, const FgPlace *place) {
    for (int i = 0; i < place->count; i++) {
        const FgPlace one = {place->label, place->origin, 1, &place->items[i]};
        FgError unused;
        FgPool scratch = fg_pool(&unused);
        FgEntities vertices;
        if (fg_place_entities(&scratch, facets->mesh, &one, FG_USE_BOUNDARY, &vertices))
            for (int32_t j = 0; j < vertices.count * facets->components; j++)
                hold(facets, vertices.items[j / facets->components], j % facets->components,
                     LOADED);
        fg_pool_free(&scratch);
    }
}

static bool find_holders(Facets *facets) {
    const FgStep *step = facets->model->step;
    const int64_t count = (int64_t)facets->sides[0].count * facets->components;
    facets->holders = FG_NEW(facets->pool, int, count);
    facets->residuals = FG_NEW(facets->pool, double, count * facets->rule.count);
    if (!facets->holders || !facets->residuals) return false;
    for (int64_t i = 0; i < count; i++) facets->holders[i] = FREE;
    for (int i = 0; i < step->estimator->boundary_count && facets->dimension == 1; i++)
        if (step->estimator->boundary[i].measure.domain == FG_AT_POINTS)
            hold_loaded(facets, &facets->model->places[step->estimator->boundary[i].measure.place]);
    for (int i = 0; i < step->fixed_count; i++)
        if (!hold_fixed(facets, i)) return false;
    return true;
}

static bool add_residuals(const Facets *facets) {
    const FgStep *step = facets->model->step;
    Contribution term = {step->estimator->outflow, FREE, NULL};
    for (term.where = facets->sides; term.where < facets->sides + 2; term.where++)
        if (!add_contribution(facets, &term)) return false;
    for (int i = 0; i < step->estimator->boundary_count; i++) {
        const FgBoundaryResidual *residual = &step->estimator->boundary[i];
        term.integrand = residual->function;
        if (residual->measure.domain == FG_OVER_BOUNDARY &&
            !add_on_place(facets, term, residual->measure.place, FG_USE_BOUNDARY))
            return false;
    }
    for (term.holder = 0; term.holder < step->fixed_count && facets->dimension > 1; term.holder++) {
        term.integrand = step->estimator->misfits[term.holder];
        if (!add_on_place(facets, term, step->fixed[term.holder].place, FG_USE_ANY)) return false;
    }
    return true;
}

/* Relative to the reference facet. A curved one counts as its chord. */
static double stretch_of(const Facets *facets, FgEntity facet) {
    double corners[3][3], centre[3], normal[3];
    find_corners(facets, facet, corners, centre);
    if (facets->dimension < 3)
        return facets->dimension == 1 ? 1 : fg_distance(corners[0], corners[1]);
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        normal[i] = (corners[1][j] - corners[0][j]) * (corners[2][k] - corners[0][k]) -
                    (corners[1][k] - corners[0][k]) * (corners[2][j] - corners[0][j]);
    }
    return fg_distance(normal, (double[3]){0});
}

static FgJump jump_at(const Facets *facets, int32_t slot) {
    const FgEntity facet = facets->sides[0].items[slot];
    FgJump jump = {{facet.cell, fg_across(&facets->neighbours, facet)->cell}, 0, 0};
    const int *holders = facets->holders + (int64_t)slot * facets->components;
    const double *residual =
        facets->residuals + (int64_t)slot * facets->rule.count * facets->components;
    const double stretch = stretch_of(facets, facet);
    for (int q = 0; q < facets->rule.count; q++)
        for (int c = 0; c < facets->components; c++, residual++)
            *(holders[c] == FREE ? &jump.flux : &jump.value) +=
                stretch * facets->rule.weights[q] * *residual * *residual;
    return jump;
}

bool fg_measure_jumps(FgPool *pool, FgModel *model, int degree, FgJump **jumps, int32_t *count) {
    FgPool scratch = fg_pool(pool->error);
    Facets facets = {.pool = &scratch,
                     .model = model,
                     .mesh = &model->mesh,
                     .dimension = model->mesh.dimension,
                     .components = model->step->space->component_count};
    const bool done = fg_rule_create(&scratch, part_of(&facets, 0)->shape, degree, &facets.rule) &&
                      number_facets(&facets) && find_holders(&facets) && add_residuals(&facets) &&
                      (*jumps = FG_NEW(pool, FgJump, facets.sides[0].count));
    *count = facets.sides[0].count;
    for (int32_t slot = 0; done && slot < *count; slot++) (*jumps)[slot] = jump_at(&facets, slot);
    fg_pool_free(&scratch);
    return done;
}
