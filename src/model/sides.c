/* Sides are materials. On lines they are also the members at a joint, and the cells on either hand
 * of a support or a load. Derivatives jump between any two cells, so the jumps within one side, at
 * the vertices round about, are the measure of one that means nothing. */
#include "model/sides.h"

#include "assembly/region.h"
#include "mesh/project.h"
#include "model/material.h"

#include <inttypes.h>

/* Cells whose values agree to this share are not looked into. */
static const double AGREEMENT = 1e-3;
/* Times the largest jump within a side. With P1 on a line that of a continuous flux reaches 1. */
static const double JUMP_MARGIN = 1.5;
/* Of the change from the centre of a cell to the point. On even grids the errors of neighbours are
 * alike, and leave no jump to measure. */
static const double CHANGE_SHARE = 0.25;
/* Of a field's largest value: the error of a difference between neighbouring unknowns. */
static const double ROUND_OFF = 1e-12;
/* Cosines. Any bend makes a joint; but those under 30 degrees may be a curve's, and their jumps
 * count as discretisation. */
static const double STRAIGHT = 1 - 1e-10, GENTLE = 0.866;

/* Each is all doubles, so that processes can add up their tables. */
typedef struct {
    double share, tag;
    double end, held, inward[3]; /* on lines: xi; 1 at a support or a load; a unit vector */
} Cell;

typedef struct {
    double value, trust;
    double reversed;          /* if the line ran the other way */
    double change, round_off; /* see above */
} Value;

typedef struct {
    int count;
    FgLocation *at; /* NULL once gathered */
    Cell *cells;
    Value *values;     /* [count][functions] */
    double *materials; /* [count][outputs][2] */
    int *sides;
} Table;

typedef struct {
    FgPool *pool;
    FgModel *model;
    const FgFunction *functions;
    int count;
    FgFunction material;
    bool *held;      /* [nodes], on lines */
    double *largest; /* [rates][fields] */
} Probe;

/* Reading */

/* A function whose inputs are altered. */
typedef struct {
    const Probe *probe;
    const FgFunction *function;
    real *jets;
} Altered;

static void reverse(const void *closure, const FgPoint *at, real *out) {
    const Altered *altered = closure;
    FgPoint turned = *at;
    turned.xi[0] = 1 - at->xi[0];
    turned.jets = altered->jets;
    for (int i = 0; i < altered->function->jet_count; i++) {
        const FgJet *jet = &altered->function->jets[i];
        const bool own_axis = jet->rate == FG_CELL_MAP && altered->probe->model->mesh.network;
        altered->jets[i] = jet->derivative[0] % 2 && !own_axis ? -at->jets[i] : at->jets[i];
    }
    fg_call(altered->function, &turned, out);
}

/* How far round-off in each of the unknowns' jets moves the value, in all. */
static void shake(const void *closure, const FgPoint *at, real *out) {
    const Altered *altered = closure;
    const FgFunction *function = altered->function;
    const FgFunctionSpace *space = altered->probe->model->step->space;
    FgPoint shaken = *at;
    real plain, moved;
    shaken.jets = memcpy(altered->jets, at->jets, (size_t)function->jet_count * sizeof(real));
    fg_call(function, at, &plain);
    *out = fg_all(0);
    for (int i = 0; i < function->jet_count; i++) {
        const FgJet *jet = &function->jets[i];
        if (jet->rate == FG_CELL_MAP) continue;
        altered->jets[i] +=
            ROUND_OFF * altered->probe->largest[jet->rate * space->field_count +
                                                fg_component_field(space, jet->component)];
        fg_call(function, &shaken, &moved);
        *out += fg_abs(moved - plain);
        altered->jets[i] = at->jets[i];
    }
}

