/* `interpreted SPEC [options]` is the spec's solver, run in the generator's process. */
#include "describe/describe.h"

int main(int argc, char **argv) {
    Problem *problem = problem_read(argv[1], NULL);
    const int status = fg_main(&describe(problem)->contract, argc - 1, argv + 1);
    problem_free(problem);
    flint_cleanup_master();
    return status;
}
