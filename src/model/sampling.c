#include "model/sampling.h"

#include "linear/vector.h"
#include "model/material.h"
#include "model/where.h"

#include <string.h>

/* Where a column's values come from. */
typedef struct {
    double *values;
    const FgFieldSpace *field; /* if not NULL they are its unknowns, at the dofs below */
    int *dofs[FG_MAX_BLOCKS];  /* [a cell's points] */
    FgFunction function;       /* else this, averaged over the cells that meet at a point */
    FgInside *inside;
    real *lanes; /* [output_count] */
    int first_output;
    bool by_material;
} Source;

struct FgSampling {
    FgPool *pool;
    FgModel *model;
    FgNumbering numbering;
    FgSplit split;                     /* a view with cells has its nodes for points */
    int32_t *point_of_node;            /* -1 for a slope; NULL if the nodes are the points */
    FgSite *sites;                     /* [points] */
    double *sums, *weights;            /* room for any column, on the split nodes */
    const FgNamedFunction *bent_shape; /* if not NULL, each member has its own points */
    FgView view;
    FgColumn *columns;
    Source *sources;
};

/* An equation whose members bend between the joints gives their shape as "displacement". */
static bool is_bent_shape(const FgModel *model, const FgNamedFunction *derived) {
    return model->mesh.dimension < model->mesh.space_dimension &&
           strcmp(derived->name, "displacement") == 0 &&
           derived->function.output_count == model->step->space->fields[0].components;
}

static bool number_member_points(FgSampling *sampling, int *degree) {
    const FgMesh *mesh = &sampling->model->mesh;
    *degree = 5; /* of a beam under a load that varies linearly */
    const int64_t count = (int64_t)mesh->blocks[0].count * (*degree + 1);
    if (count > INT32_MAX)
        return fg_fail(sampling->pool->error, FG_NO_ANSWER, "too many members to draw");
    int32_t *nodes = FG_NEW(sampling->pool, int32_t, count);
    if (!nodes || !fg_number_lattice(sampling->pool, mesh, *degree, &sampling->numbering))
        return false;
    for (int32_t i = 0; i < count; i++) nodes[i] = i;
    sampling->numbering.nodes[0] = nodes;
    sampling->numbering.node_count = (int32_t)count;
    return true;
}

/* Tables list the nodes of the richest field. Pictures need a lattice. */
static bool number_points(FgSampling *sampling, bool lattice, int *degree) {
    if (sampling->bent_shape) return number_member_points(sampling, degree);
    const FgModel *model = sampling->model;
    const FgNumbering *richest = &model->space.fields[0].numbering;
    bool lagrange = true;
    *degree = 0;
    for (int f = 0; f < model->space.field_count; f++)
        for (int b = 0; b < model->mesh.block_count; b++) {
            const FgElement *element = model->space.fields[f].numbering.elements[b];
            if (element->degree <= *degree) continue;
            richest = &model->space.fields[f].numbering;
            *degree = element->degree;
            lagrange = element->lagrange;
        }
    if (*degree == 0 || model->mesh.network) *degree = 1;
    if (lattice && *degree < model->mesh.blocks[0].order) *degree = model->mesh.blocks[0].order;
    if (lattice || lagrange)
        return fg_number_lattice(sampling->pool, &model->mesh, *degree, &sampling->numbering);
    return fg_number_dofs(sampling->pool, &model->mesh, richest->elements, FG_USER_ORDER,
                          &sampling->numbering);
}

static bool has_members(const FgMesh *mesh) {
    return mesh->network || mesh->dimension < mesh->space_dimension;
}

