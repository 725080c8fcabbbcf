#include "mpi/coarse.h"

/* numbers[unknown] becomes its number on the lower level, if it is at a vertex. */
static bool number_vertices(const FgModel *model, const FgLinearOperator *op, PetscInt *numbers,
                            PetscInt *own) {
    const FgWorld *world = fg_world_of(model);
    const int size = model->space.block;
    PetscInt end;
    *own = 0;
    for (int32_t v = 0; v < op->from_vertices->columns; v++)
        *own += size * model->owned[op->vertex_nodes[v] * size];
    MPI_Scan(own, &end, 1, MPIU_INT, MPI_SUM, world->processes);
    PetscInt next = end - *own;
    for (int32_t v = 0; v < op->from_vertices->columns; v++)
        for (int32_t i = op->vertex_nodes[v] * size, c = 0; c < size; c++)
            if (model->owned[i]) numbers[i + c] = next++;
    FG_PETSC(PetscSFBcastBegin(world->copies, MPIU_INT, numbers, numbers, MPI_REPLACE));
    FG_PETSC(PetscSFBcastEnd(world->copies, MPIU_INT, numbers, numbers, MPI_REPLACE));
    return true;
}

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

static bool fill(const FgModel *model, const FgLinearOperator *op, PetscInt *numbers, Mat *result) {
    FgWorld *world = fg_world_of(model);
    const PetscInt width = model->mesh.dimension == 2 ? 4 : FG_MAX_VERTICES;
    PetscInt own;
    if (!fg_world_is_sound(world) || !number_vertices(model, op, numbers, &own)) return false;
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

bool fg_create_interpolation(const FgModel *model, const FgLinearOperator *op, Mat *result) {
    FgPool scratch = fg_pool(model->error);
    PetscInt *numbers = FG_NEW(&scratch, PetscInt, model->size);
    const bool done = numbers && fill(model, op, numbers, result);
    fg_pool_free(&scratch);
    return done;
}

bool fg_vertices_to_petsc(const FgModel *model, const FgLinearOperator *op, const double *vector,
                          Vec result) {
    const int size = model->space.block;
    double *entries;
    FG_PETSC(VecGetArrayWrite(result, &entries));
    for (int32_t v = 0, row = 0; v < op->from_vertices->columns; v++)
        for (int32_t i = op->vertex_nodes[v] * size, c = 0; c < size; c++)
            if (model->owned[i]) entries[row++] = vector[i + c];
    FG_PETSC(VecRestoreArrayWrite(result, &entries));
    return true;
}
