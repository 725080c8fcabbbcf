/* The parameters and the setting, in a solver's problem.c. */
#include "emit/emitter.h"

#include <inttypes.h>

static const char *numbers_text(Emitter *emitter, int64_t count, const double *values) {
    FgBuffer list;
    buffer_open(&list);
    for (int64_t i = 0; i < count; i++)
        fprintf(list.stream, "%s%s", i ? ", " : "", c_double(emitter->problem->algebra, values[i]));
    return buffer_close(&list, emitter->pool);
}

static const char *emit_numbers(Emitter *emitter, const char *name, int64_t count,
                                const double *values) {
    if (!values) return "NULL";
    fprintf(emitter->description, "\nstatic const double %s[] = {\n", name);
    put_wrapped(emitter->description, 4, "%s", numbers_text(emitter, count, values));
    fputs("};\n", emitter->description);
    return name;
}

static const char *emit_cell_nodes(FILE *out, const FgMeshSource *mesh) {
    if (!mesh->cell_nodes) return "NULL";
    fputs("\nstatic const int64_t the_cell_nodes[] = {", out);
    for (int64_t i = 0; i < (int64_t)mesh->cell_count * mesh->nodes_per_cell; i++)
        fprintf(out, "%s%" PRId64 ",", i % mesh->nodes_per_cell ? " " : "\n    ",
                mesh->cell_nodes[i]);
    fputs("\n};\n", out);
    return "the_cell_nodes";
}

static void put_mesh(Emitter *emitter, FILE *members, const FgMeshSource *mesh) {
    static const char *const kinds[] = {"GRID", "LISTED", "NETWORK", "GMSH", "NETWORK_CSV"};
    FgPool *pool = emitter->pool;
    fprintf(members, "    .setting.mesh = {\n        .kind = FG_MESH_%s,", kinds[mesh->kind]);
    if (mesh->file.name) {
        if (mesh->file.bytes)
            fputs("\nFG_EMBED(mesh_bytes, \"" EMBEDDED_MESH "\");\n", emitter->description);
        fprintf(members, " .file = {%s, %s, %zu}},\n", c_string(pool, mesh->file.name),
                mesh->file.bytes ? "mesh_bytes" : "NULL", mesh->file.size);
        return;
    }
    fprintf(members,
            " .shape = %s, .space_dimension = %d,\n"
            "        .from = {%s}, .to = {%s}, .cells = {%" PRId64 ", %" PRId64 ", %" PRId64 "},\n",
            c_shape(pool, mesh->shape), mesh->space_dimension, numbers_text(emitter, 3, mesh->from),
            numbers_text(emitter, 3, mesh->to), mesh->cells[0], mesh->cells[1], mesh->cells[2]);
    fprintf(members, "        .node_count = %d, .coordinates = %s,\n", mesh->node_count,
            emit_numbers(emitter, "the_coordinates",
                         (int64_t)mesh->node_count * mesh->space_dimension, mesh->coordinates));
    fprintf(members, "        .nodes_per_cell = %d, .cell_count = %d, .cell_nodes = %s,\n",
            mesh->nodes_per_cell, mesh->cell_count, emit_cell_nodes(emitter->description, mesh));
    const char **links = NEW(pool, const char *, mesh->data_count);
    for (int i = 0; i < mesh->data_count; i++)
        links[i] = text_of(pool, "{%s, %s}", c_string(pool, mesh->data[i].name),
                           emit_numbers(emitter, text_of(pool, "link_data_%d", i), mesh->cell_count,
                                        mesh->data[i].values));
    fprintf(members, "        .data_count = %d, .data = %s},\n", mesh->data_count,
            emit_array(emitter, "FgLinkData", "the_link_data", mesh->data_count, links));
}

static const char *emit_places(Emitter *emitter) {
    static const char *const kinds[] = {"NAME", "NUMBER", "NODE", "POINT"};
    const FgProblem *contract = emitter->contract;
    FgPool *pool = emitter->pool;
    const char **items = NULL, **places = NEW(pool, const char *, contract->place_count);
    int count = 0;
    for (int p = 0; p < contract->place_count; p++) {
        const FgPlace *place = &contract->setting.places[p];
        places[p] = text_of(pool, "{%s, %s, %d, the_items + %d}", c_string(pool, place->label),
                            c_string(pool, place->origin), place->count, count);
        for (const FgPlaceItem *item = place->items; item < place->items + place->count; item++)
            *APPEND(pool, items, count) = text_of(
                pool, "{FG_PLACE_%s, %s, %" PRId64 ", {%s}, NULL}", kinds[item->kind],
                c_string(pool, item->name), item->number, numbers_text(emitter, 3, item->point));
    }
    emit_array(emitter, "FgPlaceItem", "the_items", count, items);
    return emit_array(emitter, "FgPlace", "the_places", contract->place_count, places);
}

void emit_setting(Emitter *emitter, FILE *members) {
    static const char *const kinds[] = {"FROM",      "TO",    "CELLS", "COORDINATE",
                                        "LINK_DATA", "POINT", "STEP",  "STOP"};
    const FgProblem *contract = emitter->contract;
    FgPool *pool = emitter->pool;
    Algebra *algebra = emitter->problem->algebra;
    const char **items = NEW(pool, const char *, contract->parameter_count);
    for (int i = 0; i < contract->parameter_count; i++) {
        const FgParameter *parameter = &contract->parameters[i];
        items[i] = text_of(pool, "{%s, %s, %s}", c_string(pool, parameter->name),
                           c_double(algebra, parameter->value), c_bool(parameter->in_setting));
    }
    put_list(emitter, members, "FgParameter", "parameter", "parameters", contract->parameter_count,
             items);
    put_mesh(emitter, members, &contract->setting.mesh);
    fprintf(members,
            "    .place_count = %d, .setting.places = %s,\n    .setting.step = %s, .setting.stop = "
            "%s,\n",
            contract->place_count, emit_places(emitter), c_double(algebra, contract->setting.step),
            c_double(algebra, contract->setting.stop));
    const int count = contract->slot_values.output_count;
    items = NEW(pool, const char *, count);
    for (int i = 0; i < count; i++) {
        const FgSlot slot = contract->slots[i];
        items[i] = text_of(pool, "{FG_SLOT_%s, %d, %d}", kinds[slot.kind], slot.list, slot.index);
    }
    if (count)
        fprintf(members, "    .slots = %s,\n",
                emit_array(emitter, "FgSlot", "the_slots", count, items));
    put_function(emitter, members, "slot_values", "slot_values", &contract->slot_values);
}