/* The derived quantities say what a material is: a change of the source alone parts nothing. */
static bool split_points(FgSampling *sampling, FgSamplingKind kind) {
    FgModel *model = sampling->model;
    const int count =
        kind < FG_SAMPLE_DERIVED || has_members(&model->mesh) ? 0 : model->step->derived_count;
    FgFunction *laws = FG_NEW(sampling->pool, FgFunction, count), material;
    for (int i = 0; laws && i < count; i++) laws[i] = model->step->derived[i].function;
    if (!laws || !fg_material_function(sampling->pool, laws, count, 0, &material) ||
        !fg_split_nodes(sampling->pool, &model->context, &material, &sampling->numbering,
                        &sampling->split))
        return false;
    if (kind >= FG_SAMPLE_CELLS) sampling->numbering = sampling->split.numbering;
    return true;
}

static bool drop_slopes(FgSampling *sampling) {
    const FgNumbering *numbering = &sampling->numbering;
    sampling->view.point_count = numbering->node_count;
    if (!numbering->elements[0]->slopes) return true;
    sampling->point_of_node = FG_NEW(sampling->pool, int32_t, numbering->node_count);
    if (!sampling->point_of_node) return false;
    int32_t count = 0;
    for (int32_t node = 0; node < numbering->node_count; node++) {
        const bool value = fg_site_dof(numbering, sampling->sites[node])->derivative == 0;
        sampling->point_of_node[node] = value ? count : -1;
        if (value) sampling->sites[count++] = sampling->sites[node];
    }
    sampling->view.point_count = count;
    return true;
}

static bool place_points(FgSampling *sampling) {
    const FgMesh *mesh = &sampling->model->mesh;
    FgView *view = &sampling->view;
    const size_t count = (size_t)view->point_count, axes = (size_t)mesh->space_dimension;
    int64_t *tags = mesh->network ? FG_NEW(sampling->pool, int64_t, count) : NULL;
    double *coordinates = mesh->network ? NULL : FG_NEW(sampling->pool, double, count *axes);
    if (!tags && !coordinates) return false;
    for (size_t p = 0; p < count; p++) {
        const int32_t vertex = fg_site_vertex(mesh, &sampling->numbering, sampling->sites[p]);
        double x[3];
        if (tags) {
            tags[p] = fg_node_tag(mesh, vertex);
            continue;
        }
        if (vertex < 0) fg_site_position(mesh, &sampling->numbering, sampling->sites[p], x);
        for (size_t axis = 0; axis < axes; axis++)
            coordinates[p * axes + axis] =
                vertex < 0 ? x[axis] : fg_node_coordinate(mesh, vertex, (int)axis);
    }
    view->coordinates = coordinates;
    view->node_tags = tags;
    return true;
}

static bool list_cells(FgSampling *sampling, int degree) {
    const FgMesh *mesh = &sampling->model->mesh;
    sampling->view.block_count = mesh->block_count;
    for (int b = 0; b < mesh->block_count; b++) {
        const int32_t *points = fg_node_table(sampling->pool, mesh, &sampling->numbering, b);
        if (!points) return false;
        sampling->view.blocks[b] =
            (FgViewBlock){mesh->blocks[b].shape, degree, mesh->blocks[b].count, points};
    }
    return true;
}

static Source *add_column(FgSampling *sampling, FgColumn column) {
    FgView *view = &sampling->view;
    Source *source = &sampling->sources[view->column_count];
    column.values = source->values =
        FG_NEW(sampling->pool, double, (int64_t)fg_column_rows(view, &column) * column.components);
    if (view->block_count == 0) column.role = FG_COLUMN_FIELD; /* or a table would skip it */
    sampling->columns[view->column_count++] = column;
    return source->values ? source : NULL;
}

static bool prepare_function(FgSampling *sampling, Source *source) {
    const FgMesh *mesh = &sampling->model->mesh;
    const FgColumn *column = &sampling->columns[source - sampling->sources];
    const int64_t rows =
        column->on_cells ? fg_cell_count(mesh) : sampling->split.numbering.node_count;
    FgRule rules[FG_MAX_BLOCKS];
    if (!fg_rules_at(sampling->pool, mesh, column->on_cells ? NULL : &sampling->numbering, rules))
        return false;
    source->lanes = FG_NEW(sampling->pool, real, source->function.output_count);
    source->inside =
        fg_inside_create(sampling->pool, &sampling->model->context, &source->function, rules);
    return source->lanes && source->inside && FG_RESERVE(sampling->pool, sampling->weights, rows) &&
           FG_RESERVE(sampling->pool, sampling->sums, rows * column->components);
}

