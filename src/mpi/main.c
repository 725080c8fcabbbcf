/* The entry of a solver that runs under mpirun. It takes the place of cli/main.c. */
#include "base/parallel.h"
#include "cli/cli.h"
#include "mpi/engine.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int count;
    char **words;
} Words;

static bool is_petsc_option(const char *word) {
    return word[0] == '-' && isalpha((unsigned char)word[1]) && word[2] != '\0';
}

/* PETSc's options have one dash, and take the next word unless that is an option too. */
static void split_arguments(int argc, char **argv, Words *own, Words *petsc) {
    own->words[own->count++] = petsc->words[petsc->count++] = argv[0];
    for (int i = 1; i < argc; i++) {
        const bool value = is_petsc_option(argv[i - 1]) && strncmp(argv[i], "--", 2) != 0 &&
                           strcmp(argv[i], "-o") != 0 && strcmp(argv[i], "-h") != 0;
        Words *list = value || is_petsc_option(argv[i]) ? petsc : own;
        list->words[list->count++] = argv[i];
    }
}

/* PETSc itself passes over a misspelt option in silence. */
static void warn_of_unused(const Words *petsc) {
    for (int i = 1; i < petsc->count; i++) {
        PetscBool used = PETSC_TRUE;
        const char *word = petsc->words[i];
        if (is_petsc_option(word)) PetscOptionsUsed(NULL, word + 1, &used);
        if (!used && strncmp(word, "-options_", 9) != 0 && strncmp(word, "-log_", 5) != 0 &&
            strncmp(word, "-memory_", 8) != 0)
            fprintf(stderr, "warning: PETSc has not used the option %s\n", word);
    }
}

/* A mesh with fewer cells than processes sends the run round again, with the rest left idle. */
static int run_on(MPI_Comm processes, const FgProblem *problem, const Words *own) {
    FgError error = {0};
    FgWorld world;
    fg_world_create(&world, processes, problem, &error);
    const FgEngine engine = fg_many_processes(&world);
    PetscPushErrorHandler(fg_note_petsc_error, &world);
    const bool done = fg_cli_run(problem, &engine, own->count, own->words, &error);
    int status = fg_world_conclude(&world, done);
    if (status != FG_OK) MPI_Bcast(&world.enough, 1, MPI_INT64_T, world.culprit, world.checks);
    if (world.enough == 0 && world.culprit == world.rank) fg_cli_put_error(problem, &error);
    if (world.enough > 0) {
        MPI_Comm fewer;
        MPI_Comm_split(processes, world.rank < world.enough ? 0 : MPI_UNDEFINED, 0, &fewer);
        if (fewer != MPI_COMM_NULL) {
            status = run_on(fewer, problem, own);
            MPI_Comm_free(&fewer);
        }
        MPI_Bcast(&status, 1, MPI_INT, 0, world.checks);
    }
    fg_world_free(&world);
    PetscPopErrorHandler();
    return status;
}

int fg_main(const FgProblem *problem, int argc, char **argv) {
    char **words = calloc(2 * (size_t)argc + 2, sizeof *words);
    if (!words) return FG_NO_ANSWER;
    Words own = {0, words}, petsc = {0, words + argc + 1};
    int rank, status = FG_BAD_INPUT;
    split_arguments(argc, argv, &own, &petsc);
    if (!getenv("OMP_NUM_THREADS")) fg_use_threads(1); /* the processes fill the cores */
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (PetscInitialize(&petsc.count, &petsc.words, NULL, NULL) == 0) {
        PetscPopSignalHandler();
        status = run_on(MPI_COMM_WORLD, problem, &own);
        if (status == FG_OK && rank == 0) warn_of_unused(&petsc);
        if (status == FG_OK) PetscFinalize();
    }
    MPI_Finalize();
    free(words);
    return status;
}
