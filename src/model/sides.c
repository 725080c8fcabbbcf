/* Sides are materials. On lines they are also the members at a joint, and the cells on either hand
 * of a support or a load. Derivatives jump between any two cells, so the jumps within one side, at
 * the vertices round about, are the measure of one that means nothing. */
#include "model/sides.h"

#include "mesh/project.h"
#include "model/material.h"
#include "model/probe.h"

#include <inttypes.h>

/* Times the largest jump within a side. With P1 on a line that of a continuous flux reaches 1. */
static const double JUMP_MARGIN = 1.5;
/* Of the change from the centre of a cell to the point. On even grids the errors of neighbours are
 * alike, and leave no jump to measure. */
static const double CHANGE_SHARE = 0.25;
/* A jump that the change of material explains to within a quarter, on both sides, needs only this
 * share of that margin. One that it does not explain must also pass the second share of that
 * change, which in a continuous flux the derivatives make up for. */
static const double EXPLAINED = 0.2, UNCOMPENSATED = 0.1;
/* Cosines. Any bend makes a joint; but those under 30 degrees may be a curve's, and their jumps
 * count as discretisation. */
static const double STRAIGHT = 1 - 1e-10, GENTLE = 0.866;

/* Rows of `width` bytes, from `first` on among the `total` of all processes. */
static void *gather_rows(const FgProbe *probe, const void *rows, size_t width, int count, int first,
                         int total) {
    char *all = fg_pool_allocate(probe->pool, (size_t)total, width);
    if (!fg_model_agree(probe->model, all != NULL, probe->model->error) || !all) return NULL;
    if (rows) memcpy(all + (size_t)first * width, rows, (size_t)count * width);
    fg_model_reduce(probe->model, FG_SUM, (double *)all, (size_t)total * width / sizeof(double));
    return all;
}

static bool gather(const FgProbe *probe, const FgProbeTable *own, FgProbeTable *all) {
    const FgEngine *engine = probe->model->engine;
    const double *counts = gather_rows(probe, &(double){own->count}, sizeof(double), 1,
                                       engine->rank, engine->rank_count);
    if (!counts || isnan(*counts)) return false;
    int first = 0, total = 0;
    for (int rank = 0; rank < engine->rank_count; total += (int)counts[rank++])
        if (rank == engine->rank) first = total;
    const size_t material = 2 * (size_t)probe->material.output_count * sizeof(double);
    *all = (FgProbeTable){.count = total, .first = first};
    return (all->cells =
                gather_rows(probe, own->cells, sizeof(FgProbeCell), own->count, first, total)) &&
           (all->values =
                gather_rows(probe, own->values, (size_t)probe->count * sizeof(FgProbeValue),
                            own->count, first, total)) &&
           (!material || (all->materials = gather_rows(probe, own->materials, material, own->count,
                                                       first, total)));
}

/* Two lines that both end at a node, or both start there, have opposite signs for what is odd in
 * the direction. The later takes the sign of the earlier, if that is what parts them. */
static void align(const FgProbe *probe, FgProbeTable *table) {
    if (probe->model->mesh.dimension > 1 || table->count != 2 ||
        table->cells[0].end != table->cells[1].end)
        return;
    const int later = table->cells[1].tag > table->cells[0].tag;
    for (int k = 0; k < probe->count; k++) {
        FgProbeValue *own = fg_probed(probe, table, later, k);
        const double other = fg_probed(probe, table, !later, k)->value;
        if (2 * fabs(own->reversed - other) < fabs(own->value - other)) own->value = own->reversed;
    }
}

static bool is_joint(const FgProbe *probe, const FgProbeTable *table, double cosine) {
    const FgMesh *mesh = &probe->model->mesh;
    const FgProbeCell *cells = table->cells;
    if (mesh->dimension > 1 || table->count < 2) return false;
    return table->count > 2 || cells[0].held + cells[1].held > 0 ||
           (!mesh->network && -fg_dot3(cells[0].inward, cells[1].inward) < cosine);
}

static const double *material_of(const FgProbe *probe, const FgProbeTable *table, int row) {
    return table->materials + 2 * row * probe->material.output_count;
}

/* A side is known by its first row. */
static bool sort_cells(const FgProbe *probe, FgProbeTable *table, bool joint) {
    const int outputs = probe->material.output_count;
    table->sides = FG_NEW(probe->pool, int, table->count);
    for (int i = 0; table->sides && i < table->count; i++) {
        int first = joint ? i : 0;
        while (first < i && outputs &&
               !fg_same_material(outputs, material_of(probe, table, first),
                                 material_of(probe, table, i)))
            first++;
        table->sides[i] = first < i ? table->sides[first] : i;
    }
    align(probe, table);
    return table->sides != NULL;
}

/* Over one side, or with -1 over all. */
static double mean_of(const FgProbe *probe, const FgProbeTable *table, int side, int function) {
    double sum = 0, weight = 0;
    for (int i = 0; i < table->count; i++) {
        const FgProbeValue *own = fg_probed(probe, table, i, function);
        if (side >= 0 && table->sides[i] != side) continue;
        sum += table->cells[i].share * own->trust * own->value;
        weight += table->cells[i].share * own->trust;
    }
    return sum / weight;
}

