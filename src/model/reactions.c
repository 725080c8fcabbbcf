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
} Reactions;

static Reaction key_of(const FgModel *model, int condition, const FgJet *jet) {
    return (Reaction){model->places[model->step->fixed[condition].place].label,
                      fg_component_field(model->step->space, jet->component),
                      jet->derivative[0] != 0, NULL};
}

static Reaction *find_reaction(const Reactions *all, const Reaction *key) {
    for (Reaction *item = all->items; item < all->items + all->count; item++)
        if (item->field == key->field && item->slope == key->slope &&
            strcmp(item->label, key->label) == 0)
            return item;
    return NULL;
}

static bool list_reactions(FgPool *pool, Reactions *all) {
    const FgStep *step = all->model->step;
    int most = 0;
    for (int c = 0; c < step->fixed_count; c++) most += step->fixed[c].count;
    all->items = FG_NEW(pool, Reaction, most);
    for (int c = 0; all->items && c < step->fixed_count; c++)
        for (int j = 0; j < step->fixed[c].count; j++) {
            Reaction key = key_of(all->model, c, &step->fixed[c].jets[j]);
            if (find_reaction(all, &key)) continue;
            key.sums = FG_NEW(pool, double, step->space->fields[key.field].components);
            if (!key.sums) return false;
            all->items[all->count++] = key;
        }
    return all->items != NULL;
}

static const FgJet *jet_of(const FgModel *model, int32_t k) {
    const FgFixedSource source = model->constraints.sources[k];
    return &model->step->fixed[source.condition].jets[source.output];
}

static const Reaction *reaction_of(const Reactions *all, int32_t k) {
    const Reaction key =
        key_of(all->model, all->model->constraints.sources[k].condition, jet_of(all->model, k));
    return find_reaction(all, &key);
}

int *fg_reaction_indices(FgPool *pool, const FgModel *model) {
    Reactions all = {model, 0, NULL};
    int *indices = FG_NEW(pool, int, model->constraints.count);
    if (!indices || !list_reactions(pool, &all)) return NULL;
    for (int32_t k = 0; k < model->constraints.count; k++)
        indices[k] = (int)(reaction_of(&all, k) - all.items);
    return indices;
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
    Reactions all = {model, 0, NULL};
    if (!list_reactions(pool, &all)) return false;
    for (int32_t k = 0; k < model->constraints.count; k++) {
        if (!fg_model_owns(model, (size_t)model->constraints.unknowns[k])) continue;
        const Reaction *reaction = reaction_of(&all, k);
        const int first = model->step->space->fields[reaction->field].first_component;
        reaction->sums[jet_of(model, k)->component - first] += model->constraints.reactions[k];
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
