/* Each cell adds its outflow at the quadrature points of its facets, and the conditions add their
 * terms. The two cells of a facet, and the two copies of a periodic one, meet the same points in
 * the same order, so what is left at each point is the residual. */
#include "study/estimate.h"

#include "assembly/evaluate.h"
#include "base/parallel.h"
#include "mesh/project.h"
#include "mesh/sort.h"
#include "mesh/topology.h"
#include "space/quadrature.h"
#include "study/periodic.h"

/* Points move this far into their cell, where a coefficient that jumps at the facet has that
 * cell's value. */
static const double INSET = 1e-9;

/* In place of a fixed condition: a component is free, or a force of any size may act. */
enum { FREE = -1, LOADED = -2 };

/* A facet as one of its cells has it. */
typedef struct {
    int32_t number;
    bool second;         /* an earlier cell has it too */
    uint8_t orientation; /* that puts its vertices in the order of that cell's */
} Side;

typedef struct {
    FgPool *pool;
    FgModel *model;
    const FgMesh *mesh;
    FgShape shape;
    int dimension, components;
    FgRule rule;
    FgNeighbours neighbours;
    FgEntities all; /* [cells][facets] */
    Side *sides;    /* the same */
    int32_t count;
    int *conditions;   /* [count][components]: the fixed condition that wins, FREE or LOADED */
    double *residuals; /* [count][points][components] */
} Facets;

static Side *side_of(const Facets *facets, FgEntity facet) {
    return &facets->sides[(size_t)facet.cell * (size_t)(facets->dimension + 1) + facet.index];
}

static int *conditions_of(const Facets *facets, FgEntity facet) {
    return facets->conditions + (int64_t)side_of(facets, facet)->number * facets->components;
}

static double *residuals_of(const Facets *facets, FgEntity facet) {
    const int64_t size = facets->rule.count * facets->components;
    return facets->residuals + side_of(facets, facet)->number * size;
}

/* The facet of a cell on whose plane a point lies. */
static FgEntity facet_at(const Facets *facets, const FgLocation *at) {
    FgEntity nearest = {at->cell, 0, (uint8_t)(facets->dimension - 1), 0};
    double least = INFINITY;
    for (int index = 0; index <= facets->dimension; index++) {
        const FgPlane *plane = &fg_shape(facets->shape)->planes[index];
        double depth = plane->offset;
        for (int axis = 0; axis < 3; axis++) depth -= plane->normal[axis] * at->xi[axis];
        if (depth < least) nearest.index = (uint8_t)index;
        least = fmin(least, depth);
    }
    return nearest;
}

static bool join_periodic(Facets *facets, int condition) {
    FgPeriodicSides pair;
    if (!fg_periodic_sides(facets->pool, facets->model, facets->mesh, condition, &pair))
        return false;
    for (int32_t i = 0; i < pair.sides[0].count; i++) {
        const FgEntity facet = pair.sides[0].items[i];
        if (facet.dimension != facets->dimension - 1) continue;
        double centre[3];
        FgLocation found[FG_MAX_LOCATIONS];
        fg_entity_centre(facets->mesh, facet, centre);
        if (!fg_locate_image(facets->mesh, &pair, 0, centre, found)) return false;
        FgEntity *here = fg_across(&facets->neighbours, facet);
        FgEntity *there = fg_across(&facets->neighbours, facet_at(facets, found));
        if (here->cell >= 0 || there->cell >= 0) continue;
        *here = facet_at(facets, found);
        *there = facet;
    }
    return true;
}

/* A periodic copy has other nodes, so vertices are matched by where they lie about their mean. */
static uint8_t match_vertices(const FgMesh *mesh, FgEntity facet, FgEntity first) {
    double own[FG_MAX_VERTICES][3], other[FG_MAX_VERTICES][3], means[2][3], least = INFINITY;
    fg_entity_corners(mesh, facet, own, means[0]);
    fg_entity_corners(mesh, first, other, means[1]);
    uint8_t best = 0;
    for (int turn = 0; turn < fg_orientation_count(fg_entity_part(mesh, facet)->shape); turn++) {
        double misfit = 0;
        for (int k = 0; k < mesh->dimension; k++) {
            const double *x = own[fg_oriented_vertex(mesh->dimension, turn, k)];
            for (int axis = 0; axis < 3; axis++)
                misfit += fabs(x[axis] - means[0][axis] - (other[k][axis] - means[1][axis]));
        }
        if (misfit < least) best = (uint8_t)turn;
        least = fmin(least, misfit);
    }
    return best;
}