/* Raises jumps[functions] to the largest between two cells of one side. */
static void note_jumps(const FgProbe *probe, const FgProbeTable *table, double *jumps) {
    for (int i = 0; i < table->count; i++)
        for (int j = 0; j < i; j++)
            for (int k = 0; table->sides[i] == table->sides[j] && k < probe->count; k++)
                jumps[k] = fmax(jumps[k], fabs(fg_probed(probe, table, i, k)->value -
                                               fg_probed(probe, table, j, k)->value));
}

static bool note_jumps_at(const FgProbe *probe, int32_t node, double *jumps) {
    const FgMesh *mesh = &probe->model->mesh;
    FgLocation found[FG_MAX_LOCATIONS];
    FgProbeCell cells[FG_MAX_LOCATIONS] = {0};
    const FgPlaceItem item = {.kind = FG_PLACE_NODE, .number = fg_node_tag(mesh, node)};
    FgProbeTable table = {fg_locate(mesh, &item, found, &(FgError){0}), found, .cells = cells};
    if (!fg_read_values(probe, &table) || !fg_read_settings(probe, &table) ||
        !sort_cells(probe, &table, is_joint(probe, &table, GENTLE)))
        return false;
    note_jumps(probe, &table, jumps);
    return true;
}

/* At the vertices of this process's cells, but on lines not at the point itself. */
static bool note_jumps_about(const FgProbe *probe, const FgProbeTable *own, double *jumps) {
    const FgMesh *mesh = &probe->model->mesh;
    int32_t *seen = FG_NEW(probe->pool, int32_t, own->count * FG_MAX_VERTICES);
    int count = 0;
    for (int i = 0; seen && i < own->count; i++) {
        const FgBlock *block = &mesh->blocks[own->at[i].block];
        for (int v = 0; v < fg_vertex_count(block->shape); v++) {
            int at = 0;
            seen[count] = fg_cell_node(block, own->at[i].cell, v);
            while (seen[at] != seen[count]) at++;
            if (at < count || (mesh->dimension == 1 && v == own->cells[i].end)) continue;
            if (!note_jumps_at(probe, seen[count++], jumps)) return false;
        }
    }
    return seen != NULL;
}

static bool find_doubts(const FgProbe *probe, const FgProbeTable *own, const FgProbeTable *all,
                        FgSides *sides) {
    double *doubts = sides->doubts = FG_NEW(probe->pool, double, probe->count);
    const bool done = doubts && note_jumps_about(probe, own, doubts);
    if (!fg_model_agree(probe->model, done, probe->model->error) || !done) return false;
    note_jumps(probe, all, doubts);
    fg_model_reduce(probe->model, FG_MAXIMUM, doubts, (size_t)probe->count);
    for (int k = 0; k < probe->count; k++) {
        double most = 0;
        for (int i = 0; i < all->count; i++) {
            const FgProbeValue *value = fg_probed(probe, all, i, k);
            most = fmax(most, value->round_off + (sides->joint ? 0 : CHANGE_SHARE * value->change));
        }
        doubts[k] = JUMP_MARGIN * doubts[k] + most;
    }
    return true;
}

/* changes[2]: from the first side's material to the second's, at the state of each side in turn. */
static bool find_changes(const FgProbe *probe, const FgProbeTable *own, const FgProbeTable *all,
                         int function, double changes[2]) {
    int firsts[2] = {0, 0};
    while (all->sides[firsts[1]] == 0) firsts[1]++;
    double *swapped = FG_NEW(probe->pool, double, own->count), sums[2][2] = {{0}};
    bool done = swapped != NULL;
    for (int side = 0; done && side < 2; side++) {
        const int other = firsts[!side];
        done = fg_read_swapped(probe, own, function, all->cells[other].x,
                               material_of(probe, all, other), swapped);
        for (int i = 0; done && i < own->count; i++) {
            if (all->sides[all->first + i] != firsts[side]) continue;
            sums[side][0] += swapped[i] - fg_probed(probe, own, i, function)->value;
            sums[side][1]++;
        }
    }
    if (!fg_model_agree(probe->model, done, probe->model->error)) return false;
    fg_model_reduce(probe->model, FG_SUM, *sums, 4);
    changes[0] = sums[0][0] / sums[0][1];
    changes[1] = -sums[1][0] / sums[1][1];
    return true;
}

static bool weigh_materials(const FgProbe *probe, const FgProbeTable *own, const FgProbeTable *all,
                            FgSides *sides) {
    for (int k = 0; k < probe->count; k++) {
        const double jump = sides->values[probe->count + k] - sides->values[k];
        double changes[2];
        if (!find_changes(probe, own, all, k, changes)) return false;
        if (4 * fmax(fabs(changes[0] - jump), fabs(changes[1] - jump)) < fabs(jump))
            sides->doubts[k] *= EXPLAINED;
        else
            sides->doubts[k] =
                fmax(sides->doubts[k], UNCOMPENSATED * fmin(fabs(changes[0]), fabs(changes[1])));
    }
    return true;
}

