/* @TITLE@
 *
 * The solver as a library. It never prints or exits and keeps no global state, so any number of
 * solvers may live in one program, each used by one thread at a time.
 *
 * A function that returns an int status gives 0 when done, 1 when there is no answer (singular,
 * diverged, out of memory) and 2 for bad input. One that returns a pointer gives NULL on failure.
 * @PREFIX@_message then says why. */
#ifndef FEMGEN_@PREFIX@_H
#define FEMGEN_@PREFIX@_H

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct @PREFIX@_solver @PREFIX@_solver;

/* The problem as its spec has it. NULL if memory runs out. */
@PREFIX@_solver *@PREFIX@_create(void);
void @PREFIX@_destroy(@PREFIX@_solver *solver);

/* The cause of the last failure. */
const char *@PREFIX@_message(const @PREFIX@_solver *solver);

/* The warnings of the present run, counted from 0; NULL past the last. */
const char *@PREFIX@_warning(const @PREFIX@_solver *solver, int index);

/* Settings take effect at the next start, solve or step. */

/* A parameter. If it changes between two time steps the run goes on with the new value, unless the
 * mesh or a place depends on it: then, as after the four calls below, the run starts again. */
int @PREFIX@_set(@PREFIX@_solver *solver, const char *parameter, double value);
int @PREFIX@_get(@PREFIX@_solver *solver, const char *parameter, double *value);

/* Another size of a built-in mesh. With ny and nz 0, nx serves for every axis. */
int @PREFIX@_set_cells(@PREFIX@_solver *solver, int nx, int ny, int nz);

/* Another mesh file. NULL, or 0 for a number, brings back the default here and below. */
int @PREFIX@_set_mesh(@PREFIX@_solver *solver, const char *path);
int @PREFIX@_set_time(@PREFIX@_solver *solver, double step, double stop);
int @PREFIX@_set_solver(@PREFIX@_solver *solver, const char *method, double tolerance);

/* The whole analysis, from its start. A repeated solve reuses the mesh and the matrix pattern. */
int @PREFIX@_solve(@PREFIX@_solver *solver);

/* The same in steps: time steps, or one mode after another. The first step starts the run if that
 * has not been done; after a start, the results of a transient problem are its initial state. */
int @PREFIX@_start(@PREFIX@_solver *solver);
int @PREFIX@_step(@PREFIX@_solver *solver, int count);
int @PREFIX@_steps_left(const @PREFIX@_solver *solver);
double @PREFIX@_time(const @PREFIX@_solver *solver);

/* Results. The arrays belong to the solver, and last until its next start, solve or step. Sizes
 * that are not wanted may be given as NULL. */

/* [count][dimension] coordinates; for a network, the nodes' numbers. */
const double *@PREFIX@_nodes(@PREFIX@_solver *solver, int *count, int *dimension);

/* [count][components] at those nodes, of a field ("u") or a derived quantity ("flux", "stress").
 * NULL names the first field. */
const double *@PREFIX@_values(@PREFIX@_solver *solver, const char *name, int *components);

/* A number, or a list of them, from the spec's report. */
int @PREFIX@_report(@PREFIX@_solver *solver, const char *name, double *value);
const double *@PREFIX@_report_list(@PREFIX@_solver *solver, const char *name, int *count);

/* K u - f at a fixed place: one number for each component. */
const double *@PREFIX@_reaction(@PREFIX@_solver *solver, const char *place, int *count);

/* "iterations", the errors "l2" and "h1", or a value of the analysis, such as "eigenvalues". */
const double *@PREFIX@_result(@PREFIX@_solver *solver, const char *name, int *count);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
