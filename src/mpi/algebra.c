#include "mpi/algebra.h"

_Static_assert(sizeof(PetscScalar) == sizeof(double), "PETSc must be built for real doubles");

/* For each unknown, its row's entries in its owner's columns and in others. A copy cannot tell
 * which are which for its owner, and counts its entries among both. */
static void count_entries(const FgModel *model, const FgMatrix *matrix, double *near, double *far) {
    const int size = matrix->block;
    for (int32_t row = 0; row < matrix->rows; row++) {
        const int64_t length = matrix->start[row + 1] - matrix->start[row];
        int64_t owned = 0;
        for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++)
            owned += model->owned[matrix->column[k] * size];
        const bool own = model->owned[row * size];
        near[row * size] = (double)(own && !model->space.periodic_count ? owned : length);
        far[row * size] = (double)(own ? length - owned : length);
    }
    fg_model_merge(model, near);
    fg_model_merge(model, far);
}

bool fg_petsc_matrix_create(const FgModel *model, const FgMatrix *matrix, Mat *result) {
    FG_SCRATCH(scratch, model->error);
    FgWorld *world = fg_world_of(model);
    const PetscInt size = matrix->block, own = world->owned_count / size;
    const PetscInt others = (PetscInt)(model->total_unknowns / size) - own;
    double *near = FG_NEW(&scratch, double, model->size),
           *far = FG_NEW(&scratch, double, model->size);
    PetscInt *diagonal = FG_NEW(&scratch, PetscInt, own), *beside = FG_NEW(&scratch, PetscInt, own);
    if (!near || !far || !diagonal || !beside) return false;
    count_entries(model, matrix, near, far);
    if (!fg_world_is_sound(world)) return false;
    for (size_t i = 0, row = 0; i < model->size; i += (size_t)size) {
        if (!model->owned[i]) continue;
        diagonal[row] = (PetscInt)fmin(near[i], own);
        beside[row++] = (PetscInt)fmin(far[i], others);
    }
    FG_PETSC(MatCreate(world->processes, result));
    FG_PETSC(MatSetSizes(*result, own * size, own * size, PETSC_DETERMINE, PETSC_DETERMINE));
    FG_PETSC(MatSetBlockSize(*result, size));
    FG_PETSC(MatSetType(*result, MATAIJ));
    FG_PETSC(MatSetFromOptions(*result));
    FG_PETSC(MatXAIJSetPreallocation(*result, size, diagonal, beside, diagonal, beside));
    return true;
}

bool fg_petsc_matrix_fill(const FgModel *model, const FgMatrix *matrix, Mat result) {
    const PetscInt *numbers = fg_world_of(model)->numbers;
    const int size = matrix->block;
    const int64_t longest = fg_matrix_longest_row(matrix) * size;
    FG_SCRATCH(scratch, model->error);
    PetscInt *columns = FG_NEW(&scratch, PetscInt, longest);
    double *values = FG_NEW(&scratch, double, longest);
    if (!columns || !values || !fg_world_is_sound(fg_world_of(model))) return false;
    FG_PETSC(MatZeroEntries(result));
    for (size_t i = 0; i < model->size; i++) {
        const int64_t node = (int64_t)i / size, own = (int64_t)i % size;
        PetscInt count = 0;
        FG_ROW_ENTRIES (matrix, node, own, j, at) {
            columns[count] = numbers[j];
            values[count++] = matrix->value[at];
        }
        FG_PETSC(MatSetValues(result, 1, &numbers[i], count, columns, values, ADD_VALUES));
    }
    FG_PETSC(MatAssemblyBegin(result, MAT_FINAL_ASSEMBLY));
    FG_PETSC(MatAssemblyEnd(result, MAT_FINAL_ASSEMBLY));
    return true;
}

bool fg_number_rows(const FgModel *model, const bool *rows, PetscInt *numbers, PetscInt *count) {
    const FgWorld *world = fg_world_of(model);
    PetscInt end;
    *count = 0;
    for (int32_t i = 0; i < model->space.unknown_count; i++) *count += rows[i];
    MPI_Scan(count, &end, 1, MPIU_INT, MPI_SUM, world->processes);
    for (PetscInt i = 0, next = end - *count; i < model->space.unknown_count; i++)
        if (rows[i]) numbers[i] = next++;
    FG_PETSC(PetscSFBcastBegin(world->copies, MPIU_INT, numbers, numbers, MPI_REPLACE));
    FG_PETSC(PetscSFBcastEnd(world->copies, MPIU_INT, numbers, numbers, MPI_REPLACE));
    return true;
}

bool fg_to_petsc(const FgModel *model, const bool *rows, const double *vector, Vec result) {
    double *entries;
    FG_PETSC(VecGetArrayWrite(result, &entries));
    for (size_t i = 0, row = 0; i < model->size; i++)
        if (rows[i]) entries[row++] = vector[i];
    FG_PETSC(VecRestoreArrayWrite(result, &entries));
    return true;
}

bool fg_from_petsc(const FgModel *model, Vec vector, double *result) {
    const double *entries;
    FG_PETSC(VecGetArrayRead(vector, &entries));
    for (size_t i = 0, row = 0; i < model->size; i++)
        if (model->owned[i]) result[i] = entries[row++];
    FG_PETSC(VecRestoreArrayRead(vector, &entries));
    return fg_fill_copies(fg_world_of(model), result);
}

bool fg_fill_copies(const FgWorld *world, double *vector) {
    FG_PETSC(PetscSFBcastBegin(world->copies, MPI_DOUBLE, vector, vector, MPI_REPLACE));
    FG_PETSC(PetscSFBcastEnd(world->copies, MPI_DOUBLE, vector, vector, MPI_REPLACE));
    return true;
}
