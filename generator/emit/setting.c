/* The mesh, the places and the times, in a solver's problem.c. They stand in constant tables, which
 * settle_problem copies; it then fills in what depends on parameters. */
#include "emit/emitter.h"

#include "emit/statements.h"

#include <inttypes.h>

typedef struct {
    Emitter *emitter;
    Program program;
    FgBuffer members, copies;
    bool *in_setting; /* [parameters] */
} Setting;

/* The initialiser for a number whose copy is `target`. */
static const char *number_for(Setting *setting, Expr value, const char *target) {
    if (!value) return "0";
    if (value->kind == EXPR_NUMBER) return c_fraction(setting->emitter->pool, &value->number, "");
    program_output(&setting->program, text_of(&setting->program.pool, "storage->%s", target),
                   value);
    const Exprs used = expr_atoms(1, &value, HAS(EXPR_PARAMETER));
    for (int i = 0; i < used.count; i++) setting->in_setting[used.items[i]->index] = true;
    return "0";
}

static const char *numbers_for(Setting *setting, size_t count, const Expr *values,
                               const char *target) {
    FgPool *pool = setting->emitter->pool;
    FgBuffer list;
    buffer_open(&list);
    for (size_t i = 0; i < count; i++) {
        const bool varies = values[i] && values[i]->kind != EXPR_NUMBER;
        fprintf(
            list.stream, "%s%s", i ? ", " : "",
            number_for(setting, values[i], varies ? text_of(pool, "%s[%zu]", target, i) : NULL));
    }
    return buffer_close(&list, pool);
}

static void add_copy(Setting *setting, const char *type, const char *name, size_t count) {
    fprintf(setting->members.stream, "    %s %s[%zu];\n", type, name, count);
    fprintf(setting->copies.stream, "    memcpy(storage->%s, the_%s, sizeof the_%s);\n", name, name,
            name);
}

static void put_numbers(Setting *setting, const char *name, size_t count, const Expr *values) {
    FILE *out = setting->emitter->description;
    fprintf(out, "\nstatic const double the_%s[] = {\n", name);
    put_wrapped(out, 4, "%s", numbers_for(setting, count, values, name));
    fputs("};\n", out);
    add_copy(setting, "double", name, count);
}

static void put_places(Setting *setting) {
    Emitter *emitter = setting->emitter;
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    static const char *const kinds[] = {"NAME", "NUMBER", "NODE", "POINT"};
    const char **items = NULL;
    int count = 0;
    if (problem->place_count == 0) return;
    const char **places = NEW(pool, const char *, problem->place_count);
    for (int p = 0; p < problem->place_count; p++) {
        const Place *place = &problem->places[p];
        places[p] = text_of(pool, "{%s, %s, %d, the_items + %d}", c_string(pool, place->label),
                            c_origin(pool, place->origin), place->count, count);
        for (const PlaceItem *item = place->items; item < place->items + place->count; item++) {
            const char *point =
                numbers_for(setting, 3, item->point, text_of(pool, "items[%d].point", count));
            *APPEND(pool, items, count) =
                text_of(pool, "{FG_PLACE_%s, %s, %" PRId64 ", {%s}, NULL}", kinds[item->kind],
                        c_string(pool, item->name), item->number, point);
        }
    }
    emit_array(emitter, "FgPlaceItem", "the_items", count, items);
    add_copy(setting, "FgPlaceItem", "items", (size_t)count);
    emit_array(emitter, "FgPlace", "the_places", problem->place_count, places);
    add_copy(setting, "FgPlace", "places", (size_t)problem->place_count);
    fprintf(
        setting->copies.stream,
        "    for (int i = 0; i < %d; i++)\n"
        "        storage->places[i].items = storage->items + (the_places[i].items - the_items);\n"
        "    storage->setting.places = storage->places;\n",
        problem->place_count);
}

static void put_listed_mesh(Setting *setting) {
    Emitter *emitter = setting->emitter;
    const MeshSpec *mesh = &emitter->problem->mesh_spec;
    FILE *out = emitter->description, *copies = setting->copies.stream;
    if (mesh->coordinates) {
        put_numbers(setting, "coordinates",
                    (size_t)mesh->node_count * (size_t)mesh->space_dimension, mesh->coordinates);
        fputs("    storage->setting.mesh.coordinates = storage->coordinates;\n", copies);
    }
    if (mesh->cell_nodes) {
        fputs("\nstatic const int64_t the_cell_nodes[] = {", out);
        for (int64_t i = 0; i < (int64_t)mesh->cell_count * mesh->nodes_per_cell; i++)
            fprintf(out, "%s%" PRId64 ",", i % mesh->nodes_per_cell ? " " : "\n    ",
                    mesh->cell_nodes[i]);
        fputs("\n};\n", out);
        fputs("    storage->setting.mesh.cell_nodes = the_cell_nodes;\n", copies);
    }
    if (mesh->data_count == 0) return;
    put_numbers(setting, "link_values", (size_t)mesh->data_count * (size_t)mesh->cell_count,
                mesh->data);
    fprintf(setting->members.stream, "    FgLinkData links[%d];\n", mesh->data_count);
    for (int i = 0; i < mesh->data_count; i++)
        fprintf(copies,
                "    storage->links[%d] = (FgLinkData){%s, storage->link_values + %" PRId64 "};\n",
                i, c_string(emitter->pool, mesh->data_names[i]), (int64_t)i * mesh->cell_count);
    fputs("    storage->setting.mesh.data = storage->links;\n", copies);
}

