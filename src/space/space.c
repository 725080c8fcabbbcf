#include "space/space.h"

#include "space/periodic.h"

#include <string.h>

/* Below this many cells everything fits the cache, in any order. */
enum { LOCALITY_MATTERS = 4096 };

static bool choose_elements(const FgMesh *mesh, const FgField *field, const FgElement **elements,
                            FgError *error) {
    for (int block = 0; block < mesh->block_count; block++) {
        elements[block] = field->elements[mesh->blocks[block].shape];
        if (!elements[block])
            return fg_fail(error, FG_BAD_INPUT, "%s has %s cells, for which '%s' has no element",
                           mesh->name, fg_shape(mesh->blocks[block].shape)->name, field->name);
    }
    return true;
}

static FgNodeOrder choose_order(const FgMesh *mesh, const FgFunctionSpace *declared) {
    if (mesh->dimension == 1 || fg_cell_count(mesh) < LOCALITY_MATTERS) return FG_USER_ORDER;
    if (!mesh->grid.present) return FG_FIRST_TOUCH;
    const FgBlock *cells = &mesh->blocks[0];
    for (int field = 0; field < declared->field_count; field++) {
        const FgElement *element = declared->fields[field].elements[cells->shape];
        if (!element || element->dof_count != cells->nodes_per_cell) return FG_FIRST_TOUCH;
    }
    return FG_USER_ORDER;
}

/* A slope is taken along its cell, so two cells that share one must run the same way. */
static bool slopes_agree(FgPool *pool, const FgMesh *mesh, const FgElement *element) {
    const FgBlock *cells = &mesh->blocks[0];
    bool slopes = false;
    for (int i = 0; i < element->dof_count; i++)
        slopes |= element->dofs[i].derivative && element->dofs[i].dimension == 0;
    if (!slopes || !cells->nodes) return true;
    uint8_t *ends = FG_NEW(pool, uint8_t, mesh->node_count);
    if (!ends) return false;
    for (int32_t cell = 0; cell < cells->count; cell++)
        for (int end = 0; end < 2; end++) {
            const int32_t node = fg_cell_node(cells, cell, end);
            if (ends[node] >> end & 1)
                return fg_fail(pool->error, FG_BAD_INPUT,
                               "%s: two cells %s at node %lld, so the element %s has no one slope "
                               "there; the cells must follow each other head to tail",
                               mesh->name, end ? "end" : "start",
                               (long long)fg_node_tag(mesh, node), element->name);
            ends[node] |= (uint8_t)(1 << end);
        }
    fg_pool_release(pool, ends);
    return true;
}

static bool number_field(FgPool *pool, const FgSpace *space, int field, const FgPlace *places,
                         FgNumbering *numbering) {
    const FgElement *elements[FG_MAX_BLOCKS] = {0};
    if (!choose_elements(space->mesh, &space->declared->fields[field], elements, pool->error))
        return false;
    for (int earlier = 0; earlier < field; earlier++) {
        const FgNumbering *other = &space->fields[earlier].numbering;
        if (memcmp(other->elements, elements, sizeof elements) != 0) continue;
        *numbering = *other;
        return true;
    }
    return elements[0] && slopes_agree(pool, space->mesh, elements[0]) &&
           fg_number_dofs(pool, space->mesh, elements, space->order, numbering) &&
           fg_join_periodic(pool, space->mesh, space->periodic_count, space->periodic, places,
                            numbering);
}

