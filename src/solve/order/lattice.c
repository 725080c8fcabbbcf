/* Threads share a pass as they share assembly, so its result does not depend on their count. But a
 * row's chunk is that of the first cell that has it, whatever the numbering: on a mesh of few cells
 * the vertices come first, and their owner would have to compute every cell. */
#include "solve/order/lattice.h"

#include "assembly/scatter.h"
#include "base/parallel.h"
#include "linear/vector.h"

int fg_lattice_order(const FgSpace *space) {
    if (space->mesh->block_count != 1 || space->mesh->dimension < 2 || space->field_count != 1 ||
        space->block != space->fields[0].components)
        return 0;
    const FgElement *element = space->fields[0].numbering.elements[0], *line = element->line;
    if (!line || line->dof_count != line->degree + 1 || line->dof_count > FG_MOST_ON_LINE ||
        element->inside[FG_VERTEX].count != 1)
        return 0;
    for (int i = 0; i < line->dof_count; i++)
        if (!fg_is_point_value(&line->dofs[i])) return 0;
    return line->degree;
}

static int rank_on_line(const FgElement *line, double coordinate) {
    int rank = 0;
    for (int i = 0; i < line->dof_count; i++) rank += line->dofs[i].point[0] < coordinate;
    return rank;
}

static const FgRows *share_by_cells(FgPool *pool, FgContext *context) {
    const FgRows *given = fg_rows(context);
    if (!given) return NULL;
    const int64_t cells = context->mesh->blocks[0].count, n = given->per_cell[0];
    FgRows *rows = FG_NEW(pool, FgRows, 1);
    uint8_t *chunks = FG_NEW(pool, uint8_t, given->count);
    uint64_t *touched = FG_NEW(pool, uint64_t, cells / FG_LANES + 1);
    if (!rows || !chunks || !touched) return NULL;
    const int32_t *nodes = given->of_cells[0];
    for (int64_t cell = cells - 1; cell >= 0; cell--) {
        const uint8_t chunk = (uint8_t)(cell * FG_CHUNKS / cells);
        for (int64_t k = cell * n; k < (cell + 1) * n; k++) chunks[nodes[k]] = chunk;
    }
    for (int64_t cell = 0; cell < cells; cell++)
        for (int64_t k = cell * n; k < (cell + 1) * n; k++)
            touched[cell / FG_LANES] |= (uint64_t)1 << chunks[nodes[k]];
    *rows = *given;
    rows->chunks = given->chunks ? chunks : NULL;
    rows->touched[0] = given->chunks ? touched : NULL;
    rows->highest[0] = NULL;
    return rows;
}

static void clear_nothing(void *user, int32_t first, int32_t end) {
    (void)user, (void)first, (void)end;
}

void fg_lattice_share(const FgLattice *lattice, FgBatchFunction *add, void *user) {
    fg_share_rows(lattice->context->space, lattice->rows, &(FgRowWork){clear_nothing, add, user});
}

bool fg_lattice_create(FgPool *pool, FgContext *context, FgLattice *lattice) {
    const FgFieldSpace *field = context->space->fields;
    const FgElement *element = field->numbering.elements[0], *line = element->line;
    const int n = element->dof_count * field->components;
    *lattice = (FgLattice){context,
                           share_by_cells(pool, context),
                           context->mesh->dimension,
                           field->components,
                           element->dof_count,
                           {line->dof_count, {0}},
                           FG_NEW(pool, int, n),
                           .locals = FG_NEW(pool, int, n)};
    if (!lattice->rows || !lattice->places || !lattice->locals) return false;
    for (const FgDof *dof = line->dofs; dof < line->dofs + line->dof_count; dof++)
        lattice->line.at[rank_on_line(line, dof->point[0])] = dof->point[0];
    for (int local = 0; local < n; local++) {
        int place = local % field->components;
        for (int axis = lattice->dimension - 1; axis >= 0; axis--)
            place = place * line->dof_count +
                    rank_on_line(line, element->dofs[local / field->components].point[axis]);
        lattice->places[local] = place;
        lattice->locals[place] = local;
    }
    return true;
}

bool fg_lattice_make_room(FgPool *pool, size_t work, FgLattice *lattice) {
    lattice->room = work + 3 * (size_t)(lattice->components * lattice->node_count) + FG_LANES;
    lattice->rooms = FG_NEW(pool, real, lattice->room * (size_t)lattice->rows->threads);
    return lattice->rooms != NULL;
}

real *fg_lattice_room(const FgLattice *lattice) {
    return lattice->rooms +
           (lattice->rows->threads > 1 ? lattice->room * (size_t)fg_thread_index() : 0);
}

typedef struct {
    const FgLattice *lattice;
    FgCellFunction *function;
    const void *state;
    const double *x;
    double *y;
} Pass;

static bool add_batch(void *user, const FgBatch *batch, uint64_t mine) {
    const Pass *pass = user;
    const FgLattice *lattice = pass->lattice;
    const FgContext *context = lattice->context;
    const FgSpace *space = context->space;
    const int n = lattice->components * lattice->node_count, *places = lattice->places;
    real *local = fg_lattice_room(lattice), *x = local + n, *y = x + n;
    if (pass->x) {
        space->declared->loops[context->mesh->blocks[0].shape].gather_dofs(context, batch, pass->x,
                                                                           local);
        for (int i = 0; i < n; i++) x[places[i]] = local[i];
    }
    pass->function(pass->state, batch->cells[0] / FG_LANES, x, y + n, y);
    for (int i = 0; i < n; i++) local[i] = y[places[i]];
    return fg_scatter(space, &(FgScatter){lattice->rows, NULL, mine, pass->y}, batch, local);
}

void fg_lattice_pass(const FgLattice *lattice, FgCellFunction *function, const void *state,
                     const double *x, double *y) {
    Pass pass = {lattice, function, state, x, .y = y};
    const int32_t count = lattice->context->space->unknown_count;
    FG_OMP(parallel for simd if (parallel : count >= FG_LONG_VECTOR))
    for (int32_t i = 0; i < count; i++) y[i] = 0;
    fg_lattice_share(lattice, add_batch, &pass);
}
