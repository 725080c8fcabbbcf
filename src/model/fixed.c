/* Which unknowns are fixed, and to what. Each condition claims the unknowns on its place; the last
 * claim to an unknown wins, and only its site gives the value. The cost goes with the number of
 * claims, not with the mesh's size.
 *
 * Periodic images are one unknown. The last claim at each image is a rival, and they must agree. */
#include "assembly/evaluate.h"
#include "model/setup.h"
#include "model/where.h"
#include "space/periodic.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* One condition on the nodes of one field. */
typedef struct Patch {
    struct Patch *next;
    const FgFixed *fixed;
    const FgNumbering *numbering;
    FgNodes nodes;
    FgEvaluator *evaluators[2]; /* of the values and of their rates; NULL for zero */
    double *outputs[2];         /* [nodes][the condition's count], and [nodes][2][that count] */
} Patch;

typedef struct {
    int32_t unknown, node; /* the second among the patch's */
    int64_t rank;          /* condition * OUTPUTS + output, so that the later is the greater */
    const Patch *patch;    /* NULL if the winning claim is another process's */
} Claim;

/* More than any condition has, and few enough for a rank to be exact in a double. */
enum { OUTPUTS = 1 << 24 };

/* Images agree within this share of how much the value varies, which forgives a period typed with
 * four digits; or within this share of the value itself, which forgives round-off. */
static const double SHARE_OF_VARIATION = 1e-3, SHARE_OF_VALUE = 1e-12;

typedef struct FgClaims {
    Patch *patches;
    size_t count, rival_count;
    Claim *items; /* in the end, one for each fixed unknown */
    Claim *rivals;
} Claims;

static bool fixes_field(const FgFunctionSpace *space, const FgFixed *fixed, int field) {
    for (int j = 0; j < fixed->count; j++)
        if (fg_component_field(space, fixed->jets[j].component) == field) return true;
    return false;
}

static Patch *add_patch(FgModel *model, const FgFixed *fixed, int field,
                        const FgEntities *entities) {
    FgPool *pool = &model->mesh_pool;
    Patch *patch = FG_NEW(pool, Patch, 1);
    if (!patch) return NULL;
    *patch =
        (Patch){model->claims->patches, fixed, .numbering = &model->space.fields[field].numbering};
    if (!fg_closure_nodes(pool, patch->numbering, entities, &patch->nodes) ||
        (model->step->periodic_count > 0 &&
         !fg_add_images(pool, &model->mesh, patch->numbering, entities, &patch->nodes)))
        return NULL;
    for (int k = 0; k < (model->constraints.varies ? 2 : 1); k++) {
        const FgFunction *function = k == 0 ? &fixed->values : &fixed->rates;
        if (!function->evaluate) continue;
        patch->evaluators[k] =
            fg_evaluator_at_dofs(pool, &model->context, function, patch->numbering);
        patch->outputs[k] =
            FG_NEW(pool, double, (int64_t)patch->nodes.count * function->output_count);
        if (!patch->evaluators[k] || !patch->outputs[k]) return NULL;
    }
    return model->claims->patches = patch;
}

static bool claim_unknowns(FgModel *model, int condition, int field, const Patch *patch) {
    Claims *claims = model->claims;
    const FgFixed *fixed = patch->fixed;
    const FgFieldSpace *space = &model->space.fields[field];
    const size_t most = (size_t)patch->nodes.count * (size_t)fixed->count;
    if (!FG_RESERVE(&model->mesh_pool, claims->items, claims->count + most)) return false;
    for (int32_t n = 0; n < patch->nodes.count; n++)
        for (int j = 0; j < fixed->count; j++) {
            const int c =
                fixed->jets[j].component - model->step->space->fields[field].first_component;
            const FgDof *dof = fg_site_dof(patch->numbering, patch->nodes.sites[n]);
            if (c < 0 || c >= space->components || fixed->jets[j].derivative[0] != dof->derivative)
                continue;
            claims->items[claims->count++] = (Claim){fg_unknown_of(space, patch->nodes.nodes[n], c),
                                                     n, (int64_t)condition * OUTPUTS + j, patch};
        }
    return true;
}

