#include "assembly/scatter.h"

void fg_scatter_any_row(const FgPattern *pattern, int block, size_t use, const double *from,
                        double *row) {
    const size_t n = (size_t)pattern->rows->per_cell[block];
    fg_scatter_row(pattern->positions[block], pattern->width, use * n, n,
                   (size_t)pattern->matrix.block, from, row);
}

static void add_by_nodes(const FgSpace *space, const FgBatch *batch, const real *tensor,
                         double *values) {
    for (int f = 0; f < space->field_count; f++) {
        const FgFieldSpace *field = &space->fields[f];
        for (int dof = 0; dof < field->numbering.elements[batch->block]->dof_count; dof++)
            for (int c = 0; c < field->components; c++, tensor++)
                for (int lane = 0; lane < batch->count; lane++) {
                    const int32_t node =
                        fg_node_of(&field->numbering, batch->block, batch->cells[lane], dof);
                    values[fg_unknown_of(field, node, c)] += (*tensor)[lane];
                }
    }
}

bool fg_scatter(const FgSpace *space, const FgScatter *to, const FgBatch *batch,
                const real *tensor) {
    const FgLoops *loops = &space->declared->loops[space->mesh->blocks[batch->block].shape];
    if (to->pattern) return loops->scatter_matrix(to, batch, tensor);
    if (to->rows->of_cells[batch->block]) return loops->scatter_vector(to, batch, tensor);
    add_by_nodes(space, batch, tensor, to->values);
    return fg_all_finite(tensor, (size_t)space->local_count[batch->block]);
}
