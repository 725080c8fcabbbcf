/* A node on two fixed places counts for the one that fixes it, the later, so that the reactions
 * together balance the load. */
#include "model/results.h"

#include <string.h>

/* What one place does to the values, or to the slopes, of one field. */
typedef struct {
    const char *label;
    int field;
    bool slope;
    double *sums; /* [the field's components] */
} Reaction;

typedef struct {
    const FgModel *model;
    int count;
    Reaction *items;
    int *indices; /* [constraints.count], of the item that each fixed unknown counts for */
} Reactions;

/* Adds it if it is new. -1 if memory runs out. */
static int find_reaction(FgPool *pool, Reactions *all, const FgFixed *fixed, const FgJet *jet) {
    const FgFunctionSpace *space = all->model->step->space;
    Reaction key = {all->model->places[fixed->place].label,
                    fg_component_field(space, jet->component), jet->derivative[0] != 0, NULL};
    for (int i = 0; i < all->count; i++)
        if (all->items[i].field == key.field && all->items[i].slope == key.slope &&
            strcmp(all->items[i].label, key.label) == 0)
            return i;
    key.sums = FG_NEW(pool, double, space->fields[key.field].components);
    if (!key.sums || !FG_RESERVE(pool, all->items, all->count + 1)) return -1;
    all->items[all->count] = key;
    return all->count++;
}

/* In the order of the conditions, whether or not they fix anything in this process. */
static bool list_reactions(FgPool *pool, const FgModel *model, Reactions *all) {
    const FgStep *step = model->step;
    *all = (Reactions){model, .indices = FG_NEW(pool, int, model->constraints.count)};
    for (int c = 0; c < step->fixed_count; c++)
        for (int j = 0; j < step->fixed[c].count; j++)
            if (find_reaction(pool, all, &step->fixed[c], &step->fixed[c].jets[j]) < 0)
                return false;
    for (int32_t k = 0; all->indices && k < model->constraints.count; k++) {
        const FgFixedSource source = model->constraints.sources[k];
        const FgFixed *fixed = &step->fixed[source.condition];
        all->indices[k] = find_reaction(pool, all, fixed, &fixed->jets[source.output]);
    }
    return all->indices != NULL;
}

int *fg_reaction_indices(FgPool *pool, const FgModel *model) {
    Reactions all;
    return list_reactions(pool, model, &all) ? all.indices : NULL;
}

/* The first field that a place fixes has its plain label. */
static const char *name_of(FgPool *pool, const Reactions *all, const Reaction *reaction) {
    const char *name = reaction->label;
    for (const Reaction *other = all->items; other < all->items + all->count; other++)
        if (other->field < reaction->field && strcmp(other->label, reaction->label) == 0) {
            name = fg_pool_format(pool, "%s.%s", name,
                                  all->model->step->space->fields[reaction->field].name);
            break;
        }
    return name && reaction->slope ? fg_pool_format(pool, "%s.slope", name) : name;
}

bool fg_model_reactions(FgPool *pool, const FgModel *model, FgNamedValues *reactions) {
    Reactions all;
    if (!list_reactions(pool, model, &all)) return false;
    for (int32_t k = 0; k < model->constraints.count; k++) {
        if (!fg_model_owns(model, (size_t)model->constraints.unknowns[k])) continue;
        const Reaction *reaction = &all.items[all.indices[k]];
        const FgFixedSource source = model->constraints.sources[k];
        const FgJet *jet = &model->step->fixed[source.condition].jets[source.output];
        const int first = model->step->space->fields[reaction->field].first_component;
        reaction->sums[jet->component - first] += model->constraints.reactions[k];
    }
    *reactions = (FgNamedValues){all.count, FG_NEW(pool, FgNamedValue, all.count)};
    for (int i = 0; reactions->items && i < all.count; i++) {
        const Reaction *reaction = &all.items[i];
        const FgField *field = &model->step->space->fields[reaction->field];
        const char *name = name_of(pool, &all, reaction);
        if (!name) return false;
        fg_model_reduce(model, FG_SUM, reaction->sums, (size_t)field->components);
        reactions->items[i] =
            (FgNamedValue){name, field->components, field->rank > 0, reaction->sums};
    }
    return reactions->items != NULL;
}
