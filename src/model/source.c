/* Which mesh a run asks for, and whether the solver was generated for its cells. */
#include "model/setup.h"

#include <string.h>

static bool resize_grid(const FgModel *model, FgMeshSource *source) {
    const FgRequest *request = &model->request;
    const int dimension = model->problem->dimension;
    if (source->kind != FG_MESH_GRID)
        return fg_fail(model->error, FG_BAD_INPUT,
                       "--cells resizes an interval, a rectangle or a box, and the mesh of %s is "
                       "none of these; give another with --mesh FILE",
                       model->problem->spec);
    if (request->cell_axes != 1 && request->cell_axes != dimension)
        return fg_fail(model->error, FG_BAD_INPUT, "--cells has %d numbers, but the mesh is %dD",
                       request->cell_axes, dimension);
    if (source->coordinates) {
        fg_bounds(source->coordinates, source->node_count, 1, source->from, source->to);
        source->coordinates = NULL;
        source->node_count = 0;
    }
    for (int axis = 0; axis < dimension; axis++)
        source->cells[axis] = request->cells[request->cell_axes == 1 ? 0 : axis];
    return true;
}

static bool names_a_node(const FgModel *model) {
    for (int place = 0; place < model->problem->place_count; place++)
        for (int i = 0; i < model->setting->places[place].count; i++)
            if (model->setting->places[place].items[i].kind == FG_PLACE_NODE) return true;
    return false;
}

/* A finer grid is quicker to make and to solve on, but gives its nodes other numbers. */
static void refine_source(const FgModel *model, FgMeshSource *source) {
    source->refinements = model->request.refinements;
    if (source->kind != FG_MESH_GRID || source->coordinates || names_a_node(model)) return;
    for (int axis = 0; axis < 3; axis++)
        if (source->cells[axis] > 0 && source->cells[axis] <= FG_MAX_MESH_SIZE)
            source->cells[axis] <<= source->refinements;
    source->refinements = 0;
}

bool fg_requested_source(const FgModel *model, FgMeshSource *source) {
    *source = model->request.mesh ? fg_mesh_file(model->request.mesh) : model->setting->mesh;
    if (model->request.mesh) source->space_dimension = model->problem->space_dimension;
    if (model->request.cell_axes > 0 && !resize_grid(model, source)) return false;
    refine_source(model, source);
    source->places = model->setting->places;
    source->place_count = model->problem->place_count;
    return true;
}

typedef struct {
    bool network, shapes[FG_SHAPE_COUNT];
    int space_dimension;
} Cells;

static void append_cells(FgError *error, const Cells *cells) {
    if (cells->network) {
        fg_error_append(error, "the links of a network");
        return;
    }
    for (int shape = 0, count = 0; shape < FG_SHAPE_COUNT; shape++)
        if (cells->shapes[shape])
            fg_error_append(error, "%s%s", count++ ? " and " : "", fg_shape((FgShape)shape)->name);
    fg_error_append(error, " cells in %dD", cells->space_dimension);
}

static void append_shell_word(FgError *error, const char *word) {
    const char *plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./";
    const char *quote = word[strspn(word, plain)] ? "'" : "";
    fg_error_append(error, " %s", quote);
    for (; *word; word++) fg_error_append(error, *word == '\'' ? "'\\%c'" : "%c", *word);
    fg_error_append(error, "%s", quote);
}

bool fg_check_cell_kinds(const FgModel *model) {
    const FgProblem *problem = model->problem;
    const FgStep *step = model->step;
    const FgMesh *mesh = &model->mesh;
    const FgMeshKind kind = model->setting->mesh.kind;
    Cells given = {mesh->network, {false}, mesh->space_dimension};
    Cells known = {
        kind == FG_MESH_NETWORK || kind == FG_MESH_NETWORK_CSV, {false}, problem->space_dimension};
    bool fits = given.network == known.network &&
                (given.network || given.space_dimension == known.space_dimension);
    for (int shape = 0; shape < FG_SHAPE_COUNT; shape++)
        known.shapes[shape] = step->space->fields[0].elements[shape] != NULL;
    for (int b = 0; b < mesh->block_count; b++) {
        given.shapes[mesh->blocks[b].shape] = true;
        fits = fits && known.shapes[mesh->blocks[b].shape];
    }
    if (fits) return true;
    fg_error_set(model->error, FG_BAD_INPUT, "%s has ", mesh->name);
    append_cells(model->error, &given);
    fg_error_append(model->error, ", but this solver was generated for ");
    append_cells(model->error, &known);
    fg_error_append(model->error, "; generate one for it with: femgen run");
    append_shell_word(model->error, problem->spec);
    if (model->request.mesh) {
        fg_error_append(model->error, " --mesh");
        append_shell_word(model->error, model->request.mesh);
    }
    return false;
}
