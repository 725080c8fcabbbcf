/* Which unknowns are fixed, and to what. The cost goes with their number, not with the mesh's. */
#include "assembly/evaluate.h"
#include "model/setup.h"

#include <stdlib.h>

/* One condition on the nodes of one field. */
typedef struct FgHeldPatch {
    struct FgHeldPatch *next;
    int condition, field;
    FgNodes nodes;
    FgEvaluator *values, *rates;
    int32_t *slots;  /* [nodes][the condition's count]: an index into FgHeld, or -1 */
    double *scratch; /* [nodes][2 * that count] */
} Patch;

typedef struct {
    int32_t unknown;
    int condition;
} Claim;

static size_t slot_count(const FgModel *model, const Patch *patch) {
    return (size_t)patch->nodes.count * (size_t)model->step->fixed[patch->condition].count;
}

static bool holds_field(const FgFunctionSpace *space, const FgFixed *fixed, int field) {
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
            const bool holds = component >= 0 && component < field->components &&
                               jet->derivative[0] == dof->derivative;
            *slot++ = holds ? fg_unknown_of(field, patch->nodes.nodes[n], component) : -1;
            claimed += holds;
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
    *patch = (Patch){.next = model->held.patches, .condition = condition, .field = field};
    if (!fg_closure_nodes(pool, numbering, entities, &patch->nodes)) return NULL;
    patch->slots = FG_NEW(pool, int32_t, slot_count(model, patch));
    patch->scratch = FG_NEW(pool, double, 2 * slot_count(model, patch));
    if (!patch->slots || !patch->scratch) return NULL;
    if (fixed->values.evaluate) {
        patch->values = fg_evaluator_at_dofs(pool, &model->context, &fixed->values, numbering);
        if (!patch->values) return NULL;
    }
    if (fixed->rates.evaluate && model->held.varies) {
        patch->rates = fg_evaluator_at_dofs(pool, &model->context, &fixed->rates, numbering);
        if (!patch->rates) return NULL;
    }
    return model->held.patches = patch;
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
        if (!holds_field(step->space, fixed, field)) continue;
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

/* Sorted, one for each unknown. Returns how many are left. */
static size_t settle_claims(const FgModel *model, Claim *claims) {
    size_t count = 0, kept = 0;
    for (const Patch *patch = model->held.patches; patch; patch = patch->next)
        for (size_t s = 0; s < slot_count(model, patch); s++)
            if (patch->slots[s] >= 0) claims[count++] = (Claim){patch->slots[s], patch->condition};
    qsort(claims, count, sizeof *claims, by_unknown);
    for (size_t i = 0; i < count; i++) {
        if (kept == 0 || claims[kept - 1].unknown != claims[i].unknown) claims[kept++] = claims[i];
        if (claims[i].condition > claims[kept - 1].condition) claims[kept - 1] = claims[i];
    }
    return kept;
}

/* A process may share a fixed node and yet have no facet of its place. */
static Claim *share_claims(FgModel *model, FgPool *scratch, const Claim *claims, size_t *count) {
    double *winners = FG_NEW(scratch, double, model->size);
    Claim *shared = FG_NEW(scratch, Claim, model->size);
    if (!winners || !shared) return NULL;
    for (size_t i = 0; i < *count; i++) winners[claims[i].unknown] = claims[i].condition + 1;
    model->engine->merge(model, FG_MAXIMUM, winners);
    *count = 0;
    for (size_t i = 0; i < model->size; i++)
        if (winners[i] > 0) shared[(*count)++] = (Claim){(int32_t)i, (int)winners[i] - 1};
    return shared;
}

static bool keep_claims(FgModel *model, const Claim *claims, size_t count) {
    FgHeld *held = &model->held;
    double *numbers = FG_NEW(&model->mesh_pool, double, 4 * count);
    held->unknowns = FG_NEW(&model->mesh_pool, int32_t, count);
    held->conditions = FG_NEW(&model->mesh_pool, int, count);
    if (!numbers || !held->unknowns || !held->conditions) return false;
    held->count = (int32_t)count;
    held->residuals = numbers + 3 * count;
    for (size_t rate = 0; rate < 3; rate++) held->values[rate] = numbers + rate * count;
    for (size_t i = 0; i < count; i++) {
        held->unknowns[i] = claims[i].unknown;
        held->conditions[i] = claims[i].condition;
    }
    for (const Patch *patch = held->patches; patch; patch = patch->next)
        for (size_t s = 0; s < slot_count(model, patch); s++) {
            const Claim key = {patch->slots[s], 0};
            const Claim *found = bsearch(&key, claims, count, sizeof key, by_unknown);
            const bool wins = found && found->condition == patch->condition;
            patch->slots[s] = wins ? (int32_t)(found - claims) : -1;
        }
    return true;
}

bool fg_held_create(FgModel *model) {
    const FgStep *step = model->step;
    size_t count = 0;
    for (int c = 0; c < step->fixed_count; c++)
        if (step->time_order > 0 && (step->fixed[c].values.uses & FG_USES_TIME))
            model->held.varies = true;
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
    double **values = model->held.values;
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

/* Each process has left -infinity where another one holds the winning condition. */
static bool share_values(FgModel *model) {
    const FgHeld *held = &model->held;
    double *whole = FG_NEW(&model->mesh_pool, double, model->size);
    if (!whole) return false;
    for (int rate = 0; rate < 3; rate++) {
        fg_held_put(model, rate, whole);
        model->engine->merge(model, FG_MAXIMUM, whole);
        for (int32_t i = 0; i < held->count; i++) held->values[rate][i] = whole[held->unknowns[i]];
    }
    fg_pool_release(&model->mesh_pool, whole);
    return true;
}

bool fg_held_at(FgModel *model, double t) {
    const double present = model->context.t;
    bool done = true;
    for (int rate = 0; model->engine->merge && rate < 3; rate++)
        for (int32_t i = 0; i < model->held.count; i++) model->held.values[rate][i] = -INFINITY;
    model->context.t = t;
    for (const Patch *patch = model->held.patches; done && patch; patch = patch->next)
        done = evaluate_patch(model, patch);
    model->context.t = present;
    return done && (!model->engine->merge || share_values(model));
}

void fg_held_put(const FgModel *model, int rate, double *vector) {
    const FgHeld *held = &model->held;
    for (int32_t i = 0; i < held->count; i++) vector[held->unknowns[i]] = held->values[rate][i];
}

void fg_held_zero(const FgModel *model, double *vector) {
    for (int32_t i = 0; i < model->held.count; i++) vector[model->held.unknowns[i]] = 0;
}

void fg_held_take_residuals(FgModel *model, const double *residual) {
    FgHeld *held = &model->held;
    for (int32_t i = 0; i < held->count; i++) held->residuals[i] = residual[held->unknowns[i]];
}

const bool *fg_held_flags(FgModel *model) {
    FgHeld *held = &model->held;
    if (held->flags) return held->flags;
    held->flags = FG_NEW(&model->mesh_pool, bool, model->size);
    for (int32_t i = 0; held->flags && i < held->count; i++) held->flags[held->unknowns[i]] = true;
    return held->flags;
}