static int find_dof(const FgElement *element, const double point[3], int derivative) {
    for (int i = 0; i < element->dof_count; i++) {
        const double *own = element->dofs[i].point;
        if (element->dofs[i].derivative == derivative &&
            fabs(own[0] - point[0]) + fabs(own[1] - point[1]) + fabs(own[2] - point[2]) < 1e-12)
            return i;
    }
    return -1;
}

/* Sets source->field if every point is a dof, so that no round-off is added to the unknowns. */
static bool match_dofs(FgSampling *sampling, const FgFieldSpace *field, int derivative,
                       Source *source) {
    for (int b = 0; b < sampling->model->mesh.block_count; b++) {
        const FgElement *points = sampling->numbering.elements[b];
        source->dofs[b] = FG_NEW(sampling->pool, int, points->dof_count);
        if (!source->dofs[b]) return false;
        for (int p = 0; p < points->dof_count; p++) {
            source->dofs[b][p] =
                find_dof(field->numbering.elements[b], points->dofs[p].point, derivative);
            if (source->dofs[b][p] < 0) return true;
        }
    }
    source->field = field;
    return true;
}

static void copy_jets(const void *user, const FgPoint *at, real *out) {
    memcpy(out, at->jets, (size_t)((const FgField *)user)->components * sizeof *out);
}

static FgColumn column_of(const FgField *field, FgColumnRole role) {
    return (FgColumn){.name = field->name,
                      .role = role,
                      .rank = field->rank,
                      .components = field->components,
                      .displacement = field->displacement && role == FG_COLUMN_FIELD};
}

static bool add_field(FgSampling *sampling, int index) {
    const FgField *field = &sampling->model->step->space->fields[index];
    Source *source = add_column(sampling, column_of(field, FG_COLUMN_FIELD));
    if (source && index == 0 && sampling->bent_shape) {
        source->function = sampling->bent_shape->function;
        return prepare_function(sampling, source);
    }
    if (!source || !match_dofs(sampling, &sampling->model->space.fields[index], 0, source))
        return false;
    if (source->field) return true;
    FgJet *jets = FG_NEW(sampling->pool, FgJet, field->components);
    if (!jets) return false;
    for (int c = 0; c < field->components; c++) jets[c].component = field->first_component + c;
    source->function = (FgFunction){.output_count = field->components,
                                    .uses = FG_USES_JETS,
                                    .jet_count = field->components,
                                    .jets = jets,
                                    .evaluate = copy_jets,
                                    .closure = field};
    return prepare_function(sampling, source);
}

static bool add_slopes(FgSampling *sampling, int index) {
    const FgField *field = &sampling->model->step->space->fields[index];
    Source found = {0};
    if (!match_dofs(sampling, &sampling->model->space.fields[index], 1, &found)) return false;
    if (!found.field) return true;
    FgColumn column = column_of(field, FG_COLUMN_DERIVED);
    column.name = fg_pool_format(sampling->pool, "%s_slope", field->name);
    Source *source = column.name ? add_column(sampling, column) : NULL;
    if (!source) return false;
    found.values = source->values;
    *source = found;
    return true;
}

/* A mean over the members that meet at a joint would mean nothing. */
static bool add_derived(FgSampling *sampling, const FgNamedFunction *derived) {
    const bool members = has_members(&sampling->model->mesh);
    if (members && (sampling->view.block_count == 0 || is_bent_shape(sampling->model, derived)))
        return true;
    Source *source = add_column(sampling, (FgColumn){.name = derived->name,
                                                     .role = FG_COLUMN_DERIVED,
                                                     .rank = derived->rank,
                                                     .components = derived->function.output_count,
                                                     .on_cells = members && !sampling->bent_shape});
    if (!source) return false;
    source->function = derived->function;
    source->by_material = true;
    return prepare_function(sampling, source);
}

