/* The setting holds its numbers at the parameters' defaults. Each that is no plain number in the
 * spec also gets a slot, which a solver fills from one function of the parameters. */
#include "describe/describe.h"

typedef struct {
    FgPool *pool;
    FgParameter *parameters;
    int count;
    FgSlot *slots;
    Exprs values;
} Slots;

/* `values` may be NULL. The first gets `slot`, and the others those after it. */
static void add_slots(Slots *all, FgSlot slot, int64_t count, const Expr *values) {
    for (int64_t i = 0; values && i < count; i++, slot.index++) {
        if (values[i]->kind == EXPR_NUMBER) continue;
        *APPEND(all->pool, all->slots, all->count) = slot;
        *APPEND(all->pool, all->values.items, all->values.count) = values[i];
        const Exprs used = expr_atoms(1, &values[i], HAS(EXPR_PARAMETER));
        for (int k = 0; k < used.count; k++)
            all->parameters[used.items[k]->index].in_setting |= slot.kind < FG_SLOT_STEP;
    }
}

static FgMeshSource describe_mesh(const Problem *problem, Slots *all) {
    const MeshSpec *spec = &problem->mesh_spec;
    add_slots(all, (FgSlot){.kind = FG_SLOT_FROM}, problem->dimension, spec->from);
    add_slots(all, (FgSlot){.kind = FG_SLOT_TO}, problem->dimension, spec->to);
    add_slots(all, (FgSlot){.kind = FG_SLOT_CELLS}, problem->dimension, spec->cells);
    add_slots(all, (FgSlot){.kind = FG_SLOT_COORDINATE},
              (int64_t)spec->source.node_count * problem->space_dimension, spec->coordinates);
    for (int i = 0; i < spec->source.data_count; i++)
        add_slots(all, (FgSlot){FG_SLOT_LINK_DATA, i, 0}, spec->source.cell_count,
                  spec->data + (int64_t)i * spec->source.cell_count);
    return problem_source(problem);
}

static const FgPlace *describe_places(const Problem *problem, Slots *all) {
    FgPlace *places = NEW(all->pool, FgPlace, problem->place_count);
    for (int p = 0; p < problem->place_count; p++) {
        places[p] = problem_place(problem, p);
        for (int i = 0; i < places[p].count; i++)
            add_slots(all, (FgSlot){FG_SLOT_POINT, p, 3 * i}, 3, problem->places[p].items[i].point);
    }
    return places;
}

void describe_setting(Description *description) {
    const Problem *problem = description->problem;
    FgProblem *contract = &description->contract;
    Slots all = {description->pool,
                 .parameters = NEW(description->pool, FgParameter, problem->parameter_count)};
    for (int i = 0; i < problem->parameter_count; i++) {
        const Parameter *given = &problem->parameters[i];
        all.parameters[i] = (FgParameter){given->name, problem_value(problem, given->value), false};
        if (!isfinite(all.parameters[i].value))
            stop(FG_BAD_INPUT, given->origin, "a number is not finite");
    }
    contract->parameter_count = problem->parameter_count;
    contract->parameters = all.parameters;
    contract->place_count = problem->place_count;
    contract->setting.mesh = describe_mesh(problem, &all);
    contract->setting.places = describe_places(problem, &all);
    if (problem->analysis == FG_TRANSIENT) {
        contract->setting.step = problem_value(problem, problem->step);
        contract->setting.stop = problem_value(problem, problem->stop);
        add_slots(&all, (FgSlot){.kind = FG_SLOT_STEP}, 1, &problem->step);
        add_slots(&all, (FgSlot){.kind = FG_SLOT_STOP}, 1, &problem->stop);
    }
    contract->slots = all.slots;
    contract->slot_values =
        describe_function(description, problem->mesh_spec.origin, all.count, all.values.items);
}
