/* The things that a solver's command line can be asked to do. */
#ifndef FG_CLI_CLI_H
#define FG_CLI_CLI_H

#include "cli/options.h"
#include "model/engine.h"

/* fg_main on any engine, but for the message of a failure, which is left in `error`. */
bool fg_cli_run(const FgProblem *problem, const FgEngine *engine, int argc, char **argv,
                FgError *error);

void fg_cli_put_error(const FgProblem *problem, const FgError *error);

/* One run, with its files and its summary. */
bool fg_cli_solve(FgModel *model, const FgOptions *options);

/* A run for each value of a parameter, and one table. */
bool fg_cli_sweep(FgModel *model, const FgOptions *options);

/* A run on each of several ever finer meshes, and a table of observed orders. */
bool fg_cli_converge(FgModel *model, const FgOptions *options);

#endif
