/* A node on two fixed places counts for the one that holds it, the later, so that the reactions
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
            Reaction key = key_of(all->model, c, &step->fixed[c].held[j]);
            if (find_reaction(all, &key)) continue;
            key.sums = FG_NEW(pool, double, step->space->fields[key.field].components);
            if (!key.sums) return false;
            all->items[all->count++] = key;
        }
    return all->items != NULL;
}

static bool holds_slopes(const FgFixed *fixed) {
    for (int j = 0; j < fixed->count; j++)
        if (fixed->held[j].derivative[0]) return true;
    return false;
}

static void add_residual(const Reactions *all, int32_t index) {
    const FgModel *model = all->model;
    const int32_t unknown = model->held.unknowns[index];
    const int condition = model->held.conditions[index];
    int field = model->space.field_count - 1;
    while (model->space.fields[field].first_unknown > unknown) field--;
    const FgFieldSpace *space = &model->space.fields[field];
    const int component = (unknown - space->first_unknown) % space->components;
    FgJet jet = {.component = model->step->space->fields[field].first_component + component};
    if (holds_slopes(&model->step->fixed[condition])) {
        const FgSite site = fg_find_unknown(&model->space, unknown).site;
        jet.derivative[0] = (uint8_t)fg_site_dof(&space->numbering, site)->derivative;
    }
    const Reaction key = key_of(model, condition, &jet), *reaction = find_reaction(all, &key);
    if (reaction) reaction->sums[component] += model->held.residuals[index];
}

/* The first field that a place holds has its plain label. */
static const char *name_of(FgPool *pool, const Reactions *all, const Reaction *reaction) {
    const char *name = reaction->label;
    for (const Reaction *other = all->items; other < all->items + all->count; other++)
        if (other->field < reaction->field && strcmp(other->label, reaction->label) == 0) {
            name =
                fg_dotted_name(pool, name, all->model->step->space->fields[reaction->field].name);
            break;
        }
    return name && reaction->slope ? fg_dotted_name(pool, name, "slope") : name;
}

bool fg_model_reactions(FgPool *pool, const FgModel *model, FgNamedValues *reactions) {
    Reactions all = {model, 0, NULL};
    if (!list_reactions(pool, &all)) return false;
    for (int32_t i = 0; i < model->held.count; i++)
        if (fg_model_owns(model, (size_t)model->held.unknowns[i])) add_residual(&all, i);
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