bool fg_space_create(FgSpace *space, const FgMesh *mesh, const FgFunctionSpace *declared,
                     int periodic_count, const FgPeriodic *periodic, const FgPlace *places,
                     FgError *error) {
    *space = (FgSpace){.pool = fg_pool(error),
                       .mesh = mesh,
                       .declared = declared,
                       .field_count = declared->field_count,
                       .block = fg_block_size(declared),
                       .periodic_count = periodic_count,
                       .periodic = periodic,
                       .order = choose_order(mesh, declared)};
    space->fields = FG_NEW(&space->pool, FgFieldSpace, declared->field_count);
    if (!space->fields) return false;
    for (int i = 0; i < declared->field_count; i++) {
        FgFieldSpace *field = &space->fields[i];
        if (!number_field(&space->pool, space, i, places, &field->numbering)) return false;
        field->components = declared->fields[i].components;
        field->first_unknown = space->unknown_count;
        const int64_t end =
            field->first_unknown + (int64_t)field->numbering.node_count * field->components;
        if (end > INT32_MAX) return fg_too_many_unknowns(error);
        space->unknown_count = (int32_t)end;
        for (int block = 0; block < mesh->block_count; block++) {
            field->first_local[block] = space->local_count[block];
            space->local_count[block] +=
                field->numbering.elements[block]->dof_count * field->components;
        }
    }
    return true;
}

void fg_space_free(FgSpace *space) {
    fg_pool_free(&space->pool);
    *space = (FgSpace){.pool = space->pool};
}

int fg_component_field(const FgFunctionSpace *declared, int component) {
    int field = declared->field_count - 1;
    while (field > 0 && declared->fields[field].first_component > component) field--;
    return field;
}

void fg_cell_unknowns(const FgSpace *space, int block, int32_t cell, int32_t *unknowns) {
    for (int i = 0; i < space->field_count; i++) {
        const FgFieldSpace *field = &space->fields[i];
        for (int dof = 0; dof < field->numbering.elements[block]->dof_count; dof++) {
            const int32_t node = fg_node_of(&field->numbering, block, cell, dof);
            for (int c = 0; c < field->components; c++) *unknowns++ = fg_unknown_of(field, node, c);
        }
    }
}

FgUnknown fg_find_unknown(const FgSpace *space, int32_t unknown) {
    FgUnknown found = {.field = space->field_count - 1};
    while (found.field > 0 && space->fields[found.field].first_unknown > unknown) found.field--;
    const FgFieldSpace *field = &space->fields[found.field];
    found.node = (unknown - field->first_unknown) / field->components;
    found.component = (unknown - field->first_unknown) % field->components;
    for (int block = 0; block < space->mesh->block_count; block++)
        for (int32_t cell = 0; cell < space->mesh->blocks[block].count; cell++)
            for (int dof = 0; dof < field->numbering.elements[block]->dof_count; dof++)
                if (fg_node_of(&field->numbering, block, cell, dof) == found.node) {
                    found.site = (FgSite){cell, (uint16_t)dof, (uint8_t)block, -1};
                    return found;
                }
    return found;
}

/* Periodic copies take the place of the first of them. */
static bool rank_field(const FgMesh *mesh, const FgFieldSpace *field, int32_t *ranks,
                       FgError *error) {
    FG_SCRATCH(scratch, error);
    FgNumbering user;
    if (!fg_number_dofs(&scratch, mesh, field->numbering.elements, FG_USER_ORDER, &user))
        return false;
    const FgSite *sites = fg_node_sites(&scratch, mesh, &user);
    bool *met = FG_NEW(&scratch, bool, field->numbering.node_count);
    if (!sites || !met) return false;
    int32_t rank = field->first_unknown;
    for (int32_t i = 0; i < user.node_count; i++) {
        const int32_t node =
            fg_node_of(&field->numbering, sites[i].block, sites[i].cell, sites[i].point);
        for (int c = 0; !met[node] && c < field->components; c++)
            ranks[fg_unknown_of(field, node, c)] = rank++;
        met[node] = true;
    }
    return true;
}

int32_t *fg_user_ranks(FgPool *pool, const FgSpace *space) {
    int32_t *ranks = FG_NEW(pool, int32_t, space->unknown_count);
    for (int field = 0; ranks && field < space->field_count; field++)
        if (!rank_field(space->mesh, &space->fields[field], ranks, pool->error)) return NULL;
    return ranks;
}