static bool number_facets(Facets *facets) {
    if (!fg_find_neighbours(facets->pool, facets->mesh, &facets->neighbours)) return false;
    for (int i = 0; i < facets->model->step->periodic_count; i++)
        if (!join_periodic(facets, i)) return false;
    const int width = facets->dimension + 1;
    const int32_t count = fg_cell_count(facets->mesh) * width;
    facets->all = (FgEntities){count, FG_NEW(facets->pool, FgEntity, count)};
    facets->sides = FG_NEW(facets->pool, Side, count);
    if (!facets->all.items || !facets->sides) return false;
    for (int32_t i = 0; i < count; i++) {
        const FgEntity facet = {i / width, 0, (uint8_t)(width - 2), (uint8_t)(i % width)};
        const FgEntity other = *fg_across(&facets->neighbours, facet);
        facets->all.items[i] = facet;
        if (other.cell >= 0 && other.cell * width + other.index < i)
            facets->sides[i] = (Side){side_of(facets, other)->number, true,
                                      match_vertices(facets->mesh, facet, other)};
        else
            facets->sides[i].number = facets->count++;
    }
    return true;
}

static FgEvaluator *evaluator_for(FgPool *pool, const Facets *facets, const FgFunction *function,
                                  FgEntity facet) {
    double(*points)[3] = fg_pool_allocate(pool, (size_t)facets->rule.count, sizeof *points);
    if (!points) return NULL;
    const FgEmbedding embedding = fg_part_embedding(facets->shape, facet.dimension, facet.index,
                                                    side_of(facets, facet)->orientation);
    for (int q = 0; q < facets->rule.count; q++) {
        fg_embed(&embedding, facets->rule.points[q], points[q]);
        for (int axis = 0; axis < facets->dimension; axis++)
            points[q][axis] += INSET * (1.0 / (facets->dimension + 1) - points[q][axis]);
    }
    return fg_evaluator_create(pool, &facets->model->context, function,
                               (FgRule[FG_MAX_BLOCKS]){{facets->rule.count, points, NULL}});
}

/* Something to add to the components that are under one condition. */
typedef struct {
    const FgFunction *function; /* [components] */
    int condition;
    FgEntities where;
} Term;

/* The low halves of `keys` are places in the term's list, of sides that are alike. All are first or
 * all second, so no two threads reach one facet. */
static bool add_alike(const Facets *facets, const Term *term, const uint64_t *keys, int32_t count) {
    FG_SCRATCH(scratch, facets->pool->error);
    const int size = facets->rule.count * facets->components;
    const FgEntity *items = term->where.items, sample = items[(uint32_t)*keys];
    const FgEvaluator *evaluator = evaluator_for(&scratch, facets, term->function, sample);
    real *buffers = FG_NEW(&scratch, real, size * fg_thread_limit());
    if (!evaluator || !buffers) return false;
    FG_OMP(parallel for if (count > 2000))
    for (int32_t first = 0; first < count; first += FG_LANES) {
        real *values = buffers + size * fg_thread_index();
        FgBatch batch = fg_batch(0, first, count);
        for (int lane = 0; lane < FG_LANES; lane++)
            batch.cells[lane] = items[(uint32_t)keys[batch.cells[lane]]].cell;
        fg_evaluate_batch(evaluator, &batch, sample.index, values);
        for (int lane = 0; lane < batch.count; lane++) {
            const FgEntity facet = items[(uint32_t)keys[first + lane]];
            for (int i = 0; i < size; i++)
                if (conditions_of(facets, facet)[i % facets->components] == term->condition)
                    residuals_of(facets, facet)[i] += values[i][lane];
        }
    }
    return true;
}

static bool add_term(const Facets *facets, const Term *term) {
    FG_SCRATCH(scratch, facets->pool->error);
    uint64_t *keys = FG_NEW(&scratch, uint64_t, term->where.count);
    int32_t count = 0;
    for (int32_t i = 0; keys && i < term->where.count; i++) {
        const FgEntity facet = term->where.items[i];
        if (facet.dimension != facets->dimension - 1) continue;
        const Side *side = side_of(facets, facet);
        const int kind = side->second << 6 | facet.index << 3 | side->orientation;
        keys[count++] = (uint64_t)kind << 32 | (uint64_t)i;
    }
    if (!keys || !fg_sort_keys(keys, (size_t)count, 32, scratch.error)) return false;
    for (int32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && keys[end] >> 32 == keys[first] >> 32) end++;
        if (!add_alike(facets, term, keys + first, end - first)) return false;
    }
    return true;
}

static bool add_on_place(const Facets *facets, const FgFunction *function, int condition,
                         int place) {
    Term term = {function, condition, {0}};
    return fg_place_entities(facets->pool, facets->mesh, &facets->model->places[place],
                             condition == FREE ? FG_USE_BOUNDARY : FG_USE_ANY, &term.where) &&
           add_term(facets, &term);
}

