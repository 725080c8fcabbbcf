#include "model/probe.h"

#include "assembly/region.h"
#include "mesh/project.h"
#include "model/material.h"

/* Of a field's largest value: the error of a difference between neighbouring unknowns. */
static const double ROUND_OFF = 1e-12;
/* Of a cell: clear of where a load was put, and too near to matter. */
static const double BESIDE = 1e-7;

/* A function whose inputs are altered. */
typedef struct {
    const FgProbe *probe;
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

static bool read_altered(const FgProbe *probe, const FgProbeTable *table, int index,
                         void (*alter)(const void *, const FgPoint *, real *), double *out) {
    FgFunction function = probe->functions[index];
    const Altered altered = {probe, &probe->functions[index],
                             FG_NEW(probe->pool, real, function.jet_count)};
    function.evaluate = alter;
    function.closure = &altered;
    return altered.jets && read_at(probe->model, &function, table->at, table->count, out, NULL);
}

bool fg_read_values(const FgProbe *probe, FgProbeTable *table) {
    double *out = FG_NEW(probe->pool, double, 3 * table->count);
    table->values = FG_NEW(probe->pool, FgProbeValue, table->count * probe->count);
    if (!out || !table->values) return false;
    double *trust = out + 2 * table->count;
    for (int k = 0; k < probe->count; k++) {
        if (!read_at(probe->model, &probe->functions[k], table->at, table->count, out, trust))
            return false;
        for (int i = 0; i < table->count; i++)
            *fg_probed(probe, table, i, k) =
                (FgProbeValue){out[2 * i], trust[i], .reversed = out[2 * i]};
    }
    return true;
}

/* The node of a line at which a location lies, or -1. */
static int32_t node_at(const FgMesh *mesh, const FgLocation *at) {
    const double end = round(at->xi[0]);
    return fabs(at->xi[0] - end) > 1e-8 ? -1 : fg_cell_node(mesh->blocks, at->cell, (int)end);
}

static void describe_line(const FgProbe *probe, const FgLocation *at, FgProbeCell *cell) {
    const FgMesh *mesh = &probe->model->mesh;
    const int32_t node = node_at(mesh, at);
    if (cell->held == 0) cell->end = round(at->xi[0]);
    if (node >= 0 && probe->held[node]) cell->held = 1;
    if (mesh->network) return;
    double x[3], J[3][3];
    fg_cell_map(mesh, at->block, at->cell, at->xi, x, J);
    const double length = hypot(hypot(J[0][0], J[1][0]), J[2][0]);
    for (int i = 0; i < 3; i++) cell->inward[i] = (1 - 2 * cell->end) * J[i][0] / length;
}

bool fg_read_settings(const FgProbe *probe, FgProbeTable *table) {
    const FgMesh *mesh = &probe->model->mesh;
    double *out = FG_NEW(probe->pool, double, 2 * table->count);
    table->materials = FG_NEW(probe->pool, double, 2 * table->count * probe->material.output_count);
    if (!out || !table->materials) return false;
    for (int i = 0; i < table->count; i++) {
        table->cells[i].tag = (double)fg_cell_tag(mesh, table->at[i].block, table->at[i].cell);
        const FgLocation *at = &table->at[i];
        double xi[3];
        fg_just_inside(mesh->blocks[at->block].shape, at->xi, xi);
        fg_cell_position(mesh, at->block, at->cell, xi, table->cells[i].x);
        if (mesh->dimension == 1) describe_line(probe, &table->at[i], &table->cells[i]);
    }
    for (int k = 0; mesh->dimension == 1 && k < probe->count; k++) {
        if (!read_altered(probe, table, k, reverse, out)) return false;
        for (int i = 0; i < table->count; i++) fg_probed(probe, table, i, k)->reversed = out[2 * i];
    }
    return read_at(probe->model, &probe->material, table->at, table->count, table->materials, NULL);
}

bool fg_read_errors(const FgProbe *probe, FgProbeTable *table) {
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
        for (int i = 0; i < table->count; i++)
            fg_probed(probe, table, i, k)->round_off = out[2 * i];
        if (!(probe->functions[k].uses & FG_USES_MAP)) continue;
        if (!read_at(probe->model, &probe->functions[k], centres, table->count, out, NULL))
            return false;
        for (int i = 0; i < table->count; i++) {
            FgProbeValue *own = fg_probed(probe, table, i, k);
            own->change = fabs(own->value - out[2 * i]);
        }
    }
    return true;
}

