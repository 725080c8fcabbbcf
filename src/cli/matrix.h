/* The options that assemble once more after the solve: --export-matrix and --benchmark. */
#ifndef FG_CLI_MATRIX_H
#define FG_CLI_MATRIX_H

#include "model/engine.h"

/* The stiffness before fixed values, as Matrix Market, in the user's node order. */
bool fg_export_matrix(FgModel *model, const char *path);

/* The best of a few assemblies of the stiffness and the load. */
bool fg_time_reassembly(FgModel *model, double *seconds);

#endif