/* out[locations][outputs][value, slack], and unless it is NULL trust[locations]. */
static bool read_at(FgModel *model, const FgFunction *function, const FgLocation *at, int count,
                    double *out, double *trust) {
    FG_SCRATCH(scratch, model->error);
    FgRule rules[FG_MAX_BLOCKS] = {0};
    int *points = FG_NEW(&scratch, int, count);
    if (!points) return false;
    for (int i = 0; i < count; i++) {
        FgRule *rule = &rules[at[i].block];
        while (points[i] < rule->count && fg_distance(rule->points[points[i]], at[i].xi) > 0)
            points[i]++;
        if (points[i] < rule->count) continue;
        if (!FG_RESERVE(&scratch, rule->points, rule->count + 1)) return false;
        memcpy(rule->points[rule->count++], at[i].xi, sizeof at[i].xi);
    }
    FgInside *inside = fg_inside_create(&scratch, &model->context, function, rules);
    for (int i = 0; inside && i < count; i++, out += 2 * function->output_count) {
        const FgBatch batch = fg_batch(at[i].block, at[i].cell, at[i].cell + 1);
        const FgReadings *readings = fg_read_inside(inside, &batch, -1);
        if (!readings) return false;
        fg_copy_material(readings, function->output_count, points[i], 0, out);
        if (trust) trust[i] = readings->trust[points[i]][0];
    }
    return inside != NULL;
}

static bool read_altered(const Probe *probe, const Table *table, int index,
                         void (*alter)(const void *, const FgPoint *, real *), double *out) {
    FgFunction function = probe->functions[index];
    const Altered altered = {probe, &probe->functions[index],
                             FG_NEW(probe->pool, real, function.jet_count)};
    function.evaluate = alter;
    function.closure = &altered;
    return altered.jets && read_at(probe->model, &function, table->at, table->count, out, NULL);
}

static Value *value_of(const Probe *probe, const Table *table, int row, int function) {
    return &table->values[row * probe->count + function];
}

static bool read_values(const Probe *probe, Table *table) {
    double *out = FG_NEW(probe->pool, double, 3 * table->count);
    table->values = FG_NEW(probe->pool, Value, table->count * probe->count);
    if (!out || !table->values) return false;
    double *trust = out + 2 * table->count;
    for (int k = 0; k < probe->count; k++) {
        if (!read_at(probe->model, &probe->functions[k], table->at, table->count, out, trust))
            return false;
        for (int i = 0; i < table->count; i++)
            *value_of(probe, table, i, k) = (Value){out[2 * i], trust[i], .reversed = out[2 * i]};
    }
    return true;
}

/* The node of a line at which a location lies, or -1. */
static int32_t node_at(const FgMesh *mesh, const FgLocation *at) {
    const double end = round(at->xi[0]);
    return fabs(at->xi[0] - end) > 1e-8 ? -1 : fg_cell_node(mesh->blocks, at->cell, (int)end);
}

static void describe_line(const Probe *probe, const FgLocation *at, Cell *cell) {
    const FgMesh *mesh = &probe->model->mesh;
    const int32_t node = node_at(mesh, at);
    cell->end = round(at->xi[0]);
    cell->held = node >= 0 && probe->held[node];
    if (mesh->network) return;
    double x[3], J[3][3];
    fg_cell_map(mesh, at->block, at->cell, at->xi, x, J);
    const double length = hypot(hypot(J[0][0], J[1][0]), J[2][0]);
    for (int i = 0; i < 3; i++) cell->inward[i] = (1 - 2 * cell->end) * J[i][0] / length;
}

/* All that sorts the cells into sides. */
static bool read_settings(const Probe *probe, Table *table) {
    const FgMesh *mesh = &probe->model->mesh;
    double *out = FG_NEW(probe->pool, double, 2 * table->count);
    table->materials = FG_NEW(probe->pool, double, 2 * table->count * probe->material.output_count);
    if (!out || !table->materials) return false;
    for (int i = 0; i < table->count; i++) {
        table->cells[i].tag = (double)fg_cell_tag(mesh, table->at[i].block, table->at[i].cell);
        if (mesh->dimension == 1) describe_line(probe, &table->at[i], &table->cells[i]);
    }
    for (int k = 0; mesh->dimension == 1 && k < probe->count; k++) {
        if (!read_altered(probe, table, k, reverse, out)) return false;
        for (int i = 0; i < table->count; i++) value_of(probe, table, i, k)->reversed = out[2 * i];
    }
    return read_at(probe->model, &probe->material, table->at, table->count, table->materials, NULL);
}