static bool is_one_cell(const FgProbeTable *table) {
    return table->count == 2 && table->cells[0].tag == table->cells[1].tag;
}

static const char *name_side(const FgProbe *probe, const FgProbeTable *table, int row) {
    const FgModel *model = probe->model;
    const FgMesh *mesh = &model->mesh;
    for (int i = 0; i < model->problem->data_count; i++) {
        const FgCellData *data = &model->problem->data[i];
        bool own = !data->column && material_of(probe, table, row)[2 * i] != 0;
        for (int other = 0; own && other < table->count; other++)
            own = table->sides[other] == row || material_of(probe, table, other)[2 * i] == 0;
        if (own) return fg_pool_format(probe->pool, "in '%s'", model->places[data->place].label);
    }
    if (mesh->space_dimension > 1 && is_one_cell(table))
        return table->cells[row].end != 0 ? "before it" : "after it";
    if (mesh->space_dimension == 1 && !mesh->network && table->count == 2)
        return table->cells[row].inward[0] < 0 ? "on the left" : "on the right";
    return fg_pool_format(probe->pool, "in %s %" PRId64,
                          mesh->network          ? "link"
                          : mesh->dimension == 1 ? "member"
                                                 : "cell",
                          (int64_t)table->cells[row].tag);
}

static bool tell_sides(FgProbe *probe, FgProbeTable *own, FgProbeTable *all, FgSides *sides) {
    const bool done =
        fg_prepare_probe(probe) && fg_read_settings(probe, own) && fg_read_errors(probe, own);
    if (!fg_model_agree(probe->model, done, probe->model->error) || !gather(probe, own, all))
        return false;
    sides->joint = is_joint(probe, all, STRAIGHT);
    const FgMesh *mesh = &probe->model->mesh;
    sides->cause = !sides->joint ? "where the material changes"
                   : (mesh->space_dimension > 1 || mesh->network) && !is_one_cell(all)
                       ? "a joint"
                       : "where a support or a load acts";
    sides->names = FG_NEW(probe->pool, const char *, all->count);
    sides->values = FG_NEW(probe->pool, double, all->count * probe->count);
    if (!sides->names || !sides->values || !sort_cells(probe, all, sides->joint)) return false;
    for (int row = 0; row < all->count; row++) {
        if (all->sides[row] != row) continue;
        for (int k = 0; k < probe->count; k++)
            sides->values[sides->count * probe->count + k] = mean_of(probe, all, row, k);
        if (!(sides->names[sides->count++] = name_side(probe, all, row))) return false;
    }
    return sides->count < 2 ||
           (find_doubts(probe, own, all, sides) &&
            (sides->joint || sides->count > 2 || weigh_materials(probe, own, all, sides)));
}

static bool all_agree(const FgProbe *probe, const FgProbeTable *table) {
    for (int i = probe->count; i < table->count * probe->count; i++) {
        const double first = table->values[i % probe->count].value;
        if (fabs(table->values[i].value - first) > FG_AGREEMENT * fabs(first)) return false;
    }
    return true;
}

bool fg_probe(FgPool *pool, FgModel *model, const FgMeasure *measure, const FgFunction *functions,
              int count, FgSides *sides) {
    FgProbe probe = {pool, model, functions, .count = count};
    FgProbeTable own, all;
    *sides = (FgSides){.means = FG_NEW(pool, double, count)};
    const bool done = sides->means && fg_list_probed(&probe, measure, &own) &&
                      fg_read_values(&probe, &own) && fg_part_at_load(&probe, &own);
    if (!fg_model_agree(model, done, model->error) || !done || !gather(&probe, &own, &all))
        return false;
    double points = 0;
    for (int i = 0; i < all.count; i++) points += all.cells[i].share;
    points = round(points);
    if (points == 1 && !all_agree(&probe, &all) && !tell_sides(&probe, &own, &all, sides))
        return false;
    for (int k = 0; points > 0 && k < count; k++)
        sides->means[k] = points * mean_of(&probe, &all, -1, k);
    return true;
}

bool fg_probe_position(FgPool *pool, FgModel *model, const double x[3], const FgFunction *function,
                       FgSides *sides) {
    FgProbe probe = {pool, model, function, .count = 1};
    FgLocation found[FG_MAX_LOCATIONS];
    FgProbeCell cells[FG_MAX_LOCATIONS] = {0};
    const FgPlaceItem item = {.kind = FG_PLACE_POINT, .point = {x[0], x[1], x[2]}};
    FgProbeTable own = {fg_locate(&model->mesh, &item, found, &(FgError){0}), found,
                        .cells = cells},
                 all;
    for (int i = 0; i < own.count; i++) cells[i].share = 1;
    *sides = (FgSides){0};
    return fg_model_agree(model, fg_read_values(&probe, &own), model->error) &&
           gather(&probe, &own, &all) && (all.count < 2 || tell_sides(&probe, &own, &all, sides));
}