/* A cell that is fixed as a whole may be loaded on all its facets. */
static bool mark_fixed(const Facets *facets, int condition) {
    const FgFixed *fixed = &facets->model->step->fixed[condition];
    FgEntities entities;
    if (!fg_place_entities(facets->pool, facets->mesh, &facets->model->places[fixed->place],
                           FG_USE_ANY, &entities))
        return false;
    for (int32_t i = 0; i < entities.count; i++)
        for (const FgJet *jet = fixed->jets; jet < fixed->jets + fixed->count; jet++) {
            FgEntity entity = entities.items[i];
            if (jet->derivative[0] != 0) continue;
            if (entity.dimension == facets->dimension - 1)
                conditions_of(facets, entity)[jet->component] = condition;
            for (; entity.dimension == facets->dimension && entity.index <= entity.dimension;
                 entity.index++)
                conditions_of(facets, entity)[jet->component] = LOADED;
        }
    return true;
}

/* On a line, a point load at a vertex balances the jump there. */
static void mark_loaded(const Facets *facets, const FgPlace *place) {
    for (int i = 0; i < place->count; i++) {
        const FgPlace one = {place->label, place->origin, 1, &place->items[i]};
        FgError unused;
        FG_SCRATCH(scratch, &unused);
        FgEntities vertices;
        if (!fg_place_entities(&scratch, facets->mesh, &one, FG_USE_BOUNDARY, &vertices)) continue;
        for (int32_t j = 0; j < vertices.count; j++)
            for (int c = 0; c < facets->components; c++)
                conditions_of(facets, vertices.items[j])[c] = LOADED;
    }
}

static bool find_conditions(Facets *facets) {
    const FgStep *step = facets->model->step;
    const int64_t count = (int64_t)facets->count * facets->components;
    facets->conditions = FG_NEW(facets->pool, int, count);
    facets->residuals = FG_NEW(facets->pool, double, count * facets->rule.count);
    if (!facets->conditions || !facets->residuals) return false;
    for (int64_t i = 0; i < count; i++) facets->conditions[i] = FREE;
    for (int i = 0; i < step->estimator->boundary_count && facets->dimension == 1; i++)
        if (step->estimator->boundary[i].measure.domain == FG_AT_POINTS)
            mark_loaded(facets, &facets->model->places[step->estimator->boundary[i].measure.place]);
    for (int i = 0; i < step->fixed_count; i++)
        if (!mark_fixed(facets, i)) return false;
    return true;
}

static bool add_residuals(const Facets *facets) {
    const FgStep *step = facets->model->step;
    if (!add_term(facets, &(Term){&step->estimator->outflow, FREE, facets->all})) return false;
    for (int i = 0; i < step->estimator->boundary_count; i++) {
        const FgBoundaryResidual *residual = &step->estimator->boundary[i];
        if (residual->measure.domain == FG_OVER_BOUNDARY &&
            !add_on_place(facets, &residual->function, FREE, residual->measure.place))
            return false;
    }
    for (int i = 0; i < step->fixed_count && facets->dimension > 1; i++)
        if (!add_on_place(facets, &step->estimator->misfits[i], i, step->fixed[i].place))
            return false;
    return true;
}

/* Relative to the reference facet. A curved one counts as its chord. */
static double stretch_of(const FgMesh *mesh, FgEntity facet) {
    double corners[FG_MAX_VERTICES][3], mean[3], normal[3];
    const double diameter = fg_entity_corners(mesh, facet, corners, mean);
    if (mesh->dimension < 3) return mesh->dimension == 1 ? 1 : diameter;
    for (int i = 1; i < 3; i++)
        for (int axis = 0; axis < 3; axis++) corners[i][axis] -= corners[0][axis];
    fg_cross(corners[1], corners[2], normal);
    return sqrt(fg_dot3(normal, normal));
}

static FgJump jump_at(const Facets *facets, FgEntity facet) {
    FgJump jump = {{facet.cell, fg_across(&facets->neighbours, facet)->cell}, 0, 0};
    const double *residual = residuals_of(facets, facet), stretch = stretch_of(facets->mesh, facet);
    for (int q = 0; q < facets->rule.count; q++)
        for (int c = 0; c < facets->components; c++, residual++)
            *(conditions_of(facets, facet)[c] == FREE ? &jump.flux : &jump.value) +=
                stretch * facets->rule.weights[q] * *residual * *residual;
    return jump;
}

FgJump *fg_measure_jumps(FgPool *pool, FgModel *model, int degree, int32_t *count) {
    FG_SCRATCH(scratch, pool->error);
    const FgMesh *mesh = &model->mesh;
    Facets facets = {&scratch,
                     model,
                     mesh,
                     mesh->blocks[0].shape,
                     mesh->dimension,
                     .components = model->step->space->component_count};
    if (!fg_rule_create(&scratch, fg_part(facets.shape, mesh->dimension - 1, 0)->shape, degree,
                        &facets.rule) ||
        !number_facets(&facets) || !find_conditions(&facets) || !add_residuals(&facets))
        return NULL;
    FgJump *jumps = FG_NEW(pool, FgJump, facets.count);
    *count = 0;
    for (int32_t i = 0; jumps && i < facets.all.count; i++)
        if (!facets.sides[i].second) jumps[(*count)++] = jump_at(&facets, facets.all.items[i]);
    return jumps;
}