static bool add_condition(FgModel *model, int condition) {
    const FgStep *step = model->step;
    const FgFixed *fixed = &step->fixed[condition];
    const FgPlace *place = &model->places[fixed->place];
    const size_t before = model->claims->count;
    FgEntities entities;
    if (!fg_place_entities(&model->mesh_pool, &model->mesh, place, FG_USE_ANY, &entities))
        return false;
    for (int field = 0; field < step->space->field_count; field++) {
        if (!fixes_field(step->space, fixed, field)) continue;
        const Patch *patch = add_patch(model, fixed, field, &entities);
        if (!patch || !claim_unknowns(model, condition, field, patch)) return false;
    }
    fg_pool_release(&model->mesh_pool, entities.items);
    return fg_anywhere(model, model->claims->count > before) ||
           fg_fail(model->error, FG_BAD_INPUT,
                   "%s: nothing can be fixed at '%s': the element has no such unknown there",
                   place->origin, place->label);
}

static FgSite site_of(const Claim *claim) { return claim->patch->nodes.sites[claim->node]; }

/* best[unknown] is the greatest of the claims' scores, over all processes. */
static void find_best(const FgModel *model, const double *scores, double *best) {
    const Claims *claims = model->claims;
    memset(best, 0, model->size * sizeof *best);
    for (size_t k = 0; k < claims->count; k++)
        best[claims->items[k].unknown] = fmax(best[claims->items[k].unknown], scores[k]);
    if (model->engine->merge) model->engine->merge(model, FG_MAXIMUM, best);
}

/* Each round takes one image of every unknown, and finds the last claim there. The images' claims
 * may lie on different processes. */
static bool find_rivals(FgModel *model) {
    Claims *claims = model->claims;
    const Claim *items = claims->items;
    FG_SCRATCH(scratch, model->error);
    double *labels = FG_NEW(&scratch, double, claims->count); /* 0 once it has had its round */
    double *ranks = FG_NEW(&scratch, double, claims->count);  /* plus 1 */
    double *best = FG_NEW(&scratch, double, model->size);
    double *images = FG_NEW(&scratch, double, model->size);
    Claim *rivals = claims->rivals = FG_NEW(&model->mesh_pool, Claim, claims->count);
    if (!labels || !ranks || !best || !images || !rivals) return false;
    for (size_t k = 0; k < claims->count; k++)
        labels[k] = fg_image_label(&model->mesh, items[k].patch->numbering, site_of(&items[k]));
    size_t count = 0, left = claims->count;
    do {
        find_best(model, labels, best);
        for (size_t i = 0; i < model->size; i++) images[i] += best[i] > 0;
        for (size_t k = 0; k < claims->count; k++) {
            const bool now = labels[k] > 0 && labels[k] == best[items[k].unknown];
            ranks[k] = now ? (double)items[k].rank + 1 : 0;
            if (now) labels[k] = 0, left--;
        }
        find_best(model, ranks, best);
        for (size_t k = 0; k < claims->count; k++)
            if (ranks[k] > 0 && ranks[k] == best[items[k].unknown]) rivals[count++] = items[k];
    } while (fg_anywhere(model, left > 0));
    for (size_t k = 0; k < count; k++)
        if (images[rivals[k].unknown] > 1) rivals[claims->rival_count++] = rivals[k];
    return true;
}

static int by_unknown_winner_first(const void *first, const void *second) {
    const Claim *a = first, *b = second;
    return a->unknown != b->unknown ? a->unknown - b->unknown
                                    : (a->rank < b->rank) - (a->rank > b->rank);
}

static void keep_winners(Claims *claims) {
    size_t kept = 0;
    if (!claims->items) return;
    qsort(claims->items, claims->count, sizeof(Claim), by_unknown_winner_first);
    for (size_t i = 0; i < claims->count; i++)
        if (kept == 0 || claims->items[kept - 1].unknown != claims->items[i].unknown)
            claims->items[kept++] = claims->items[i];
    claims->count = kept;
}

/* A process may share a fixed node and yet have no facet of its place. It adds the claims of the
 * others that outrank its own. */
static bool share_claims(FgModel *model) {
    Claims *claims = model->claims;
    double *best = FG_NEW(&model->mesh_pool, double, model->size); /* rank + 1 */
    if (!best || !FG_RESERVE(&model->mesh_pool, claims->items, claims->count + model->size))
        return false;
    for (size_t k = 0; k < claims->count; k++)
        best[claims->items[k].unknown] = (double)claims->items[k].rank + 1;
    model->engine->merge(model, FG_MAXIMUM, best);
    for (size_t k = 0; k < claims->count; k++)
        if (best[claims->items[k].unknown] == (double)claims->items[k].rank + 1)
            best[claims->items[k].unknown] = 0;
    for (size_t i = 0; i < model->size; i++)
        if (best[i] > 0)
            claims->items[claims->count++] = (Claim){(int32_t)i, .rank = (int64_t)best[i] - 1};
    fg_pool_release(&model->mesh_pool, best);
    keep_winners(claims);
    return true;
}

