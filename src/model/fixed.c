/* Which unknowns are fixed, and to what. Each condition claims the unknowns on its place; the last
 * claim to an unknown wins, and only its site gives the value. The cost goes with the number of
 * claims, not with the mesh's size. */
#include "assembly/evaluate.h"
#include "model/setup.h"

#include <assert.h>
#include <stdlib.h>

/* One condition on the nodes of one field. */
typedef struct FgFixedPatch {
    struct FgFixedPatch *next;
    int condition, field;
    FgNodes nodes;
    FgEvaluator *values, *rates;
    int32_t *slots;  /* [nodes][the condition's count]: an index into FgConstraints, or -1 */
    double *scratch; /* [nodes][2 * that count] */
} Patch;

typedef struct {
    int32_t unknown;
    FgFixedSource source;
} Claim;

static size_t slot_count(const FgModel *model, const Patch *patch) {
    return (size_t)patch->nodes.count * (size_t)model->step->fixed[patch->condition].count;
}

static bool fixes_field(const FgFunctionSpace *space, const FgFixed *fixed, int field) {
    for (int j = 0; j < fixed->count; j++)
        if (fg_component_field(space, fixed->held[j].component) == field) return true;
    return false;
}

/* For now each slot gets its unknown. Returns how many have one. */
static int32_t claim_unknowns(const FgModel *model, Patch *patch) {
    const FgFixed *fixed = &model->step->fixed[patch->condition];
    const FgFieldSpace *field = &model->space.fields[patch->field];
    const int first = model->step->space->fields[patch->field].first_component;
    int32_t *slot = patch->slots, claimed = 0;
    for (int32_t n = 0; n < patch->nodes.count; n++) {
        const FgDof *dof = fg_site_dof(&field->numbering, patch->nodes.sites[n]);
        for (const FgJet *jet = fixed->held; jet < fixed->held + fixed->count; jet++) {
            const int component = jet->component - first;
            const bool fixes = component >= 0 && component < field->components &&
                               jet->derivative[0] == dof->derivative;
            *slot++ = fixes ? fg_unknown_of(field, patch->nodes.nodes[n], component) : -1;
            claimed += fixes;
        }
    }
    return claimed;
}

static Patch *create_patch(FgModel *model, int condition, int field, const FgEntities *entities) {
    FgPool *pool = &model->mesh_pool;
    const FgFixed *fixed = &model->step->fixed[condition];
    const FgNumbering *numbering = &model->space.fields[field].numbering;
    Patch *patch = FG_NEW(pool, Patch, 1);
    if (!patch) return NULL;
    *patch = (Patch){.next = model->fixed_patches, .condition = condition, .field = field};
    if (!fg_closure_nodes(pool, numbering, entities, &patch->nodes)) return NULL;
    patch->slots = FG_NEW(pool, int32_t, slot_count(model, patch));
    patch->scratch = FG_NEW(pool, double, 2 * slot_count(model, patch));
    if (!patch->slots || !patch->scratch) return NULL;
    if (fixed->values.evaluate) {
        patch->values = fg_evaluator_at_dofs(pool, &model->context, &fixed->values, numbering);
        if (!patch->values) return NULL;
    }
    if (fixed->rates.evaluate && model->constraints.varies) {
        patch->rates = fg_evaluator_at_dofs(pool, &model->context, &fixed->rates, numbering);
        if (!patch->rates) return NULL;
    }
    return model->fixed_patches = patch;
}

static bool add_condition(FgModel *model, int condition, size_t *claim_count) {
    const FgStep *step = model->step;
    const FgFixed *fixed = &step->fixed[condition];
    const FgPlace *place = &model->places[fixed->place];
    FgEntities entities;
    if (!fg_place_entities(&model->mesh_pool, &model->mesh, place, FG_USE_ANY, &entities))
        return false;
    double claimed = 0;
    for (int field = 0; field < step->space->field_count; field++) {
        if (!fixes_field(step->space, fixed, field)) continue;
        Patch *patch = create_patch(model, condition, field, &entities);
        if (!patch) return false;
        claimed += claim_unknowns(model, patch);
    }
    fg_pool_release(&model->mesh_pool, entities.items);
    *claim_count += (size_t)claimed;
    fg_model_reduce(model, FG_SUM, &claimed, 1);
    return claimed > 0 ||
           fg_fail(model->error, FG_BAD_INPUT,
                   "%s: nothing can be fixed at '%s': the element has no such unknown there",
                   place->origin, place->label);
}

