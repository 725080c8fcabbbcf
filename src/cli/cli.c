#include "cli/cli.h"

#include "base/machine.h"
#include "base/parallel.h"
#include "cli/waiting.h"
#include "linear/library.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

static void put_warning(const char *text) {
    fprintf(stderr, "%swarning: %s\n", isatty(STDERR_FILENO) ? "\r\033[K" : "", text);
}

static bool obey(const FgProblem *problem, const FgEngine *engine, const FgOptions *options,
                 FgError *error) {
    if (options->help) {
        if (engine->rank == 0) fg_options_put_help(stdout, problem);
        if (engine->rank == 0 && engine->merge)
            puts(
                "Runs under mpirun, and passes options with one dash, such as -pc_type, to PETSc.");
        return true;
    }
    fg_shorten_waits();
    fg_use_threads(options->threads > 0 ? (int)options->threads : fg_allowed_threads());
    fg_library_limit_threads();
    FgModel model;
    bool done = fg_model_create(&model, problem, &options->request, engine, error);
    if (engine->rank == 0) model.on_warning = put_warning;
    if (done && options->converge)
        done = fg_cli_converge(&model, options);
    else if (done)
        done = options->sweep.count ? fg_cli_sweep(&model, options) : fg_cli_solve(&model, options);
    fg_model_free(&model);
    return done;
}

bool fg_cli_run(const FgProblem *problem, const FgEngine *engine, int argc, char **argv,
                FgError *error) {
    FG_SCRATCH(pool, error);
    FgOptions options;
    signal(SIGXFSZ, SIG_IGN); /* a file past the size limit is then a failed write like any other */
    return fg_options_read(&pool, problem, argc, argv, &options) &&
           obey(problem, engine, &options, error) &&
           ((fflush(stdout) == 0 && !ferror(stdout)) ||
            fg_fail(error, FG_NO_ANSWER, "cannot write to standard output: %s", strerror(errno)));
}

void fg_cli_put_error(const FgProblem *problem, const FgError *error) {
    fprintf(stderr, "%s: %s\n", problem->name, error->message);
}