static bool fill_constraints(FgPool *pool, const Claims *claims, FgConstraints *constraints) {
    double *numbers = FG_NEW(pool, double, 4 * claims->count);
    constraints->unknowns = FG_NEW(pool, int32_t, claims->count);
    constraints->sources = FG_NEW(pool, FgFixedSource, claims->count);
    if (!numbers || !constraints->unknowns || !constraints->sources) return false;
    constraints->count = (int32_t)claims->count;
    constraints->reactions = numbers + 3 * claims->count;
    for (size_t rate = 0; rate < 3; rate++)
        constraints->values[rate] = numbers + rate * claims->count;
    for (size_t k = 0; k < claims->count; k++) {
        const Claim claim = claims->items[k];
        assert(k == 0 || constraints->unknowns[k - 1] < claim.unknown);
        constraints->unknowns[k] = claim.unknown;
        constraints->sources[k] =
            (FgFixedSource){(int)(claim.rank / OUTPUTS), (int)(claim.rank % OUTPUTS),
                            claim.patch ? site_of(&claim) : (FgSite){0}};
    }
    return true;
}

bool fg_find_fixed(FgModel *model) {
    const FgStep *step = model->step;
    model->constraints = (FgConstraints){model->size, .floating_pool = fg_pool(model->error)};
    model->claims = FG_NEW(&model->mesh_pool, Claims, 1);
    if (!model->claims) return false;
    for (int c = 0; c < step->fixed_count; c++)
        model->constraints.varies |=
            step->time_order > 0 && (step->fixed[c].values.uses & FG_USES_TIME);
    for (int c = 0; c < step->fixed_count; c++)
        if (!add_condition(model, c)) return false;
    if (step->periodic_count > 0 && step->fixed_count > 0 && !find_rivals(model)) return false;
    keep_winners(model->claims);
    return (!model->engine->merge || share_claims(model)) &&
           fill_constraints(&model->mesh_pool, model->claims, &model->constraints);
}

/* Infinity where another process has the value. A rate that is not finite, as that of sqrt(t) at
 * the start, counts as zero. */
static double value_of(const Claim *claim, int rate) {
    if (!claim->patch) return INFINITY;
    const double *outputs = claim->patch->outputs[rate > 0];
    const int64_t row = rate > 0 ? 2 * (int64_t)claim->node + rate - 1 : claim->node;
    const double value =
        outputs ? outputs[row * claim->patch->fixed->count + claim->rank % OUTPUTS] : 0;
    return rate == 0 || isfinite(value) ? value : 0;
}

/* Whether a rival's value is not `other`. The variation is that along its place; if that is all
 * round-off, as of sin(pi y) at y = 1, then that toward a point of its cell which is on no node. */
static bool differs(FgModel *model, const Claim *rival, double other) {
    const FgFixed *fixed = rival->patch->fixed;
    const double value = value_of(rival, 0), gap = fabs(value - other);
    if (!(gap > SHARE_OF_VALUE * fabs(value))) return false;
    for (Claim along = {.rank = rival->rank, .patch = rival->patch};
         along.node < rival->patch->nodes.count; along.node++)
        if (gap <= SHARE_OF_VARIATION * fabs(value_of(&along, 0) - value)) return false;
    FG_SCRATCH(scratch, model->error);
    FgLocation inside = {site_of(rival).block, site_of(rival).cell, {0.2371, 0.3137, 0.1913}};
    for (int axis = model->mesh.dimension; axis < 3; axis++) inside.xi[axis] = 0;
    double *values = FG_NEW(&scratch, double, fixed->values.output_count);
    return !values || !fixed->values.evaluate ||
           !fg_evaluate_at(&model->context, &fixed->values, &inside, values) ||
           !(gap <= SHARE_OF_VARIATION * fabs(values[rival->rank % OUTPUTS] - value));
}

static int by_unknown(const void *first, const void *second) {
    return ((const Claim *)first)->unknown - ((const Claim *)second)->unknown;
}

static Claim *winner_over(const Claims *claims, const Claim *rival) {
    return bsearch(rival, claims->items, claims->count, sizeof *rival, by_unknown);
}

