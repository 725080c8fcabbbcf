#include "mpi/coarse.h"

#include "mpi/algebra.h"

static bool fill_row(const FgModel *model, const FgLinearOperator *op, const PetscInt *numbers,
                     int32_t unknown, Mat result) {
    const FgMatrix *weights = op->from_vertices;
    const int size = model->space.block;
    const int32_t node = unknown / size;
    for (int64_t k = weights->start[node]; k < weights->start[node + 1]; k++) {
        const int32_t vertex = op->vertex_nodes[weights->column[k]] * size + unknown % size;
        if (vertex != unknown && (op->constrained[vertex] || op->constrained[unknown])) continue;
        FG_PETSC(MatSetValue(result, fg_world_of(model)->numbers[unknown], numbers[vertex],
                             weights->value[k], ADD_VALUES));
    }
    return true;
}

bool fg_create_interpolation(FgPool *pool, const FgModel *model, const FgLinearOperator *op,
                             const bool **rows, Mat *result) {
    FgWorld *world = fg_world_of(model);
    const PetscInt width = model->mesh.dimension == 2 ? 4 : FG_MAX_VERTICES;
    PetscInt own, *numbers = FG_NEW(pool, PetscInt, model->size);
    bool *at_vertex = FG_NEW(pool, bool, model->size);
    if (!numbers || !at_vertex) return false;
    for (int32_t v = 0, size = model->space.block; v < op->from_vertices->columns; v++)
        for (int32_t i = op->vertex_nodes[v] * size, c = 0; c < size; c++)
            at_vertex[i + c] = model->owned[i];
    *rows = at_vertex;
    if (!fg_world_is_sound(world) || !fg_number_rows(model, at_vertex, numbers, &own)) return false;
    FG_PETSC(MatCreate(world->processes, result));
    FG_PETSC(MatSetSizes(*result, world->owned_count, own, PETSC_DETERMINE, PETSC_DETERMINE));
    FG_PETSC(MatSetBlockSizes(*result, model->space.block, model->space.block));
    FG_PETSC(MatSetType(*result, MATAIJ));
    FG_PETSC(MatSeqAIJSetPreallocation(*result, width, NULL));
    FG_PETSC(MatMPIAIJSetPreallocation(*result, width, NULL, width, NULL));
    for (int32_t i = 0; i < model->space.unknown_count; i++)
        if (model->owned[i] && !fill_row(model, op, numbers, i, *result)) return false;
    FG_PETSC(MatAssemblyBegin(*result, MAT_FINAL_ASSEMBLY));
    FG_PETSC(MatAssemblyEnd(*result, MAT_FINAL_ASSEMBLY));
    return true;
}
