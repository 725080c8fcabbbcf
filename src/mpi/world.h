/* The processes of a run, and how they learn that one has failed.
 *
 * Each exchange begins with fg_world_is_sound. A process that fails returns from its calls as it
 * would alone, and ends in fg_world_conclude, which meets the others in their next such check. From
 * then on every check fails at once, so they all return too, and nothing hangs. */
#ifndef FG_MPI_WORLD_H
#define FG_MPI_WORLD_H

#include "model/engine.h"

#include <petscksp.h>
#include <petscsf.h>

typedef struct {
    MPI_Comm processes;
    MPI_Comm checks; /* the same, apart, since a check may begin while others are inside PETSc */
    int rank, size;
    const FgProblem *problem;
    FgError *error;
    FgError petsc_error;
    int culprit;    /* the first process to fail, or -1 */
    bool in_petsc;  /* this one failed inside PETSc, where the others may be waiting for it */
    int64_t enough; /* set if the mesh can occupy only this many processes */

    /* Of the present mesh, in the model's mesh_pool. */
    const bool *shared; /* [mesh nodes]: other processes may have this node too */
    PetscSF copies;     /* from each unknown that is not owned here to its owner's */
    PetscInt *numbers;  /* [unknowns], over all processes */
    PetscInt owned_count;
    bool hinged; /* on the first process: see fg_find_hinges */
} FgWorld;

static inline FgWorld *fg_world_of(const FgModel *model) { return model->engine->state; }

void fg_world_create(FgWorld *world, MPI_Comm processes, const FgProblem *problem, FgError *error);
void fg_world_free(FgWorld *world);

/* Whether no process has failed so far. */
bool fg_world_is_sound(FgWorld *world);

/* The status that every process ends with. The one that is to give the message is the culprit. */
int fg_world_conclude(FgWorld *world, bool done);

/* For PetscPushErrorHandler, with the world as its context: keeps the first message. */
PetscErrorCode fg_note_petsc_error(MPI_Comm processes, int line, const char *function,
                                   const char *file, PetscErrorCode code, PetscErrorType type,
                                   const char *message, void *context);

/* Returns false from the caller if PETSc fails. The handler has then noted why. */
#define FG_PETSC(call)                                                                             \
    do {                                                                                           \
        if ((call) != 0) return false;                                                             \
    } while (0)

/* Items of `size` bytes, sorted by the process they go to or came from. */
typedef struct {
    size_t size;
    int *counts; /* [processes] */
    int total;
    void *items;
} FgParcels;

/* Sends each process its items, and receives theirs. */
bool fg_exchange(FgWorld *world, FgPool *pool, const FgParcels *sent, FgParcels *received);

/* Every process gets the items of all. */
bool fg_gather(FgWorld *world, FgPool *pool, const void *items, int count, size_t size,
               FgParcels *all);

#endif