static bool read_errors(const Probe *probe, Table *table) {
    const FgMesh *mesh = &probe->model->mesh;
    FgLocation *centres = FG_NEW(probe->pool, FgLocation, table->count);
    double *out = FG_NEW(probe->pool, double, 2 * table->count);
    if (!centres || !out) return false;
    for (int i = 0; i < table->count; i++) {
        const FgShape shape = mesh->blocks[table->at[i].block].shape;
        centres[i] = table->at[i];
        fg_part_centre(shape, fg_part(shape, mesh->dimension, 0), centres[i].xi);
    }
    for (int k = 0; k < probe->count; k++) {
        if (!read_altered(probe, table, k, shake, out)) return false;
        for (int i = 0; i < table->count; i++) value_of(probe, table, i, k)->round_off = out[2 * i];
        if (!(probe->functions[k].uses & FG_USES_MAP)) continue;
        if (!read_at(probe->model, &probe->functions[k], centres, table->count, out, NULL))
            return false;
        for (int i = 0; i < table->count; i++) {
            Value *own = value_of(probe, table, i, k);
            own->change = fabs(own->value - out[2 * i]);
        }
    }
    return true;
}

/* The cells of a measure at points, or of a boundary of lines. */
static bool list_cells(const Probe *probe, const FgMeasure *measure, Table *table) {
    const FgRegion *region = fg_region(&probe->model->context, measure);
    *table = (Table){0};
    for (int i = 0; region && i < region->count; i++) {
        const FgPatch *patch = &region->patches[i];
        const FgShape shape = probe->model->mesh.blocks[patch->block].shape;
        FgLocation at = {.block = patch->block};
        fg_part_centre(shape, fg_part(shape, 0, patch->index), at.xi);
        if (patch->xi) memcpy(at.xi, patch->xi, sizeof at.xi);
        if (!FG_RESERVE(probe->pool, table->at, table->count + patch->count) ||
            !FG_RESERVE(probe->pool, table->cells, table->count + patch->count))
            return false;
        for (int32_t k = 0; k < patch->count; k++) {
            at.cell = patch->cells[k];
            table->cells[table->count].share = patch->shares ? patch->shares[k] : 1;
            table->at[table->count++] = at;
        }
    }
    return region != NULL;
}

static bool mark_held(Probe *probe, const FgMeasure *measure) {
    Table table;
    if (measure->domain == FG_OVER_CELLS) return true;
    if (!list_cells(probe, measure, &table)) return false;
    for (int i = 0; i < table.count; i++) {
        const int32_t node = node_at(&probe->model->mesh, &table.at[i]);
        if (node >= 0) probe->held[node] = true;
    }
    return true;
}

static bool find_held(Probe *probe) {
    const FgStep *step = probe->model->step;
    const FgForm *forms[] = {step->load, step->matrices[0], step->matrices[1], step->matrices[2]};
    probe->held = FG_NEW(probe->pool, bool, probe->model->mesh.node_count);
    bool done = probe->held != NULL;
    for (int i = 0; done && i < step->fixed_count; i++)
        done = mark_held(probe, &(FgMeasure){FG_AT_POINTS, step->fixed[i].place});
    for (size_t f = 0; f < sizeof forms / sizeof *forms; f++)
        for (int i = 0; done && i < forms[f]->integral_count; i++)
            done = mark_held(probe, &forms[f]->integrals[i].measure);
    return done;
}

static bool prepare(Probe *probe) {
    const FgModel *model = probe->model;
    const FgProblem *problem = model->problem;
    const int fields = model->space.field_count, count = probe->count + problem->coefficient_count;
    FgFunction *laws = FG_NEW(probe->pool, FgFunction, count);
    probe->largest = FG_NEW(probe->pool, double, fg_operand(problem) * fields);
    if (!laws || !probe->largest) return false;
    for (int i = 0; i < fg_operand(problem) * fields; i++) {
        const FgFieldSpace *field = &model->space.fields[i % fields];
        const double *u = model->state[i / fields] + field->first_unknown;
        for (int32_t k = 0; k < field->numbering.node_count * field->components; k++)
            if (fabs(u[k]) > probe->largest[i]) probe->largest[i] = fabs(u[k]);
    }
    for (int i = 0; i < count; i++)
        laws[i] = i < probe->count ? probe->functions[i]
                                   : problem->coefficients[i - probe->count].function;
    return fg_material_function(probe->pool, laws, count, problem->data_count, &probe->material) &&
           (model->mesh.dimension > 1 || find_held(probe));
}

/* Sorting */

