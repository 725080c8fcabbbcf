/* A solver's command line, read and checked. */
#ifndef FG_CLI_OPTIONS_H
#define FG_CLI_OPTIONS_H

#include "contract.h"
#include "model/request.h"

#include <stdio.h>

/* `count` evenly spaced values of one parameter. */
typedef struct {
    int parameter;
    double from, to;
    int64_t count; /* 0 without --sweep */
} FgSweepRange;

typedef struct {
    FgRequest request;
    double *parameters; /* what the request points to */
    int output_count;
    const char **outputs;
    const char *matrix_path;
    int64_t every; /* 0 if not given */
    int64_t threads, converge;
    FgSweepRange sweep;
    bool derived, json, benchmark, help;
} FgOptions;

bool fg_options_read(FgPool *pool, const FgProblem *problem, int argc, char **argv,
                     FgOptions *options);

void fg_options_put_help(FILE *stream, const FgProblem *problem);

#endif