static void put_mesh(Setting *setting) {
    Emitter *emitter = setting->emitter;
    FgPool *pool = emitter->pool;
    const MeshSpec *mesh = &emitter->problem->mesh_spec;
    static const char *const kinds[] = {"GRID", "LISTED", "NETWORK", "GMSH", "NETWORK_CSV"};
    FILE *copies = setting->copies.stream;
    fprintf(copies, "    storage->setting.mesh = (FgMeshSource){\n        .kind = FG_MESH_%s,",
            kinds[mesh->kind]);
    if (mesh->kind == FG_MESH_GMSH || mesh->kind == FG_MESH_NETWORK_CSV) {
        if (mesh->file.bytes)
            fputs("\nFG_EMBED(mesh_bytes, \"" EMBEDDED_MESH "\");\n", emitter->description);
        fprintf(copies, " .file = {%s, %s, %zu}};\n", c_origin(pool, mesh->file.name),
                mesh->file.bytes ? "mesh_bytes" : "NULL", mesh->file.size);
        return;
    }
    fprintf(
        copies,
        " .shape = %s, .space_dimension = %d,\n        .from = {%s}, .to = {%s},\n"
        "        .nodes_per_cell = %d, .node_count = %d, .cell_count = %d, .data_count = %d};\n",
        c_shape(pool, mesh->shape), mesh->space_dimension,
        numbers_for(setting, 3, mesh->from, "setting.mesh.from"),
        numbers_for(setting, 3, mesh->to, "setting.mesh.to"), mesh->nodes_per_cell,
        mesh->node_count, mesh->cell_count, mesh->data_count);
    put_numbers(setting, "cells", 3, mesh->cells);
    put_listed_mesh(setting);
}

static const char *put_parameters(const Setting *setting) {
    Emitter *emitter = setting->emitter;
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    const char **items = NEW(pool, const char *, problem->parameter_count);
    for (int i = 0; i < problem->parameter_count; i++) {
        Expr value = problem->parameters[i].value;
        algebra_locate_at(problem->algebra, problem->parameters[i].origin);
        if (value->kind != EXPR_NUMBER)
            value = expr_from_double(problem->algebra, problem_value(problem, value));
        items[i] = text_of(pool, "{%s, %s, %s}", c_string(pool, problem->parameters[i].name),
                           c_fraction(pool, &value->number, ""), c_bool(setting->in_setting[i]));
    }
    return emit_array(emitter, "FgParameter", "the_parameters", problem->parameter_count, items);
}

const char *emit_setting(Emitter *emitter) {
    const Problem *problem = emitter->problem;
    FILE *out = emitter->description;
    Setting setting = {.emitter = emitter,
                       .program = program_create(problem->algebra),
                       .in_setting = NEW(emitter->pool, bool, problem->parameter_count)};
    buffer_open(&setting.members);
    buffer_open(&setting.copies);
    put_mesh(&setting);
    put_places(&setting);
    if (problem->analysis == FG_TRANSIENT) {
        program_output(&setting.program, "storage->setting.step", problem->step);
        program_output(&setting.program, "storage->setting.stop", problem->stop);
    }
    fprintf(out,
            "\ntypedef struct {\n    FgSetting setting;\n%s} Setting_storage;\n\n"
            "static const FgSetting *settle_problem(const double *parameters, void *memory) {\n"
            "    Setting_storage *storage = memory;\n%s",
            buffer_close(&setting.members, emitter->pool),
            buffer_close(&setting.copies, emitter->pool));
    program_schedule(&setting.program);
    if (!put_statements(out, &setting.program, (Inputs){.source = "", .scalar = true}))
        fputs("    (void)parameters;\n", out);
    if (problem->mesh_spec.kind == FG_MESH_GRID)
        fputs("    for (int i = 0; i < 3; i++) storage->setting.mesh.cells[i] = "
              "fg_whole(storage->cells[i]);\n",
              out);
    fputs("    return &storage->setting;\n}\n", out);
    program_free(&setting.program);
    return put_parameters(&setting);
}