/* Rows of `width` bytes, from `first` on among the `total` of all processes. */
static void *gather_rows(const Probe *probe, const void *rows, size_t width, int count, int first,
                         int total) {
    char *all = fg_pool_allocate(probe->pool, (size_t)total, width);
    if (!fg_model_agree(probe->model, all != NULL, probe->model->error) || !all) return NULL;
    if (rows) memcpy(all + (size_t)first * width, rows, (size_t)count * width);
    fg_model_reduce(probe->model, FG_SUM, (double *)all, (size_t)total * width / sizeof(double));
    return all;
}

static bool gather(const Probe *probe, const Table *own, Table *all) {
    const FgEngine *engine = probe->model->engine;
    const double *counts = gather_rows(probe, &(double){own->count}, sizeof(double), 1,
                                       engine->rank, engine->rank_count);
    if (!counts || isnan(*counts)) return false;
    int first = 0, total = 0;
    for (int rank = 0; rank < engine->rank_count; total += (int)counts[rank++])
        if (rank == engine->rank) first = total;
    const size_t material = 2 * (size_t)probe->material.output_count * sizeof(double);
    *all = (Table){.count = total};
    return (all->cells = gather_rows(probe, own->cells, sizeof(Cell), own->count, first, total)) &&
           (all->values = gather_rows(probe, own->values, (size_t)probe->count * sizeof(Value),
                                      own->count, first, total)) &&
           (!material || (all->materials = gather_rows(probe, own->materials, material, own->count,
                                                       first, total)));
}

/* Two lines that both end at a node, or both start there, have opposite signs for what is odd in
 * the direction. The later takes the sign of the earlier, if that is what parts them. */
static void align(const Probe *probe, Table *table) {
    if (probe->model->mesh.dimension > 1 || table->count != 2 ||
        table->cells[0].end != table->cells[1].end)
        return;
    const int later = table->cells[1].tag > table->cells[0].tag;
    for (int k = 0; k < probe->count; k++) {
        Value *own = value_of(probe, table, later, k);
        const double other = value_of(probe, table, !later, k)->value;
        if (2 * fabs(own->reversed - other) < fabs(own->value - other)) own->value = own->reversed;
    }
}

static bool is_joint(const Probe *probe, const Table *table, double cosine) {
    const FgMesh *mesh = &probe->model->mesh;
    const Cell *cells = table->cells;
    if (mesh->dimension > 1 || table->count < 2) return false;
    return table->count > 2 || cells[0].held + cells[1].held > 0 ||
           (!mesh->network && -fg_dot3(cells[0].inward, cells[1].inward) < cosine);
}

static const double *material_of(const Probe *probe, const Table *table, int row) {
    return table->materials + 2 * row * probe->material.output_count;
}