static int by_unknown(const void *a, const void *b) {
    const Claim *first = a, *second = b;
    return (first->unknown > second->unknown) - (first->unknown < second->unknown);
}

/* Later claims rank higher. Exact, since a condition has far fewer than 2^24 outputs. */
static double rank_of(FgFixedSource source) {
    return ldexp(source.condition, 24) + source.output + 1;
}

static Claim claim_of(const FgModel *model, const Patch *patch, size_t slot) {
    const size_t width = (size_t)model->step->fixed[patch->condition].count;
    return (Claim){patch->slots[slot],
                   {patch->condition, (int)(slot % width), patch->nodes.sites[slot / width]}};
}

/* Sorted, one for each unknown. Returns how many are left. */
static size_t settle_claims(const FgModel *model, Claim *claims) {
    size_t count = 0, kept = 0;
    for (const Patch *patch = model->fixed_patches; patch; patch = patch->next)
        for (size_t s = 0; s < slot_count(model, patch); s++)
            if (patch->slots[s] >= 0) claims[count++] = claim_of(model, patch, s);
    qsort(claims, count, sizeof *claims, by_unknown);
    for (size_t i = 0; i < count; i++) {
        if (kept == 0 || claims[kept - 1].unknown != claims[i].unknown) claims[kept++] = claims[i];
        if (rank_of(claims[i].source) > rank_of(claims[kept - 1].source))
            claims[kept - 1] = claims[i];
    }
    return kept;
}

/* A process may share a fixed node and yet have no facet of its place. */
static Claim *share_claims(FgModel *model, FgPool *scratch, const Claim *claims, size_t *count) {
    double *winners = FG_NEW(scratch, double, model->size);
    Claim *shared = FG_NEW(scratch, Claim, model->size);
    if (!winners || !shared) return NULL;
    for (size_t i = 0; i < *count; i++) winners[claims[i].unknown] = rank_of(claims[i].source);
    model->engine->merge(model, FG_MAXIMUM, winners);
    *count = 0;
    for (size_t i = 0; i < model->size; i++) {
        if (!(winners[i] > 0)) continue;
        const int64_t rank = (int64_t)winners[i] - 1;
        shared[(*count)++] =
            (Claim){(int32_t)i, {(int)(rank >> 24), .output = (int)(rank % (1 << 24))}};
    }
    return shared;
}

static bool keep_claims(FgModel *model, const Claim *claims, size_t count) {
    FgConstraints *constraints = &model->constraints;
    double *numbers = FG_NEW(&model->mesh_pool, double, 4 * count);
    constraints->unknowns = FG_NEW(&model->mesh_pool, int32_t, count);
    constraints->sources = FG_NEW(&model->mesh_pool, FgFixedSource, count);
    if (!numbers || !constraints->unknowns || !constraints->sources) return false;
    constraints->count = (int32_t)count;
    constraints->reactions = numbers + 3 * count;
    for (size_t rate = 0; rate < 3; rate++) constraints->values[rate] = numbers + rate * count;
    for (size_t i = 0; i < count; i++) {
        assert(i == 0 || claims[i - 1].unknown < claims[i].unknown);
        constraints->unknowns[i] = claims[i].unknown;
        constraints->sources[i] = claims[i].source;
    }
    for (const Patch *patch = model->fixed_patches; patch; patch = patch->next)
        for (size_t s = 0; s < slot_count(model, patch); s++) {
            const Claim own = claim_of(model, patch, s);
            const Claim *found = bsearch(&own, claims, count, sizeof own, by_unknown);
            const bool wins = found && rank_of(found->source) == rank_of(own.source);
            patch->slots[s] = wins ? (int32_t)(found - claims) : -1;
        }
    return true;
}