static void exact_at(void *context, const FgColumn *column, const double x[3], double *values) {
    const FgSampling *sampling = context;
    const FgModel *model = sampling->model;
    const FgPoint at = {.x = {fg_all(x[0]), fg_all(x[1]), fg_all(x[2])},
                        .parameters = model->parameters,
                        .t = model->context.t};
    for (const FgColumn *own = sampling->columns;
         own < sampling->columns + sampling->view.column_count; own++) {
        if (own->role != FG_COLUMN_EXACT || strcmp(own->name, column->name) != 0) continue;
        const Source *source = &sampling->sources[own - sampling->columns];
        fg_call(&model->step->exact, &at, source->lanes);
        for (int c = 0; c < own->components; c++)
            values[c] = source->lanes[source->first_output + c][0];
    }
}

static bool add_exact(FgSampling *sampling, const FgField *field) {
    const FgStep *step = sampling->model->step;
    if (!step->exact.evaluate || !field->has_exact || step->mode_count > 0) return true;
    Source *source = add_column(sampling, column_of(field, FG_COLUMN_EXACT));
    if (!source) return false;
    if (!(step->exact.uses & ~(unsigned)(FG_USES_X | FG_USES_TIME))) {
        sampling->view.exact_at = exact_at;
        sampling->view.context = sampling;
    }
    source->function = step->exact;
    source->first_output = field->first_component;
    return prepare_function(sampling, source);
}

static bool add_columns(FgSampling *sampling, FgSamplingKind kind) {
    const FgStep *step = sampling->model->step;
    const double *estimates = sampling->model->findings.cell_estimates;
    const int most = 3 * step->space->field_count + step->derived_count + 1;
    sampling->view.columns = sampling->columns = FG_NEW(sampling->pool, FgColumn, most);
    sampling->sources = FG_NEW(sampling->pool, Source, most);
    bool done = sampling->columns && sampling->sources;
    for (int f = 0; done && f < step->space->field_count; f++)
        done = add_field(sampling, f) && (kind < FG_SAMPLE_NODES || add_slopes(sampling, f));
    for (int i = 0; done && kind >= FG_SAMPLE_DERIVED && i < step->derived_count; i++)
        done = add_derived(sampling, &step->derived[i]);
    for (int f = 0; done && kind >= FG_SAMPLE_CELLS && f < step->space->field_count; f++)
        done = add_exact(sampling, &step->space->fields[f]);
    if (done && kind >= FG_SAMPLE_CELLS && estimates)
        sampling->columns[sampling->view.column_count++] = (FgColumn){.name = "estimate",
                                                                      .role = FG_COLUMN_DERIVED,
                                                                      .components = 1,
                                                                      .on_cells = true,
                                                                      .values = estimates};
    return done;
}

FgSampling *fg_sampling_create(FgPool *pool, FgModel *model, FgSamplingKind kind) {
    FgSampling *sampling = FG_NEW(pool, FgSampling, 1);
    int degree;
    if (!sampling) return NULL;
    *sampling = (FgSampling){.pool = pool, .model = model};
    sampling->view.dimension = model->mesh.dimension;
    sampling->view.space_dimension = model->mesh.space_dimension;
    for (int i = 0; kind == FG_SAMPLE_PICTURE && i < model->step->derived_count; i++)
        if (is_bent_shape(model, &model->step->derived[i]))
            sampling->bent_shape = &model->step->derived[i];
    if (!number_points(sampling, kind >= FG_SAMPLE_CELLS, &degree) || !split_points(sampling, kind))
        return NULL;
    sampling->sites = fg_node_sites(pool, &model->mesh, &sampling->numbering);
    const bool done = sampling->sites && drop_slopes(sampling) && place_points(sampling) &&
                      (kind < FG_SAMPLE_CELLS || list_cells(sampling, degree)) &&
                      add_columns(sampling, kind);
    return done ? sampling : NULL;
}

