/* The entry of a solver that runs in one process. An MPI build has its own. */
#include "cli/cli.h"

int fg_main(const FgProblem *problem, int argc, char **argv) {
    FgError error = {0};
    if (fg_cli_run(problem, &fg_one_process, argc, argv, &error)) return FG_OK;
    fg_cli_put_error(problem, &error);
    return error.status == FG_OK ? FG_NO_ANSWER : (int)error.status;
}