/* A side is known by its first row. */
static bool sort_cells(const Probe *probe, Table *table, bool joint) {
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
static double mean_of(const Probe *probe, const Table *table, int side, int function) {
    double sum = 0, weight = 0;
    for (int i = 0; i < table->count; i++) {
        const Value *own = value_of(probe, table, i, function);
        if (side >= 0 && table->sides[i] != side) continue;
        sum += table->cells[i].share * own->trust * own->value;
        weight += table->cells[i].share * own->trust;
    }
    return sum / weight;
}

/* Raises jumps[functions] to the largest between two cells of one side. */
static void note_jumps(const Probe *probe, const Table *table, double *jumps) {
    for (int i = 0; i < table->count; i++)
        for (int j = 0; j < i; j++)
            for (int k = 0; table->sides[i] == table->sides[j] && k < probe->count; k++)
                jumps[k] = fmax(jumps[k], fabs(value_of(probe, table, i, k)->value -
                                               value_of(probe, table, j, k)->value));
}

static bool note_jumps_at(const Probe *probe, int32_t node, double *jumps) {
    const FgMesh *mesh = &probe->model->mesh;
    FgLocation found[FG_MAX_LOCATIONS];
    Cell cells[FG_MAX_LOCATIONS] = {0};
    const FgPlaceItem item = {.kind = FG_PLACE_NODE, .number = fg_node_tag(mesh, node)};
    Table table = {fg_locate(mesh, &item, found, &(FgError){0}), found, .cells = cells};
    if (!read_values(probe, &table) || !read_settings(probe, &table) ||
        !sort_cells(probe, &table, is_joint(probe, &table, GENTLE)))
        return false;
    note_jumps(probe, &table, jumps);
    return true;
}

/* At the vertices of this process's cells, but on lines not at the point itself. */
static bool note_jumps_about(const Probe *probe, const Table *own, double *jumps) {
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

static bool find_doubts(const Probe *probe, const Table *own, const Table *all, FgSides *sides) {
    double *doubts = sides->doubts = FG_NEW(probe->pool, double, probe->count);
    const bool done = doubts && note_jumps_about(probe, own, doubts);
    if (!fg_model_agree(probe->model, done, probe->model->error) || !done) return false;
    note_jumps(probe, all, doubts);
    fg_model_reduce(probe->model, FG_MAXIMUM, doubts, (size_t)probe->count);
    for (int k = 0; k < probe->count; k++) {
        double most = 0;
        for (int i = 0; i < all->count; i++) {
            const Value *value = value_of(probe, all, i, k);
            most = fmax(most, value->round_off + (sides->joint ? 0 : CHANGE_SHARE * value->change));
        }
        doubts[k] = JUMP_MARGIN * doubts[k] + most;
    }
    return true;
}

static const char *name_side(const Probe *probe, const Table *table, int row) {
    const FgModel *model = probe->model;
    const FgMesh *mesh = &model->mesh;
    for (int i = 0; i < model->problem->data_count; i++) {
        const FgCellData *data = &model->problem->data[i];
        bool own = !data->column && material_of(probe, table, row)[2 * i] != 0;
        for (int other = 0; own && other < table->count; other++)
            own = table->sides[other] == row || material_of(probe, table, other)[2 * i] == 0;
        if (own) return fg_pool_format(probe->pool, "in '%s'", model->places[data->place].label);
    }
    if (mesh->space_dimension == 1 && !mesh->network && table->count == 2)
        return table->cells[row].inward[0] < 0 ? "on the left" : "on the right";
    return fg_pool_format(probe->pool, "in %s %" PRId64,
                          mesh->network          ? "link"
                          : mesh->dimension == 1 ? "member"
                                                 : "cell",
                          (int64_t)table->cells[row].tag);
}

static bool tell_sides(Probe *probe, Table *own, Table *all, FgSides *sides) {
    const bool done = prepare(probe) && read_settings(probe, own) && read_errors(probe, own);
    if (!fg_model_agree(probe->model, done, probe->model->error) || !gather(probe, own, all))
        return false;
    sides->joint = is_joint(probe, all, STRAIGHT);
    const FgMesh *mesh = &probe->model->mesh;
    sides->cause = !sides->joint                                ? "where the material changes"
                   : mesh->space_dimension > 1 || mesh->network ? "a joint"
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
    return sides->count < 2 || find_doubts(probe, own, all, sides);
}

static bool all_agree(const Probe *probe, const Table *table) {
    for (int i = probe->count; i < table->count * probe->count; i++) {
        const double first = table->values[i % probe->count].value;
        if (fabs(table->values[i].value - first) > AGREEMENT * fabs(first)) return false;
    }
    return true;
}

bool fg_probe(FgPool *pool, FgModel *model, const FgMeasure *measure, const FgFunction *functions,
              int count, FgSides *sides) {
    Probe probe = {pool, model, functions, .count = count};
    Table own, all;
    *sides = (FgSides){.means = FG_NEW(pool, double, count)};
    const bool done =
        sides->means && list_cells(&probe, measure, &own) && read_values(&probe, &own);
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
    Probe probe = {pool, model, function, .count = 1};
    FgLocation found[FG_MAX_LOCATIONS];
    Cell cells[FG_MAX_LOCATIONS] = {0};
    const FgPlaceItem item = {.kind = FG_PLACE_POINT, .point = {x[0], x[1], x[2]}};
    Table own = {fg_locate(&model->mesh, &item, found, &(FgError){0}), found, .cells = cells}, all;
    for (int i = 0; i < own.count; i++) cells[i].share = 1;
    *sides = (FgSides){0};
    return fg_model_agree(model, read_values(&probe, &own), model->error) &&
           gather(&probe, &own, &all) && (all.count < 2 || tell_sides(&probe, &own, &all, sides));
}
