/* In place of a solver's main.c, for femgen audit --compiled: runs one form's kernels.
 *
 *     PROGRAM FORM CELL LUMPED GENERAL CELLS_X CELLS_Y CELLS_Z PARAMETER...
 *
 * FORM is 0 for the load and k + 1 for matrix k. CELL is -1 for the assembled table. It writes
 * doubles: the table's rows; the cell's vertices [8][3], data and unknowns; then the entries. */
#include "assembly/assemble.h"
#include "model/engine.h"

#include <stdio.h>
#include <stdlib.h>

extern const FgProblem AUDITED;

static void audit_put(double value) { fwrite(&value, sizeof value, 1, stdout); }

static bool audit_put_place(FgModel *model, int32_t index) {
    const FgEntity at = fg_cell_at(&model->mesh, index);
    const FgBlock *block = &model->mesh.blocks[at.block];
    const int count = model->space.local_count[at.block];
    int32_t *unknowns = FG_NEW(&model->pool, int32_t, count);
    if (!unknowns) return false;
    for (int v = 0; v < FG_MAX_VERTICES; v++) {
        double x[3] = {0};
        if (v < fg_vertex_count(block->shape) && !model->mesh.network)
            fg_node_position(&model->mesh, fg_cell_node(block, at.cell, v), x);
        for (int axis = 0; axis < 3; axis++) audit_put(x[axis]);
    }
    for (int i = 0, column; i < model->problem->data_count; i++)
        audit_put(fg_cell_data(&model->context, i, index, &column));
    fg_cell_unknowns(&model->space, at.block, at.cell, unknowns);
    audit_put(count);
    for (int i = 0; i < count; i++) audit_put(unknowns[i]);
    return true;
}

static bool audit_put_cell(FgModel *model, const FgForm *form, int32_t index, bool lumped) {
    const FgEntity at = fg_cell_at(&model->mesh, index);
    const FgBatch batch = fg_batch(at.block, at.cell, at.cell + 1);
    const FgTensors *tensors = fg_tensors(&model->context, form);
    const int count = model->space.local_count[at.block];
    real *tensor = NULL;
    if (!tensors) return false;
    fg_cell_tensors(&tensors, 1, &batch, &tensor);
    if (lumped) fg_lump(&model->space, at.block, tensor);
    audit_put(count);
    if (!audit_put_place(model, index)) return false;
    for (int i = 0; i < (form->rank == 2 ? count * count : count); i++) audit_put(tensor[i][0]);
    return true;
}

static bool audit_put_whole(FgModel *model, const FgForm *form, bool lumped) {
    const int size = (int)model->size;
    double *entries = FG_NEW(&model->pool, double, form->rank == 2 ? size * size : size);
    FgMatrix matrix;
    if (!entries) return false;
    if (form->rank == 2 ? !fg_matrix_create(&model->pool, &model->context, &matrix) ||
                              !fg_assemble_matrix(&model->context, form, lumped, &matrix)
                        : !fg_assemble_vector(&model->context, form, entries))
        return false;
    for (int i = 0; form->rank == 2 && i < size; i++)
        FG_ROW_ENTRIES (&matrix, i / matrix.block, i % matrix.block, j, at)
            entries[i * size + j] = matrix.value[at];
    audit_put(size);
    if (!audit_put_place(model, 0)) return false;
    for (int i = 0; i < (form->rank == 2 ? size * size : size); i++) audit_put(entries[i]);
    return true;
}

int main(int argc, char **argv) {
    enum { OPTIONS = 8 };
    if (argc != OPTIONS + AUDITED.parameter_count) return FG_BAD_INPUT;
    FgError error = {0};
    FgPool pool = fg_pool(&error);
    double *numbers = FG_NEW(&pool, double, argc);
    for (int i = 1; numbers && i < argc; i++) numbers[i] = strtod(argv[i], NULL);
    if (!numbers) return FG_NO_ANSWER;

    /* Tables come before any condition. */
    FgProblem problem = AUDITED;
    FgStep step = *problem.steps;
    step.fixed_count = step.periodic_count = step.quantity_count = problem.check_count = 0;
    problem.steps = &step;
    const FgRequest request = {
        .parameters = numbers + OPTIONS,
        .cell_axes = numbers[5] > 0 ? problem.dimension : 0,
        .cells = {(int64_t)numbers[5], (int64_t)numbers[6], (int64_t)numbers[7]},
        .no_adapt = true,
        .integration = numbers[4] > 0 ? FG_INTEGRATE_QUADRATURE : FG_INTEGRATE_EXACT};
    const FgForm *form = numbers[1] > 0 ? step.matrices[(int)numbers[1] - 1] : step.load;
    FgModel model;
    const bool done =
        fg_model_create(&model, &problem, &request, &fg_one_process, &error) &&
        fg_model_prepare(&model) &&
        (numbers[2] < 0 ? audit_put_whole(&model, form, numbers[3] > 0)
                        : audit_put_cell(&model, form, (int32_t)numbers[2], numbers[3] > 0));
    if (!done) fputs(error.message, stdout);
    fg_model_free(&model);
    fg_pool_free(&pool);
    return done ? FG_OK : FG_NO_ANSWER;
}
