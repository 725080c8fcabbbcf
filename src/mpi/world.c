#include "mpi/world.h"

#include "cli/cli.h"

#include <limits.h>
#include <time.h>

/* How long a process that failed inside PETSc waits for the others to fail with it. */
static const double PATIENCE_SECONDS = 10;

void fg_world_create(FgWorld *world, MPI_Comm processes, const FgProblem *problem, FgError *error) {
    *world = (FgWorld){.processes = processes, .problem = problem, .error = error, .culprit = -1};
    MPI_Comm_dup(processes, &world->checks);
    MPI_Comm_rank(processes, &world->rank);
    MPI_Comm_size(processes, &world->size);
}

void fg_world_free(FgWorld *world) {
    PetscSFDestroy(&world->copies);
    MPI_Comm_free(&world->checks);
}

static void find_culprit(FgWorld *world, bool failed) {
    const int own = failed ? world->rank : INT_MAX;
    const double deadline = fg_seconds() + PATIENCE_SECONDS;
    int first = INT_MAX, met = 0;
    MPI_Request request;
    MPI_Iallreduce(&own, &first, 1, MPI_INT, MPI_MIN, world->checks, &request);
    while (world->in_petsc && MPI_Test(&request, &met, MPI_STATUS_IGNORE) == MPI_SUCCESS && !met) {
        if (fg_seconds() > deadline) {
            fg_cli_put_error(world->problem, &world->petsc_error);
            MPI_Abort(MPI_COMM_WORLD, (int)world->petsc_error.status);
        }
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    if (first != INT_MAX) world->culprit = first;
}

bool fg_world_is_sound(FgWorld *world) {
    if (world->in_petsc) return false;
    if (world->culprit < 0) find_culprit(world, false);
    return world->culprit < 0;
}

int fg_world_conclude(FgWorld *world, bool done) {
    if (world->in_petsc) *world->error = world->petsc_error;
    int status = world->error->status == FG_OK ? FG_NO_ANSWER : (int)world->error->status;
    if (world->culprit < 0) find_culprit(world, !done || world->in_petsc);
    if (world->culprit < 0) return FG_OK;
    MPI_Bcast(&status, 1, MPI_INT, world->culprit, world->checks);
    return status;
}

PetscErrorCode fg_note_petsc_error(MPI_Comm processes, int line, const char *function,
                                   const char *file, PetscErrorCode code, PetscErrorType type,
                                   const char *message, void *context) {
    (void)processes, (void)line, (void)function, (void)file, (void)type;
    FgWorld *world = context;
    const bool option = code == PETSC_ERR_ARG_UNKNOWN_TYPE || code == PETSC_ERR_ARG_OUTOFRANGE ||
                        code == PETSC_ERR_USER || code == PETSC_ERR_SUP ||
                        code == PETSC_ERR_ARG_WRONG || code == PETSC_ERR_FILE_OPEN;
    if (!world->in_petsc)
        fg_error_set(&world->petsc_error, option ? FG_BAD_INPUT : FG_NO_ANSWER, "PETSc: %s",
                     message ? message : "it gave no cause");
    world->in_petsc = true;
    return code;
}

/* Allocates the items for the counts. Returns where those of each process start. */
static int *make_room(const FgWorld *world, FgPool *pool, FgParcels *parcels) {
    int *starts = FG_NEW(pool, int, world->size);
    int64_t total = 0;
    for (int rank = 0; starts && rank < world->size; total += parcels->counts[rank++])
        starts[rank] = (int)total;
    if (total > INT_MAX) {
        fg_error_set(world->error, FG_NO_ANSWER, "the processes share too many nodes");
        return NULL;
    }
    parcels->total = (int)total;
    if (!parcels->items) parcels->items = fg_pool_allocate(pool, (size_t)total, parcels->size);
    return parcels->items ? starts : NULL;
}

static MPI_Datatype item_type(size_t size) {
    MPI_Datatype type;
    MPI_Type_contiguous((int)size, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    return type;
}

bool fg_exchange(FgWorld *world, FgPool *pool, const FgParcels *sent, FgParcels *received) {
    *received = (FgParcels){.size = sent->size, .counts = FG_NEW(pool, int, world->size)};
    if (!received->counts || !fg_world_is_sound(world)) return false;
    MPI_Alltoall(sent->counts, 1, MPI_INT, received->counts, 1, MPI_INT, world->processes);
    FgParcels own = *sent;
    const int *from = make_room(world, pool, &own), *to = make_room(world, pool, received);
    if (!from || !to || !fg_world_is_sound(world)) return false;
    MPI_Datatype type = item_type(sent->size);
    MPI_Alltoallv(own.items, own.counts, from, type, received->items, received->counts, to, type,
                  world->processes);
    MPI_Type_free(&type);
    return true;
}

bool fg_gather(FgWorld *world, FgPool *pool, const void *items, int count, size_t size,
               FgParcels *all) {
    *all = (FgParcels){.size = size, .counts = FG_NEW(pool, int, world->size)};
    if (!all->counts || !fg_world_is_sound(world)) return false;
    MPI_Allgather(&count, 1, MPI_INT, all->counts, 1, MPI_INT, world->processes);
    const int *starts = make_room(world, pool, all);
    if (!starts || !fg_world_is_sound(world)) return false;
    MPI_Datatype type = item_type(size);
    MPI_Allgatherv(items, count, type, all->items, all->counts, starts, type, world->processes);
    MPI_Type_free(&type);
    return true;
}