bool fg_list_probed(const FgProbe *probe, const FgMeasure *measure, FgProbeTable *table) {
    const FgRegion *region = fg_region(&probe->model->context, measure);
    *table = (FgProbeTable){0};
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

static bool mark_held(FgProbe *probe, const FgMeasure *measure) {
    FgProbeTable table;
    if (measure->domain == FG_OVER_CELLS) return true;
    if (!fg_list_probed(probe, measure, &table)) return false;
    for (int i = 0; i < table.count; i++) {
        const int32_t node = node_at(&probe->model->mesh, &table.at[i]);
        if (node >= 0) probe->held[node] = true;
    }
    return true;
}

static bool find_held(FgProbe *probe) {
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

bool fg_part_at_load(const FgProbe *probe, FgProbeTable *table) {
    const FgForm *load = probe->model->step->load;
    if (probe->model->mesh.dimension > 1 || table->count != 1 ||
        fabs(table->at->xi[0] - 0.5) > 0.5 - 2 * BESIDE)
        return true;
    bool loaded = false;
    for (const FgIntegral *own = load->integrals; own < load->integrals + load->integral_count;
         own++) {
        if (own->measure.domain != FG_AT_POINTS) continue;
        const FgRegion *region = fg_region(&probe->model->context, &own->measure);
        if (!region) return false;
        for (const FgPatch *patch = region->patches; patch < region->patches + region->count;
             patch++)
            loaded |= patch->xi && *patch->cells == table->at->cell &&
                      fabs(patch->xi[0] - table->at->xi[0]) < BESIDE / 2;
    }
    if (!loaded) return true;
    if (!FG_RESERVE(probe->pool, table->at, 2) || !FG_RESERVE(probe->pool, table->cells, 2))
        return false;
    table->at[table->count++] = table->at[0];
    for (int i = 0; i < 2; i++) {
        table->at[i].xi[0] += i ? BESIDE : -BESIDE;
        table->cells[i] = (FgProbeCell){.share = 0.5, .end = !i, .held = 1};
    }
    const FgProbeValue *whole = table->values;
    if (!fg_read_values(probe, table)) return false;
    for (int k = 0; k < probe->count; k++) {
        double *before = &fg_probed(probe, table, 0, k)->value,
               *after = &fg_probed(probe, table, 1, k)->value;
        if (fabs(*before - *after) <= FG_AGREEMENT * fabs(*before))
            *before = *after = whole[k].value;
    }
    return true;
}

bool fg_prepare_probe(FgProbe *probe) {
    const FgModel *model = probe->model;
    const FgProblem *problem = model->problem;
    const int fields = model->space.field_count, count = probe->count + problem->coefficient_count;
    FgFunction *laws = FG_NEW(probe->pool, FgFunction, count + 1);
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
    const FgTape *breaks = model->step->materials;
    return (!breaks || fg_tape_function(probe->pool, breaks, &laws[count])) &&
           fg_material_function(probe->pool, laws, count + 1, problem->data_count,
                                &probe->material) &&
           (model->mesh.dimension > 1 || find_held(probe));
}

typedef struct {
    const FgFunction *function;
    const double *x;
    real *data;
} Swapped;

static void swap(const void *closure, const FgPoint *at, real *out) {
    const Swapped *swapped = closure;
    FgPoint other = *at;
    other.data = swapped->data;
    for (int axis = 0; axis < 3; axis++) other.x[axis] = fg_all(swapped->x[axis]);
    fg_call(swapped->function, &other, out);
}

bool fg_read_swapped(const FgProbe *probe, const FgProbeTable *table, int function,
                     const double x[3], const double *data, double *out) {
    const int count = probe->model->problem->data_count;
    const Swapped swapped = {&probe->functions[function], x, FG_NEW(probe->pool, real, count)};
    double *pairs = FG_NEW(probe->pool, double, 2 * table->count);
    FgFunction wrapped = probe->functions[function];
    wrapped.evaluate = swap;
    wrapped.closure = &swapped;
    if (!swapped.data || !pairs) return false;
    for (int i = 0; i < count; i++) swapped.data[i] = fg_all(data[2 * i]);
    if (!read_at(probe->model, &wrapped, table->at, table->count, pairs, NULL)) return false;
    for (int i = 0; i < table->count; i++) out[i] = pairs[2 * i];
    return true;
}