bool fg_find_fixed(FgModel *model) {
    model->constraints = (FgConstraints){model->size, .floating_pool = fg_pool(model->error)};
    const FgStep *step = model->step;
    size_t count = 0;
    for (int c = 0; c < step->fixed_count; c++)
        if (step->time_order > 0 && (step->fixed[c].values.uses & FG_USES_TIME))
            model->constraints.varies = true;
    for (int c = 0; c < step->fixed_count; c++)
        if (!add_condition(model, c, &count)) return false;
    FgPool scratch = fg_pool(model->error);
    Claim *claims = FG_NEW(&scratch, Claim, count);
    if (claims) count = settle_claims(model, claims);
    if (claims && model->engine->merge) claims = share_claims(model, &scratch, claims, &count);
    const bool done = claims && keep_claims(model, claims, count);
    fg_pool_free(&scratch);
    return done;
}

static bool blame_value(FgModel *model, const Patch *patch, FgSite site) {
    const FgDof *dof = fg_site_dof(&model->space.fields[patch->field].numbering, site);
    const FgLocation location = {
        site.block, site.cell, {dof->point[0], dof->point[1], dof->point[2]}};
    return fg_blame_point(&model->context, &location, &model->step->fixed[patch->condition].values,
                          "the fixed value");
}

/* A rate that is not finite, as that of sqrt(t) at the start, counts as zero. */
static bool evaluate_patch(FgModel *model, const Patch *patch) {
    double **values = model->constraints.values;
    const size_t width = (size_t)model->step->fixed[patch->condition].count;
    const size_t count = slot_count(model, patch);
    if (patch->values)
        fg_evaluate_sites(patch->values, patch->nodes.sites, patch->nodes.count, patch->scratch);
    for (size_t s = 0; s < count; s++) {
        if (patch->slots[s] < 0) continue;
        const double value = patch->values ? patch->scratch[s] : 0;
        if (!isfinite(value)) return blame_value(model, patch, patch->nodes.sites[s / width]);
        values[0][patch->slots[s]] = value;
    }
    if (patch->rates)
        fg_evaluate_sites(patch->rates, patch->nodes.sites, patch->nodes.count, patch->scratch);
    for (size_t s = 0; s < count; s++)
        for (size_t rate = 0; rate < 2 && patch->slots[s] >= 0; rate++) {
            const size_t at = (s / width * 2 + rate) * width + s % width;
            const bool known = patch->rates && isfinite(patch->scratch[at]);
            values[1 + rate][patch->slots[s]] = known ? patch->scratch[at] : 0;
        }
    return true;
}

/* Each process has left -infinity where another one has the winning condition. */
static bool share_values(FgModel *model) {
    const FgConstraints *constraints = &model->constraints;
    double *whole = FG_NEW(&model->mesh_pool, double, model->size);
    if (!whole) return false;
    for (int rate = 0; rate < 3; rate++) {
        fg_constraints_put(constraints, constraints->values[rate], whole);
        model->engine->merge(model, FG_MAXIMUM, whole);
        fg_constraints_take(constraints, whole, constraints->values[rate]);
    }
    fg_pool_release(&model->mesh_pool, whole);
    return true;
}

bool fg_fix_values_at(FgModel *model, double t) {
    const double present = model->context.t;
    bool done = true;
    for (int rate = 0; model->engine->merge && rate < 3; rate++)
        for (int32_t i = 0; i < model->constraints.count; i++)
            model->constraints.values[rate][i] = -INFINITY;
    model->context.t = t;
    for (const Patch *patch = model->fixed_patches; done && patch; patch = patch->next)
        done = evaluate_patch(model, patch);
    model->context.t = present;
    return done && (!model->engine->merge || share_values(model));
}
