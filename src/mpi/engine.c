#include "mpi/engine.h"

#include "mpi/algebra.h"
#include "mpi/owners.h"
#include "mpi/share.h"

#include <inttypes.h>

static bool create_mesh(FgModel *model, const FgMeshSource *source) {
    return source->kind == FG_MESH_GRID && !source->coordinates && !source->refinements
               ? fg_share_grid(model, source)
               : fg_share_mesh(model, source);
}

/* The unknowns that are copies, and whose copies they are. */
typedef struct {
    PetscInt count, *unknowns;
    PetscSFNode *originals;
} Copies;

static bool find_copies(FgPool *scratch, FgModel *model, bool *owned, Copies *copies) {
    FgWorld *world = fg_world_of(model);
    for (int f = 0; f < model->space.field_count; f++) {
        const FgFieldSpace *field = &model->space.fields[f];
        const FgOwner *owners = fg_find_owners(scratch, model, &field->numbering);
        FgParcels firsts;
        if (!owners ||
            !fg_gather(world, scratch, &field->first_unknown, 1, sizeof(int32_t), &firsts))
            return false;
        for (int32_t node = 0; node < field->numbering.node_count; node++)
            for (int c = 0; c < field->components; c++) {
                const FgOwner owner = owners[node];
                const int32_t unknown = fg_unknown_of(field, node, c);
                owned[unknown] = owner.rank == world->rank && owner.node == node;
                if (owned[unknown]) continue;
                const int32_t first = ((const int32_t *)firsts.items)[owner.rank];
                copies->unknowns[copies->count] = unknown;
                copies->originals[copies->count++] =
                    (PetscSFNode){owner.rank, first + owner.node * field->components + c};
            }
    }
    return true;
}

static bool number_unknowns(FgModel *model, const Copies *copies) {
    FgWorld *world = fg_world_of(model);
    const PetscInt size = model->space.unknown_count;
    const int64_t own = size - copies->count;
    if (!fg_world_is_sound(world)) return false;
    MPI_Allreduce(&own, &model->total_unknowns, 1, MPI_INT64_T, MPI_SUM, world->processes);
    if (model->total_unknowns > PETSC_MAX_INT)
        return fg_fail(model->error, FG_BAD_INPUT,
                       "%" PRId64 " unknowns need a PETSc built --with-64-bit-indices",
                       model->total_unknowns);
    FG_PETSC(PetscSFDestroy(&world->copies));
    FG_PETSC(PetscSFCreate(world->processes, &world->copies));
    FG_PETSC(PetscSFSetGraph(world->copies, size, copies->count, copies->unknowns,
                             PETSC_COPY_VALUES, copies->originals, PETSC_COPY_VALUES));
    return fg_number_rows(model, model->owned, world->numbers, &world->owned_count);
}

static bool join_spaces(FgModel *model) {
    FgWorld *world = fg_world_of(model);
    const int32_t size = model->space.unknown_count;
    FG_SCRATCH(scratch, model->error);
    Copies copies = {0, FG_NEW(&scratch, PetscInt, size), FG_NEW(&scratch, PetscSFNode, size)};
    bool *owned = FG_NEW(&model->mesh_pool, bool, size);
    model->owned = owned;
    world->numbers = FG_NEW(&model->mesh_pool, PetscInt, size);
    return copies.unknowns && copies.originals && owned && world->numbers &&
           find_copies(&scratch, model, owned, &copies) && number_unknowns(model, &copies);
}

static void spoil(double *values, size_t count) {
    for (size_t i = 0; i < count; i++) values[i] = NAN;
}

static void reduce(const FgModel *model, FgReduction how, double *values, size_t count) {
    FgWorld *world = fg_world_of(model);
    if (fg_world_is_sound(world))
        MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE,
                      how == FG_SUM ? MPI_SUM : MPI_MAX, world->processes);
    else
        spoil(values, count);
}

static bool combine_copies(const FgWorld *world, FgReduction how, double *vector) {
    MPI_Op operation = how == FG_SUM ? MPI_SUM : MPI_MAX;
    FG_PETSC(PetscSFReduceBegin(world->copies, MPI_DOUBLE, vector, vector, operation));
    FG_PETSC(PetscSFReduceEnd(world->copies, MPI_DOUBLE, vector, vector, operation));
    return fg_fill_copies(world, vector);
}

static void merge(const FgModel *model, FgReduction how, double *vector) {
    FgWorld *world = fg_world_of(model);
    if (!fg_world_is_sound(world) || !combine_copies(world, how, vector))
        spoil(vector, model->size);
}

static bool agree(const FgModel *model, bool done, FgError *error) {
    FgWorld *world = fg_world_of(model);
    int first = done ? world->size : world->rank;
    if (!fg_world_is_sound(world)) return false;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, world->processes);
    if (first < world->size) MPI_Bcast(error, sizeof *error, MPI_BYTE, first, world->processes);
    return first == world->size;
}

FgEngine fg_many_processes(FgWorld *world) {
    return (FgEngine){.state = world,
                      .rank = world->rank,
                      .rank_count = world->size,
                      .create_mesh = create_mesh,
                      .join_spaces = join_spaces,
                      .reduce = reduce,
                      .merge = merge,
                      .agree = agree,
                      .create_solver = fg_petsc_solver};
}