static void copy_unknowns(const FgSampling *sampling, const Source *source) {
    const FgFieldSpace *field = source->field;
    const double *u = sampling->model->state[0];
    double *value = source->values;
    for (int32_t p = 0; p < sampling->view.point_count; p++) {
        const FgSite site = sampling->sites[p];
        const int32_t node = fg_node_of(&field->numbering, site.block, site.cell,
                                        source->dofs[site.block][site.point]);
        for (int c = 0; c < field->components; c++) *value++ = u[fg_unknown_of(field, node, c)];
    }
}

/* The nodes of `numbering` are the rows, or without one the cells. */
static bool add_batch(const FgSampling *sampling, int index, const FgNumbering *numbering,
                      const FgBatch *batch) {
    const int32_t first_row = fg_first_cell(&sampling->model->mesh, batch->block);
    const int components = sampling->columns[index].components;
    const Source *source = &sampling->sources[index];
    const int points = numbering ? numbering->elements[batch->block]->dof_count : 1;
    const FgReadings *readings = fg_read_inside(source->inside, batch, -1);
    for (int p = 0; readings && p < points; p++) {
        const real *out =
            readings->values + p * source->function.output_count + source->first_output;
        for (int lane = 0; lane < batch->count; lane++) {
            const int32_t cell = batch->cells[lane];
            const int64_t row =
                numbering ? fg_node_of(numbering, batch->block, cell, p) : first_row + cell;
            const double trust = readings->trust[p][lane];
            sampling->weights[row] += trust;
            for (int c = 0; c < components; c++)
                sampling->sums[row * components + c] += trust * out[c][lane];
        }
    }
    return readings != NULL;
}

/* A table has one row for a node. Where materials meet, it gets the larger of their values. */
static void fill_column(const FgSampling *sampling, int index, int32_t rows) {
    const FgColumn *column = &sampling->columns[index];
    const size_t n = (size_t)column->components;
    const int32_t own = column->on_cells ? rows : sampling->numbering.node_count;
    for (int32_t row = 0; row < rows; row++) {
        int32_t point = row < own ? row : sampling->split.originals[row - own];
        if (sampling->point_of_node && !column->on_cells) point = sampling->point_of_node[point];
        if (point < 0) continue;
        double *mean = sampling->sums + (size_t)row * n;
        double *values = sampling->sources[index].values + (size_t)point * n;
        for (size_t c = 0; c < n; c++) mean[c] /= sampling->weights[row];
        if (row < own || fg_norm(n, mean) > fg_norm(n, values))
            memcpy(values, mean, n * sizeof *mean);
    }
}

static bool average_function(const FgSampling *sampling, int index) {
    const FgMesh *mesh = &sampling->model->mesh;
    const FgColumn *column = &sampling->columns[index];
    const FgNumbering *numbering = column->on_cells ? NULL
                                   : sampling->sources[index].by_material
                                       ? &sampling->split.numbering
                                       : &sampling->numbering;
    const int32_t rows = numbering ? numbering->node_count : fg_cell_count(mesh);
    memset(sampling->weights, 0, (size_t)rows * sizeof(double));
    memset(sampling->sums, 0, (size_t)rows * (size_t)column->components * sizeof(double));
    for (int b = 0; b < mesh->block_count; b++)
        for (int32_t first = 0; first < mesh->blocks[b].count; first += FG_LANES) {
            const FgBatch batch = fg_batch(b, first, mesh->blocks[b].count);
            if (!add_batch(sampling, index, numbering, &batch)) return false;
        }
    fill_column(sampling, index, rows);
    return true;
}

const FgView *fg_sampling_view(FgSampling *sampling) {
    for (int i = 0; i < sampling->view.column_count; i++) {
        if (sampling->sources[i].field) copy_unknowns(sampling, &sampling->sources[i]);
        if (sampling->sources[i].inside && !average_function(sampling, i)) return NULL;
    }
    return &sampling->view;
}