/* Among the images under one condition the least value wins, as it does among processes. */
static void promote_rivals(FgModel *model) {
    const Claims *claims = model->claims;
    for (const Claim *rival = claims->rivals; rival < claims->rivals + claims->rival_count;
         rival++) {
        Claim *winner = winner_over(claims, rival);
        if (rival->rank != winner->rank || !(value_of(rival, 0) < value_of(winner, 0)) ||
            !differs(model, rival, value_of(winner, 0)))
            continue;
        *winner = *rival;
        model->constraints.sources[winner - claims->items].site = site_of(rival);
    }
}

static void check_rivals(FgModel *model) {
    const Claims *claims = model->claims;
    const FgStep *step = model->step;
    double pair = -1; /* of conditions: the loser's and the winner's */
    for (const Claim *rival = claims->rivals; rival < claims->rivals + claims->rival_count;
         rival++) {
        const Claim *winner = winner_over(claims, rival);
        const int64_t both = rival->rank / OUTPUTS * step->fixed_count + winner->rank / OUTPUTS;
        if ((double)both > pair &&
            differs(model, rival, model->constraints.values[0][winner - claims->items]) &&
            (!winner->patch || winner->rank == rival->rank ||
             differs(model, winner, value_of(rival, 0))))
            pair = (double)both;
    }
    fg_model_reduce(model, FG_MAXIMUM, &pair, 1);
    if (!(pair >= 0)) return;
    const FgFixed *loser = &step->fixed[(int64_t)pair / step->fixed_count];
    const FgFixed *winner = &step->fixed[(int64_t)pair % step->fixed_count];
    fg_model_warn(model,
                  "%s: the fixed values are not periodic: periodic() makes one node of two points "
                  "on '%s'%s%s%s that are held at different values, and only the %s is kept. Give "
                  "both the same value, or solve for the part of the unknown that is periodic",
                  model->places[winner->place].origin, model->places[loser->place].label,
                  loser == winner ? "" : " and '",
                  loser == winner ? "" : model->places[winner->place].label,
                  loser == winner ? "" : "'", loser == winner ? "lesser" : "later");
}

static bool evaluate(FgModel *model) {
    const FgConstraints *constraints = &model->constraints;
    for (const Patch *patch = model->claims->patches; patch; patch = patch->next)
        for (int k = 0; k < 2; k++)
            if (patch->evaluators[k])
                fg_evaluate_sites(patch->evaluators[k], patch->nodes.sites, patch->nodes.count,
                                  patch->outputs[k]);
    if (model->claims->rivals) promote_rivals(model);
    for (int32_t k = 0; k < constraints->count; k++) {
        const Claim *claim = &model->claims->items[k];
        for (int rate = 0; rate < 3; rate++) constraints->values[rate][k] = value_of(claim, rate);
        if (claim->patch && !isfinite(constraints->values[0][k]))
            return fg_blame_site(model, claim->patch->numbering, constraints->sources[k].site,
                                 &claim->patch->fixed->values, "the fixed value");
    }
    return true;
}

static bool share_values(FgModel *model) {
    const FgConstraints *constraints = &model->constraints;
    double *whole = FG_NEW(&model->mesh_pool, double, model->size);
    if (!whole) return false;
    for (int rate = 0; rate < 3; rate++) {
        double *values = constraints->values[rate];
        for (int32_t k = 0; k < constraints->count; k++) values[k] = -values[k]; /* for the least */
        fg_constraints_put(constraints, values, whole);
        model->engine->merge(model, FG_MAXIMUM, whole);
        fg_constraints_take(constraints, whole, values);
        for (int32_t k = 0; k < constraints->count; k++) values[k] = -values[k];
    }
    fg_pool_release(&model->mesh_pool, whole);
    return true;
}

bool fg_fix_values_at(FgModel *model, double t) {
    const double present = model->context.t;
    model->context.t = t;
    const bool done = evaluate(model) && (!model->engine->merge || share_values(model));
    if (done && model->claims->rivals) check_rivals(model);
    model->context.t = present;
    return done;
}

void fg_fixed_range(const FgModel *model, double *least, double *greatest) {
    double most[2] = {-HUGE_VAL, -HUGE_VAL};
    for (int32_t k = 0; k < model->constraints.count; k++) {
        most[0] = fmax(most[0], -model->constraints.values[0][k]);
        most[1] = fmax(most[1], model->constraints.values[0][k]);
    }
    fg_model_reduce(model, FG_MAXIMUM, most, 2);
    *least = -most[0];
    *greatest = most[1];
}
